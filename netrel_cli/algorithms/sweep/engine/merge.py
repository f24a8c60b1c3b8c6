"""One merge: every kept pair of two tables' states gives a state of the new table, and equal ones add their weights.

The pairs are taken in blocks. Any thread may turn a block into a small table of its own; one thread then adds those
up in order. The blocks depend on the tables alone, so no digit depends on --jobs.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.double_double import add
from netrel_cli.algorithms.key_table import KeyTable
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.engine.pairing import Pairing, blocks
from netrel_cli.algorithms.sweep.engine.tables import DECIDED, MergeKind, Runs, Sides, Table
from netrel_cli.jit import Array, inline_kernel, kernel

_BLOCK_WORDS = 1 << 17  # of merged keys: more spares calls from Python, and fewer stay in the cache
_BLOCK_EFFORT = 5_000_000  # Ctrl-C waits for this much
_LEAST_BLOCK = 64  # pairs
_CACHED_PAIRS, _UNCACHED_EFFORT = 4_000_000, 4  # past so many, a pair also waits for the table in main memory
_BLOCKS_HELD = 6  # waiting for their turn at once. It is fixed, so that --jobs never changes what fits

PairBlock = tuple[Array, Array, Runs]  # outer states, inner states, and the runs that pair them


class Arrows(NamedTuple):
    """Where the pairs of a block led, for evaluators that go over a merge again."""

    outer: Array
    inner: Array
    runs: Runs
    merged: Array  # a state of the new table for each pair, run after run

    @property
    def nbytes(self) -> int:
        return int(3 * self.outer.nbytes + self.inner.nbytes + self.merged.nbytes)


class BlockTable(NamedTuple):
    """The table of one block. Its arrows lead to its own states."""

    states: KeyTable
    sums: Array  # each weight as two floats, or millions of light terms would vanish beside a heavy one
    arrows: Arrows


class Merge:
    def __init__(
        self, kind: MergeKind, sides: Sides, tables: tuple[Table, Table], pairing: Pairing, gates: int
    ) -> None:
        """`tables` are the outer and the inner one, and `gates` the mask of those on the new table's rim."""
        self.sides, self.pairing = sides, pairing
        self.arrows: list[Arrows] = []
        self._kind, self._gates = kind, gates
        self._outer, self._inner = tables
        self._words = kind.words(sides, self._outer.keys, self._inner.keys)
        self._pairs = pairing.pairs
        runs = np.count_nonzero(pairing.runs.stops > pairing.runs.starts)
        effort = self._pairs * kind.pair_effort(sides) + runs * kind.run_effort(sides)
        self.effort = int(effort + _UNCACHED_EFFORT * max(self._pairs - _CACHED_PAIRS, 0))
        affordable = int(self._pairs * _BLOCK_EFFORT / max(effort, 1))
        self._block_pairs = max(min(_BLOCK_WORDS // self._words, affordable), _LEAST_BLOCK)
        self._states: KeyTable | None = None
        self._sums = np.empty((0, 2))

    def blocks(self) -> Iterable[PairBlock]:
        whole = self.pairing.outer, self.pairing.inner, self.pairing.runs
        return (
            [whole] if self.pairing.complete and self._pairs <= self._block_pairs else blocks(*whole, self._block_pairs)
        )

    def table_of(self, block: PairBlock) -> BlockTable:
        """The block's own table. It changes nothing, so threads may call it together."""
        outer_states, inner_states, runs = block
        outer, inner = self._outer.keys.take(outer_states, 0), self._inner.keys.take(inner_states, 0)
        keys = np.zeros((int((runs.stops - runs.starts).sum()), self._words), np.int64)
        self._kind.combine(self.sides, outer, inner, runs, keys)
        _add_headers(outer, inner, runs, self._gates, keys)
        states = KeyTable(self._words, len(keys))
        arrows = Arrows(outer_states, inner_states, runs, states.add(keys))
        sums = np.zeros((states.count, 2))
        push_pairs(arrows, self._outer.weights, self._inner.weights, sums)
        return BlockTable(states, sums, arrows)

    def bytes_with(self, own: BlockTable) -> int:
        """The most that the merge holds while it takes a block's table in."""
        held = 0 if self._states is None else self._states.nbytes + self._states.growth_bytes(own.states.count)
        return held + 3 * self._sums.nbytes + _BLOCKS_HELD * own.states.nbytes

    def take_in(self, own: BlockTable, keep_arrows: bool) -> None:
        arrows = own.arrows
        if self._states is None:
            self._states, self._sums = own.states, own.sums
        else:
            numbers = self._states.add(own.states.keys)
            if self._states.count > len(self._sums):
                self._sums = np.concatenate([self._sums, np.zeros((self._states.count // 2 + len(numbers), 2))])
            _add_sums(own.sums, numbers, self._sums)
            arrows = arrows._replace(merged=numbers[arrows.merged]) if keep_arrows else arrows
        if keep_arrows:
            self.arrows.append(arrows)

    def table(self) -> Table:
        """The new table, once every block has been taken in."""
        if self._states is None:  # every pair was dropped
            return Table(np.zeros((0, self._words), np.int64), np.zeros(0))
        keys = self._kind.trimmed(self.sides.merged, self._states.keys).copy()
        return Table(keys, self._sums[: len(keys), 0].copy())


@kernel
def _add_headers(outer: Array, inner: Array, runs: Runs, gates: int, merged: Array) -> None:
    """Give each merged key its gates. A side that was already decided overrules what the kind made of it."""
    pair = 0
    for run in range(len(outer)):
        for state in range(runs.starts[run], runs.stops[run]):
            header = outer[run, 0] | inner[unsigned(state), 0]
            outcome = header & DECIDED or merged[unsigned(pair), 0]
            if outcome:
                for word in range(1, merged.shape[1]):
                    merged[unsigned(pair), word] = 0
            merged[unsigned(pair), 0] = outcome | (header & gates)
            pair += 1


@inline_kernel
def _add_to(sums: Array, state: int, term: tuple[float, float]) -> None:
    row = unsigned(state)
    sums[row, 0], sums[row, 1] = add((sums[row, 0], sums[row, 1]), term)


@kernel
def push_pairs(arrows: Arrows, outer_weights: Array, inner_weights: Array, sums: Array) -> None:
    """Add each pair's weight to the state that it leads to."""
    pair = 0
    for run in range(len(arrows.outer)):
        weight = outer_weights[arrows.outer[run]]
        for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
            partner = inner_weights[unsigned(arrows.inner[unsigned(position)])]
            _add_to(sums, arrows.merged[unsigned(pair)], (weight * partner, 0.0))
            pair += 1


@kernel
def _add_sums(terms: Array, states: Array, sums: Array) -> None:
    for row in range(len(states)):
        _add_to(sums, states[row], (terms[row, 0], terms[row, 1]))
