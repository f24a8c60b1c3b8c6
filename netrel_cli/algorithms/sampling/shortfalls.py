"""The exact distribution of a cut's capacity, in the form needed to sample the cut given a shortfall."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sampling.likely_cuts import Cut
from netrel_cli.algorithms.system import UNLIMITED, Modes, System
from netrel_cli.jit import Array

_MOST_SUMS = 1024  # in a table. More fit a cut's event more closely, and take longer to find


class SumTable(NamedTuple):
    """The sums that some members can have, as far as they matter, and their cumulative probabilities."""

    sums: Array
    cumulative: Array


class Shortfall(NamedTuple):
    """The event that the members' loads sum to less than a level.

    A load is a capacity, rounded if the sums would be too many. A group's is 0 when it is down, and the top level
    otherwise.
    """

    members: tuple[int, ...]
    loads: list[tuple[int, ...]]  # of each member's modes
    tables: list[SumTable]  # of the members from each position on, and lastly of none
    chances: Array  # at each level

    @property
    def best_total(self) -> int:
        return sum(loads[-1] for loads in self.loads)


def shortfalls(system: System, cuts: Sequence[Cut], levels: Sequence[int], at_least: bool) -> list[Shortfall]:
    """Where loads are rounded, each event holds `at_least` its cut's true shortfalls, or else no state but those.

    Sampling needs the first, or it would never draw the mildest shortfalls, which are the likeliest. A lower bound
    needs the second. Cuts whose members have the same modes share their tables.
    """
    known: dict[tuple[Modes, ...], Shortfall] = {}
    found = []
    for cut in cuts:
        members = tuple(sorted((*cut.members, *cut.groups), key=system.modes.__getitem__))
        modes = tuple(system.modes[member] for member in members)
        if modes not in known:
            known[modes] = _shortfall(modes, levels, at_least)
        found.append(known[modes]._replace(members=members))
    return found


def failure_alone(system: System, component: int, failed_modes: int, levels: Sequence[int]) -> Shortfall:
    """The event that the component is in one of its lowest modes, as a cut that then falls short of every level."""
    modes = system.modes[component]
    loads = tuple(0 if mode < failed_modes else levels[-1] for mode in range(len(modes.capacities)))
    return _shortfall([modes._replace(capacities=loads)], levels, True)._replace(members=(component,))


def _shortfall(members: Sequence[Modes], levels: Sequence[int], at_least: bool) -> Shortfall:
    top, unit = levels[-1], 1
    span = min(top, sum(min(modes.capacities[-1], top) for modes in members) - levels[0])
    while (tables := _tables(members, loads := [_loads(m, unit, top, at_least) for m in members], levels)) is None:
        unit = max(2 * unit, span // _MOST_SUMS + 2)
    return Shortfall((), loads, tables, np.append(0.0, tables[0].cumulative)[np.searchsorted(tables[0].sums, levels)])


def _loads(modes: Modes, unit: int, top: int, lower: bool) -> tuple[int, ...]:
    """What a mode lacks of the best is rounded to the unit, so that members at their best add no error."""
    best = min(modes.capacities[-1], top)
    lacking = (best - min(capacity, top) for capacity in modes.capacities)
    return tuple(best - (-(-each // unit) if lower else each // unit) * unit for each in lacking)


def _tables(members: Sequence[Modes], loads: Sequence[tuple[int, ...]], levels: Sequence[int]) -> list[SumTable] | None:
    """None if there are too many sums. Those that always fall short count as one, and those that never do as none."""
    sums, shares = np.zeros(1, np.int64), np.ones(1)
    tables = [SumTable(sums, shares)]
    least_before, most_before = sum(load[0] for load in loads), sum(load[-1] for load in loads)
    for modes, load in zip(reversed(members), reversed(loads), strict=True):
        least_before, most_before = least_before - load[0], most_before - load[-1]
        always_short = max(levels[0] - 1 - most_before, -UNLIMITED)
        totals = np.maximum(np.add.outer(load, sums).ravel(), always_short)
        may_be_short = totals < max(levels[-1] - least_before, -UNLIMITED)
        sums, position = np.unique(totals[may_be_short], return_inverse=True)
        if len(sums) > _MOST_SUMS:
            return None
        products = np.outer(modes.probabilities, shares).ravel()
        shares = np.bincount(position, products[may_be_short], len(sums)).astype(np.float64)
        tables.append(SumTable(sums, np.cumsum(shares)))
    return tables[::-1]
