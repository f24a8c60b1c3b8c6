"""A system as the pieces that a sweep takes one at a time: links, and nodes that limit what passes through them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from netrel_cli.algorithms.system import Edge, Modes, System


class Piece(NamedTuple):
    component: int
    arcs: tuple[tuple[int, int], ...]  # they share the component's capacity
    gates: tuple[int, ...]  # components that take the piece down while their own capacity is 0

    def ends(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(node for arc in self.arcs for node in arc))


class Pieces(NamedTuple):
    listed: list[Piece]
    modes: tuple[Modes, ...]  # of each component
    root: int
    targets: frozenset[int]


def pieces_of(system: System, order: Iterable[Edge], top: int) -> Pieces:
    """The pieces for these edges, in their order.

    A node that is either down or carries `top` becomes a gate on its edges. Any other node with a component is split
    into an entry and an exit, with a piece between them that comes just before its first edge.
    """
    on_or_off = {node for node, part in system.node_components.items() if {*system.modes[part].capacities} <= {0, top}}
    exits = {node: node + system.node_count for node in system.node_components if node not in on_or_off}
    pieces = []
    unopened = set(exits)
    for edge in order:
        for node in edge[:2]:
            if node in unopened:
                unopened.remove(node)
                pieces.append(Piece(system.node_components[node], ((node, exits[node]),), ()))
        arcs = tuple((exits.get(tail, tail), head) for tail, head in edge.arcs())
        node_gates = (system.node_components[node] for node in edge[:2] if node in on_or_off)
        gates = (gate for gate in (*edge.gates, *node_gates) if system.modes[gate].capacities[0] == 0)
        pieces.append(Piece(edge.component, arcs, tuple(gates)))
    targets = frozenset(exits.get(node, node) for node in system.terminals[1:])
    return Pieces(pieces, system.modes, system.root, targets)


def with_gates_as_pieces(pieces: Pieces) -> Pieces:
    """On a tree each gate is a leaf too: a piece with no arcs, just before the first that it gates."""
    listed = []
    seen: set[int] = set()
    for piece in pieces.listed:
        listed += [Piece(gate, (), (gate,)) for gate in piece.gates if gate not in seen]
        seen.update(piece.gates)
        listed.append(piece)
    return pieces._replace(listed=listed)


def in_fixed_order(system: System) -> list[Edge]:
    """The edges in an order, and two-way ones in a direction, that owe nothing to the file's."""
    turned = (
        edge if edge.directed or edge.tail < edge.head else edge._replace(tail=edge.head, head=edge.tail)
        for edge in system.edges
    )
    return sorted(turned, key=lambda edge: (edge[:3], system.modes[edge.component], edge.gates))
