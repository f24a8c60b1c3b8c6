"""The search for a tree of the links whose merges are cheap. It is seeded, and never follows the file's order.

Each attempt eliminates variables for a first tree, and anneals that under a *gentle* model, in which tables grow
slowly with their rims. The steep true model leaves annealing stuck in the first hollow that it finds, and the gentle
one is also nearer to what tables cost once light states are dropped. A tree that might be swept in full is then
annealed again under the true model.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.sweep.trees.annealing import (
    Draft,
    Model,
    anneal,
    children_first,
    fill_rims,
    tolerances_at,
    total_cost,
)
from netrel_cli.algorithms.sweep.trees.costs import MOST_PINNED, TreeCosts
from netrel_cli.algorithms.sweep.trees.elimination import eliminated
from netrel_cli.algorithms.sweep.trees.pieces import Piece, Pieces
from netrel_cli.algorithms.sweep.trees.tree_plan import NODE_SLOTS
from netrel_cli.control import Control
from netrel_cli.jit import Array

# Nodes; with gates, twice as many variables. A merge also has the root, a fixed sink, and a node that it forgets.
_LONGEST_RIM = NODE_SLOTS - 3
_BYTES_PER_RIM_PLACE = 40  # for each leaf: rims and counts of two tables, in two searches at once

_GENTLE_GROWTH = 1.4
_NEGLIGIBLE_NODES = 5  # on the two rims of a merge that is not worth a move
_CONCEIVABLE_EFFORT = 1e13  # of a full sweep, as predicted before the second annealing

# Annealing cools from the first coldness to the last, in steps. A warmer start leaves the first tree further behind.
_GENTLE_COOLING, _TRUE_COOLING = (8.0, 50.0), (3.0, 30.0)
_COOLING_STEPS = 16
_MOST_MOVES_IN_A_CALL = 2_000_000  # Ctrl-C waits for them
_LEAST_THREADED_MOVES = 50_000


class Tree(NamedTuple):
    """Leaves are numbered from 0, in the order of the pieces. Merge i is number len(leaves) + i."""

    pieces: Pieces
    children: Array  # the two of each merge, which come before it
    effort: float  # predicted for its pairs of states, were none dropped
    gentle_cost: float


class TreeSearch:
    """Finds trees of two or more pieces, among which each gate has its own."""

    def __init__(self, pieces: Pieces, costs: TreeCosts, control: Control) -> None:
        self._pieces, self._control = pieces, control
        self._seed = 0
        nodes = sorted({node for piece in pieces.listed for node in piece.ends()})
        gates = list(dict.fromkeys(gate for piece in pieces.listed for gate in piece.gates))
        node_number = {node: index for index, node in enumerate(nodes)}
        gate_number = {gate: index for index, gate in enumerate(gates, len(nodes))}
        variables = [
            [*(node_number[node] for node in piece.ends()), *(gate_number[gate] for gate in piece.gates)]
            for piece in pieces.listed
        ]
        # States remember where a few terminals are long after their last link, as if they never left the rim.
        terminals = [pieces.root, *(pieces.targets if len(pieces.targets) < MOST_PINNED else ())]
        pinned = [node_number[node] for node in terminals if node in node_number]
        self._variables = Ragged.of(variables)
        self._unpinned = Ragged.of([[variable for variable in own if variable not in pinned] for own in variables])
        self._scale = costs.scale
        self._model = _model(self._variables, len(nodes), len(gates), pinned, costs)
        self._gentle_model = _model(self._variables, len(nodes), len(gates), pinned, _gentle(costs))
        self._histories = [_histories(piece, pieces) for piece in pieces.listed]
        self._longest_rim = _LONGEST_RIM * (2 if gates else 1)
        control.reserve(_BYTES_PER_RIM_PLACE * self._longest_rim * len(variables), "the search for a tree")

    def chain(self) -> Tree | None:
        """The tree that takes the pieces one at a time, in their order. None if that is too wide."""
        leaves = len(self._pieces.listed)
        children = np.column_stack([np.arange(leaves - 1, 2 * leaves - 2), np.arange(1, leaves)])
        children[0, 0] = 0
        return self._measured(children)

    def attempts(self, count: int, moves: float) -> Tree | None:
        """The best of some new trees, each annealed with about so many moves. None if all are too wide."""
        seeds = range(self._seed, self._seed + count)
        self._seed += count
        run = self._control.map if moves >= _LEAST_THREADED_MOVES else map
        found = []
        for tree in run(lambda seed: self._attempt(seed, moves), seeds):
            found.append(tree)
            self._control.tick("searching for a tree", len(found), count)
        return cheapest(found)

    def _attempt(self, seed: int, moves: float) -> Tree | None:
        leaves = _transposed(self._unpinned, len(self._model.uses))
        children = eliminated(self._unpinned, leaves, self._longest_rim, seed)
        if children is None or (first := self._measured(children)) is None:
            return None
        trees = [first, self._annealed(first, self._gentle_model, _GENTLE_COOLING, moves, seed)]
        best = cheapest(trees) or first
        if best.effort < _CONCEIVABLE_EFFORT:
            trees.append(self._annealed(best, self._model, _TRUE_COOLING, moves / 2, seed))
        return cheapest(trees)

    def _annealed(self, tree: Tree, model: Model, cooling: tuple[float, float], moves: float, seed: int) -> Tree | None:
        draft = self._draft(tree.children.copy(), model)
        assert draft is not None  # it was measured before
        random = np.array([seed])
        passes = math.ceil(moves / _COOLING_STEPS / len(tree.children))
        passes_in_a_call = max(_MOST_MOVES_IN_A_CALL // len(tree.children), 1)
        first, last = cooling
        for step in range(_COOLING_STEPS):
            tolerances = tolerances_at(first * (last / first) ** (step / (_COOLING_STEPS - 1)))
            for done in range(0, passes, passes_in_a_call):
                anneal(draft, model, min(passes_in_a_call, passes - done), tolerances, random)
                self._control.tick("searching for a tree", 0)
        return self._measured(children_first(draft.children))

    def _measured(self, children: Array) -> Tree | None:
        true, gentle = (self._draft(children, model) for model in (self._model, self._gentle_model))
        if true is None or gentle is None:
            return None
        return Tree(self._pieces, children, self._scale * total_cost(true), total_cost(gentle))

    def _draft(self, children: Array, model: Model) -> Draft | None:
        if np.diff(self._variables.starts).max() > self._longest_rim:
            return None
        rows = 2 * len(self._histories)
        rims, counts = np.empty((2, rows, self._longest_rim), np.int32)
        marks = np.zeros(len(self._model.uses) + 1, np.int64)
        histories, states, entries = np.ones((3, rows))
        histories[: len(self._histories)] = self._histories
        draft = Draft(children, rims, np.zeros(rows, np.int64), histories, states, entries, marks)
        return draft if fill_rims(draft, model, self._variables, counts) else None


def cheapest(trees: Iterable[Tree | None]) -> Tree | None:
    """By the true model if that matters, and otherwise by the gentle one."""
    found = (tree for tree in trees if tree)
    return min(found, key=lambda tree: (min(tree.effort, _CONCEIVABLE_EFFORT), tree.gentle_cost), default=None)


def _histories(piece: Piece, pieces: Pieces) -> float:
    """A leaf's table has a row for each mode, and one for each way in which its gates can block it."""
    return len(pieces.modes[piece.component].capacities) + (2.0 ** len(piece.gates) - 1 if piece.arcs else 0)


def _gentle(costs: TreeCosts) -> TreeCosts:
    power = math.log(_GENTLE_GROWTH) / math.log(costs.node_growth)
    return TreeCosts(*(factor**power for factor in costs))


def _model(variables: Ragged, nodes: int, gates: int, pinned: list[int], costs: TreeCosts) -> Model:
    growths = np.repeat([costs.node_growth, costs.gate_growth], [nodes, gates])
    entry_growths = np.repeat([costs.entry_growth, 1.0], [nodes, gates])
    uses = np.bincount(variables.items, minlength=nodes + gates)
    uses[pinned] += 1
    entry_growths[pinned] = 1.0
    return Model(growths, entry_growths, uses, costs.node_growth**_NEGLIGIBLE_NODES)


def _transposed(lists: Ragged, count: int) -> Ragged:
    """For each of `count` items, the lists that hold it."""
    owners = np.repeat(np.arange(len(lists.starts) - 1), np.diff(lists.starts))
    order = np.argsort(lists.items, kind="stable")
    return Ragged(np.searchsorted(lists.items[order], np.arange(count + 1)), owners[order])
