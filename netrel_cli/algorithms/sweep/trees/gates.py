"""Rewrite a system's gates so that few are open at once. A sweep's states can double with each that is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise

from netrel_cli.algorithms.system import Edge, Modes, System

MOST_GATES_ON_AN_EDGE = 4
_GATES_ON_A_PART = 2  # of an edge that had more


def in_series(parts: Iterable[Modes]) -> Modes:
    return reduce(lambda first, second: first.combined(second, min), parts)


def as_a_link(gate: Modes, top: int) -> Modes:
    """What a gate lets through."""
    return gate.mapped(lambda capacity: top if capacity else 0)


def with_gates_spread(system: System, top: int) -> System:
    """An edge with many gates becomes a path: itself with none, and then edges that never fail with a few each.

    Every component keeps its number and its effect, so this suits any question.
    """
    if all(len(edge.gates) <= MOST_GATES_ON_AN_EDGE for edge in system.edges):
        return system
    modes, edges, node_count = list(system.modes), [], system.node_count
    for edge in system.edges:
        if len(edge.gates) <= MOST_GATES_ON_AN_EDGE:
            edges.append(edge)
            continue
        firsts = range(0, len(edge.gates), _GATES_ON_A_PART)
        joints = range(node_count, node_count := node_count + len(firsts))
        edges.append(edge._replace(head=joints[0], gates=()))
        for first, (tail, head) in zip(firsts, pairwise([*joints, edge.head]), strict=True):
            edges.append(Edge(tail, head, edge.directed, len(modes), edge.gates[first : first + _GATES_ON_A_PART]))
            modes.append(Modes.fixed(top))
    return replace(system, node_count=node_count, modes=tuple(modes), edges=tuple(edges))


def with_gates_merged(system: System, top: int) -> System:
    """For questions that ask about no single component."""
    modes = list(system.modes)
    edges = merged_gates(system.edges, modes, top)
    return replace(system, modes=tuple(modes), edges=tuple(edges))


def merged_gates(edges: Sequence[Edge], modes: list[Modes], top: int) -> list[Edge]:
    """Gates on the same edges become one, and those on a single edge a part of it. New components join the `modes`."""
    gated: defaultdict[int, list[int]] = defaultdict(list)
    for index, edge in enumerate(edges):
        for gate in edge.gates:
            gated[gate].append(index)
    alike: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for gate in sorted(gated):
        alike[tuple(gated[gate])].append(gate)
    merged = list(edges)
    for indices, gates in alike.items():
        together = [as_a_link(modes[gate], top) for gate in gates]
        if len(indices) == 1:
            edge = merged[indices[0]]
            modes.append(in_series([modes[edge.component], *together]))
            merged[indices[0]] = without_gates(edge, set(gates))._replace(component=len(modes) - 1)
        elif len(gates) > 1:
            modes.append(in_series(together))
            for index in indices:
                edge = without_gates(merged[index], set(gates))
                merged[index] = edge._replace(gates=(*edge.gates, len(modes) - 1))
    return merged


def without_gates(edge: Edge, gates: set[int]) -> Edge:
    return edge._replace(gates=tuple(gate for gate in edge.gates if gate not in gates))
