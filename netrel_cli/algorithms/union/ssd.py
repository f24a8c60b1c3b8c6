"""State-space decomposition with Bai's filtering and heuristic (thesis, chapter 6).

A set of states is a box: a least and a greatest mode for each component. It is split into a part
outside every event, a part inside one chosen event, and smaller boxes. Both outcomes are summed.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.key_table import copy_row
from netrel_cli.algorithms.machine import count_ones, lowest_one, unsigned
from netrel_cli.algorithms.union.events import Events, Union
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_DEPTH, _SETS = range(2)
_WORK_PER_CALL = 1 << 23


class _Boxes(NamedTuple):
    """The boxes being split, one to a level, so that the work can pause."""

    lower: Array  # as the bits of an event
    upper: Array
    chosen: Array  # the event that the box is being narrowed to
    holders: Array  # for each bit of that event, how many of the qualified events have it
    weight: Array
    qualified: Array  # how many events, at the front of the list, fit within the box
    counters: Array


def ssd(events: Events, control: Control) -> Union:
    levels, words = len(events.component_of_bit) + 2, events.bits.shape[1]
    control.reserve(280 * levels * words + 2 * events.bits.nbytes, "SSD")
    events = events._replace(bits=events.bits.copy())
    masks = np.zeros((3, levels, words), np.int64)
    holders, qualified = np.zeros((levels, 64 * words), np.int32), np.zeros(levels, np.int64)
    boxes = _Boxes(masks[0], masks[1], masks[2], holders, np.ones(levels), qualified, np.zeros(2, np.int64))
    boxes.upper[0] = -1
    outside, inside = [_open(events, boxes, 0, len(events.bits))], []
    while boxes.counters[_DEPTH] >= 0:
        more_inside, more_outside = _decompose(events, boxes)
        inside.append(more_inside)
        outside.append(more_outside)
        control.tick("decomposing the states", math.fsum(inside + outside), 1.0)
    return Union(math.fsum(inside), math.fsum(outside), int(boxes.counters[_SETS]))


@inline_kernel
def _has(masks: Array, row: int, bit: int) -> int:
    return int(masks[unsigned(row), unsigned(bit >> 6)] >> (bit & 63)) & 1


@inline_kernel
def _split_off(events: Events, boxes: _Boxes, depth: int, bit: int) -> float:
    """Raise the bit's component to its mode in `chosen`. Returns the weight of the part left below.

    That part's upper bits are written to the next level. `bit` is the lowest that `lower` lacks.
    """
    component = events.component_of_bit[bit]
    copy_row(boxes.upper, depth + 1, boxes.upper, depth)
    below, above = events.probabilities[bit + component], 0.0
    last_raised = bit
    for step in range(bit, events.first_bit[component + 1]):
        if _has(boxes.chosen, depth, step):
            boxes.lower[depth, step >> 6] |= 1 << (step & 63)
            below, above, last_raised = below + above, 0.0, step
        above += events.probabilities[step + component + 1] * _has(boxes.upper, depth, step)
    for step in range(last_raised, events.first_bit[component + 1]):
        boxes.upper[depth + 1, step >> 6] &= ~(1 << (step & 63))
    weight = float(boxes.weight[depth] / (below + above))
    boxes.weight[depth] = weight * above
    return weight * float(below)


@inline_kernel
def _first_lacking(boxes: _Boxes, depth: int) -> int:
    for word in range(boxes.lower.shape[1]):
        lacking = boxes.chosen[depth, word] & ~boxes.lower[depth, word]
        if lacking:
            return 64 * word + lowest_one(lacking)
    return -1


@kernel
def _open(events: Events, boxes: _Boxes, depth: int, candidates: int) -> float:
    """Filter the events, cut off what none of them holds, and choose one. Returns the weight cut off."""
    bits, words, qualified = events.bits, events.bits.shape[1], 0
    boxes.counters[_SETS] += 1
    for word in range(words):
        boxes.chosen[depth, word] = -1
    for row in range(candidates):
        excess = 0
        for word in range(words):
            excess |= bits[row, word] & ~boxes.upper[depth, word]
        if excess == 0:
            for word in range(words):
                boxes.chosen[depth, word] &= bits[row, word]
                bits[row, word], bits[unsigned(qualified), word] = (
                    bits[unsigned(qualified), word],
                    bits[row, word],
                )
            qualified += 1
    boxes.qualified[depth] = qualified
    if qualified == 0:
        return float(boxes.weight[depth])
    outside = 0.0
    while _first_lacking(boxes, depth) >= 0:
        outside += _split_off(events, boxes, depth, _first_lacking(boxes, depth))
    nearest, least = 0, 1 << 62
    for row in range(qualified):
        distance = 0
        for word in range(words):
            distance += count_ones(bits[row, word] & ~boxes.lower[depth, word])
        if distance < least:
            nearest, least = row, distance
    copy_row(boxes.chosen, depth, bits, nearest)
    for word in range(words):
        lacking = bits[nearest, word] & ~boxes.lower[depth, word]
        while lacking:
            position, holders = lowest_one(lacking), 0
            for row in range(qualified):
                holders += (bits[row, word] >> position) & 1
            boxes.holders[depth, 64 * word + position] = holders
            lacking &= lacking - 1
    return outside


@inline_kernel
def _next_pivot(events: Events, boxes: _Boxes, depth: int) -> int:
    """The lowest lacking bit of the component whose split leaves the fewest events below, or -1.

    The thesis leaves this order open; it changes the number of sets by orders of magnitude.
    """
    pivot, most, lowest = -1, 0, -1
    for word in range(boxes.lower.shape[1]):
        lacking = boxes.chosen[depth, word] & ~boxes.lower[depth, word]
        while lacking:
            bit = 64 * word + lowest_one(lacking)
            lacking &= lacking - 1
            component = events.component_of_bit[bit]
            lowest = lowest if lowest >= events.first_bit[component] else bit
            is_top = bit + 1 == events.first_bit[component + 1] or not _has(boxes.chosen, depth, bit + 1)
            if is_top and boxes.holders[depth, bit] > most:
                pivot, most = lowest, boxes.holders[depth, bit]
    return pivot


@kernel
def _decompose(events: Events, boxes: _Boxes) -> tuple[float, float]:
    depth, work = boxes.counters[_DEPTH], 0
    inside = outside = 0.0
    while depth >= 0 and work < _WORK_PER_CALL:
        qualified = boxes.qualified[depth]
        bit = _next_pivot(events, boxes, depth) if qualified else -1
        if bit < 0:
            inside += boxes.weight[depth] if qualified else 0.0
            depth -= 1
            continue
        copy_row(boxes.lower, depth + 1, boxes.lower, depth)
        boxes.weight[depth + 1] = _split_off(events, boxes, depth, bit)
        depth += 1
        outside += _open(events, boxes, depth, qualified)
        work += 32 + qualified
    boxes.counters[_DEPTH] = depth
    return inside, outside
