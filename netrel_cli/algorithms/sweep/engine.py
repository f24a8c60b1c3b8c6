"""The sweep itself: layers of distinct states, and the arrows from each layer to the next.

A state kind says where each (state, mode) leads. An evaluator pushes weights along the arrows.
In every layer, rows 0 and 1 stand for the histories already known to fail and to work.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from netrel_cli.algorithms.key_table import KeyTable, hashes_of
from netrel_cli.algorithms.sweep.plan import Plan, Step
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

FAILS = 0
WORKS = 1
FIRST_STATE = 2

_CHUNK_WORDS = 1 << 17
_FORECAST_AFTER_BYTES = 8 << 20


class Batch(NamedTuple):
    """What expanding some parents gives. A child is decided, in `arrows`, or listed for numbering."""

    arrows: Array  # flat: parent * modes + mode, counted from the first parent
    children: Array
    places: Array  # where in `arrows` each listed child's number belongs


class Transition(NamedTuple):
    words: int  # of a child
    expand: Callable[[Array, int, Batch], int]  # (parents, the first one's row, batch) -> children listed
    keeps_parents: bool = False  # some mode leads each state to itself, so the layer only grows
    scratch_bytes: int = 0


class StateKind(Protocol):
    name: str
    forecast_error: float  # how many times too large a forecast of its layers can be

    def root(self) -> Array:
        """The one state before any step, as a row of words."""

    def transition(self, index: int) -> Transition:
        """The transition of a step that has arcs."""

    def final_values(self, keys: Array) -> list[int]:
        """The values of states still undecided after the last step."""


class Effort:
    """A limit on work that does not depend on the clock, counted in words of children."""

    def __init__(self, limit: float = math.inf) -> None:
        self.limit = limit
        self.spent = 0

    def spend(self, words: int) -> None:
        self.spent += words
        if self.spent > self.limit:
            raise LimitError("the exact sweep would take too long")


class Sweep:
    def __init__(self, plan: Plan, kind: StateKind, control: Control, effort: Effort | None = None) -> None:
        self.steps = plan.steps
        self.kind = kind
        self.widths = plan.widths()
        self.peak = 1
        self.held_bytes = 0  # what the evaluator keeps, beyond two layers of weights
        self.keeps_all = True  # an evaluator that drops states needs no forecast of their number
        self.control = control
        self._effort = effort or Effort()
        self._peak_at_width: dict[int, int] = {}
        self._widest_ahead = np.maximum.accumulate(self.widths[::-1])[::-1].tolist()
        self._layer = _layer_of(kind.root())

    @property
    def size(self) -> int:
        """Rows in the current layer, the two outcomes included."""
        return self._layer.count

    @property
    def words(self) -> int:
        return int(self._layer.keys.shape[1])

    def final_values(self) -> list[int]:
        return self.kind.final_values(self._layer.keys[FIRST_STATE:])

    def keep(self, rows: Array) -> None:
        """Forget all states but these, which are renumbered in this order."""
        self._layer = _layer_of(self._layer.keys[rows])

    def advance(self, index: int) -> Array:
        """Take one step. Row i of the result holds the child of state i under each mode."""
        step = self.steps[index]
        transition = self.kind.transition(index) if step.arcs else _gate_transition(step, self.words)
        parents, modes = self._layer.keys, len(step.modes.capacities)
        count = len(parents)
        self._effort.spend(count * modes * transition.words)
        chunk = max(32, _CHUNK_WORDS // (modes * transition.words))
        threaded = count > 2 * chunk
        # Threads are left out of the sum, so that --jobs never changes what fits.
        fixed = self.held_bytes + count * (4 * modes + 8) + transition.scratch_bytes
        fixed += 6 * min(chunk, count) * modes * (8 * transition.words + 8)
        if transition.keeps_parents:
            layer = self._layer
            fixed += count * modes * (4 * transition.words + 4)  # children that wait to be added
        else:
            fixed += self._layer.nbytes
            self._reserve(fixed + count * (10 * transition.words + 20))
            layer = KeyTable(transition.words, count * 5 // 4, FIRST_STATE)
        self._reserve(fixed + layer.nbytes)
        arrows = np.empty((count, modes), np.int32)
        arrows[FAILS], arrows[WORKS] = FAILS, WORKS

        def expand(start: int) -> tuple[Array, Array, Array, Array]:
            flat = arrows[start : start + chunk].reshape(-1)
            batch = Batch(flat, np.empty((len(flat), transition.words), np.int64), np.empty(len(flat), np.int32))
            listed = transition.expand(parents[start : start + chunk], start, batch)
            children, places = batch.children[:listed], batch.places[:listed]
            hashes = hashes_of(children)
            if transition.keeps_parents:
                new = layer.find_into(children, hashes, places, flat)
                return children[:new].copy(), hashes[:new].copy(), places[:new].copy(), flat
            return children, hashes, places, flat

        starts = range(FIRST_STATE, count, chunk)
        batches: Iterable[tuple[Array, Array, Array, Array]]
        batches = self.control.map(expand, starts) if threaded else map(expand, starts)
        if transition.keeps_parents:
            batches = list(batches)  # every search ends before the table changes
        for batch in batches:
            listed = len(batch[0])
            self._reserve(fixed + layer.nbytes + layer.growth_bytes(listed) + 8 * (layer.count + listed))
            layer.add_into(*batch)
            self.control.tick("sweeping", index, len(self.steps))
        self._layer = layer
        self.peak = max(self.peak, layer.count - FIRST_STATE)
        if self.keeps_all:
            self._forecast(index)
        return arrows

    def _reserve(self, size: float) -> None:
        if size > self.control.spare_memory:
            self.control.reserve(size, f"the exact sweep (frontier width {max(self.widths)})")

    def _forecast(self, index: int) -> None:
        """Refuse early if the layers' growth with the width so far leads far past the memory."""
        width, peaks = self.widths[index], self._peak_at_width
        peaks[width] = max(peaks.get(width, 0), self.size)
        if self._layer.nbytes > _FORECAST_AFTER_BYTES and width - 1 in peaks and width - 2 in peaks:
            growth = min(peaks[width] / peaks[width - 1], peaks[width - 1] / peaks[width - 2])
            ahead = min(self._widest_ahead[index] - width, 30)
            self._reserve(3 * self._layer.nbytes * max(growth, 1.0) ** ahead / self.kind.forecast_error)


def _layer_of(keys: Array) -> KeyTable:
    layer = KeyTable(keys.shape[1], len(keys) * 5 // 4, FIRST_STATE)
    layer.add(keys)
    return layer


def _gate_transition(step: Step, words: int) -> Transition:
    """Record in each state's first word whether a gate is down."""
    down = np.array([0 if capacity else step.gates for capacity in step.modes.capacities])

    def expand(parents: Array, _first: int, batch: Batch) -> int:
        children = batch.children.reshape(len(parents), len(down), words)
        children[:] = parents[:, None, :]
        children[:, :, 0] |= down
        batch.places[:] = np.arange(len(batch.places))
        return len(batch.places)

    return Transition(words, expand)
