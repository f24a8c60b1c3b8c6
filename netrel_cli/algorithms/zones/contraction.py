"""Shrink each zone of a system to one failing node, as far as its directions and capacities allow.

A zone's gates start out on all the edges in it and around it. That is right as it is, but slow to sweep.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from netrel_cli.algorithms.system import Edge, System
from netrel_cli.support.disjoint_sets import DisjointSets


def contracted(
    system: System,
    gates_at: Mapping[int, tuple[int, ...]],
    zone_gates: Mapping[int, int],
    ties: Iterable[int],
    enough: int,
) -> tuple[System, Sequence[int]]:
    """The same system for all values up to `enough`, and the node that each has become.

    For each node in a zone with a gate, `zone_gates` has that, and `gates_at` has it with those of any risk groups.
    The components of `ties` are never contracted: until one closes, its two ends fare differently.
    """
    is_ample = [modes.capacities[0] >= enough for modes in system.modes]
    limits = {node: component for node, component in system.node_components.items() if not is_ample[component]}
    for tie in ties:
        is_ample[tie] = False
    joined = DisjointSets()
    for tail, head, directed, component, gates in system.edges:
        is_inside = is_ample[component] and gates == gates_at.get(tail) == gates_at.get(head)
        if is_inside and not directed and tail not in limits and head not in limits:
            joined.join(tail, head)
    now = [joined.find(node) for node in range(system.node_count)]
    edges = [edge for edge in system.edges if now[edge.tail] != now[edge.head]]
    node_of = {gate: now[node] for node, gate in zone_gates.items() if now[node] not in limits}
    for tail, head, _, _, gates in edges:
        for gate in gates:
            if gate in node_of and now[tail] != node_of[gate] != now[head]:
                del node_of[gate]
    kept = (
        Edge(now[tail], now[head], directed, component, tuple([gate for gate in gates if gate not in node_of]))
        for tail, head, directed, component, gates in edges
    )
    return replace(
        system,
        edges=tuple(kept),
        terminals=(system.root, *dict.fromkeys(now[node] for node in system.terminals[1:])),
        node_components=limits | {node: gate for gate, node in node_of.items()},
    ), now
