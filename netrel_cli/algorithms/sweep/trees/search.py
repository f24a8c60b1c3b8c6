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
    measure_all,
    total_cost,
)
from netrel_cli.algorithms.sweep.trees.costs import MOST_PINNED, TreeCosts
from netrel_cli.algorithms.sweep.trees.elimination import eliminated
from netrel_cli.algorithms.sweep.trees.pieces import Piece, Pieces
from netrel_cli.algorithms.sweep.trees.rims import Rims, rims_of
from netrel_cli.algorithms.sweep.trees.tree_plan import NODE_SLOTS
from netrel_cli.control import Control
from netrel_cli.jit import Array

# Nodes; with gates, twice as many variables. A merge also has the root, a fixed sink, and a node that it forgets.
_LONGEST_RIM = NODE_SLOTS - 3
_BYTES_A_LEAF = 1200  # rims, counts and measures of its two tables

_GENTLE_GROWTH = 1.4
_NEGLIGIBLE_NODES = 5  # on the two rims of a merge that is not worth a move
_NOT_WORTH_ANNEALING = 200  # predicted effort for each merge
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
        self._variables, nodes, gates = _numbered_variables(pieces)
        # States remember where a few terminals are long after their last link, as if they never left the rim.
        terminals = [pieces.root, *(pieces.targets if len(pieces.targets) < MOST_PINNED else ())]
        pinned = np.flatnonzero(np.isin(nodes, terminals))
        self._unpinned = self._variables.where(~np.isin(self._variables.items, pinned))
        self._uses = np.bincount(self._variables.items, minlength=len(nodes) + gates)
        self._uses[pinned] += 1
        self._scale = costs.scale
        self._model = _model(len(nodes), gates, pinned, costs)
        self._gentle_model = _model(len(nodes), gates, pinned, _gentle(costs))
        self._histories = np.array([_histories(piece, pieces) for piece in pieces.listed], float)
        self._longest_rim = _LONGEST_RIM * (2 if gates else 1)
        control.reserve(_BYTES_A_LEAF * len(pieces.listed), "the search for a tree")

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
        leaves = Ragged.grouped(self._unpinned.owners(), self._unpinned.items, len(self._uses))
        children = eliminated(self._unpinned, leaves, self._longest_rim, seed)
        if children is None or (first := self._measured(children)) is None:
            return None
        if first.effort <= _NOT_WORTH_ANNEALING * len(children):
            return first
        trees = [first, self._annealed(first, self._gentle_model, _GENTLE_COOLING, moves, seed)]
        best = cheapest(trees) or first
        if best.effort < _CONCEIVABLE_EFFORT:
            trees.append(self._annealed(best, self._model, _TRUE_COOLING, moves / 2, seed))
        return cheapest(trees)

    def _annealed(self, tree: Tree, model: Model, cooling: tuple[float, float], moves: float, seed: int) -> Tree | None:
        rims = self._rims(tree.children)
        assert rims is not None  # it was measured before
        draft, random = self._draft(tree.children.copy(), rims, model), np.array([seed])
        passes = math.ceil(moves / _COOLING_STEPS / len(tree.children))
        passes_in_a_call = max(_MOST_MOVES_IN_A_CALL // len(tree.children), 1)
        first, last = cooling
        for step in range(_COOLING_STEPS):
            coldness = first * (last / first) ** (step / (_COOLING_STEPS - 1))
            for done in range(0, passes, passes_in_a_call):
                anneal(draft, model, min(passes_in_a_call, passes - done), coldness, random)
                self._control.tick("searching for a tree", 0)
        return self._measured(children_first(draft.children))

    def _rims(self, children: Array) -> Rims | None:
        return rims_of(self._variables, self._uses, children, self._longest_rim)

    def _measured(self, children: Array) -> Tree | None:
        if (rims := self._rims(children)) is None:
            return None
        true, gentle = (total_cost(self._draft(children, rims, model)) for model in (self._model, self._gentle_model))
        return Tree(self._pieces, children, self._scale * true, gentle)

    def _draft(self, children: Array, rims: Rims, model: Model) -> Draft:
        histories, states, entries = np.ones((3, len(rims.widths)))
        histories[: len(self._histories)] = self._histories
        draft = Draft(children, *rims, histories, states, entries, np.zeros(len(self._uses) + 1, np.int64))
        measure_all(draft, model)
        return draft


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


def _numbered_variables(pieces: Pieces) -> tuple[Ragged, Array, int]:
    """Those of each leaf, with the nodes numbered first. Also the nodes, ascending, and the number of gates."""
    ends, gates = pieces.ends(), pieces.gates()
    nodes, node_numbers = np.unique(ends.items, return_inverse=True)
    distinct_gates, first_uses, gate_numbers = np.unique(gates.items, return_index=True, return_inverse=True)
    by_first_use = len(nodes) + np.argsort(np.argsort(first_uses))[gate_numbers]
    owners = np.concatenate([ends.owners(), gates.owners()])
    variables = Ragged.grouped(np.concatenate([node_numbers, by_first_use]), owners, len(pieces.listed))
    return variables, nodes, len(distinct_gates)


def _model(nodes: int, gates: int, pinned: Array, costs: TreeCosts) -> Model:
    growths = np.repeat([costs.node_growth, costs.gate_growth], [nodes, gates])
    entry_growths = np.repeat([costs.entry_growth, 1.0], [nodes, gates])
    entry_growths[pinned] = 1.0
    return Model(growths, entry_growths, costs.node_growth**_NEGLIGIBLE_NODES)
