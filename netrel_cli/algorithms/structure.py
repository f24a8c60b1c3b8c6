"""Which parts of a system can matter: reachability, blocks and cut nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from netrel_cli.algorithms.system import Edge, System


class Block(NamedTuple):
    """A largest piece with no cut node, and the nodes it must join; the first is nearest the root."""

    edges: list[Edge]
    terminals: tuple[int, ...]


def reachable(starts: Iterable[int], arcs: Iterable[tuple[int, int]]) -> list[int]:
    """The nodes that the starts reach, nearest first."""
    successors = defaultdict(list)
    for tail, head in arcs:
        successors[tail].append(head)
    order = list(starts)
    seen = set(order)
    for node in order:
        for head in successors[node]:
            if head not in seen:
                seen.add(head)
                order.append(head)
    return order


def with_fixed_root(system: System, top: int) -> System:
    """For connectivity over two-way links any terminal can be the root, and the file's order must not choose it."""
    if top > 1 or any(edge.directed for edge in system.edges):
        return system
    return replace(system, terminals=tuple(sorted(system.terminals)))


def oriented(edges: Iterable[Edge], terminals: Sequence[int]) -> list[Edge]:
    """Without arcs into the root or out of an only sink. Their opposites may as well run both ways."""
    root, sink = terminals[0], terminals[1] if len(terminals) == 2 else None
    return [
        edge._replace(directed=False) if edge.directed and (edge.tail == root or edge.head == sink) else edge
        for edge in edges
        if not (edge.directed and (edge.head == root or edge.tail == sink))
    ]


def relevant_blocks(system: System) -> list[Block] | None:
    """The blocks that lie between terminals, or None if a terminal can never be reached."""
    edges = [edge for edge in system.edges if system.modes[edge.component].capacities[-1] > 0]
    arcs = [arc for edge in edges for arc in edge.arcs()]
    forward = set(reachable([system.root], arcs))
    if not forward.issuperset(system.terminals):
        return None
    useful = forward.intersection(reachable(system.terminals[1:], ((head, tail) for tail, head in arcs)))
    edges = [edge for edge in edges if edge.tail in useful and edge.head in useful]
    needed = set(system.terminals)
    blocks = []
    for entry, members in _blocks_leaves_first(system.root, edges):
        exits = {node for edge in members for node in edge[:2] if node in needed} - {entry}
        if exits:
            needed.add(entry)
            terminals = (entry, *sorted(exits))
            blocks.append(Block(oriented(members, terminals), terminals))
    return blocks


def pruned(system: System) -> System | None:
    """Without the edges that never matter, or None if a terminal can never be reached."""
    while (blocks := relevant_blocks(system)) is not None:
        edges = tuple(edge for block in blocks for edge in block.edges)
        settled = len(edges) == len(system.edges)  # dropping one-way edges can strand others
        system = replace(system, edges=edges)
        if settled:
            return system
    return None


def _blocks_leaves_first(root: int, edges: list[Edge]) -> Iterable[tuple[int, list[Edge]]]:
    """Hopcroft and Tarjan's search. NetworkX has it too, but importing that doubles a small run's time."""
    incident = defaultdict(list)
    for index, edge in enumerate(edges):
        incident[edge.tail].append(index)
        incident[edge.head].append(index)
    depth, low = {root: 0}, {root: 0}
    open_edges: list[Edge] = []
    path = [(root, -1, iter(incident[root]), 0)]
    while path:
        node, arrival, remaining, first_edge = path[-1]
        for index in remaining:
            neighbour = edges[index].other(node)
            if neighbour not in depth:
                depth[neighbour] = low[neighbour] = len(path)
                path.append((neighbour, index, iter(incident[neighbour]), len(open_edges)))
                open_edges.append(edges[index])
                break
            if index != arrival and depth[neighbour] < depth[node]:
                open_edges.append(edges[index])
                low[node] = min(low[node], depth[neighbour])
        else:
            path.pop()
            if path:
                parent = path[-1][0]
                low[parent] = min(low[parent], low[node])
                if low[node] >= depth[parent]:
                    yield parent, open_edges[first_edge:]
                    del open_edges[first_edge:]
