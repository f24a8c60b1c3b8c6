"""The sweep up a tree: a small table for each link, merged two at a time until one is left.

Merges are taken in *waves*, by their height above the leaves. Those of a wave lie in separate subtrees, so their
blocks can all run side by side.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.effort import MERGE_EFFORT, Effort
from netrel_cli.algorithms.sweep.engine.merge import Arrows, Block, Merge, Part
from netrel_cli.algorithms.sweep.engine.pairing import Pairing, Side, every_pair, likely_pairs
from netrel_cli.algorithms.sweep.engine.tables import FAILED, WORKED, MergeKind, Sides, Table, leaf_table
from netrel_cli.algorithms.sweep.trees.tree_plan import TreePlan
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_NEVER_DROPPED = 2000  # effort. Sorting a smaller merge takes longer than all its pairs, and whole tables can be reused
_USUAL_PAIR_EFFORT = 5.0
_LEAST_THREADED = 30_000  # effort. A smaller merge ends before a thread has woken


class Trace(NamedTuple):
    """All that an evaluator needs to go over a merge again."""

    sides: Sides
    arrows: list[Arrows]
    table: Table  # the new one


class Summit(NamedTuple):
    table: Table  # of the whole tree
    dropped: float  # at least the probability of the histories that the table leaves out
    pair_effort: int  # spent on pairs, which is the part that a lower threshold raises


class Climb:
    """A tree that can be swept at ever lower thresholds. Subtrees that dropped nothing are swept only once."""

    def __init__(
        self,
        plan: TreePlan,
        kind: MergeKind,
        control: Control,
        probabilities: Sequence[tuple[float, ...]] | None = None,
        keep_arrows: bool = False,
    ) -> None:
        """`probabilities`, of each component's modes, decide what is dropped. They are the plan's by default."""
        self.plan, self.kind = plan, kind
        self.peak = 0
        self.traces: dict[int, Trace] = {}  # of the last sweep, by table, if arrows are kept
        self._control, self._keep_arrows = control, keep_arrows
        self.probabilities = probabilities or [modes.probabilities for modes in plan.pieces.modes]
        self._waves = _waves(plan)
        self._finished: set[int] = set()  # merges that no lower threshold would change
        self._whole = {
            leaf: leaf_table(plan, kind, leaf, self.probabilities[piece.component])
            for leaf, piece in enumerate(plan.pieces.listed)
        }
        self._leaves = list(self._whole.values())
        self._tables: dict[int, Table] = {}  # of the sweep under way, and waiting for their merges
        self.held_bytes = 0

    @property
    def has_all_traces(self) -> bool:
        """False after a sweep that was stopped."""
        return len(self.traces) == len(self.plan.children)

    def keys_of(self, table: int) -> Array:
        """Of a leaf, or of a merge whose arrows were kept."""
        return self._leaves[table].keys if table < self.plan.leaves else self.traces[table].table.keys

    def run(self, threshold: float, effort: Effort, task: str = "sweeping") -> Summit:
        """Sweep the tree, and drop the pairs of states that are less likely than the threshold."""
        self.traces = {table: trace for table, trace in self.traces.items() if table in self._finished}
        self._tables = dict(self._whole)
        self.held_bytes = sum(table.nbytes for table in self._whole.values())
        self.held_bytes += sum(arrows.nbytes for trace in self.traces.values() for arrows in trace.arrows)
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
            return Summit(self._tables[2 * self.plan.leaves - 2], dropped, pair_effort)
        finally:
            self._tables = {}

    def final_values(self, table: Table, top: int) -> list[int]:
        """The value of each state of the last table. Those that have worked get the `top`."""
        states = zip(table.keys[:, 0].tolist(), self.kind.final_values(table.keys), strict=True)
        return [0 if header & FAILED else top if header & WORKED else value for header, value in states]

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
        if len(outer.weights) * len(inner.weights) * pair_effort <= _NEVER_DROPPED:
            threshold = 0.0
        outer_gates, inner_gates = self.plan.gates[sides.outer], self.plan.gates[sides.inner]
        shared = outer_gates & inner_gates
        if not threshold and not shared:
            return every_pair(len(outer.weights), len(inner.weights))
        # A pair's probability is its two weights times that of each gate still owed, which one side takes on.
        owed = self.plan.owed[sides.merged]
        return likely_pairs(
            Side(outer.keys[:, 0] & shared, self._chances(outer, owed, outer_gates)),
            Side(inner.keys[:, 0] & shared, self._chances(inner, owed, inner_gates & ~shared)),
            threshold,
        )

    def _chances(self, table: Table, owed: tuple[int, ...], mask: int) -> Array:
        """The table's weights, times the probabilities of those owed gates that are in the mask."""
        gates = [gate for gate in owed if mask >> self.plan.slot_of_gate[gate] & 1]
        if not gates:
            return table.weights
        slots = np.array([self.plan.slot_of_gate[gate] for gate in gates])
        # A gate's first mode is down, and any other is up.
        odds = np.array([(sum(self.probabilities[gate][1:]), self.probabilities[gate][0]) for gate in gates], float)
        chances = table.weights.copy()
        _weigh_gates(table.keys, slots, odds, chances)
        return chances

    def _tick(self, effort: Effort, task: str, height: int) -> None:
        effort.check_clock()
        self._control.tick(task, height, len(self._waves))

    def _fill(self, merges: list[Merge], tick: Callable[[], None]) -> None:
        def part_of(job: tuple[Merge, Block]) -> tuple[Merge, Part]:
            return job[0], job[0].part(job[1])

        small = ((merge, block) for merge in merges if merge.effort < _LEAST_THREADED for block in merge.blocks())
        large = ((merge, block) for merge in merges if merge.effort >= _LEAST_THREADED for block in merge.blocks())
        in_progress: dict[Merge, int] = defaultdict(int)
        for parts in (map(part_of, small), self._control.map(part_of, large)):
            for merge, part in parts:
                needed = merge.bytes_with(part)
                self._hold(needed - in_progress[merge] + (part.arrows.nbytes if self._keep_arrows else 0))
                in_progress[merge] = needed
                merge.take_in(part, self._keep_arrows)
                tick()
        self._hold(-sum(in_progress.values()))

    def _finish(self, merge: Merge) -> None:
        outer, inner, merged = merge.sides
        table = self._tables[merged] = merge.table()
        self.peak = max(self.peak, len(table.weights))
        if self._keep_arrows:
            self.traces[merged] = Trace(merge.sides, merge.arrows, table)
        if merge.pairing.complete and outer in self._whole and inner in self._whole:
            self._finished.add(merged)
            self._whole[merged] = table
            del self._whole[outer], self._whole[inner]
        used = [(side, self._tables.pop(side)) for side in (outer, inner)]
        self._hold(
            table.nbytes * (1 + self._keep_arrows) - sum(own.nbytes for side, own in used if side not in self._whole)
        )

    def _hold(self, more_bytes: int) -> None:
        self.held_bytes += more_bytes
        if self.held_bytes > self._control.spare_memory:
            self._control.reserve(self.held_bytes, f"the exact sweep (width {self.plan.width})")


def _waves(plan: TreePlan) -> list[list[int]]:
    heights = [0] * plan.leaves
    waves: defaultdict[int, list[int]] = defaultdict(list)
    for table, (left, right) in plan.merges():
        heights.append(max(heights[left], heights[right]) + 1)
        waves[heights[table]].append(table)
    return [waves[height] for height in sorted(waves)]


@kernel
def _weigh_gates(keys: Array, slots: Array, odds: Array, chances: Array) -> None:
    """`odds` has a row for each slot: the probabilities of up and of down."""
    for state in range(len(chances)):
        for gate in range(len(slots)):
            chances[state] *= odds[gate, (keys[state, 0] >> slots[gate]) & 1]
