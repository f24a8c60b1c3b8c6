"""The ways to sweep a system, along a chain or up a tree, each with its kind of state and its predicted effort.

A chain pays for the network's pathwidth and a tree for its treewidth, which in real networks is far less. But a
chain's kernels are several times quicker for each state, so it wins on grids and on anything small. Each is planned
only when it is asked for, and its kernels are imported late, since a small run's time goes mostly on loading them.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

from netrel_cli.algorithms.sweep.trees.chain_plan import ChainPlan, make_plan
from netrel_cli.algorithms.sweep.trees.costs import ENTRY_EFFORT, PARTITION_COSTS, REACH_COSTS, Costs, cut_table_costs
from netrel_cli.algorithms.sweep.trees.order import OrderSearch
from netrel_cli.algorithms.sweep.trees.pieces import in_fixed_order, pieces_of, with_gates_as_pieces
from netrel_cli.algorithms.system import Band, Edge, System
from netrel_cli.algorithms.words import WORD_BITS
from netrel_cli.control import Control, without_garbage_collection

if TYPE_CHECKING:
    from netrel_cli.algorithms.sweep.engine.layers import StateKind
    from netrel_cli.algorithms.sweep.engine.small_merges import SmallMerges
    from netrel_cli.algorithms.sweep.engine.tables import MergeKind
    from netrel_cli.algorithms.sweep.trees.search import Tree, TreeSearch
    from netrel_cli.algorithms.sweep.trees.tree_plan import TreePlan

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
    def word_effort(self) -> float:
        """What a word of a state costs. One of a cut table has many entries."""
        if _is_connectivity(self._system, self._band):
            return 1.0
        return max(ENTRY_EFFORT * (WORD_BITS // self._band.high.bit_length()), 1.0)

    @property
    def predicted_effort(self) -> float:
        return self.search.predicted_effort * self.word_effort

    @property
    def width(self) -> int:
        return max(self.plan.widths())

    @cached_property
    @without_garbage_collection()
    def plan(self) -> ChainPlan:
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
        self.pieces, self.predicted_effort = tree.pieces, tree.effort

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
        return make_tree_plan(self._tree.pieces, self._tree.children, fix_sink)

    @cached_property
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

    @cached_property
    @without_garbage_collection()
    def small_merges(self) -> SmallMerges:
        from netrel_cli.algorithms.sweep.engine.small_merges import SmallMerges

        return SmallMerges(self.plan, self.kind, self._control)

    def rest(self) -> None:
        """Free what is held for further sweeps."""
        for name in ("plan", "kind", "small_merges"):
            vars(self).pop(name, None)


class Layouts:
    """A connected system's chain and its tree. No capacity may be above the band."""

    def __init__(self, system: System, band: Band, control: Control) -> None:
        self.system, self.band, self.control = system, band, control
        self._costs = _costs(system, band).tree

    @property
    def is_one_way(self) -> bool:
        """Connectivity over one-way links, for which a chain has only cut tables, and a tree has reach."""
        return self.band.high == 1 and not _is_connectivity(self.system, self.band)

    @cached_property
    @without_garbage_collection()
    def chain(self) -> ChainLayout:
        return ChainLayout(self.system, self.band, self.control)

    @cached_property
    def tree(self) -> TreeLayout | None:
        """None if every tree that was found is too wide to hold."""
        return self._tree and TreeLayout(self.system, self.band, self._tree, self.control)

    def with_modes(self, system: System, band: Band) -> Layouts:
        """With the same tree, for a system that differs only in its capacities and has no higher band."""
        other = Layouts(system, band, self.control)
        other.tree = self.tree and self.tree.with_modes(system, band)
        return other

    def tree_gain(self) -> float:
        """How many times fewer pairs the tree has. The chain is costed as a tree too, so the model's faults cancel."""
        if self.tree is None:
            return 0.0
        chain = self._search(self.chain.search.order_so_far()).chain()
        return chain.effort / self.tree.predicted_effort if chain else math.inf

    @cached_property
    @without_garbage_collection()
    def _tree(self) -> Tree | None:
        """The best one found with an effort in proportion to the predicted work."""
        from netrel_cli.algorithms.sweep.trees.search import cheapest

        if len(self.system.edges) < 2:
            return None
        first_moves = _FIRST_MOVES_A_LEAF * len(self.system.edges)
        search = self._search(in_fixed_order(self.system))
        tree = search.attempts(1, min(first_moves, _MOST_MOVES))
        if tree is None:
            return None
        by_chain = self.chain.search.predicted_effort if "chain" in vars(self) else math.inf
        moves = min(_MOVES_PER_EFFORT * min(tree.effort, by_chain), _MOST_MOVES)
        return cheapest([tree, search.attempts(_ATTEMPTS, moves)]) if moves > first_moves else tree

    def _search(self, order: list[Edge]) -> TreeSearch:
        from netrel_cli.algorithms.sweep.trees.search import TreeSearch

        pieces = with_gates_as_pieces(pieces_of(self.system, order, self.band.high))
        return TreeSearch(pieces, self._costs, self.control)
