"""Who is out at one time after each single fault, summed either way: over the elements, or over the faults."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.zones.plant import Plant, Timing
from netrel_cli.algorithms.zones.survey import (
    IRREGULAR,
    UNREACHED,
    Survey,
    add_down_the_tree,
    add_up_the_tree,
    search_without,
    take_survey,
)
from netrel_cli.control import Control
from netrel_cli.jit import Array


class Outages:
    """An element that nothing reaches at this time is out after every fault."""

    def __init__(self, plant: Plant, timing: Timing, time: float, faults: Ragged, control: Control) -> None:
        """`faults` lists the elements that each one strikes: one, or any number for a risk group."""
        self._survey, self._faults, self._control = Survey.blank(plant), faults, control
        self._count = take_survey(plant, timing, float(time), self._survey)
        self.zones, self.is_reached = self._survey.zones, self._survey.ranks != UNREACHED
        sizes = np.diff(faults.starts)
        self._entries = np.where(sizes, IRREGULAR, UNREACHED)
        self._entries[sizes == 1] = self._survey.entries[self.zones[faults.items[faults.starts[:-1][sizes == 1]]]]

    def by_fault(self, weights: Array) -> Array:
        """From a row of weights for each element, a row for each fault with the weights that are out."""
        by_rank = _summed(self._survey.ranks, weights, self._count)
        lost = np.zeros((len(self._entries), weights.shape[1]))
        for faults, is_out in self._searches():
            lost[faults] = by_rank[is_out].sum(axis=0)
        add_up_the_tree(self._survey.above, by_rank)
        lost[self._entries >= 0] = by_rank[self._entries[self._entries >= 0]]
        return np.asarray(lost + weights[~self.is_reached].sum(axis=0))

    def by_element(self, values: Array) -> Array:
        """From a row of values for each fault, a row for each element with the sum over the faults that put it out."""
        by_rank = _summed(self._entries, values, self._count)
        add_down_the_tree(self._survey.above, by_rank)
        for faults, is_out in self._searches():
            by_rank[is_out] += values[faults].sum(axis=0)
        return np.where(self.is_reached[:, None], by_rank[self._survey.ranks], values.sum(axis=0))

    def as_ranges(self) -> tuple[Array, list[list[tuple[int, int]]]]:
        """A place for each element that is reached, and for each fault the few ranges of places that it puts out."""
        sizes = np.ones((self._count, 1))
        add_up_the_tree(self._survey.above, sizes)
        lengths, starts, next_free = sizes[:, 0].astype(int).tolist(), [0], [1]
        for rank, above in enumerate(self._survey.above[1 : self._count].tolist(), 1):
            starts.append(next_free[above])
            next_free[above] += lengths[rank]
            next_free.append(starts[rank] + 1)
        ranges = [
            [(starts[rank], starts[rank] + lengths[rank])] if rank >= 0 else [] for rank in self._entries.tolist()
        ]
        for faults, is_out in self._searches():
            turns = np.flatnonzero(np.diff(is_out[np.argsort(starts)], prepend=False, append=False)).tolist()
            for fault in faults:
                ranges[fault] = list(zip(turns[::2], turns[1::2], strict=True))
        return np.where(self.is_reached, np.array(starts)[self._survey.ranks], UNREACHED), ranges

    def _searches(self) -> Iterator[tuple[list[int], Array]]:
        """The irregular faults that take out the same zones, and the ranks that are then out."""
        alike: defaultdict[frozenset[int], list[int]] = defaultdict(list)
        starts, elements = self._faults
        for fault in np.flatnonzero(self._entries == IRREGULAR).tolist():
            alike[frozenset(self.zones[elements[starts[fault] : starts[fault + 1]]].tolist())].append(fault)
        is_served = np.zeros(self._count, np.bool_)
        for done, (zones, faults) in enumerate(alike.items()):
            self._control.observer.progress("following each fault", done, len(alike))
            search_without(self._survey, np.array(list(zones), np.int64), is_served)
            yield faults, ~is_served


def _summed(ranks: Array, rows: Array, count: int) -> Array:
    has_rank = ranks >= 0
    return np.column_stack([np.bincount(ranks[has_rank], column[has_rank], count) for column in rows.T]).astype(float)
