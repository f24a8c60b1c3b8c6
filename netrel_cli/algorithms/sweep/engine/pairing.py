"""Which pairs of states a merge takes: those that agree on the gates, and are too likely to drop.

Both tables are sorted by the gates that they share, and then by falling chance. The partners of an outer state are
then one run of the inner table, and what the run leaves out is a tail, whose sum is known. With chances of 0.9 and
0.1 on both sides and a threshold of 0.05, the runs have lengths 2 and 1, and 0.01 is dropped.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.engine.tables import Runs
from netrel_cli.jit import Array, kernel

# A chance's *grade* is the first 14 bits of its double, about 8 * log2(chance) above that of 1. Small integers sort
# in linear time, and the threshold needs no finer steps.
_GRADE_SHIFT = 49
_GRADE_OF_ONE = 1023 * 8


class Side(NamedTuple):
    """One table, as the pairing sees it."""

    groups: Array  # the shared gates that are down
    chances: Array


class Pairing(NamedTuple):
    outer: Array  # the outer state of each run
    inner: Array  # the inner states, in the order in which the runs count them
    runs: Runs
    dropped: float  # the sum of the chances of the pairs left out
    complete: bool  # none was left out

    @property
    def pairs(self) -> int:
        return int((self.runs.stops - self.runs.starts).sum())


def every_pair(outer_states: int, inner_states: int) -> Pairing:
    runs = Runs(np.zeros(outer_states, np.int64), np.full(outer_states, inner_states))
    return Pairing(np.arange(outer_states), np.arange(inner_states), runs, 0.0, True)


def likely_pairs(outer: Side, inner: Side, threshold: float) -> Pairing:
    """The pairs of one group whose chances multiply to about the threshold or more. A threshold of 0 keeps all."""
    outer_order, inner_order = _order(outer), _order(inner)
    outer, inner = _sorted(outer, outer_order), _sorted(inner, inner_order)
    runs = Runs(*np.empty((2, len(outer_order)), np.int64))
    least = int(_grades(np.array([threshold], float))[0]) + _GRADE_OF_ONE if threshold else 0
    grades = _grades(outer.chances), _grades(inner.chances)
    dropped, complete = _find_runs(outer, inner, *grades, least, np.empty(len(inner_order) + 1), runs)
    return Pairing(outer_order, inner_order, runs, dropped, complete)


def _grades(chances: Array) -> Array:
    # Priorities that sum to more than 1 can overflow, and then give NaN, whose sign bit may be set.
    return (np.abs(chances).view(np.int64) >> _GRADE_SHIFT).astype(np.int16)


def _order(side: Side) -> Array:
    order = np.argsort(-_grades(side.chances), kind="stable")
    return order[np.argsort(side.groups[order], kind="stable")] if side.groups.any() else order


def _sorted(side: Side, order: Array) -> Side:
    return Side(side.groups[order], side.chances[order])


@kernel
def _find_runs(
    outer: Side, inner: Side, outer_grades: Array, inner_grades: Array, least: int, tails: Array, runs: Runs
) -> tuple[float, bool]:
    """`tails` gets the sum of the inner chances from each state to the end of its group."""
    dropped, complete = 0.0, True
    start = end = stop = 0
    for run in range(len(outer.groups)):
        if run == 0 or outer.groups[run] != outer.groups[run - 1]:
            start = end
            while start < len(inner.groups) and inner.groups[start] < outer.groups[run]:
                start += 1
            end = start
            while end < len(inner.groups) and inner.groups[end] == outer.groups[run]:
                end += 1
            stop, tails[end] = end, 0.0
            for state in range(end - 1, start - 1, -1):
                tails[state] = tails[state + 1] + inner.chances[state]
        while stop > start and outer_grades[run] + inner_grades[stop - 1] < least:
            stop -= 1
        runs.starts[run], runs.stops[run] = start, stop
        if stop < end:
            dropped, complete = dropped + outer.chances[run] * tails[stop], False
    return dropped, complete


def blocks(outer: Array, inner: Array, runs: Runs, most_pairs: int) -> Iterator[tuple[Array, Array, Runs]]:
    """The same pairs, in blocks of at most so many. Each has only the states that it needs, and is about square."""
    used = np.flatnonzero(runs.stops > runs.starts)
    if not len(used):
        return
    outer, starts, stops = outer[used], runs.starts[used], runs.stops[used]
    first, last = int(starts.min()), int(stops.max())
    inner, starts, stops = inner[first:last], starts - first, stops - first
    if (stops - starts).sum() <= most_pairs:
        yield outer, inner, Runs(starts, stops)
    elif len(outer) >= len(inner):
        half = len(outer) // 2
        yield from blocks(outer[:half], inner, Runs(starts[:half], stops[:half]), most_pairs)
        yield from blocks(outer[half:], inner, Runs(starts[half:], stops[half:]), most_pairs)
    else:
        half = len(inner) // 2
        yield from blocks(outer, inner, Runs(starts, np.minimum(stops, half)), most_pairs)
        yield from blocks(outer, inner, Runs(np.maximum(starts, half), stops), most_pairs)
