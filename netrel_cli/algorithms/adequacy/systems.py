"""Make a network's system that of a `Loaded`."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded, Varying
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.sweep.trees.reductions import with_parallels_merged
from netrel_cli.algorithms.system import Edge, Modes, System
from netrel_cli.jit import Array

_ROWS_FOR_A_HARD_ONE = 1000


class Form(NamedTuple):
    top: int  # more than this never has to flow
    apart: Collection[int]  # components that are merged with no other
    is_dc: bool  # flow can then go round in loops, so a line may carry more than the top


def with_own_nodes(system: System, peaks: Mapping[int, int]) -> tuple[System, tuple[Varying, ...]]:
    """For the supplies with these components, which vary up to these peaks."""
    varying = {
        component: Varying(node, peak) for node, (component, peak) in enumerate(peaks.items(), system.node_count)
    }
    edges = [
        edge._replace(tail=varying[edge.component].node) if edge.component in varying else edge for edge in system.edges
    ]
    edges += [
        Edge(system.root, each.node, True, number) for number, each in enumerate(varying.values(), len(system.modes))
    ]
    modes = (*system.modes, *map(Modes.fixed, peaks.values()))
    return replace(system, node_count=system.node_count + len(peaks), modes=modes, edges=tuple(edges)), tuple(
        varying.values()
    )


def with_loads(system: System, nodes: list[int], peaks: Array, form: Form) -> tuple[System, list[int]]:
    """With an edge from each of these nodes to a new sink; and the components of those edges."""
    system, top = system.possible(), form.top
    if form.is_dc:
        system = _merged(system, form)
    else:
        capped = system.with_modes(lambda modes: modes.mapped(lambda capacity: min(capacity, top)))
        system = with_gates_spread(_merged(capped, form), top)
    modes, edges, loaded, sink = list(system.modes), list(system.edges), dict[int, None](), system.node_count
    for node in nodes:
        if node in loaded:  # a zone has become one node, and each load needs one of its own
            edges.append(Edge(node, sink, False, len(modes)))
            modes.append(Modes.fixed(top))
            node, sink = sink, sink + 1
        loaded[node] = None
    components = list(range(len(modes), len(modes) + len(nodes)))
    edges += [Edge(node, sink, True, component) for node, component in zip(loaded, components, strict=True)]
    modes += map(Modes.fixed, peaks.tolist())
    return System(sink + 1, tuple(modes), tuple(edges), (system.root, sink), system.node_components), components


def _merged(system: System, form: Form) -> System:
    # A gate is folded into its edges where it seems to have no others, so all that have gates stay together.
    gates_stay = any(edge.gates for edge in system.edges if edge.component in form.apart)
    apart, others = list[Edge](), list[Edge]()
    for edge in system.edges:
        (apart if edge.component in form.apart or (gates_stay and edge.gates) else others).append(edge)
    merged = with_parallels_merged(replace(system, edges=tuple(others)), form.top)
    modes = list(merged.modes)
    for component in (part for edge in apart for part in (edge.component, *edge.gates)):
        modes[component] = system.modes[component]
    return replace(merged, modes=tuple(modes), edges=(*merged.edges, *apart))


def at_a_usual_peak(loaded: Loaded) -> System:
    """With the loads and the supplies that vary as is usual in the hardest periods. It guides sampling.

    Those supplies never fail in it. Every component that can keeps its number and its modes.
    """
    hardest = loaded.ceilings[-max(len(loaded.rows) // _ROWS_FOR_A_HARD_ONE, 1) :]
    usual, first = np.median(hardest, axis=0).astype(np.int64), loaded.rows.shape[1] - len(loaded.varying)
    system, sink = loaded.with_loads(usual), loaded.system.terminals[1]
    outputs = dict(zip((each.node for each in loaded.varying), usual[first:].tolist(), strict=True))
    modes, edges = list(system.modes), []
    for edge in system.edges:
        if edge.tail in outputs and edge.head != sink:
            edges.append(Edge(system.root, edge.head, True, len(modes)))
            modes.append(Modes.fixed(outputs[edge.tail]))
        elif edge.tail not in outputs and edge.head not in outputs:
            edges.append(edge)
    return replace(system, modes=tuple(modes), edges=tuple(edges))
