"""Reliability by the sweep: exactly, or within guaranteed bounds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from netrel_cli.algorithms.sweep.engine import Effort
from netrel_cli.algorithms.sweep.probability import Bracket, ValueSweep
from netrel_cli.algorithms.system import Band, Modes, System
from netrel_cli.analysis import answers
from netrel_cli.analysis.answers import Answer
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

_MOST_SEPARATE_PASSES = 12  # a pass for one level prunes far better, but one for a band serves them all
_FIRST_LAYER_BYTES = 1 << 16
_GROWTH = 4
_NOTHING_KNOWN = answers.bounds(0.0, 1.0, 0.0, "bounds")


def passes(levels: list[int]) -> list[list[int]]:
    """The ascending levels, grouped by the sweep that answers them."""
    return [[level] for level in levels] if len(levels) <= _MOST_SEPARATE_PASSES else [levels]


def read_off(distribution: Modes, levels: list[int], method: str = "sweep") -> dict[int, Answer]:
    return {
        level: answers.exact(*split, method) for level, split in zip(levels, distribution.splits(levels), strict=True)
    }


def swept(system: System, levels: list[int], control: Control, effort: Effort | None = None) -> dict[int, Answer]:
    """One pass."""
    return read_off(ValueSweep(system, Band(levels[0], levels[-1]), control).run(effort).pessimistic, levels)


def truncated(system: System, levels: list[int], gap: float, work: float, control: Control) -> dict[int, Answer]:
    """Bounds from sweeps that keep ever more states, until the relative gap, the work or a limit is reached."""
    found = dict.fromkeys(levels, _NOTHING_KNOWN)
    groups = passes(levels)
    for done, group in enumerate(groups):
        share = control.with_time_share(1 / (len(groups) - done))
        with suppress(LimitError):
            for bracket in _brackets(system, Band(group[0], group[-1]), Effort(work / len(groups)), share):
                for level, answer in _enclosed(bracket, group).items():
                    found[level] = answers.tighter(found[level], answer)
                if all(found[level].relative_gap <= gap for level in group):
                    break
    return found


def _brackets(system: System, band: Band, effort: Effort, control: Control) -> Iterator[Bracket]:
    sweep = ValueSweep(system, band, control)
    layer_bytes, cost = float(_FIRST_LAYER_BYTES), 0
    largest = control.spare_memory / 12  # a layer is built whole, beside its parents, before it is cut
    while effort.spent + _GROWTH * cost <= effort.limit:
        before = effort.spent
        yield sweep.run(effort, min(layer_bytes, largest))
        if layer_bytes >= largest:
            return
        layer_bytes, cost = _GROWTH * layer_bytes, effort.spent - before


def _enclosed(bracket: Bracket, levels: list[int]) -> dict[int, Answer]:
    if bracket.exact:
        return read_off(bracket.pessimistic, levels, "bounds")
    pairs = zip(levels, bracket.optimistic.splits(levels), bracket.pessimistic.splits(levels), strict=True)
    return {level: answers.bounds(best[0], *worst, "bounds") for level, best, worst in pairs}


def bounded(system: System, levels: list[int], gap: float, work: float, control: Control) -> dict[int, Answer]:
    """Truncated sweeps, helped where they leave a wide gap by cuts, narrow cores and likely states."""
    from netrel_cli.algorithms.wide_bounds import disjoint_cut_bounds, growing_cores
    from netrel_cli.analysis.state_method import by_states

    system = system.possible()
    found = truncated(system, levels, gap, work, control.with_time_share(0.7))
    wide = [level for level in levels if found[level].relative_gap > max(gap, 0.01)]
    if not wide:
        return found

    def improve(more: dict[int, Answer]) -> None:
        found.update({level: answers.tighter(found[level], answer) for level, answer in more.items()})

    cut_bounds = disjoint_cut_bounds(system, wide, replace(control, deadline=None))
    improve({level: answers.bounds(low, 1.0, 0.0, "bounds") for level, low in zip(wide, cut_bounds, strict=True)})
    work = min(work, 1e9)
    for core in growing_cores(system, wide[-1]):
        inner = truncated(core, wide, max(gap, 1e-3), work / 20, control.with_time_share(0.3))
        improve({k: answers.bounds(0.0, a.unreliability, a.reliability, "bounds") for k, a in inner.items()})
        if min(answer.relative_gap for answer in inner.values()) > 0.5 or control.expired:
            break  # a larger core would be too wide as well
    top = max(1, math.ceil(work / (1000 + len(system.edges))))
    improve(by_states(system, wide, top, None, control, "bounds"))
    return found
