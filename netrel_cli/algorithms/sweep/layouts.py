"""Choose how to sweep a system: along a chain or up a tree, and with which kind of state.

A chain pays for the network's pathwidth and a tree for its treewidth, which in real networks is far less. But a
chain's kernels are several times quicker for each state, so it wins on grids and on anything small. Kinds and the
search for a tree are imported late, since a small run's time goes mostly on loading kernels.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

from netrel_cli.algorithms.sweep.effort import MERGE_EFFORT
from netrel_cli.algorithms.sweep.trees.chain_plan import Plan, make_plan
from netrel_cli.algorithms.sweep.trees.costs import PARTITION_COSTS, REACH_COSTS, Costs, cut_table_costs
from netrel_cli.algorithms.sweep.trees.order import OrderSearch
from netrel_cli.algorithms.sweep.trees.pieces import in_fixed_order, pieces_of, with_gates_as_pieces
from netrel_cli.algorithms.system import Band, Edge, System
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.errors import LimitError

if TYPE_CHECKING:
    from netrel_cli.algorithms.sweep.engine.layers import StateKind
    from netrel_cli.algorithms.sweep.engine.tables import MergeKind
    from netrel_cli.algorithms.sweep.trees.search import Tree, TreeSearch
    from netrel_cli.algorithms.sweep.trees.tree_plan import TreePlan

_QUICK_CHAIN = 5_000_000  # effort. A chain this cheap ends before the search for a tree would have paid
_CHAIN_ADVANTAGE = 3  # how many times quicker a chain's kernels are for each pair of states
_OUT_OF_THE_RACE = 1000  # times dearer than the tree: no further search will make up for that

# The search for a tree takes a share of the predicted sweep, but a sweep that drops states costs far less than that.
_MOVES_PER_EFFORT = 0.003
_FIRST_MOVES_A_LEAF = 30
_MOST_MOVES = 1_500_000
_ATTEMPTS = 2


def _is_connectivity(system: System, band: Band) -> bool:
    return band.high == 1 and not any(edge.directed for edge in system.edges)


def _costs(system: System, band: Band) -> Costs:
    if _is_connectivity(system, band):
        return PARTITION_COSTS
    return REACH_COSTS if band.high == 1 else cut_table_costs(band.high)


class ChainLayout:
    """An order of the links. The search for it goes on only once its plan is asked for."""

    def __init__(self, system: System, band: Band, control: Control) -> None:
        """For a connected system with no capacity above the band."""
        self._system, self._band, self._control = system, band, control
        self.search = OrderSearch(system, _costs(system, band).chain, control)

    @property
    def predicted_effort(self) -> float:
        return self.search.predicted_effort

    @property
    def width(self) -> int:
        return max(self.plan.widths())

    @cached_property
    @without_garbage_collection()
    def plan(self) -> Plan:
        order = self.search.best_order()
        if not _is_connectivity(self._system, self._band):
            from netrel_cli.algorithms.sweep.order_trials import best_by_trial

            return best_by_trial(self._system, order, self._band.high, self._control)
        return make_plan(self._system, order, self._band.high)

    @without_garbage_collection()
    def kind(self) -> StateKind:
        if _is_connectivity(self._system, self._band):
            from netrel_cli.algorithms.sweep.kinds.partitions import Partitions

            return Partitions(self.plan)
        from netrel_cli.algorithms.sweep.kinds.cut_tables import CutTables

        return CutTables(self.plan, self._band, self._control)


class TreeLayout:
    """A tree of the links."""

    def __init__(self, system: System, band: Band, tree: Tree, control: Control) -> None:
        self._system, self._band, self._tree, self._control = system, band, tree, control
        self.predicted_pair_effort = tree.effort
        self.overhead = MERGE_EFFORT * len(tree.children)
        self.predicted_effort = tree.effort + self.overhead

    def with_modes(self, system: System, band: Band) -> TreeLayout:
        """The same tree, for a system that differs only in its capacities and has no higher band."""
        tree = self._tree._replace(pieces=self._tree.pieces._replace(modes=system.modes))
        return TreeLayout(system, band, tree, self._control)

    @property
    def width(self) -> int:
        return self.plan.width

    @cached_property
    @without_garbage_collection()
    def plan(self) -> TreePlan:
        from netrel_cli.algorithms.sweep.trees.tree_plan import make_tree_plan

        fix_sink = not _is_connectivity(self._system, self._band)
        return make_tree_plan(self._tree.pieces, self._tree.children.tolist(), fix_sink)

    @without_garbage_collection()
    def kind(self) -> MergeKind:
        if _is_connectivity(self._system, self._band):
            from netrel_cli.algorithms.sweep.kinds.partition_merges import PartitionMerges

            return PartitionMerges(self.plan)
        if self._band.high == 1:
            from netrel_cli.algorithms.sweep.kinds.reach import Reach

            return Reach(self.plan)
        from netrel_cli.algorithms.sweep.kinds.cut_table_merges import CutTableMerges

        return CutTableMerges(self.plan, self._band, self._control)


class Layouts:
    """A connected system's chain, and its tree if the chain is slow enough for that to be worth a search."""

    def __init__(self, system: System, band: Band, control: Control) -> None:
        self._system, self._band, self._control = system, band, control
        self._costs = _costs(system, band).tree
        self._gains: dict[float, float] = {}
        self.chain = ChainLayout(system, band, control)
        self.chain_is_quick = self.chain.predicted_effort <= max(_QUICK_CHAIN, MERGE_EFFORT * len(system.edges))

    @cached_property
    def tree(self) -> TreeLayout | None:
        """None if every tree that was found is too wide to hold."""
        return self._tree and TreeLayout(self._system, self._band, self._tree, self._control)

    def tree_seems_better(self) -> bool:
        """Going by the first order found for the chain."""
        return not self.chain_is_quick and self.tree_gain() > _CHAIN_ADVANTAGE

    def chain_is_a_rival(self) -> bool:
        """For a sweep that drops states. Over one-way links it never is, since its cut tables are far dearer."""
        one_way = self._band.high == 1 and not _is_connectivity(self._system, self._band)
        return not one_way and not self._chain_is_out_of_the_race()

    def _chain_is_out_of_the_race(self) -> bool:
        return not self.chain_is_quick and self.tree_gain() > _OUT_OF_THE_RACE

    def tree_is_better(self) -> bool:
        """For a sweep in full. It completes the search for the chain's order, unless that cannot change the answer."""
        if self._chain_is_out_of_the_race():
            return True
        self.chain.search.best_order()
        return self.tree_seems_better()

    def best(self) -> ChainLayout | TreeLayout:
        return (self.tree if self.tree_is_better() else None) or self.chain

    def tree_gain(self) -> float:
        """How many times fewer pairs the tree has. The chain is costed as a tree too, so the model's faults cancel."""
        if self._tree is None:
            return 0.0
        order = self.chain.predicted_effort  # it changes whenever the order does
        if order not in self._gains:
            chain = self._search(self.chain.search.order_so_far()).chain()
            self._gains[order] = chain.effort / self._tree.effort if chain else math.inf
        return self._gains[order]

    @cached_property
    @without_garbage_collection()
    def _tree(self) -> Tree | None:
        """The best one found with an effort in proportion to the predicted work."""
        from netrel_cli.algorithms.sweep.trees.search import cheapest

        if len(self._system.edges) < 2:
            return None
        first_moves = _FIRST_MOVES_A_LEAF * len(self._system.edges)
        try:
            search = self._search(in_fixed_order(self._system))
        except LimitError:
            return None
        tree = search.attempts(1, min(first_moves, _MOST_MOVES))
        if tree is None:
            return None
        moves = min(_MOVES_PER_EFFORT * min(tree.effort, self.chain.predicted_effort), _MOST_MOVES)
        return cheapest([tree, search.attempts(_ATTEMPTS, moves)]) if moves > first_moves else tree

    def _search(self, order: list[Edge]) -> TreeSearch:
        from netrel_cli.algorithms.sweep.trees.search import TreeSearch

        pieces = with_gates_as_pieces(pieces_of(self._system, order, self._band.high))
        return TreeSearch(pieces, self._costs, self._control)
