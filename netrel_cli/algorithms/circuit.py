"""A sweep's arrows as one flat list of products, to be run again with other probabilities, many at a time.

Every weight of a sweep is a sum of products of two earlier ones. A *term* says "add this entry of one table, times
that entry of another, to an entry of a third". Table 0 holds the inputs: each component's probabilities, and then
constants. Each entry has a *lane* for every set of probabilities, and the loops over lanes are vector instructions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.system import Modes, total_rounding
from netrel_cli.algorithms.words import INDEX, largest, require_room
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

INPUTS, OUTPUTS = 0, 1
FAILING, WORKING = 0, 1  # the entries of the outputs

LARGEST_PRIME = 1 << 25  # products of residues are then exact as doubles

_MOST_LANES = 32  # more leave the cache, and fewer give the vector loops no full turn
_CACHED_VALUES = 1 << 22  # entries times lanes, in one pass
_MOST_PRODUCTS = 1 << 27  # in one call. Ctrl-C waits for them
_BYTES_A_TERM = 24  # twice its three numbers, for the moment when all are joined
_FETCH_WORK = 3
_LARGEST_GRAIN = 1 << 18
_UNDERFLOW = 1e-290

_LEFT, _RIGHT, _TARGET, _FIRST_TERM, _LAST_TERM, _CLEARED = range(6)


class Entries(NamedTuple):
    """Some entries of a table, one for each term."""

    table: int
    entries: ArrayLike


class Dropped(NamedTuple):
    """What the sweep left out, under the probabilities by which it chose."""

    weight: float
    priorities: Array


class Recording:
    """A circuit in the making."""

    def __init__(self, modes: Sequence[Modes], control: Control) -> None:
        self.starts = np.cumsum([0, *(len(each.capacities) for each in modes)])  # of each component's inputs
        self.constants: list[float] = []
        self.sizes = [0, 2]
        self.steps: list[tuple[int, int, int]] = []
        self.terms: list[Array] = []
        self.used: set[int] = set()  # the components whose probabilities the terms take
        self.one = self.constant(1.0)
        self.marked: dict[int, int] = {}  # the entries of constants whose slopes are wanted, by any keys
        self._control, self._count = control, 0

    def constant(self, values: ArrayLike) -> Entries:
        first = int(self.starts[-1]) + len(self.constants)
        self.constants += np.ravel(values).tolist()
        return Entries(INPUTS, first + np.arange(np.size(values)))

    def probability(self, components: ArrayLike, modes: Array) -> Entries:
        self.used.update(np.ravel(components).tolist())
        return Entries(INPUTS, self.starts[np.asarray(components)] + modes)

    def table(self, size: int) -> int:
        require_room(size, largest(INDEX), "entries of a circuit's table")
        self.sizes.append(size)
        return len(self.sizes) - 1

    def add(self, left: Entries, right: Entries, target: Entries) -> None:
        """The entries broadcast. An entry must have all its terms before any takes from it."""
        columns = np.broadcast_arrays(left.entries, right.entries, target.entries)
        self.make_room(columns[0].size)
        terms = np.stack(columns, axis=-1, dtype=INDEX).reshape(-1, 3)
        self.add_terms((left.table, right.table, target.table), terms, has_room=True)

    def add_terms(self, tables: tuple[int, int, int], terms: Array, has_room: bool = False) -> None:
        """Each row has an entry of each table."""
        if not has_room:
            self.make_room(len(terms))
        self.steps.append(tables)
        self.terms.append(terms)

    def make_room(self, terms: int) -> None:
        self._count += terms
        self._control.reserve(_BYTES_A_TERM * self._count, "keeping the sweep's arrows")


class _Places(NamedTuple):
    steps: Array  # with the place of each table for its number, and how many entries to clear at the target's
    size: int  # of all the places together
    outputs: int


class Circuit:
    """Probabilities are matrices, with a row for each mode of each component and a column for each set."""

    def __init__(self, recording: Recording, control: Control, dropped: Dropped | None = None) -> None:
        self.starts, self.used, self.dropped = recording.starts, recording.used, dropped
        self.marked, self._control, self._steps = recording.marked, control, recording.steps
        self._constants = np.array(recording.constants)
        self._sizes = [int(self.starts[-1]) + len(self._constants), *recording.sizes[1:]]
        self._ends = np.cumsum([0, *map(len, recording.terms)])
        self._terms = np.concatenate(recording.terms)

    @property
    def size(self) -> int:
        """The number of terms."""
        return len(self._terms)

    @property
    def work_of_a_set(self) -> int:
        """For `held`, in products. Where few sets fit in the cache together, each pays more for fetching the terms."""
        return self.size + self.size * _FETCH_WORK // self._lanes(self._keeping, with_slopes=True)

    def outcomes(self, probabilities: Array) -> Array:
        """The chances of FAILING and of WORKING among the histories that were kept."""
        return self._by_lanes(self._reusing, probabilities, None)

    def residues(self, weights: Array, prime: int) -> Array:
        """The outcomes for whole weights in place of probabilities, modulo a prime below `LARGEST_PRIME`."""
        return self._by_lanes(self._reusing, weights.astype(float), None, prime).astype(np.int64) % prime

    def held(self, probabilities: Array, outcome: int = FAILING) -> tuple[Array, Array]:
        """The outcome's chance, and for each mode of a used component, what it is with the component held there."""
        found = self._by_lanes(self._keeping, probabilities, outcome)
        return found[outcome], found[WORKING + 1 :][: len(probabilities)]

    def slopes_of_marked(self, probabilities: Array) -> tuple[Array, Array]:
        """The outcomes, and the derivative of FAILING by each marked constant."""
        found = self._by_lanes(self._keeping, probabilities, FAILING)
        return found[: WORKING + 1], found[WORKING + 1 :][list(self.marked.values())]

    def missing(self, probabilities: Array, outcomes: Array) -> Array:
        """At least the probability of the histories that were dropped. docs/methods/sweep.md has the proof.

        A merge drops a history of the components below it, and says nothing of the others. So the weight that it
        dropped can grow by each component's largest ratio, but no ratio below 1 may count: it may be one of the others.
        """
        if not self.dropped:
            return np.zeros(probabilities.shape[1])
        with np.errstate(all="ignore"):
            ratios = np.where(probabilities > 0, probabilities / self.dropped.priorities[:, None], 0.0)
            growth = np.maximum(np.maximum.reduceat(ratios, self.starts[:-1])[sorted(self.used)], 1.0).prod(axis=0)
            # A weight of 0 may stand for histories that were impossible then, or too unlikely for a double.
            by_ratios = np.where(growth == 1, self.dropped.weight, max(self.dropped.weight, _UNDERFLOW)) * growth
        by_total = np.maximum(1 - outcomes.sum(axis=0), 0) + total_rounding(len(self.used))
        return np.asarray(np.fmin(by_ratios, by_total))  # priorities can overflow, and leave no weight

    @cached_property
    def _reusing(self) -> _Places:
        return self._layout(reuse=True)

    @cached_property
    def _keeping(self) -> _Places:
        return self._layout(reuse=False)

    def _layout(self, reuse: bool) -> _Places:
        """With `reuse`, a table that is done with hands its place to a later one of about its size."""
        last_use = {table: index for index, step in enumerate(self._steps) for table in step}
        rooms = [_rounded_up(size) if reuse else size for size in self._sizes]
        place, size = {INPUTS: 0}, self._sizes[INPUTS]
        free: defaultdict[int, list[int]] = defaultdict(list)
        rows = []
        for index, (left, right, target) in enumerate(self._steps):
            is_new = target not in place
            if is_new and free[rooms[target]]:
                place[target] = free[rooms[target]].pop()
            elif is_new:
                place[target], size = size, size + rooms[target]
            rows.append(
                (place[left], place[right], place[target], *self._ends[index : index + 2], is_new * self._sizes[target])
            )
            for table in {left, right} - {INPUTS} if reuse else ():
                if last_use[table] == index:
                    free[rooms[table]].append(place[table])
        return _Places(np.array(rows, np.int64), size, place[OUTPUTS])

    @staticmethod
    def _lanes(layout: _Places, with_slopes: bool) -> int:
        return min(max(_CACHED_VALUES // layout.size, 1 if with_slopes else _MOST_LANES // 4), _MOST_LANES)

    def _by_lanes(self, layout: _Places, probabilities: Array, slopes_of: int | None, prime: int = 0) -> Array:
        with_slopes = slopes_of is not None
        lanes = self._lanes(layout, with_slopes)
        self._control.reserve(
            8 * (1 + with_slopes) * layout.size * lanes + self._terms.nbytes, "weighing the sweep again"
        )
        blocks = [probabilities[:, first : first + lanes] for first in range(0, probabilities.shape[1], lanes)]
        run = partial(self._run, layout, slopes_of, float(prime))
        found = []
        for block in self._control.map(run, blocks) if blocks[1:] else map(run, blocks):
            found.append(block)
            self._control.observer.progress("weighing again", len(found), len(blocks))
        return np.hstack(found)

    def _run(self, layout: _Places, slopes_of: int | None, prime: float, probabilities: Array) -> Array:
        modes, lanes = probabilities.shape
        values = np.empty((layout.size, lanes))
        values[:modes], values[modes : self._sizes[INPUTS]] = probabilities, self._constants[:, None]
        pieces = list(self._pieces(layout, lanes))
        for steps in pieces:
            _push(steps, self._terms, prime, values)
        outcomes = values[layout.outputs : layout.outputs + 2].copy()
        if slopes_of is None:
            return outcomes
        slopes = np.zeros_like(values)
        slopes[layout.outputs + slopes_of] = 1.0
        for steps in reversed(pieces):
            _pull(steps, self._terms, values, slopes)
        return np.vstack([outcomes, slopes[: self._sizes[INPUTS]]])

    def _pieces(self, layout: _Places, lanes: int) -> Iterator[Array]:
        marks = np.searchsorted(self._ends[:-1], np.arange(0, self.size + 1, _MOST_PRODUCTS // lanes))
        for first, last in pairwise([*marks.tolist(), len(layout.steps)]):
            yield layout.steps[first:last]


def _rounded_up(size: int) -> int:
    """So that tables of about the same size can take each other's place."""
    grain = min(1 << (size - 1).bit_length(), _LARGEST_GRAIN)
    return -(-size // grain) * grain


@kernel
def _push(steps: Array, terms: Array, prime: float, values: Array) -> None:
    """With a prime other than 0, each sum is brought back to within about that of 0."""
    lanes, inverse = values.shape[1], 1 / prime if prime else 0.0
    for step in range(len(steps)):
        left, right, target = steps[step, _LEFT], steps[step, _RIGHT], steps[step, _TARGET]
        for entry in range(target, target + steps[step, _CLEARED]):
            for lane in range(lanes):
                values[unsigned(entry), lane] = 0.0
        for term in range(steps[step, _FIRST_TERM], steps[step, _LAST_TERM]):
            own = terms[unsigned(term)]
            a, b, c = unsigned(left + own[_LEFT]), unsigned(right + own[_RIGHT]), unsigned(target + own[_TARGET])
            for lane in range(lanes):
                values[c, lane] += values[a, lane] * values[b, lane]
            for lane in range(lanes if prime else 0):
                values[c, lane] -= np.floor(values[c, lane] * inverse) * prime


@kernel
def _pull(steps: Array, terms: Array, values: Array, slopes: Array) -> None:
    """Hand the output's derivative by each entry back to the entries that made it."""
    lanes = values.shape[1]
    for step in range(len(steps) - 1, -1, -1):
        left, right, target = steps[step, _LEFT], steps[step, _RIGHT], steps[step, _TARGET]
        for term in range(steps[step, _LAST_TERM] - 1, steps[step, _FIRST_TERM] - 1, -1):
            own = terms[unsigned(term)]
            a, b, c = unsigned(left + own[_LEFT]), unsigned(right + own[_RIGHT]), unsigned(target + own[_TARGET])
            for lane in range(lanes):
                slopes[a, lane] += slopes[c, lane] * values[b, lane]
            for lane in range(lanes):
                slopes[b, lane] += slopes[c, lane] * values[a, lane]
