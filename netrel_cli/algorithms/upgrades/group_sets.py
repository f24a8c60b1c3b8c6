"""The sets of each group of candidates that the money buys, with their harm: all of them, or the most promising.

Sets grow by one candidate at a time. While a group has few, all are measured, so two devices that help only together
are found. Past that, a beam keeps those that gain most for their cost, and always the one that a greedy search would.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.upgrades.choices import SAME
from netrel_cli.algorithms.upgrades.single_faults import SingleFaults
from netrel_cli.control import Control
from netrel_cli.jit import Array

_SHARE_OF_A_SIZE = 1 / 3  # of the work that is left
_MOST_PICKS = 12_000_000  # candidates in all the sets together, which bounds the memory
_OVERDRAFT = 2  # times the work: a beam of one goes on for so long


class Offers(NamedTuple):
    """A row for each candidate."""

    costs: Array
    rivals: Array  # candidates with the same number exclude each other


class GroupSets:
    """The sets of one group, by size. They list places among its `members`, which are by rising cost."""

    def __init__(self, members: Array, offers: Offers, money: int, today: float, at_best: float) -> None:
        self._members = members[np.argsort(offers.costs[members], kind="stable")]
        self._prices, self._rivals, self._money = offers.costs[self._members], offers.rivals[self._members], money
        self.at_best, self.most_gain = at_best, max(today - at_best, 0.0)
        self._sets, self._costs = [np.empty((1, 0), np.int32)], [np.zeros(1, offers.costs.dtype)]
        self._harms, self._greedy = [np.array([today])], np.empty(0, np.int32)
        #: The least that a set which has not been measured can cost, or None if there is none.
        self.least_unseen_cost: int | None = None

    def costs_and_harms(self) -> tuple[Array, Array]:
        return np.concatenate(self._costs), np.concatenate(self._harms)

    def candidates_of(self, index: int) -> list[int]:
        for sets in self._sets:
            if index < len(sets):
                break
            index -= len(sets)
        return list(self._members[sets[index]].tolist())

    def larger_sets(self, most: float) -> Array:
        """About so many at most, to be measured and handed to `keep`."""
        sets, costs = self._sets[-1], self._costs[-1]
        stops = np.searchsorted(self._prices, self._money - costs, side="right")
        starts = sets.max(axis=1, initial=-1) + 1
        if self.least_unseen_cost is None and np.maximum(stops - starts, 0).sum() <= max(most, len(self._members)):
            return self._extended(sets, starts, stops)
        self.give_up()
        if self._harms[-1].min() <= self.at_best * (1 + SAME):
            return sets[:0]
        rows = self._by_value(np.arange(len(sets)))[: int(most // len(self._members))]
        rows = np.union1d(rows, np.flatnonzero(self._hold_the_greedy(sets))[:1])
        larger = np.sort(self._extended(sets[rows], np.zeros(len(rows), int), stops[rows]), axis=1)
        larger = larger[np.lexsort(larger.T)]
        return larger[np.diff(larger, axis=0, prepend=-1).any(axis=1)]

    def give_up(self) -> None:
        """On measuring every larger set."""
        if self.least_unseen_cost is None and len(self._sets) <= len(self._members):
            self.least_unseen_cost = int(self._prices[: len(self._sets)].sum())

    def candidates_in(self, sets: Array) -> Array:
        return np.asarray(self._members[sets])

    def keep(self, sets: Array, harms: Array) -> None:
        self._sets.append(sets)
        self._costs.append(self._prices[sets].sum(axis=1))
        self._harms.append(harms)
        if len(heirs := self._by_value(np.flatnonzero(self._hold_the_greedy(sets)))):
            self._greedy = sets[heirs[0]]

    def _extended(self, sets: Array, starts: Array, stops: Array) -> Array:
        counts = np.maximum(stops - starts, 0)
        parents = np.repeat(sets, counts, axis=0)
        added = (np.arange(len(parents)) + np.repeat(starts - np.cumsum(counts) + counts, counts)).astype(np.int32)
        is_allowed = (self._rivals[parents] != self._rivals[added, None]).all(axis=1)
        return np.asarray(np.column_stack([parents, added])[is_allowed])

    def _by_value(self, rows: Array) -> Array:
        """Some of the largest sets, with the most gain for the cost first."""
        gains, costs = self._harms[0] - self._harms[-1][rows], self._costs[-1][rows].astype(float)
        return np.asarray(rows[np.argsort(-gains / np.maximum(costs, 0.5), kind="stable")])

    def _hold_the_greedy(self, sets: Array) -> Array:
        return np.asarray(np.isin(sets, self._greedy).sum(axis=1) == len(self._greedy))


def measured_sets(faults: SingleFaults, offers: Offers, money: int, effort: float, control: Control) -> list[GroupSets]:
    members = Ragged.grouped(np.arange(len(offers.costs)), faults.group_of, len(faults.today) - 1)
    groups = [
        GroupSets(own, offers, money, today, at_best)
        for own, today, at_best in zip(
            np.split(members.items, members.starts[1:-1]), faults.today, faults.at_best, strict=False
        )
    ]
    rows = rows_left = effort / faults.effort_of_a_row
    growing, picks_left, size = groups, float(_MOST_PICKS), 0
    while growing and rows_left > (1 - _OVERDRAFT) * rows and picks_left > 0 and not (size and control.expired):
        size += 1
        # Half of the room goes by what each group could gain, and half in equal parts.
        all_gain = math.fsum(group.most_gain for group in growing) or 1.0
        rooms = (picks_left / size * (group.most_gain / all_gain + 1 / len(growing)) / 2 for group in growing)
        larger = [
            (group, group.larger_sets(_SHARE_OF_A_SIZE * max(min(room, rows_left), 0)))
            for group, room in zip(growing, rooms, strict=True)
        ]
        larger = [(group, sets) for group, sets in larger if len(sets)]
        growing = [group for group, _ in larger]
        if growing:
            _measure_side_by_side(faults, larger)
            rows_left -= max(len(sets) for _, sets in larger)
            picks_left -= sum(sets.size for _, sets in larger)
    for group in growing:
        group.give_up()
    return groups


def _measure_side_by_side(faults: SingleFaults, larger: list[tuple[GroupSets, Array]]) -> None:
    """Row i has set i of each group."""
    lengths, size = np.array([len(sets) for _, sets in larger]), larger[0][1].shape[1]
    rows = np.concatenate([np.arange(length) for length in lengths])
    order = Ragged.grouped(np.arange(len(rows)), rows, lengths.max())
    candidates = np.vstack([group.candidates_in(sets) for group, sets in larger])[order.items]
    harms = np.empty(len(rows))
    harms[order.items] = faults.measured(Ragged(size * order.starts, candidates.ravel()))[::size]
    for (group, sets), own in zip(larger, np.split(harms, np.cumsum(lengths)[:-1]), strict=True):
        group.keep(sets, own)
