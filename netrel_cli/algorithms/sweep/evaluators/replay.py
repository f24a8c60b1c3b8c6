"""Go over a tree's kept arrows again: up with other probabilities, or down with the chance of an outcome."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from netrel_cli.algorithms.double_double import add, add_product, multiply, subtract, wide_at
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.engine.merge import Arrows, push_pairs
from netrel_cli.algorithms.sweep.engine.small_merges import push_weights
from netrel_cli.algorithms.sweep.engine.tables import Sides
from netrel_cli.algorithms.sweep.engine.tape import OfSides, Tape, arrows_of, sides_of
from netrel_cli.algorithms.sweep.engine.traces import ALL_SMALL, PerTable, TreeTrace
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel


def upward(trace: TreeTrace, task: str, control: Control) -> Iterator[tuple[Sides, Tape]]:
    stages = trace.stages()
    for done, (sides, tapes) in enumerate(stages):
        for tape in tapes:
            yield sides, tape
            control.tick(task, done, len(stages))


def downward(trace: TreeTrace, chances: PerTable, control: Control) -> Iterator[tuple[Sides, int, Tape]]:
    """Each tape from the top, with its number in its stage. A large table's chances are freed once it is passed."""
    stages = trace.stages()
    for done, (sides, tapes) in enumerate(reversed(stages)):
        for number in reversed(range(len(tapes))):
            yield sides, number, tapes[number]
            control.tick("sweeping back", done, len(stages))
        if sides.merged != ALL_SMALL:
            chances.pop(sides.merged, None)


def weights_under(trace: TreeTrace, probabilities: Array, control: Control) -> PerTable:
    """The weights of every table, with these probabilities for all the modes."""
    if np.array_equal(probabilities, trace.priorities):
        small = trace.small.weights(probabilities)
        return PerTable(trace.small, lambda table: small if table == ALL_SMALL else trace.large[table][1].weights)
    sums = trace.zeros(2)
    sums[ALL_SMALL] = trace.small.at_leaves(probabilities, 1.0)
    for sides, tape in upward(trace, "weighing", control):
        push_weights(tape, sums.of(sides))
    return _first_floats(sums)


def wide_weights(trace: TreeTrace, control: Control) -> PerTable:
    """The weights of every table, with two floats each, and with each component's modes summing to 1 as closely.

    A gate's importance is a difference between the histories in which it is down and those in which it is up. They
    have different weights, so any rounding of those would pass for importance.
    """
    small, probabilities = trace.small, trace.plan.pieces.probabilities()
    remainders = np.zeros(len(probabilities))
    _fill_remainders(small.mode_starts, probabilities, remainders)
    weights = trace.zeros(2)
    weights[ALL_SMALL] = small.at_leaves(probabilities, 1.0)
    weights[ALL_SMALL][:, 1] = small.at_leaves(remainders, 0.0)[:, 0]
    for sides, tape in upward(trace, "weighing", control):
        _push_wide(tape, weights.of(sides))
    return weights


def derivatives_under(trace: TreeTrace, weights: PerTable, slopes: Array, control: Control) -> PerTable:
    """Of every table's weights, as each component moves from its best mode to its worst at its slope."""
    starts = trace.small.mode_starts
    of_modes = np.zeros(starts[-1])
    of_modes[starts[:-1]] += slopes
    of_modes[starts[1:] - 1] -= slopes
    sums = trace.zeros(2)
    sums[ALL_SMALL] = trace.small.at_leaves(of_modes, 0.0)
    for sides, tape in upward(trace, "weighing", control):
        _push_derivatives(tape, weights.of(sides), sums.of(sides))
    return _first_floats(sums)


def _first_floats(sums: PerTable) -> PerTable:
    return sums.mapped(lambda each: each[:, 0].copy())


def chances_of(trace: TreeTrace, weights: PerTable, outcome: Array, control: Control) -> Array:
    """For each state of the small tables, the chance of the outcome, which is true of some states of the last table.

    A merge hands each state's chance to the pairs that led to it, weighted by the other side. Weights and chances
    have two floats each, since importance is a small difference between two of them.
    """
    chances = trace.zeros(2)
    chances[trace.top][:, 0] = outcome
    for sides, _, tape in downward(trace, chances, control):
        _pull_chances(tape, weights.of(sides), chances.of(sides))
    return chances[ALL_SMALL]


@kernel
def _fill_remainders(starts: Array, probabilities: Array, remainders: Array) -> None:
    """Each component's likeliest mode gets what rounding has left its sum short of 1."""
    for component in range(len(starts) - 1):
        likeliest, rest = starts[component], (1.0, 0.0)
        for mode in range(starts[component], starts[component + 1]):
            rest = subtract(rest, (probabilities[mode], 0.0))
            likeliest = mode if probabilities[mode] > probabilities[likeliest] else likeliest
        remainders[likeliest] = rest[0]


@kernel
def _push_wide(tape: Tape, weights: OfSides) -> None:
    for merge in range(len(tape.tables)):
        arrows, own, pair = arrows_of(tape, merge), sides_of(tape, merge, weights), 0
        for run in range(len(arrows.outer)):
            weight = wide_at(own.outer, arrows.outer[run])
            for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
                add_product(own.merged, arrows.merged[pair], weight, wide_at(own.inner, arrows.inner[position]))
                pair += 1


@kernel
def _push_derivatives(tape: Tape, weights: OfSides, sums: OfSides) -> None:
    for merge in range(len(tape.tables)):
        arrows, own_weights, own = arrows_of(tape, merge), sides_of(tape, merge, weights), sides_of(tape, merge, sums)
        push_pairs(arrows, own.outer[:, 0], own_weights.inner, own.merged)
        push_pairs(arrows, own_weights.outer, own.inner[:, 0], own.merged)


@kernel
def _pull_chances(tape: Tape, weights: OfSides, chances: OfSides) -> None:
    for merge in range(len(tape.tables) - 1, -1, -1):
        _pull_pairs(arrows_of(tape, merge), sides_of(tape, merge, weights), sides_of(tape, merge, chances))


@inline_kernel
def _pull_pairs(arrows: Arrows, weights: OfSides, chances: OfSides) -> None:
    (outer_weights, inner_weights, _), (outer, inner, merged) = weights, chances
    pair = 0
    for run in range(len(arrows.outer)):
        own = arrows.outer[run]
        weight, total = wide_at(outer_weights, own), wide_at(outer, own)
        for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
            partner, state = unsigned(arrows.inner[unsigned(position)]), unsigned(arrows.merged[unsigned(pair)])
            chance = wide_at(merged, state)
            total = add(total, multiply(chance, wide_at(inner_weights, partner)))
            add_product(inner, partner, chance, weight)
            pair += 1
        outer[own, 0], outer[own, 1] = total
