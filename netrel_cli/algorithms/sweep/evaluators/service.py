"""The evaluator for service: every node's chance of being cut off, from one pass up a tree and one down."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, Protocol, cast

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.sweep.engine.merge import Arrows
from netrel_cli.algorithms.sweep.engine.tables import Runs, Sides
from netrel_cli.algorithms.sweep.engine.tape import PAIRS, OfSides, Tape
from netrel_cli.algorithms.sweep.engine.traces import ALL_SMALL, PerTable, Stage, TreeTrace
from netrel_cli.algorithms.sweep.evaluators.effects import Effect, effects_at_leaves
from netrel_cli.algorithms.sweep.evaluators.needs import (
    CUT,
    FIRST_NEED,
    SERVED,
    Fates,
    follow,
    pull_chances,
    pull_losses,
    push_stakes,
)
from netrel_cli.algorithms.sweep.evaluators.replay import derivatives_under, downward, weights_under, wide_weights
from netrel_cli.algorithms.words import largest, require_room
from netrel_cli.control import Control
from netrel_cli.jit import Array

_PLACE = np.int16  # in a state's list of needs


class _Connects(Protocol):
    def reachers(self, sides: Sides, outer: Array, inner: Array, runs: Runs, found: Array) -> None:
        """For each pair and each node of either rim, in the order of their slots: the new rim's nodes that reach it.

        A node reaches itself, and one that the root reaches has the root's bit.
        """


class Chances(NamedTuple):
    """Of one outcome, among the histories that the sweep kept. They are by node, and 0 for one not swept."""

    probabilities: Array
    derivatives: Array


class ServiceSweep:
    """Evaluates a sweep of a tree whose system has no targets."""

    def __init__(self, trace: TreeTrace, control: Control) -> None:
        self.trace, self._control = trace, control
        self._weights = weights_under(trace, trace.plan.pieces.probabilities(), control)
        follower = _Follower(trace, control)
        self.fates = {stage.sides.merged: follower.through(stage) for stage in trace.stages()}
        self._places = follower.places

    def by_place(self, *shape: int) -> PerTable:
        """Zeros for each place in each state's list."""
        trace = self.trace
        return PerTable(trace.small, lambda table: np.zeros((trace.size_of(table), self._places[table], *shape)))

    def of_leaving(self, by_node: Mapping[int, float]) -> Ragged:
        starts, nodes = self.trace.plan.leaving
        return Ragged(starts, np.array([by_node.get(node, 0.0) for node in nodes.tolist()], float))

    def chances(self, node_count: int, served: bool, slopes: Array | None = None) -> Chances:
        """Each node's chance of being served, or else of being cut off.

        The derivative is for a change in which each component moves from its best mode to its worst at its slope.
        """
        trace, weights = self.trace, self._weights
        derivatives = trace.zeros() if slopes is None else derivatives_under(trace, weights, slopes, self._control)
        duals = PerTable(trace.small, lambda table: np.column_stack([weights[table], derivatives[table]]))
        starts, nodes = trace.plan.leaving
        chances, sums = self._at_the_top(SERVED if served else CUT), Ragged(starts, np.zeros((len(nodes), 2, 2)))
        for sides, number, _ in downward(trace, chances, self._control):
            if sides.merged != ALL_SMALL:
                duals.pop(sides.merged, None)
            own = OfSides(duals[sides.outer], duals[sides.inner], duals[sides.outer])
            pull_chances(self.fates[sides.merged][number], own, chances.of(sides), sums)
        by_node = np.zeros((2, node_count))
        by_node[:, nodes] = sums.items[:, 0].T
        return Chances(*by_node)

    def effects(self, node_weights: Mapping[int, float]) -> tuple[float, dict[int, Effect]]:
        """The expected weight of the nodes that are cut off, and each component's effect on it."""
        trace, weights = self.trace, wide_weights(self.trace, self._control)
        leaving, stakes, chances = self.of_leaving(node_weights), self.by_place(2), self._at_the_top(CUT)
        for sides, _ in trace.stages():
            for fates in self.fates[sides.merged]:
                push_stakes(fates, weights.of(sides), stakes.of(sides), leaving)
        for sides, number, _ in downward(trace, chances, self._control):
            pull_losses(
                self.fates[sides.merged][number], weights.of(sides), stakes.of(sides), chances.of(sides), leaving
            )
        losses = chances[ALL_SMALL][:, SERVED]
        return float(stakes[trace.top][:, CUT, 0].sum()), effects_at_leaves(trace, losses, losses)

    def _at_the_top(self, outcome: int) -> PerTable:
        chances = self.by_place(2)
        chances[self.trace.top][:, outcome, 0] = 1.0
        return chances


