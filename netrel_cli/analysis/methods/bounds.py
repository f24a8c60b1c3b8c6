"""The method `bounds`: sweeps that drop light states, and other bounds for where those leave a wide gap."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.budgets import Budget
from netrel_cli.algorithms.system import System
from netrel_cli.algorithms.wide_bounds import disjoint_cut_bounds, growing_parts
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.many_groups import by_likely_groups
from netrel_cli.analysis.methods.states import by_states
from netrel_cli.analysis.methods.sweep import truncated
from netrel_cli.control import Control

_WIDE_GAP = 0.01  # the cruder bounds seldom get closer than this, so they are not tried below it
_LISTING_WORK = 10**9  # states times what each takes

# Under --time-limit: the share of the time left for the whole network's sweeps, and then for each part's.
_SWEEP_TIME_SHARE = 0.7
_PART_TIME_SHARE = 0.3

_PART_GAP = 1e-3  # a part only bounds the network, so more of its digits would gain nothing
_PART_TOO_WIDE = 0.5  # a part that leaves this gap is too wide to sweep, and a larger one would be too
_EFFORT_OF_A_STATE = 1000  # to rank one state and find its flow, beside a unit for each edge


def bounded(system: System, levels: list[int], gap: float, budget: Budget, control: Control) -> dict[int, Answer]:
    """Guaranteed bounds for each level, tightened until their relative `gap` is reached or the `budget` is spent."""
    system = system.possible()
    found = truncated(system, levels, gap, budget, control.with_time_share(_SWEEP_TIME_SHARE))
    if wide := [level for level in levels if found[level].relative_gap > max(gap, _WIDE_GAP)]:
        for more in _crude_bounds(system, wide, gap, control):
            found |= {level: answers.tighter(found[level], answer) for level, answer in more.items()}
    return found


def _crude_bounds(system: System, levels: list[int], gap: float, control: Control) -> Iterator[dict[int, Answer]]:
    yield by_likely_groups(system, levels, control)
    yield _by_disjoint_cuts(system, levels, control)
    yield from _by_narrow_parts(system, levels, max(gap, _PART_GAP), control)
    most_states = max(1, math.ceil(_LISTING_WORK / (_EFFORT_OF_A_STATE + len(system.edges))))
    yield by_states(system, levels, most_states, None, control, "bounds")


def _by_disjoint_cuts(system: System, levels: list[int], control: Control) -> dict[int, Answer]:
    """The network fails at least as often as one of some independent cuts does."""
    lows = disjoint_cut_bounds(system, levels, replace(control, deadline=None))
    return {level: answers.bounds(low, 1.0, 0.0, "bounds") for level, low in zip(levels, lows, strict=True)}


def _by_narrow_parts(system: System, levels: list[int], gap: float, control: Control) -> Iterator[dict[int, Answer]]:
    """The network fails at most as often as any part of it does."""
    for part in growing_parts(system, levels[-1]):
        of_part = truncated(part, levels, gap, budgets.A_NARROW_PART, control.with_time_share(_PART_TIME_SHARE))
        yield {
            level: answers.bounds(0.0, answer.unreliability, answer.reliability, "bounds")
            for level, answer in of_part.items()
        }
        if min(answer.relative_gap for answer in of_part.values()) > _PART_TOO_WIDE or control.expired:
            return
