"""The exact distribution of a cut's capacity, in the form needed to sample the cut given a shortfall."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sampling.likely_cuts import Cut
from netrel_cli.algorithms.system import Modes, System
from netrel_cli.jit import Array

_MOST_SUMS = 1024


class SumTable(NamedTuple):
    """The sums below the top level that some members can have, and their cumulative probabilities."""

    sums: Array
    cumulative: Array


class Shortfall(NamedTuple):
    """The event that the members' loads sum to less than a level, which implies failure at that level.

    A load is a capacity, rounded up if the sums would be too many. A group's is 0 when it is down,
    and the top level otherwise.
    """

    members: tuple[int, ...]
    loads: list[tuple[int, ...]]  # of each member's modes
    tables: list[SumTable]  # of the members from each position on, and lastly of none
    chances: Array  # at each level


def shortfalls(system: System, cuts: Sequence[Cut], levels: Sequence[int]) -> list[Shortfall]:
    """Cuts whose members have the same modes share their tables."""
    top = levels[-1]
    known: dict[tuple[Modes, ...], Shortfall] = {}
    found = []
    for cut in cuts:
        members = tuple(sorted((*cut.members, *cut.groups), key=system.modes.__getitem__))
        modes = tuple(system.modes[member] for member in members)
        if modes not in known:
            unit = 1
            while (tables := _tables(modes, loads := [_loads(m, unit, top) for m in modes], top)) is None:
                unit = max(2 * unit, top // _MOST_SUMS)
            chances = np.append(0.0, tables[0].cumulative)[np.searchsorted(tables[0].sums, levels)]
            known[modes] = Shortfall(members, loads, tables, chances)
        found.append(known[modes]._replace(members=members))
    return found


def failure_alone(system: System, component: int, failed_modes: int, levels: Sequence[int]) -> Shortfall:
    """The event that the component is in one of its lowest modes, as a cut that then falls short of every level."""
    modes = system.modes[component]
    loads = tuple(0 if mode < failed_modes else levels[-1] for mode in range(len(modes.capacities)))
    tables = _tables([modes], [loads], levels[-1])
    assert tables
    return Shortfall((component,), [loads], tables, np.full(len(levels), tables[0].cumulative[0]))


def _loads(modes: Modes, unit: int, top: int) -> tuple[int, ...]:
    return tuple(min(-(-capacity // unit) * unit, top) for capacity in modes.capacities)


def _tables(members: Sequence[Modes], loads: Sequence[tuple[int, ...]], top: int) -> list[SumTable] | None:
    sums, shares = np.zeros(1, np.int64), np.ones(1)
    tables = [SumTable(sums, shares)]
    for modes, load in zip(reversed(members), reversed(loads), strict=True):
        totals, products = np.add.outer(load, sums).ravel(), np.outer(modes.probabilities, shares).ravel()
        sums, position = np.unique(totals[totals < top], return_inverse=True)
        if len(sums) > _MOST_SUMS:
            return None
        shares = np.bincount(position, products[totals < top], len(sums)).astype(np.float64)
        tables.append(SumTable(sums, np.cumsum(shares)))
    return tables[::-1]
