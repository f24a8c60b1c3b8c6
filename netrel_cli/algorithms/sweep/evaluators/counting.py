"""The evaluator for signatures: count a sweep's histories by what their modes add up to.

Each mode of each component adds a number to a history's *index*. A state's weight is a sparse list
of (index, count). Counts outgrow a machine word, so they are taken modulo several numbers, one pass
for each, and joined by the Chinese remainder theorem.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import prefetch, unsigned
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine.layers import FAILS, WORKS
from netrel_cli.algorithms.sweep.engine.traces import ChainTrace
from netrel_cli.algorithms.words import INDEX, largest, require_room
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_CHUNK_STATES = 1 << 15
_TERM_BYTES = 12


class _Layer(NamedTuple):
    arrows: Array  # negative where a history is of no further interest
    shifts: Array
    children: int


class _Weights(NamedTuple):
    starts: Array
    indices: Array
    counts: Array


class _Inflow(NamedTuple):
    """The arrows into each child, as parent * modes + mode."""

    starts: Array
    arrows: Array


def count_histories(
    trace: ChainTrace, top: int, shifts: Mapping[int, Sequence[int]], control: Control, effort: Effort
) -> dict[int, dict[int, int]]:
    """For each value from 1 to below the `top`, the number of states of the counted components with each index.

    `shifts` holds a number for each mode of each counted component; those that the sweep did not have are counted all
    the same. With a top of 1, the states that work are counted. The trace's arrows are overwritten.
    """
    last_unwanted = FAILS if top == 1 else WORKS
    layers = []
    for step, arrows, size in trace.layers():
        arrows[arrows <= last_unwanted] = -1
        layers.append(_Layer(arrows, np.array(shifts.get(step.component, [0])), size))
    values, held = dict(enumerate(trace.values)), trace.nbytes
    for component in shifts.keys() - {step.component for step in trace.steps}:
        unchanged = np.repeat(np.arange(len(values), dtype=INDEX)[:, None], len(shifts[component]), axis=1)
        layers.append(_Layer(unchanged, np.array(shifts[component]), len(values)))
    moduli = _moduli(math.prod(map(len, shifts.values())))
    product = math.prod(moduli)
    totals: dict[int, dict[int, int]] = {}
    for modulus in moduli:
        weights = _count_modulo(layers, modulus, held, control, effort)
        lift = product // modulus * pow(product // modulus, -1, modulus)
        for state, value in values.items():
            terms = slice(*weights.starts[state : state + 2])
            for index, count in zip(weights.indices[terms].tolist(), weights.counts[terms].tolist(), strict=True):
                by_index = totals.setdefault(value, {})
                by_index[index] = (by_index.get(index, 0) + count * lift) % product
    return totals


def _moduli(largest_count: int) -> list[int]:
    moduli: list[int] = []
    candidate = (1 << 62) - 1
    while math.prod(moduli) <= largest_count:
        if math.gcd(candidate, math.prod(moduli)) == 1:
            moduli.append(candidate)
        candidate -= 2
    return moduli


def _count_modulo(layers: list[_Layer], modulus: int, held: int, control: Control, effort: Effort) -> _Weights:
    weights = _Weights(np.array([0, 0, 0, 1]), np.zeros(1, np.int32), np.ones(1, np.int64))
    index_count = 1 + sum(int(layer.shifts.max()) for layer in layers)
    for number, layer in enumerate(layers):
        require_room(layer.arrows.size, largest(INDEX), "arrows in one step of the count")
        inflow = _Inflow(np.zeros(layer.children + 2, np.int64), np.empty(layer.arrows.size, INDEX))
        _invert(layer.arrows.reshape(-1), inflow)
        most_terms = int(weights.starts[-1]) * len(layer.shifts)
        effort.spend(most_terms // 8)
        fixed = held + 16 * layer.children + 4 * layer.arrows.size + _TERM_BYTES * int(weights.starts[-1])
        # Pages are claimed only when written, so room for the most that memory allows costs nothing.
        room = index_count + min(most_terms, max(control.spare_memory - fixed, 0) // _TERM_BYTES)
        children = _Weights(np.zeros(layer.children + 1, np.int64), np.empty(room, np.int32), np.empty(room, np.int64))
        positions = np.full(index_count, -1)
        for start in range(0, layer.children, _CHUNK_STATES):
            stop = min(start + _CHUNK_STATES, layer.children)
            if not _pull(weights, inflow, layer.shifts, modulus, (start, stop), positions, children):
                control.reserve(math.inf, "the exact count")
            control.tick("counting", number, len(layers))
        weights = children
    return weights


@kernel
def _invert(arrows: Array, inflow: _Inflow) -> None:
    for child in arrows:
        inflow.starts[child + 2] += child >= 0
    for child in range(2, len(inflow.starts)):
        inflow.starts[child] += inflow.starts[child - 1]
    for arrow, child in enumerate(arrows):
        if child >= 0:
            inflow.arrows[inflow.starts[child + 1]] = arrow
            inflow.starts[child + 1] += 1


@kernel
def _pull(
    parents: _Weights,
    inflow: _Inflow,
    shifts: Array,
    modulus: int,
    span: tuple[int, int],
    positions: Array,
    children: _Weights,
) -> bool:
    """Sum each child's shifted parents. `positions` tells where an index was last written. False if full."""
    modes = len(shifts)
    for child in range(span[0], span[1]):
        first = end = children.starts[child]
        if first + len(positions) > len(children.counts):
            return False
        for entry in range(inflow.starts[child], inflow.starts[child + 1]):
            ahead = parents.starts[inflow.arrows[min(entry + 4, inflow.starts[-1] - 1)] // modes]
            prefetch(parents.indices, ahead)
            prefetch(parents.counts, ahead)
            parent, mode = divmod(inflow.arrows[entry], modes)
            shift = shifts[mode]
            for term in range(parents.starts[parent], parents.starts[parent + 1]):
                index = parents.indices[unsigned(term)] + shift
                count = parents.counts[unsigned(term)]
                position = positions[unsigned(index)]
                if position < first:
                    positions[unsigned(index)] = end
                    children.indices[unsigned(end)], children.counts[unsigned(end)] = index, count
                    end += 1
                else:
                    total = children.counts[unsigned(position)] + count
                    children.counts[unsigned(position)] = total - modulus if total >= modulus else total
        children.starts[child + 1] = end
    return True
