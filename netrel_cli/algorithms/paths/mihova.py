"""d-MPs for capacities with gaps, after Mihova, Maksimova and Popeska: raise a vector along one path at a time.

A step goes to the next capacity that a component has, so the cost does not depend on the unit.
Unlike the paper's, these paths may run against existing flow. That makes the list complete: below any
d-MP z lies a smaller one y, a maximum flow of y has an augmenting path within z, and raising the full
components on that path by one mode stays within z and carries more.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, Ragged
from netrel_cli.algorithms.key_table import copy_row
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.max_flow import Flow, solve
from netrel_cli.algorithms.paths.vector_space import RowSet, VectorBatch, VectorSpace, load_vector
from netrel_cli.algorithms.system import UNLIMITED
from netrel_cli.algorithms.words import SMALL
from netrel_cli.jit import Array, kernel

_TESTS_PER_CALL = 1 << 21


def mihova_vectors(space: VectorSpace, paths: Ragged, demands: Sequence[int]) -> Iterator[VectorBatch]:
    """Level d is complete once every minimal vector of a smaller value has been raised."""
    components = len(space.system.modes)
    seen = RowSet(components, space.control)
    room = np.empty((space.batch_rows, components), SMALL)
    scratch = Flow.on(space.graph), space.table.best()

    def minimal_among(candidates: Array) -> tuple[Array, Array]:
        fresh = seen.new_among(candidates)
        spans = space.spans(fresh, demands[-1])
        keep = (spans[:, 0] < spans[:, 1]) | ~fresh.any(axis=1)
        return fresh[keep], spans[keep]

    vectors, spans = minimal_among(np.zeros((1, components), SMALL))
    for demand in demands:
        while (short := spans[:, 1] < demand).any():
            found = [(vectors[~short], spans[~short])]
            parents, cursor = vectors[short], np.zeros(2, np.int64)
            while cursor[0] < len(parents):
                count = _raise_along_paths(space.graph, space.table, paths, parents, cursor, scratch, room)
                found.append(minimal_among(room[:count]))
                space.control.tick("building vectors", len(seen))
            vectors, spans = (np.concatenate(parts) for parts in zip(*found, strict=True))
        yield demand, vectors[spans[:, 0] < demand]


@kernel
def _raise_along_paths(
    graph: FlowGraph,
    table: ModeTable,
    paths: Ragged,
    parents: Array,
    cursor: Array,
    scratch: tuple[Flow, Array],
    room: Array,
) -> int:
    """Write candidates to `room`, going on from `cursor`: a parent, and a path. Returns how many."""
    flow, capacities = scratch
    count = tests = 0
    while cursor[0] < len(parents):
        row = cursor[0]
        load_vector(table, parents[row], capacities)
        solve(graph, flow, capacities, UNLIMITED)
        for path in range(cursor[1], len(paths.starts) - 1):
            if count == len(room) or tests > _TESTS_PER_CALL:
                cursor[1] = path
                return count
            tests, possible = tests + 1, True
            copy_row(room, count, parents, row)
            for index in range(paths.starts[path], paths.starts[path + 1]):
                arc = paths.items[unsigned(index)]
                if flow.residual[unsigned(arc)] == 0:
                    component = graph.owners[unsigned(arc >> 1)]
                    mode = parents[row, component] + 1
                    has_mode = table.starts[component] + mode < table.starts[component + 1]
                    if not has_mode or (arc & 1 and not graph.two_way[arc >> 1]):
                        possible = False
                        break
                    room[count, component] = mode
            count += possible
        cursor[0], cursor[1] = row + 1, 0
    return count
