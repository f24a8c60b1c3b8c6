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
_UNDERFLOW = 1e-290

_LEFT, _RIGHT, _TARGET, _FIRST_TERM, _LAST_TERM, _CLEARED = range(6)


class Part(NamedTuple):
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
        self._control, self._count = control, 0

    def constant(self, value: float) -> Part:
        self.constants.append(value)
        return Part(INPUTS, int(self.starts[-1]) + len(self.constants) - 1)

    def probability(self, component: int, modes: ArrayLike) -> Part:
        self.used.add(component)
        return Part(INPUTS, self.starts[component] + modes)

    def table(self, size: int) -> int:
        require_room(size, largest(INDEX), "entries of a circuit's table")
        self.sizes.append(size)
        return len(self.sizes) - 1

    def add(self, left: Part, right: Part, target: Part) -> None:
        """The entries broadcast. A table must have all its terms before any takes from it."""
        columns = np.broadcast_arrays(left.entries, right.entries, target.entries)
        self._count += columns[0].size
        self._control.reserve(_BYTES_A_TERM * self._count, "keeping the sweep's arrows")
        self.steps.append((left.table, right.table, target.table))
        self.terms.append(np.stack(columns, axis=-1, dtype=INDEX).reshape(-1, 3))


class _Layout(NamedTuple):
    steps: Array  # with the place of each table for its number, and how many entries to clear at the target's
    size: int  # of all the places together
    outputs: int


class Circuit:
    """Probabilities are matrices, with a row for each mode of each component and a column for each set."""

    def __init__(self, recording: Recording, control: Control, dropped: Dropped | None = None) -> None:
        self.starts, self.used, self.dropped = recording.starts, recording.used, dropped
        self._control, self._steps = control, recording.steps
        self._constants = np.array(recording.constants)
        self._sizes = [int(self.starts[-1]) + len(self._constants), *recording.sizes[1:]]
        self._ends = np.cumsum([0, *map(len, recording.terms)])
        self._terms = np.concatenate(recording.terms)

    @property
    def size(self) -> int:
        """The number of terms."""
        return len(self._terms)

    def outcomes(self, probabilities: Array) -> Array:
        """The chances of FAILING and of WORKING among the histories that were kept."""
        return self._by_lanes(self._reusing, probabilities, with_slopes=False)

    def residues(self, weights: Array, prime: int) -> Array:
        """The outcomes for whole weights in place of probabilities, modulo a prime below `LARGEST_PRIME`."""
        return self._by_lanes(self._reusing, weights.astype(float), False, prime).astype(np.int64) % prime

    def held(self, probabilities: Array) -> tuple[Array, Array]:
        """The chance of failing, and for each mode of a used component, what it is with the component held there."""
        found = self._by_lanes(self._keeping, probabilities, with_slopes=True)
        return found[FAILING], found[WORKING + 1 :]

    def missing(self, probabilities: Array, outcomes: Array) -> Array:
        """At least the probability of the histories that were dropped. docs/methods.md has the proof.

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
    def _reusing(self) -> _Layout:
        return self._layout(reuse=True)

    @cached_property
    def _keeping(self) -> _Layout:
        return self._layout(reuse=False)

    def _layout(self, reuse: bool) -> _Layout:
        """With `reuse`, a table that is done with hands its place to a later one of about its size."""
        last_use = {table: index for index, step in enumerate(self._steps) for table in step[:2]}
        rooms = [1 << (size - 1).bit_length() if reuse else size for size in self._sizes]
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
        return _Layout(np.array(rows, np.int64), size, place[OUTPUTS])

    def _by_lanes(self, layout: _Layout, probabilities: Array, with_slopes: bool, prime: int = 0) -> Array:
        lanes = min(max(_CACHED_VALUES // layout.size, 1 if with_slopes else _MOST_LANES // 4), _MOST_LANES)
        self._control.reserve(
            8 * (1 + with_slopes) * layout.size * lanes + self._terms.nbytes, "weighing the sweep again"
        )
        blocks = [probabilities[:, first : first + lanes] for first in range(0, probabilities.shape[1], lanes)]
        run = partial(self._run, layout, with_slopes, float(prime))
        found = []
        for block in self._control.map(run, blocks) if blocks[1:] else map(run, blocks):
            found.append(block)
            self._control.observer.progress("weighing again", len(found), len(blocks))
        return np.hstack(found)

    def _run(self, layout: _Layout, with_slopes: bool, prime: float, probabilities: Array) -> Array:
        modes, lanes = probabilities.shape
        values = np.empty((layout.size, lanes))
        values[:modes], values[modes : self._sizes[INPUTS]] = probabilities, self._constants[:, None]
        pieces = list(self._pieces(layout, lanes))
        for steps in pieces:
            _push(steps, self._terms, prime, values)
        outcomes = values[layout.outputs : layout.outputs + 2].copy()
        if not with_slopes:
            return outcomes
        slopes = np.zeros_like(values)
        slopes[layout.outputs + FAILING] = 1.0
        for steps in reversed(pieces):
            _pull(steps, self._terms, values, slopes)
        return np.vstack([outcomes, slopes[:modes]])

    def _pieces(self, layout: _Layout, lanes: int) -> Iterator[Array]:
        marks = np.searchsorted(self._ends[:-1], np.arange(0, self.size + 1, _MOST_PRODUCTS // lanes))
        for first, last in pairwise([*marks.tolist(), len(layout.steps)]):
            yield layout.steps[first:last]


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
        for term in range(steps[step, _FIRST_TERM], steps[step, _LAST_TERM]):
            own = terms[unsigned(term)]
            a, b, c = unsigned(left + own[_LEFT]), unsigned(right + own[_RIGHT]), unsigned(target + own[_TARGET])
            for lane in range(lanes):
                slopes[a, lane] += slopes[c, lane] * values[b, lane]
            for lane in range(lanes):
                slopes[b, lane] += slopes[c, lane] * values[a, lane]
