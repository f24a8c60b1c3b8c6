"""The sweep along an order of the links: layers of distinct states, and the arrows from each layer to the next.

A *history* gives a mode (down, up, ...) to each link taken so far. A *state* is all that a history means to the
links still to come, so histories with equal states are carried on together. Take the links s-a and s-b: of their
four histories, the one with both down has failed, and the others say which of a and b are joined to s.

A state kind says where each state leads under each mode of the next link. An evaluator pushes weights along those
arrows. In every layer, rows 0 and 1 stand for the histories already known to fail and to work.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from netrel_cli.algorithms.key_table import KeyTable, hashes_of
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine.forecast import Forecast
from netrel_cli.algorithms.sweep.trees.chain_plan import ChainPlan, Step
from netrel_cli.control import Control
from netrel_cli.jit import Array

FAILS = 0
WORKS = 1
FIRST_STATE = 2

_CHUNK_WORDS = 1 << 17  # of children in one piece of work: more spares calls from Python, fewer stay in the cache
_LEAST_CHUNK = 32  # parents
_CHUNKS_HELD = 6  # waiting for their turn at once. It is fixed, so that --jobs never changes what fits
_EXPECTED_GROWTH = 1.25  # from one layer to the next; a table that needs more grows by itself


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
    word_effort: float = 1.0  # what a word of a child costs, where that is not one unit


class StateKind(Protocol):
    name: str
    forecast_error: float  # how many times too large a forecast of its layers can be

    def root(self) -> Array:
        """The one state before any step, as a row of words."""

    def transition(self, index: int) -> Transition:
        """The transition of a step that has arcs."""

    def final_values(self, keys: Array) -> list[int]:
        """The values of states still undecided after the last step."""


class _Expanded(NamedTuple):
    """The children of one chunk of parents that still need a number."""

    children: Array
    hashes: Array
    places: Array
    arrows: Array


class Layers:
    """The current layer of a sweep. Its route calls `advance` for each step in turn."""

    def __init__(
        self, plan: ChainPlan, kind: StateKind, control: Control, effort: Effort | None = None, task: str = "sweeping"
    ) -> None:
        self.steps = plan.steps
        self.kind = kind
        self.widths = plan.widths()
        self.peak = 1
        self.held_bytes = 0  # what the route keeps, beyond two layers of weights
        self.keeps_all = True  # a sweep that drops states needs no forecast of their number
        self.control = control
        self._effort, self._task = effort or Effort(), task
        self._forecast = Forecast(self.widths, kind.forecast_error)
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
        modes = len(step.modes.capacities)
        work = int(self.size * modes * transition.words * transition.word_effort)
        if self.keeps_all:
            self._forecast.check_effort(index, work, self._effort)
        self._effort.spend(work)
        chunk = max(_LEAST_CHUNK, _CHUNK_WORDS // (modes * transition.words))
        other_bytes = self._bytes_beside_children(transition, modes, chunk)
        layer = self._table_for_children(transition, other_bytes)
        arrows = np.empty((self.size, modes), np.int32)
        arrows[FAILS], arrows[WORKS] = FAILS, WORKS
        for expanded in self._expand(transition, arrows, chunk):
            self._number(expanded, layer, other_bytes)
            self._effort.check_clock()
            self.control.tick(self._task, index, len(self.steps))
        self._layer = layer
        self.peak = max(self.peak, layer.count - FIRST_STATE)
        if self.keeps_all:
            self._reserve(self._forecast.least_bytes(index, layer.count, layer.nbytes))
        return arrows

    def _bytes_beside_children(self, transition: Transition, modes: int, chunk: int) -> int:
        """All that a step holds, apart from the table of its children."""
        arrows_and_weights = self.size * (4 * modes + 8)
        chunks = _CHUNKS_HELD * min(chunk, self.size) * modes * (8 * transition.words + 8)
        # The parents stay beside the children, or else share a table with them, and the children wait to enter it.
        waiting = self.size * modes * (4 * transition.words + 4)
        parents_or_waiting = waiting if transition.keeps_parents else self._layer.nbytes
        return self.held_bytes + transition.scratch_bytes + arrows_and_weights + chunks + parents_or_waiting

    def _table_for_children(self, transition: Transition, other_bytes: int) -> KeyTable:
        layer = self._layer
        if not transition.keeps_parents:
            expected = int(self.size * _EXPECTED_GROWTH)
            self._reserve(other_bytes + KeyTable.bytes_for(transition.words, expected))
            layer = KeyTable(transition.words, expected, FIRST_STATE)
        self._reserve(other_bytes + layer.nbytes)
        return layer

    def _expand(self, transition: Transition, arrows: Array, chunk: int) -> Iterable[_Expanded]:
        """Expand the layer chunk by chunk, on threads if it is large."""
        work = partial(_expand_chunk, self._layer, transition, arrows, chunk)
        starts = range(FIRST_STATE, self.size, chunk)
        expanded = self.control.map(work, starts) if self.size > 2 * chunk else map(work, starts)
        # Where the children join their parents' table, every search of it must end before it changes.
        return list(expanded) if transition.keeps_parents else expanded

    def _number(self, expanded: _Expanded, layer: KeyTable, other_bytes: int) -> None:
        """Enter the children in the new layer. One thread does this in order, so no number depends on --jobs."""
        listed = len(expanded.children)
        weights = 8 * (layer.count + listed)
        self._reserve(other_bytes + layer.nbytes + layer.growth_bytes(listed) + weights)
        layer.add_into(*expanded)

    def _reserve(self, size: float) -> None:
        if size > self.control.spare_memory:
            self.control.reserve(size, f"the exact sweep (frontier width {max(self.widths)})")


def _expand_chunk(layer: KeyTable, transition: Transition, arrows: Array, chunk: int, start: int) -> _Expanded:
    flat = arrows[start : start + chunk].reshape(-1)
    batch = Batch(flat, np.empty((len(flat), transition.words), np.int64), np.empty(len(flat), np.int32))
    listed = transition.expand(layer.keys[start : start + chunk], start, batch)
    children, places = batch.children[:listed], batch.places[:listed]
    hashes = hashes_of(children)
    if not transition.keeps_parents:
        return _Expanded(children, hashes, places, flat)
    new = layer.find_into(children, hashes, places, flat)
    return _Expanded(children[:new].copy(), hashes[:new].copy(), places[:new].copy(), flat)


def _layer_of(keys: Array) -> KeyTable:
    layer = KeyTable(keys.shape[1], int(len(keys) * _EXPECTED_GROWTH), FIRST_STATE)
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
