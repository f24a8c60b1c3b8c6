"""The tables that go up a tree, and what a state kind must do to merge two of them.

A state's *key* is a row of words. The first is the engine's: a bit for each gate on the rim that is down, and two for
a state that is already known to fail or to work. The rest are the kind's, and are 0 once the outcome is known.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from netrel_cli.algorithms.sweep.trees.tree_plan import GATE_SLOTS, TreePlan
from netrel_cli.jit import Array

FAILED = 1 << GATE_SLOTS
WORKED = FAILED << 1
DECIDED = FAILED | WORKED
BLOCKED = -1  # in place of a mode, for the rows of a leaf in which one of its gates is down


class Table(NamedTuple):
    """A weight is the state's probability, given the values of the gates whose own leaves are outside the table."""

    keys: Array
    weights: Array

    @property
    def nbytes(self) -> int:
        return int(self.keys.nbytes + self.weights.nbytes)


class Runs(NamedTuple):
    """Pairs of states: run r pairs the outer table's state r with the inner table's starts[r] to stops[r] - 1."""

    starts: Array
    stops: Array


class Sides(NamedTuple):
    """The numbers of a merge's three tables. The inner one is the larger."""

    outer: int
    inner: int
    merged: int


class MergeKind(Protocol):
    name: str

    def traits(self) -> Iterable[Hashable]:
        """For each table, all that the kind goes by beside its rim, its targets and its keys."""

    def leaf_words(self, leaf: int, capacity: int) -> list[int]:
        """The kind's words for a leaf whose arcs have this capacity."""

    def pair_effort(self, sides: Sides) -> float:
        """The units of effort that one pair of states takes."""

    def run_effort(self, sides: Sides) -> float:
        """What a run of pairs takes on top of them, however short it is."""

    def words(self, sides: Sides, outer: Array, inner: Array) -> int:
        """The length of the merged keys, given those of the two tables."""

    def combine(self, sides: Sides, outer: Array, inner: Array, runs: Runs, merged: Array) -> None:
        """Write each pair's key, in order, over the zeros of `merged`: its own words, or FAILED or WORKED."""

    def trimmed(self, table: int, keys: Array) -> Array:
        """A finished table's keys, without any words that none of them needed."""

    def final_values(self, keys: Array) -> list[int]:
        """The values of states still undecided after the last merge."""


def leaf_rows(plan: TreePlan, leaf: int) -> list[tuple[int, int]]:
    """For each row of a leaf's table, the mask of the gates that are down, and the mode or BLOCKED."""
    piece = plan.pieces.listed[leaf]
    capacities = plan.pieces.modes[piece.component].capacities
    if not piece.arcs:  # a gate's own leaf
        return [(0 if capacity else plan.gates[leaf], mode) for mode, capacity in enumerate(capacities)]
    rows = [(0, mode) for mode in range(len(capacities))]
    if piece.gates:
        choices = product(*((0, 1 << plan.slot_of_gate[gate]) for gate in piece.gates))
        rows += [(sum(down), BLOCKED) for down in choices if any(down)]
    return rows


def leaf_keys(plan: TreePlan, kind: MergeKind, leaf: int) -> Array:
    capacities = plan.pieces.modes[plan.pieces.listed[leaf].component].capacities
    rows = leaf_rows(plan, leaf)
    keys = [[down, *kind.leaf_words(leaf, 0 if mode == BLOCKED else capacities[mode])] for down, mode in rows]
    return np.array(keys, np.int64)
