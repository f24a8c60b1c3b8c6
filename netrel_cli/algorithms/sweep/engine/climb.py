"""The sweep up a tree: from the small tables at its bottom, two are merged at a time until one is left.

The large merges are taken in *waves*, by their height above the small ones. Those of a wave lie in separate subtrees,
so their blocks can all run side by side.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.effort import MERGE_EFFORT, Effort
from netrel_cli.algorithms.sweep.engine.merge import BlockTable, Merge, PairBlock
from netrel_cli.algorithms.sweep.engine.pairing import Pairing, Side, every_pair, likely_pairs
from netrel_cli.algorithms.sweep.engine.small_merges import NEVER_DROPPED, SmallMerges
from netrel_cli.algorithms.sweep.engine.tables import FAILED, WORKED, MergeKind, Sides, Table
from netrel_cli.algorithms.sweep.engine.tape import Tape
from netrel_cli.algorithms.sweep.engine.traces import Stage, TreeTrace
from netrel_cli.algorithms.sweep.trees.tree_plan import TreePlan
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_USUAL_PAIR_EFFORT = 5.0
_LEAST_THREADED = 30_000  # effort. A smaller merge ends before a thread has woken


class LastTable(NamedTuple):
    values: list[int]
    weights: Array
    dropped: float  # at least the weight of the histories that it leaves out
    pair_effort: int  # spent on pairs, which is the part that a lower threshold raises
    trace: TreeTrace | None


class Climb:
    """A tree that can be swept at ever lower thresholds. Subtrees that dropped nothing are swept only once."""

    def __init__(
        self,
        plan: TreePlan,
        kind: MergeKind,
        small: SmallMerges,
        priorities: Array,
        keeps_arrows: bool,
        control: Control,
    ) -> None:
        """The `priorities`, of all the modes, give the weights, and so decide what is dropped."""
        self.plan, self.kind = plan, kind
        self.peak = small.peak
        self._small, self._priorities, self._keeps_arrows, self._control = small, priorities, keeps_arrows, control
        self._waves = _waves(plan, small.large_merges)
        self._finished: set[int] = set()  # merges that no lower threshold would change
        weights = small.weights(priorities)
        needed = [child for table in small.large_merges for child in plan.children[table - plan.leaves]]
        self._whole = {
            table: Table(small.keys_of(table), weights[small.states_of(table)])
            for table in (*needed, len(plan.rims) - 1)
            if small.holds(table)
        }
        self._tables: dict[int, Table] = {}  # of the sweep under way, and waiting for their merges
        self._traced: dict[int, tuple[Stage, Table]] = {}
        self._held_bytes = self._other_bytes = 0

    @property
    def overhead(self) -> int:
        """The effort of a sweep that keeps next to nothing."""
        return MERGE_EFFORT * (len(self._small.large_merges) - len(self._finished))

    def run(self, threshold: float, top: int, effort: Effort, task: str, other_bytes: int = 0) -> LastTable:
        """Drop the pairs of states that are less likely than the threshold. States that work get the value `top`."""
        self._traced = {table: traced for table, traced in self._traced.items() if table in self._finished}
        self._tables = dict(self._whole)
        kept_arrows = sum(tape.arrows.nbytes for stage, _ in self._traced.values() for tape in stage.tapes)
        self._held_bytes = self._small.nbytes + sum(table.nbytes for table in self._whole.values()) + kept_arrows
        self._other_bytes = max(other_bytes - self._held_bytes, 0)
        dropped, pair_effort = 0.0, 0
        try:
            for height, wave in enumerate(self._waves):
                merges = [self._start(table, threshold) for table in wave if table not in self._finished]
                effort.spend(sum(MERGE_EFFORT + merge.effort for merge in merges))
                self._fill(merges, partial(self._tick, effort, task, height))
                for merge in merges:
                    self._finish(merge)
                dropped += sum(merge.pairing.dropped for merge in merges)
                pair_effort += sum(merge.effort for merge in merges)
            return self._last_table(top, math.inf if math.isnan(dropped) else dropped, pair_effort)
        finally:
            self._tables = {}

    def _last_table(self, top: int, dropped: float, pair_effort: int) -> LastTable:
        keys, weights = self._tables[len(self.plan.rims) - 1]
        states = zip(keys[:, 0].tolist(), self.kind.final_values(keys), strict=True)
        values = [0 if header & FAILED else top if header & WORKED else value for header, value in states]
        trace = TreeTrace(self.plan, self.kind, self._small, self._traced, self._priorities, values, self._held_bytes)
        return LastTable(values, weights, dropped, pair_effort, trace if self._keeps_arrows else None)

    def _start(self, table: int, threshold: float) -> Merge:
        outer, inner = self.plan.children[table - self.plan.leaves]
        if len(self._tables[outer].weights) > len(self._tables[inner].weights):
            outer, inner = inner, outer
        sides = Sides(outer, inner, table)
        tables = self._tables[outer], self._tables[inner]
        return Merge(self.kind, sides, tables, self._pairing(sides, threshold), self.plan.gates[table])

    def _pairing(self, sides: Sides, threshold: float) -> Pairing:
        outer, inner = self._tables[sides.outer], self._tables[sides.inner]
        pair_effort = self.kind.pair_effort(sides)
        # A dearer pair must be likelier, so that a unit of effort saves as much weight in every merge.
        threshold *= pair_effort / _USUAL_PAIR_EFFORT
        if len(outer.weights) * len(inner.weights) * pair_effort <= NEVER_DROPPED:
            threshold = 0.0
        outer_gates, inner_gates = self.plan.gates[sides.outer], self.plan.gates[sides.inner]
        shared = outer_gates & inner_gates
        if not threshold and not shared:
            return every_pair(len(outer.weights), len(inner.weights))
        # A pair's probability is its two weights times that of each gate still owed, which one side takes on.
        owed = self.plan.owed[sides.merged]
        return likely_pairs(
            Side(outer.keys[:, 0] & shared, self._chances(sides.outer, owed & outer_gates)),
            Side(inner.keys[:, 0] & shared, self._chances(sides.inner, owed & inner_gates & ~shared)),
            threshold,
        )

    def _chances(self, table: int, mask: int) -> Array:
        """The table's weights, times the priorities of the gates that are in the mask."""
        keys, weights = self._tables[table]
        if not mask:
            return weights
        gates, starts = self.plan.gates_among(table, mask), self._small.mode_starts
        # A gate's first mode is down, and any other is up.
        modes = (self._priorities[starts[gate] : starts[gate + 1]].tolist() for gate in gates)
        odds, chances = np.array([(sum(up), down) for down, *up in modes], float), weights.copy()
        _weigh_gates(keys, np.array([self.plan.slot_of_gate[gate] for gate in gates]), odds, chances)
        return chances

    def _tick(self, effort: Effort, task: str, height: int) -> None:
        effort.check_clock()
        self._control.tick(task, height, len(self._waves))

    def _fill(self, merges: list[Merge], tick: Callable[[], None]) -> None:
        def table_of(job: tuple[Merge, PairBlock]) -> tuple[Merge, BlockTable]:
            return job[0], job[0].table_of(job[1])

        light = ((merge, block) for merge in merges if merge.effort < _LEAST_THREADED for block in merge.blocks())
        heavy = ((merge, block) for merge in merges if merge.effort >= _LEAST_THREADED for block in merge.blocks())
        in_progress: dict[Merge, int] = defaultdict(int)
        for tables in (map(table_of, light), self._control.map(table_of, heavy)):
            for merge, own in tables:
                needed = merge.bytes_with(own)
                self._hold(needed - in_progress[merge] + (own.arrows.nbytes if self._keeps_arrows else 0))
                in_progress[merge] = needed
                merge.take_in(own, self._keeps_arrows)
                tick()
        self._hold(-sum(in_progress.values()))

    def _finish(self, merge: Merge) -> None:
        outer, inner, merged = merge.sides
        table = self._tables[merged] = merge.table()
        self.peak = max(self.peak, len(table.weights))
        if self._keeps_arrows:
            sizes = len(self._tables[outer].weights), len(self._tables[inner].weights), len(table.weights)
            tapes = [Tape.of_a_block(arrows, sizes, merged) for arrows in merge.arrows]
            self._traced[merged] = Stage(merge.sides, tapes), table
        if merge.pairing.complete and outer in self._whole and inner in self._whole:
            self._finished.add(merged)
            self._whole[merged] = table
            del self._whole[outer], self._whole[inner]
        used = [(side, self._tables.pop(side)) for side in (outer, inner)]
        self._hold(
            table.nbytes * (1 + self._keeps_arrows) - sum(own.nbytes for side, own in used if side not in self._whole)
        )

    def _hold(self, more_bytes: int) -> None:
        self._held_bytes += more_bytes
        if self._held_bytes + self._other_bytes > self._control.spare_memory:
            self._control.reserve(self._held_bytes + self._other_bytes, f"the exact sweep (width {self.plan.width})")


def _waves(plan: TreePlan, large_merges: list[int]) -> list[list[int]]:
    heights: dict[int, int] = {}
    waves: defaultdict[int, list[int]] = defaultdict(list)
    for table in large_merges:
        heights[table] = 1 + max(heights.get(child, 0) for child in plan.children[table - plan.leaves])
        waves[heights[table]].append(table)
    return [waves[height] for height in sorted(waves)]


@kernel
def _weigh_gates(keys: Array, slots: Array, odds: Array, chances: Array) -> None:
    """`odds` has a row for each slot: the probabilities of up and of down."""
    for state in range(len(chances)):
        for gate in range(len(slots)):
            chances[state] *= odds[gate, (keys[state, 0] >> slots[gate]) & 1]
