"""Go over a tree's kept arrows again: up with other probabilities, or down with the chance of an outcome."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from netrel_cli.algorithms.double_double import add, multiply
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.engine.climb import Climb
from netrel_cli.algorithms.sweep.engine.merge import Arrows, push_pairs
from netrel_cli.algorithms.sweep.engine.tables import leaf_rows, leaf_weights
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel


def weights_under(climb: Climb, probabilities: Sequence[tuple[float, ...]], control: Control) -> list[Array]:
    """The weights of every table of the last sweep, with these probabilities for each component's modes."""
    plan = climb.plan
    weights = [
        leaf_weights(leaf_rows(plan, leaf), probabilities[piece.component])
        for leaf, piece in enumerate(plan.pieces.listed)
    ]
    if probabilities == climb.probabilities:
        return weights + [climb.traces[table].table.weights for table, _ in plan.merges()]
    for table, _ in plan.merges():
        sides, blocks, old = climb.traces[table]
        sums = np.zeros((len(old.weights), 2))
        for arrows in blocks:
            push_pairs(arrows, weights[sides.outer], weights[sides.inner], sums)
        weights.append(sums[:, 0].copy())
        control.tick("weighing", table, 2 * plan.leaves)
    return weights


def derivatives_under(climb: Climb, weights: list[Array], slopes: Mapping[int, float]) -> list[Array]:
    """Of every table's weights, as each component moves from its best mode to its worst at its slope."""
    plan = climb.plan
    derivatives = [np.zeros(len(each)) for each in weights]
    for leaf, piece in enumerate(plan.pieces.listed):
        derivatives[leaf][0] += slopes.get(piece.component, 0.0)
        derivatives[leaf][len(plan.pieces.modes[piece.component].capacities) - 1] -= slopes.get(piece.component, 0.0)
    for table, _ in plan.merges():
        sides, blocks, _ = climb.traces[table]
        sums = np.zeros((len(weights[table]), 2))
        for arrows in blocks:
            push_pairs(arrows, derivatives[sides.outer], weights[sides.inner], sums)
            push_pairs(arrows, weights[sides.outer], derivatives[sides.inner], sums)
        derivatives[table] = sums[:, 0].copy()
    return derivatives


def chances_at_leaves(climb: Climb, weights: list[Array], outcome: Array, control: Control) -> list[Array]:
    """For each row of each leaf, the chance of the outcome, which is true of some states of the last table.

    A merge hands each state's chance to the pairs that led to it, weighted by the other side. Chances have two
    floats each, since importance is a small difference between two of them.
    """
    plan = climb.plan
    chances = {len(weights) - 1: np.column_stack([outcome, np.zeros(len(outcome))])}
    for table in range(len(weights) - 1, plan.leaves - 1, -1):
        sides, blocks, _ = climb.traces[table]
        merged, outer, inner = chances.pop(table), weights[sides.outer], weights[sides.inner]
        chances[sides.outer], chances[sides.inner] = np.zeros((len(outer), 2)), np.zeros((len(inner), 2))
        for arrows in blocks:
            _pull_pairs(arrows, merged, outer, inner, chances[sides.outer], chances[sides.inner])
            control.tick("sweeping back", len(weights) - table, plan.leaves)
    return [chances[leaf] for leaf in range(plan.leaves)]


@kernel
def _pull_pairs(
    arrows: Arrows, merged: Array, outer_weights: Array, inner_weights: Array, outer: Array, inner: Array
) -> None:
    pair = 0
    for run in range(len(arrows.outer)):
        own = arrows.outer[run]
        weight, total = (outer_weights[own], 0.0), (outer[own, 0], outer[own, 1])
        for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
            partner, state = unsigned(arrows.inner[unsigned(position)]), unsigned(arrows.merged[unsigned(pair)])
            chance = merged[state, 0], merged[state, 1]
            total = add(total, multiply(chance, (inner_weights[partner], 0.0)))
            inner[partner, 0], inner[partner, 1] = add((inner[partner, 0], inner[partner, 1]), multiply(chance, weight))
            pair += 1
        outer[own, 0], outer[own, 1] = total
