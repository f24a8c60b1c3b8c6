"""A system as the pieces that a sweep takes one at a time: links, and nodes that limit what passes through them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.system import Edge, Modes, System
from netrel_cli.jit import Array


class Piece(NamedTuple):
    component: int
    arcs: tuple[tuple[int, int], ...]  # they share the component's capacity
    gates: tuple[int, ...]  # components that take the piece down while their own capacity is 0

    def ends(self) -> tuple[int, ...]:
        """Each once. The way back of a two-way link has other ends only where a node is split."""
        if len(self.arcs) < 2 or self.arcs[0] == self.arcs[1][::-1]:
            return self.arcs[0] if self.arcs else ()
        return tuple(dict.fromkeys(self.arcs[0] + self.arcs[1]))


class Pieces(NamedTuple):
    listed: list[Piece]
    modes: tuple[Modes, ...]  # of each component
    root: int
    targets: frozenset[int]

    def mode_starts(self) -> Array:
        """Where each component's modes start, when all stand end to end."""
        return np.cumsum([0, *(len(modes.capacities) for modes in self.modes)])

    def probabilities(self) -> Array:
        """Of all the modes, end to end."""
        return np.array([probability for modes in self.modes for probability in modes.probabilities])

    def ends(self) -> Ragged:
        return Ragged.of([piece.ends() for piece in self.listed])

    def gates(self) -> Ragged:
        return Ragged.of([piece.gates for piece in self.listed])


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
        if not (system.node_components or edge.gates):  # the usual case, and several times as quick
            pieces.append(Piece(edge.component, edge.arcs(), ()))
            continue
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
    if not any(piece.gates for piece in pieces.listed):
        return pieces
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