class _Follower:
    """Lists the needs of every state, from the leaves up."""

    def __init__(self, trace: TreeTrace, control: Control) -> None:
        self._trace, self._control, plan = trace, control, trace.plan
        rims = np.array(plan.rims)
        self._bags = np.append(rims[: plan.leaves], np.bitwise_or.reduce(rims[np.array(plan.children)], axis=1))
        slots = np.array([plan.slot_of_node[node] for node in plan.leaving.items.tolist()], np.int64)
        self._leaving = Ragged(plan.leaving.starts, 1 << slots)
        self._masks, self._counts = trace.zeros(), trace.zeros()
        self._held_bytes = trace.nbytes
        self.places: dict[int, int] = {}  # in the longest list of each large table, and of all the small ones

    def through(self, stage: Stage) -> list[Fates]:
        trace, table = self._trace, stage.sides.merged
        made = [pattern.sides.merged for pattern in trace.small.patterns] if table == ALL_SMALL else [table]
        # That is enough for partitions, and mostly for reach.
        room = FIRST_NEED + max((trace.plan.rims[each].bit_count() for each in made), default=0)
        while (fates := self._try(stage, room)) is None:
            require_room(room + 1, largest(_PLACE), "ways in which one-way links can reach a node")
            room = min(2 * room, largest(_PLACE))
        self.places[table] = int(self._counts[table].max(initial=FIRST_NEED))
        self._held_bytes += (
            sum(each.places.items.nbytes for each in fates) + 8 * trace.size_of(table) * self.places[table]
        )
        self._control.reserve(self._held_bytes + 3 * self._masks[table].nbytes, "following every node")
        for side in {*stage.sides[:2]} - {ALL_SMALL}:
            self._masks.pop(side, None)
        self._control.tick("following every node", len(self.places), len(trace.large) + 1)
        return fates

    def _try(self, stage: Stage, room: int) -> list[Fates] | None:
        """None if some state has more needs than there is room for."""
        sides, size = stage.sides, self._trace.size_of(stage.sides.merged)
        self._masks[sides.merged] = np.empty((size, room), np.int64)
        self._counts[sides.merged] = np.full(size, FIRST_NEED, _PLACE)
        masks, counts, found = self._masks.of(sides), self._counts.of(sides), []
        carried = masks.outer.shape[1] + masks.inner.shape[1] - 2 * FIRST_NEED
        shared = self._reachers_of_patterns() if sides.merged == ALL_SMALL and stage.tapes else None
        for tape in stage.tapes:
            reachers = self._reachers(sides, tape.arrows) if shared is None else shared
            places = Ragged(
                np.zeros(len(tape.tables) + 1, np.int64), np.empty(self._most_places(tape, carried), _PLACE)
            )
            if not follow(tape, reachers, self._bags, self._leaving, masks, counts, places):
                return None
            found.append(Fates(tape, *counts[:2], places._replace(items=places.items[: places.starts[-1]].copy())))
        return found

    def _most_places(self, tape: Tape, carried: int) -> int:
        starts = self._leaving.starts
        return int(tape.lengths(PAIRS) @ (carried + starts[tape.tables + 1] - starts[tape.tables]))

    def _reachers(self, sides: Sides, arrows: Arrows) -> Array:
        trace = self._trace
        keys = trace.keys_of(sides.outer).take(arrows.outer, 0), trace.keys_of(sides.inner).take(arrows.inner, 0)
        reachers = np.empty((len(arrows.merged), int(self._bags[sides.merged]).bit_count()), np.int64)
        cast(_Connects, trace.kind).reachers(sides, *keys, arrows.runs, reachers)
        return reachers

    def _reachers_of_patterns(self) -> Array:
        """End to end, as their arrows are."""
        own = [self._reachers(pattern.sides, pattern.arrows) for pattern in self._trace.small.patterns]
        reachers, first = np.zeros((sum(map(len, own)), max(each.shape[1] for each in own)), np.int64), 0
        for each in own:
            reachers[first : (first := first + len(each)), : each.shape[1]] = each
        return reachers
