"""The steps of a sweep along a chain: one for each component, with the nodes and gates that it opens and closes."""

from __future__ import annotations

import heapq
from collections import Counter
from typing import NamedTuple

from netrel_cli.algorithms.sweep.trees.pieces import Piece, pieces_of
from netrel_cli.algorithms.system import Edge, Modes, System
from netrel_cli.algorithms.words import MASK_BITS, require_room

_MOST_OPEN_GATES = MASK_BITS  # each has a bit of a state's first word


class Step(NamedTuple):
    component: int
    modes: Modes
    arcs: tuple[tuple[int, int], ...] = ()  # none when the component is a gate
    entering: tuple[int, ...] = ()
    leaving: tuple[int, ...] = ()
    gates: int = 0  # bits of a state's first word: the one a gate sets, or those that block an edge
    closing: int = 0  # gate bits that no later step reads


class ChainPlan(NamedTuple):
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


def make_plan(system: System, order: list[Edge], top: int) -> ChainPlan:
    """The steps that take the edges in this order. No capacity may exceed `top`."""
    pieces = pieces_of(system, order, top)
    gate_words = int(any(piece.gates for piece in pieces.listed))
    return ChainPlan(_steps(pieces.listed, system), pieces.root, pieces.targets, gate_words)


def _steps(pieces: list[Piece], system: System) -> list[Step]:
    ends = [piece.ends() for piece in pieces]
    node_uses = Counter(node for nodes in ends for node in nodes)
    gate_uses = Counter(gate for piece in pieces for gate in piece.gates)
    free_bits = [1 << bit for bit in range(_MOST_OPEN_GATES)]
    bit_of: dict[int, int] = {}
    entered: set[int] = set()
    steps = []
    for piece, nodes in zip(pieces, ends, strict=True):
        for gate in piece.gates:
            if gate not in bit_of:
                open_gates = _MOST_OPEN_GATES - len(free_bits) + 1
                require_room(open_gates, _MOST_OPEN_GATES, "risk groups and failing nodes that are open at once")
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
