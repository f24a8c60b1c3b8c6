"""The minimal path vectors (d-MPs) of a system with two terminals, by whichever construction suits it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.paths.bai import bai_flows
from netrel_cli.algorithms.paths.direct import direct_flows, forward_arcs, topological_order
from netrel_cli.algorithms.paths.mihova import mihova_vectors
from netrel_cli.algorithms.paths.vector_space import VectorBatch, VectorSpace
from netrel_cli.algorithms.system import System
from netrel_cli.algorithms.words import SMALL, largest
from netrel_cli.control import Control
from netrel_cli.errors import InputError, LimitError

_LARGEST_UNIT_FLOW = largest(SMALL)

#: The edges of a path from the root to the sink, in order.
EdgePath = Sequence[int]


def path_vectors(
    system: System, demands: Sequence[int], method: str, given: Sequence[EdgePath] | None, control: Control
) -> Iterator[VectorBatch]:
    """`demands` ascend. With `given` paths, only the vectors that can be built from them."""
    space = VectorSpace(system, control)
    order = topological_order(space.graph)
    edge_modes = {system.modes[edge.component].capacities for edge in system.edges}
    # Then a flow without cycles is a d-MP as it stands, and flows in whole units reach them all cheaply.
    gapless = all(capacities == tuple(range(len(capacities))) for capacities in edge_modes)
    if method == "auto":
        stepwise = all(len(c) == 1 or c[-1] - c[0] == len(c) - 1 for c in edge_modes)
        small = demands[-1] <= _LARGEST_UNIT_FLOW
        method = "mihova" if not (stepwise and small) else "direct" if order and given is None else "bai"
    control.observer.note(f"building d-MPs by the {method} method")
    if not system.edges:
        return
    if method == "mihova":
        every_arc = np.arange(len(space.graph.heads))
        yield from mihova_vectors(
            space, space.paths_over(every_arc) if given is None else _arc_paths(space, given), demands
        )
        return
    if demands[-1] > _LARGEST_UNIT_FLOW:
        raise LimitError(f"the {method} method counts in whole units, too many here; use --method mihova")
    if method == "bai":
        paths = space.paths_over(forward_arcs(space.graph)) if given is None else _arc_paths(space, given)
        flows = bai_flows(space, paths, demands, may_cycle=order is None)
    elif order is None or given is not None:
        raise InputError("the direct method needs a network without cycles, and takes no --paths; use --method bai")
    else:
        flows = direct_flows(space, order, demands)
    vectors = ((demand, space.rounded_up(batch)) for demand, batch in flows)
    yield from vectors if gapless else space.minimal_only(vectors)


def _arc_paths(space: VectorSpace, given: Sequence[EdgePath]) -> Ragged:
    """The same paths as arcs of the flow graph, which pass through split nodes too."""
    system, graph = space.system, space.graph
    pairs_of, heads = graph.affected.lists(), graph.heads.tolist()
    paths = []
    for edges in given:
        node = position = system.root
        path = []
        for index in (*edges, None):
            if node in system.node_components:
                path.append(2 * pairs_of[system.node_components[node]][0])
                position = heads[path[-1]]
            if index is not None:
                edge = system.edges[index]
                node = edge.other(node)
                arcs = (2 * pair + back for back in (0, 1) for pair in pairs_of[edge.component])
                path.append(next(arc for arc in arcs if (heads[arc ^ 1], heads[arc]) == (position, node)))
                position = node
        paths.append(path)
    return Ragged.of(paths)
