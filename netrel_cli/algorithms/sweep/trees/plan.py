"""The steps of a sweep: one for each component, with the nodes and gates that it opens and closes."""

from __future__ import annotations

import heapq
from collections import Counter
from typing import NamedTuple

from netrel_cli.algorithms.system import Edge, Modes, System
from netrel_cli.errors import LimitError

_GATE_BITS = 63


class Step(NamedTuple):
    component: int
    modes: Modes
    arcs: tuple[tuple[int, int], ...] = ()  # none when the component is a gate
    entering: tuple[int, ...] = ()
    leaving: tuple[int, ...] = ()
    gates: int = 0  # bits of a state's first word: the one a gate sets, or those that block an edge
    closing: int = 0  # gate bits that no later step reads


class Plan(NamedTuple):
    steps: list[Step]
    root: int
    targets: frozenset[int]
    gate_words: int  # 1 if states begin with a word of gates that are down, else 0

    def widths(self) -> list[int]:
        """The size of the frontier after each step."""
        widths, width = [], 0
        for step in self.steps:
            width += len(step.entering) - len(step.leaving)
            widths.append(width)
        return widths


class _Piece(NamedTuple):
    component: int
    arcs: tuple[tuple[int, int], ...]
    gates: tuple[int, ...]


def make_plan(system: System, order: list[Edge], top: int) -> Plan:
    """A node that is either down or carries `top` gates its edges; any other is split in two."""
    on_or_off = {node for node, part in system.node_components.items() if {*system.modes[part].capacities} <= {0, top}}
    exits = {node: node + system.node_count for node in system.node_components if node not in on_or_off}
    pieces = []
    unopened = set(exits)
    for edge in order:
        for node in edge[:2]:
            if node in unopened:
                unopened.remove(node)
                pieces.append(_Piece(system.node_components[node], ((node, exits[node]),), ()))
        arcs = tuple((exits.get(tail, tail), head) for tail, head in edge.arcs())
        node_gates = (system.node_components[node] for node in edge[:2] if node in on_or_off)
        gates = (gate for gate in (*edge.gates, *node_gates) if system.modes[gate].capacities[0] == 0)
        pieces.append(_Piece(edge.component, arcs, tuple(gates)))
    targets = frozenset(exits.get(node, node) for node in system.terminals[1:])
    return Plan(_steps(pieces, system), system.root, targets, int(any(piece.gates for piece in pieces)))


def _steps(pieces: list[_Piece], system: System) -> list[Step]:
    ends = [tuple(dict.fromkeys(node for arc in piece.arcs for node in arc)) for piece in pieces]
    node_uses = Counter(node for nodes in ends for node in nodes)
    gate_uses = Counter(gate for piece in pieces for gate in piece.gates)
    free_bits = [1 << bit for bit in range(_GATE_BITS)]
    bit_of: dict[int, int] = {}
    entered: set[int] = set()
    steps = []
    for piece, nodes in zip(pieces, ends, strict=True):
        for gate in piece.gates:
            if gate not in bit_of:
                if not free_bits:
                    raise LimitError(f"more than {_GATE_BITS} risk groups and failing nodes are open at once")
                bit_of[gate] = heapq.heappop(free_bits)
                steps.append(Step(gate, system.modes[gate], gates=bit_of[gate]))
        closing = 0
        for gate in piece.gates:
            gate_uses[gate] -= 1
            if not gate_uses[gate]:
                closing |= bit_of[gate]
                heapq.heappush(free_bits, bit_of[gate])
        entering = tuple(node for node in nodes if node not in entered)
        entered.update(entering)
        for node in nodes:
            node_uses[node] -= 1
        leaving = tuple(node for node in nodes if not node_uses[node])
        gates = sum(bit_of[gate] for gate in piece.gates)
        modes = system.modes[piece.component]
        steps.append(Step(piece.component, modes, piece.arcs, entering, leaving, gates, closing))
    return steps
