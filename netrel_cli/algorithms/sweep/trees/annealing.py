"""Improve a tree by simulated annealing.

A move rotates ((A, B), C) into ((A, C), B). Only the inner merge gets a new rim, so only two merges change their cost.
A move is judged by the ratio of their new cost to the old, which treats cheap and dear parts of the tree alike.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.seeded import RANDOM_RANGE, next_random
from netrel_cli.jit import Array, inline_kernel, kernel

_LOG_OF_TWO = 0.6931471805599453


class Model(NamedTuple):
    """A table is taken to hold the product of its rim's growths, but no more states than it has histories."""

    growths: Array  # of each variable
    entry_growths: Array  # how many times longer each variable makes a pair take
    negligible: float  # a merge that costs less is not worth a move


class Draft(NamedTuple):
    """A tree being improved. Each array but `children` has a row for each leaf, then each merge, then a spare one."""

    children: Array
    rims: Array
    widths: Array
    histories: Array
    states: Array
    entries: Array  # the product of the rim's entry growths
    marks: Array  # scratch for each variable, and then the number of moves tried


@inline_kernel
def _measure(draft: Draft, model: Model, table: int) -> None:
    states = entries = 1.0
    for position in range(draft.widths[table]):
        variable = unsigned(draft.rims[table, position])
        states *= model.growths[variable]
        entries *= model.entry_growths[variable]
    draft.states[table], draft.entries[table] = min(states, draft.histories[table]), entries


@inline_kernel
def _cost(draft: Draft, left: int, right: int, merged: int) -> float:
    """Nearly every variable of a merge is on two of its three rims, so the root counts each about once."""
    entries = math.sqrt(draft.entries[left] * draft.entries[right] * draft.entries[merged])
    return float(draft.states[left] * draft.states[right] * entries)


@inline_kernel
def _joint_histories(draft: Draft, left: int, right: int) -> float:
    return float(min(draft.histories[left] * draft.histories[right], 1e150))


@kernel
def total_cost(draft: Draft) -> float:
    total = 0.0
    for merge in range(len(draft.children)):
        total += _cost(draft, draft.children[merge, 0], draft.children[merge, 1], len(draft.children) + 1 + merge)
    return total


@kernel
def measure_all(draft: Draft, model: Model) -> None:
    """For a new draft, whose merges come after their children."""
    leaves = len(draft.children) + 1
    for table in range(2 * leaves - 1):
        if table >= leaves:
            children = draft.children[table - leaves]
            draft.histories[table] = _joint_histories(draft, children[0], children[1])
        _measure(draft, model, table)


@inline_kernel
def _try_rim(draft: Draft, model: Model, inside: tuple[int, int], outside: tuple[int, int]) -> bool:
    """Give the spare row the variables that the tables inside share with those outside. False if too many."""
    draft.marks[-1] += 1
    spare, width, stamp = len(draft.widths) - 1, 0, draft.marks[-1]
    for table in outside:
        for position in range(draft.widths[table]):
            draft.marks[unsigned(draft.rims[table, position])] = stamp
    for table in inside:
        for position in range(draft.widths[table]):
            if width == draft.rims.shape[1]:
                return False
            variable = unsigned(draft.rims[table, position])
            draft.rims[spare, width] = variable
            width += draft.marks[variable] == stamp
            draft.marks[variable] = 0
    draft.widths[spare] = width
    draft.histories[spare] = _joint_histories(draft, inside[0], inside[1])
    _measure(draft, model, spare)
    return True


@inline_kernel
def _take_spare(draft: Draft, table: int) -> None:
    spare = len(draft.widths) - 1
    for position in range(draft.widths[spare]):
        draft.rims[table, position] = draft.rims[spare, position]
    draft.widths[table], draft.histories[table] = draft.widths[spare], draft.histories[spare]
    draft.states[table], draft.entries[table] = draft.states[spare], draft.entries[spare]


@inline_kernel
def logarithm(value: float) -> float:
    """To eight digits, by arithmetic alone, so that every processor finds the same tree."""
    fraction, exponent = math.frexp(value)
    z = (fraction - 1.0) / (fraction + 1.0)  # the logarithm is 2 (z + z³ / 3 + z⁵ / 5 + ...)
    y = z * z
    series = 1 + y * (1 / 3 + y * (1 / 5 + y * (1 / 7 + y * (1 / 9 + y * (1 / 11 + y * (1 / 13 + y / 15))))))
    return exponent * _LOG_OF_TWO + 2 * z * series


@kernel
def anneal(draft: Draft, model: Model, passes: int, coldness: float, random: Array) -> None:
    """Try a move at each merge, `passes` times. One that costs r times more is taken with chance r ** -coldness."""
    children, leaves, spare = draft.children, len(draft.children) + 1, len(draft.widths) - 1
    for _ in range(passes):
        for merge in range(len(children)):
            outer = leaves + merge
            outer_cost = _cost(draft, children[merge, 0], children[merge, 1], outer)
            if outer_cost < model.negligible:
                continue
            draw = next_random(random)
            side, moved = draw & 1, (draw >> 1) & 1
            side ^= children[merge, side] < leaves
            inner, c = children[merge, side], children[merge, 1 - side]
            if inner < leaves:
                continue
            a, b = children[inner - leaves, 1 - moved], children[inner - leaves, moved]
            if not _try_rim(draft, model, (a, c), (b, outer)):
                continue
            ratio = (_cost(draft, a, c, spare) + _cost(draft, spare, b, outer)) / (
                outer_cost + _cost(draft, a, b, inner)
            )
            if ratio <= 1.0 or coldness * logarithm(ratio) < -logarithm((next_random(random) + 1) / RANDOM_RANGE):
                children[inner - leaves, moved], children[merge, 1 - side] = c, b
                _take_spare(draft, inner)


def children_first(children: Array) -> Array:
    """The same tree, renumbered so that each merge comes after its children. Annealing leaves the top one last."""
    renumbered = np.empty_like(children)
    _renumber(children, np.empty(len(children), np.int64), renumbered)
    return renumbered


@kernel
def _renumber(children: Array, old_numbers: Array, renumbered: Array) -> None:
    """Number the merges from the top down, breadth first."""
    leaves = len(children) + 1
    free = len(children) - 1
    old_numbers[free] = free
    for merge in range(len(children) - 1, -1, -1):
        for side in range(2):
            child = children[old_numbers[merge], side]
            if child >= leaves:
                free -= 1
                old_numbers[free], child = child - leaves, leaves + free
            renumbered[merge, side] = child
