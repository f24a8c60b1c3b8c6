"""The evaluator for service: every node's chance of being cut off, from one pass up a tree and one down."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple, Protocol, cast

import numpy as np

from netrel_cli.algorithms.sweep.engine.climb import Trace
from netrel_cli.algorithms.sweep.engine.tables import Runs, Sides, leaf_rows
from netrel_cli.algorithms.sweep.evaluators.effects import Effect, effect_of_leaf
from netrel_cli.algorithms.sweep.evaluators.needs import (
    CUT,
    FIRST_NEED,
    SERVED,
    Fates,
    Needs,
    OfSides,
    follow,
    pull_chances,
    pull_losses,
    push_stakes,
)
from netrel_cli.algorithms.sweep.evaluators.replay import derivatives_under, weights_under
from netrel_cli.algorithms.sweep.evaluators.traced import TracedSweep
from netrel_cli.algorithms.words import largest, require_room
from netrel_cli.control import Control
from netrel_cli.jit import Array

_PLACE = np.int16  # in a state's list of needs


class _Connects(Protocol):
    def reachers(self, sides: Sides, outer: Array, inner: Array, runs: Runs, found: Array) -> None:
        """For each pair and each node of either rim, in the order of their slots: the new rim's nodes that reach it.

        A node reaches itself, and one that the root reaches has the root's bit.
        """


class Chance(NamedTuple):
    """Of one outcome for one node, among the histories that the sweep kept."""

    probability: float
    derivative: float


class ServiceSweep:
    """Evaluates the last sweep of a tree whose system has no targets."""

    def __init__(self, sweep: TracedSweep, control: Control) -> None:
        self._climb, self._plan, self._control = sweep.climb, sweep.plan, control
        self._weights = weights_under(self._climb, [modes.probabilities for modes in self._plan.pieces.modes], control)
        self.fates: dict[int, list[Fates]] = {}
        self.places: list[int] = [FIRST_NEED] * self._plan.leaves  # in the longest list of each table
        self._follow_all()

    def _follow_all(self) -> None:
        needs = {leaf: _no_needs(len(self._weights[leaf]), FIRST_NEED) for leaf in range(self._plan.leaves)}
        held = self._climb.held_bytes
        for table, _ in self._plan.merges():
            trace = self._climb.traces[table]
            outer, inner = needs.pop(trace.sides.outer), needs.pop(trace.sides.inner)
            room = FIRST_NEED + self._plan.rims[table].bit_count()  # enough for partitions, and mostly for reach
            while not self._follow(trace, outer, inner, merged := _no_needs(len(trace.table.weights), room)):
                require_room(room + 1, largest(_PLACE), "ways in which one-way links can reach a node")
                room = min(2 * room, largest(_PLACE))
            needs[table] = merged
            self.places.append(int(merged.counts.max(initial=FIRST_NEED)))
            held += sum(fates.places.nbytes for fates in self.fates[table]) + 8 * merged.counts.size * self.places[-1]
            self._control.reserve(held + 6 * merged.masks.nbytes, "following every node")
            self._control.tick("following every node", table - self._plan.leaves, self._plan.leaves)

    def _follow(self, trace: Trace, outer: Needs, inner: Needs, merged: Needs) -> bool:
        """False if `merged` has too little room."""
        plan, sides = self._plan, trace.sides
        bag = plan.rims[sides.outer] | plan.rims[sides.inner]
        leaving = np.array([1 << plan.slot_of_node[node] for node in plan.leaving[sides.merged]], np.int64)
        most_of_a_pair = self.places[sides.outer] + self.places[sides.inner] - 2 * FIRST_NEED + len(leaving)
        self.fates[sides.merged] = []
        for arrows in trace.arrows:
            keys = (
                self._climb.keys_of(sides.outer).take(arrows.outer, 0),
                self._climb.keys_of(sides.inner).take(arrows.inner, 0),
            )
            reachers = np.empty((len(arrows.merged), bag.bit_count()), np.int64)
            places = np.empty(len(arrows.merged) * most_of_a_pair, _PLACE)
            if most_of_a_pair:
                cast(_Connects, self._climb.kind).reachers(sides, *keys, arrows.runs, reachers)
                filled = follow(arrows, reachers, bag, leaving, outer, inner, merged, places)
                if filled < 0:
                    return False
                places = places[:filled].copy()
            self.fates[sides.merged].append(Fates(arrows, outer.counts, inner.counts, places))
        return True

    def _downward(self, outcome: int) -> Iterator[tuple[Sides, OfSides, dict[int, Array]]]:
        """Each merge from the top, with its chances: the new table's are known, and its sides' are to be added."""
        top = len(self._weights) - 1
        chances = {top: self._zeros(top, 2)}
        chances[top][:, outcome, 0] = 1.0
        for table in range(top, self._plan.leaves - 1, -1):
            sides = self._climb.traces[table].sides
            chances[sides.outer], chances[sides.inner] = self._zeros(sides.outer, 2), self._zeros(sides.inner, 2)
            yield sides, OfSides(chances[sides.outer], chances[sides.inner], chances.pop(table)), chances
            self._control.tick("sweeping back", top - table, self._plan.leaves)

    def _zeros(self, table: int, *more: int) -> Array:
        return np.zeros((len(self._weights[table]), self.places[table], *more))

    def chances(self, served: bool, slopes: Mapping[int, float] | None = None) -> dict[int, Chance]:
        """For each node, its chance of being served, or else of being cut off.

        The derivative is for a change in which each component moves from its best mode to its worst at its slope.
        """
        derivatives = derivatives_under(self._climb, self._weights, slopes) if slopes else None
        found: dict[int, Chance] = {}
        for sides, chances, _ in self._downward(SERVED if served else CUT):
            outer, inner = (self._duals(table, derivatives) for table in sides[:2])
            leaving = self._plan.leaving[sides.merged]
            sums = np.zeros((len(leaving), 2, 2))
            for fates in self.fates[sides.merged]:
                pull_chances(fates, OfSides(outer, inner, outer), chances, sums)
            found |= {node: Chance(*own[0]) for node, own in zip(leaving, sums.tolist(), strict=True)}
        return found

    def _duals(self, table: int, derivatives: list[Array] | None) -> Array:
        duals = np.zeros((len(self._weights[table]), 2))
        duals[:, 0] = self._weights[table]
        if derivatives:
            duals[:, 1] = derivatives[table]
        return duals

    def effects(self, node_weights: Mapping[int, float]) -> tuple[float, dict[int, Effect]]:
        """The expected weight of the nodes that are cut off, and each component's effect on it."""
        plan = self._plan
        of_leaving = [np.array([node_weights.get(node, 0.0) for node in nodes], float) for nodes in plan.leaving]
        stakes = [self._zeros(table) for table in range(len(self._weights))]
        for table, _ in plan.merges():
            sides = self._climb.traces[table].sides
            for fates in self.fates[table]:
                push_stakes(fates, _of(sides, self._weights), _of(sides, stakes), of_leaving[table])
        at_leaves: dict[int, Array] = {}
        for sides, chances, at_leaves in self._downward(CUT):  # noqa: B007 (it is whole after the last merge)
            for fates in self.fates[sides.merged]:
                pull_losses(fates, _of(sides, self._weights), _of(sides, stakes), chances, of_leaving[sides.merged])
        found = {}
        for leaf, piece in enumerate(plan.pieces.listed):
            losses = at_leaves[leaf][:, SERVED]
            found[piece.component] = effect_of_leaf(
                plan.pieces.modes[piece.component], leaf_rows(plan, leaf), losses, losses
            )
        return float(stakes[-1][:, CUT].sum()), found


def _no_needs(states: int, room: int) -> Needs:
    return Needs(np.empty((states, room), np.int64), np.full(states, FIRST_NEED, _PLACE))


def _of(sides: Sides, arrays: list[Array]) -> OfSides:
    return OfSides(arrays[sides.outer], arrays[sides.inner], arrays[sides.merged])
