"""Plans within a budget, by rising harm from single faults. A plan takes one measured set from each group."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.upgrades.group_sets import GroupSets
from netrel_cli.jit import Array

_MOST_CELLS, _MOST_IN_ALL = 2000, 10_000_000  # of money, in a table of what the later groups can reach
_MOST_SETS = 4096  # of one group, for one amount of money. No search could try more
_FOR_THE_CHEAPER = 1e-13  # of today's harm, for all the money: more than rounding, so that it decides ties


class _Branch(NamedTuple):
    """The plans that take the sets of `before`, and then the one at this `place` among a group's."""

    floor: float
    serial: int
    before: _Taken
    place: int


class _Taken(NamedTuple):
    """The sets of the groups before one."""

    group: int
    money: int  # that is left
    harm: float
    last_set: int = 0
    earlier: _Taken | None = None


class _Ranked(NamedTuple):
    sets: Array
    floors: Array  # of the group's harm and that of all later ones
    beyond: float  # the floor of those that are not listed


class LeastHarm:
    def __init__(self, groups: Sequence[GroupSets], money: int) -> None:
        self._groups, self._serial = groups, count()
        cells = min(money, _MOST_CELLS, _MOST_IN_ALL // (len(groups) + 1))
        self._unit = -(-money // cells) if cells else money + 1  # costs are rounded down to it, so floors stay floors
        listed = [group.costs_and_harms() for group in groups]
        self._slack = _FOR_THE_CHEAPER * math.fsum(harms[0] for _, harms in listed)
        self._costs = [costs for costs, _ in listed]
        self._harms = [harms + self._slack * (costs / max(money, 1)).astype(float) for costs, harms in listed]
        self._later, with_unseen = self._tables(money // self._unit)
        self._ranked: dict[tuple[int, int], _Ranked] = {}
        #: That of the plans which will never be given.
        self._unseen_floor = float(with_unseen[-1])
        self._waiting = [_Branch(float(self._later[0][-1]), next(self._serial), _Taken(0, money, 0.0), 0)]

    @property
    def next_floor(self) -> float:
        """No plan that is still to come has less harm."""
        return self._waiting[0].floor - 2 * self._slack if self._waiting else math.inf

    @property
    def unseen_floor(self) -> float:
        """Nor has any that will not come, since one of its sets was not measured."""
        return self._unseen_floor - 2 * self._slack

    def next_plan(self) -> tuple[int, ...]:
        """From the best branch, take each group's best set, and leave its next best as a branch."""
        _, _, taken, place = heapq.heappop(self._waiting)
        chosen = []
        while taken.group < len(self._groups):
            sets, floors, beyond = self._ranked_for(taken.group, taken.money)
            if place + 1 < len(sets):
                floor = taken.harm + float(floors[place + 1])
                heapq.heappush(self._waiting, _Branch(floor, next(self._serial), taken, place + 1))
            self._unseen_floor = min(self._unseen_floor, taken.harm + beyond)
            index, group = int(sets[place]), taken.group
            money, harm = taken.money - int(self._costs[group][index]), taken.harm + float(self._harms[group][index])
            taken, place = _Taken(group + 1, money, harm, index, taken), 0
        while taken.earlier:
            chosen += self._groups[taken.group - 1].candidates_of(taken.last_set)
            taken = taken.earlier
        return tuple(sorted(chosen))

    def _ranked_for(self, group: int, money: int) -> _Ranked:
        if (group, money) not in self._ranked:
            sets = np.flatnonzero(self._costs[group] <= money)
            left = ((money - self._costs[group][sets]) // self._unit).astype(int)
            floors = self._harms[group][sets] + self._later[group + 1][left]
            order = np.argsort(floors, kind="stable")
            beyond = float(floors[order[_MOST_SETS]]) if len(order) > _MOST_SETS else math.inf
            self._ranked[group, money] = _Ranked(sets[order[:_MOST_SETS]], floors[order[:_MOST_SETS]], beyond)
        return self._ranked[group, money]

    def _tables(self, most: int) -> tuple[list[Array], Array]:
        """For each amount, the least harm of each group and all later ones; and of all, with some set unmeasured."""
        tables, with_unseen = [np.zeros(most + 1)], np.full(most + 1, math.inf)
        for group, costs, harms in zip(self._groups[::-1], self._costs[::-1], self._harms[::-1], strict=True):
            least = np.full(most + 2, math.inf)
            np.minimum.at(least, np.minimum(costs // self._unit, most + 1).astype(int), harms)
            cells = np.flatnonzero(np.diff(np.minimum.accumulate(least[:-1]), prepend=math.inf) < 0).tolist()
            steps, of_either = [(cell, least[cell]) for cell in cells], np.minimum(tables[-1], with_unseen)
            with_unseen = _with_a_group(with_unseen, steps)
            if group.least_unseen_cost is not None and (cell := group.least_unseen_cost // self._unit) <= most:
                with_unseen = np.minimum(with_unseen, _with_a_group(of_either, [(cell, group.at_best)]))
            tables.append(_with_a_group(tables[-1], steps))
        return tables[::-1], with_unseen


def _with_a_group(table: Array, steps: list[tuple[int, float]]) -> Array:
    """Each step is a cost, and the harm that it leaves."""
    found = np.full(len(table), math.inf)
    for cost, harm in steps:
        np.minimum(found[cost:], table[: len(table) - cost] + harm, out=found[cost:])
    return found
