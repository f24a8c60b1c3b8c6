"""State vectors as rows of mode numbers, and what every construction of d-MPs and d-MCs does with them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, Ragged, flow_graph
from netrel_cli.algorithms.key_table import KeyTable
from netrel_cli.algorithms.max_flow import Flow, solve, value_near
from netrel_cli.algorithms.paths.simple_paths import PathSearch
from netrel_cli.algorithms.system import System
from netrel_cli.algorithms.words import SMALL
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

#: A demand, and some of its vectors.
VectorBatch = tuple[int, Array]

BATCH_CELLS = 1 << 18


class RowSet:
    """The distinct rows of small integers seen so far."""

    def __init__(self, columns: int, control: Control) -> None:
        self._columns, self._control = columns, control
        self._table = KeyTable(columns // 4 + 1)

    def __len__(self) -> int:
        return self._table.count

    @property
    def rows(self) -> Array:
        return self._table.keys.view(SMALL)[:, : self._columns]

    def number(self, rows: Array) -> Array:
        """Each row's position in `rows`, adding those that are new."""
        # A third as much again, for the arrays that callers keep beside the rows.
        self._control.reserve(1.3 * (self._table.nbytes + self._table.growth_bytes(len(rows))), "the vectors")
        padded = np.zeros((len(rows), self._columns // 4 * 4 + 4), SMALL)
        padded[:, : self._columns] = rows
        return self._table.add(padded.view(np.int64))

    def new_among(self, rows: Array) -> Array:
        """Add the rows, and return those not seen before."""
        known = len(self)
        self.number(rows)
        return np.ascontiguousarray(self.rows[known:])


class VectorSpace:
    def __init__(self, system: System, control: Control) -> None:
        self.system, self.control = system, control
        self.graph, self.table = flow_graph(system), ModeTable.of(system)
        counting = all(modes.capacities == tuple(range(len(modes.capacities))) for modes in set(system.modes))
        self._modes_are_flows = counting and np.array_equal(self.graph.owners, np.arange(len(system.modes)))
        self.batch_rows = max(BATCH_CELLS // max(len(system.modes), len(self.graph.owners), 1), 1)

    def paths_over(self, arcs: Array) -> Ragged:
        """All simple paths from the root to the sink over these arcs of the flow graph."""
        heads = self.graph.heads
        ends = list(zip(heads[arcs ^ 1].tolist(), heads[arcs].tolist(), strict=True))
        lengths, items = [np.zeros(1, np.int64)], [np.zeros(0, np.int64)]
        held = 0
        source, sink = self.graph.terminals.tolist()
        for batch in PathSearch(ends, (source, sink), self.control).batches():
            lengths.append(np.diff(batch.starts))
            items.append(arcs[batch.items])
            held += 4 * items[-1].nbytes
            self.control.reserve(held, "the minimal paths")
        return Ragged(np.cumsum(np.concatenate(lengths)), np.concatenate(items))

    def spans(self, vectors: Array, limit: int) -> Array:
        """For each vector, (low, high): it is a d-MP exactly when low < d <= high, for d up to `limit`."""
        spans = np.empty((len(vectors), 2), np.int64)

        def measure(start: int) -> None:
            scratch = Flow.on(self.graph), Flow.on(self.graph), self.table.best(), np.zeros(1, np.int64)
            _measure_spans(self.graph, self.table, vectors[start : start + 1024], limit, scratch, spans[start:])

        starts = range(0, len(vectors), 1024)
        for _ in self.control.map(measure, starts) if len(starts) > 1 else map(measure, starts):
            pass
        return spans

    def rounded_up(self, flows: Array) -> Array:
        """The least vectors that carry these flows, given for each pair of arcs."""
        if self._modes_are_flows:
            return np.abs(flows)
        vectors = np.zeros((len(flows), len(self.system.modes)), SMALL)
        _round_up(self.graph.owners, self.table, flows, vectors)
        return vectors

    def minimal_only(self, batches: Iterable[VectorBatch]) -> Iterator[VectorBatch]:
        """Without repeats, and without vectors that would still meet the demand one step lower."""
        seen, current = RowSet(len(self.system.modes), self.control), None
        for demand, vectors in batches:
            if demand != current:
                seen, current = RowSet(len(self.system.modes), self.control), demand
            fresh = seen.new_among(vectors)
            yield demand, fresh[self.spans(fresh, demand)[:, 0] < demand]


@kernel
def load_vector(table: ModeTable, vector: Array, capacities: Array) -> None:
    for component in range(len(vector)):
        capacities[component] = table.capacities[table.starts[component] + vector[component]]


@kernel
def _measure_spans(
    graph: FlowGraph,
    table: ModeTable,
    vectors: Array,
    limit: int,
    scratch: tuple[Flow, Flow, Array, Array],
    spans: Array,
) -> None:
    base, flow, capacities, changed = scratch
    for row in range(len(vectors)):
        load_vector(table, vectors[row], capacities)
        high, low = solve(graph, base, capacities, limit), 0
        for component in range(len(capacities)):
            if vectors[row, component] and low < high:
                mode = table.starts[component] + vectors[row, component]
                capacities[component], changed[0] = table.capacities[mode - 1], component
                low = max(low, value_near(graph, base, high, flow, capacities, changed, limit))
                capacities[component] = table.capacities[mode]
        spans[row, 0], spans[row, 1] = low, high


@kernel
def _round_up(owners: Array, table: ModeTable, flows: Array, vectors: Array) -> None:
    for pair, component in enumerate(owners):
        first, last = table.starts[component], table.starts[component + 1] - 1
        for row in range(len(flows)):
            amount = abs(flows[row, pair])
            mode = min(first + amount, last)  # right at once when the capacities are 0, 1, 2, ...
            while mode > first and table.capacities[mode - 1] >= amount:
                mode -= 1
            vectors[row, component] = max(vectors[row, component], mode - first)
