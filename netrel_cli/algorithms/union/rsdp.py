"""The recursive sum of disjoint products (Zuo, Tian and Huang; Bai's thesis, 5.2.2).

P(z1 or ... or zL) is the sum over i of P(zi) * (1 - P(z1 or ... or z(i-1), given zi)). The terms are
differences, so they are kept to 32 digits.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.double_double import Wide, add, multiply, subtract
from netrel_cli.algorithms.key_table import copy_row
from netrel_cli.algorithms.machine import lowest_one, unsigned
from netrel_cli.algorithms.union.events import Events, Union
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_START, _NEXT, _END = range(3)
_DEPTH, _TERMS = range(2)
_WORK_PER_CALL = 1 << 24


class _Stack(NamedTuple):
    """The recursion, unrolled so that it can pause. Each level has a list of events in `pool`."""

    pool: Array
    lists: Array
    sums: Array
    counters: Array


def rsdp(events: Events, control: Control) -> Union:
    count, words = events.bits.shape
    levels = min(count, len(events.component_of_bit)) + 3
    control.reserve(8 * levels * (count + 1) * words, "RSDP")
    pool = np.empty((levels * (count + 1), words), np.int64)
    stack = _Stack(pool, np.zeros((levels, 3), np.int64), np.zeros((levels, 2)), np.zeros(2, np.int64))
    pool[:count], stack.lists[0, _END] = events.bits, count
    odds = _step_odds(events)
    while stack.counters[_DEPTH] >= 0:
        _sum_terms(stack, odds)
        control.tick("summing disjoint products", int(stack.lists[0, _NEXT]), count)
    high, low = stack.sums[0].tolist()
    return Union(min(high, 1.0), max(math.fsum([1.0, -high, -low]), 0.0), int(stack.counters[_TERMS]))


def _step_odds(events: Events) -> Array:
    """For each bit, P(this mode or better | the one below or better), as two floats."""
    odds = np.zeros((len(events.component_of_bit), 2))
    for bit, component in enumerate(events.component_of_bit.tolist()):
        below, *rest = events.probabilities[bit + component : events.first_bit[component + 1] + component + 1]
        lost, kept = below / math.fsum([below, *rest]), math.fsum(rest) / math.fsum([below, *rest])
        odds[bit] = (1 - lost, math.fsum([1.0, -lost, -(1 - lost)])) if lost < kept else (kept, 0.0)
    return odds


@inline_kernel
def _probability(pool: Array, row: int, odds: Array) -> Wide:
    product = (1.0, 0.0)
    for word in range(pool.shape[1]):
        bits = pool[row, word]
        while bits:
            bit = 64 * word + lowest_one(bits)
            product = multiply(product, (odds[bit, 0], odds[bit, 1]))
            bits &= bits - 1
    return product


@inline_kernel
def _implies(pool: Array, stronger: int, weaker: int) -> bool:
    missing = pool[unsigned(weaker), 0] & ~pool[unsigned(stronger), 0]
    word = 1
    while missing == 0 and word < pool.shape[1]:
        missing = pool[unsigned(weaker), word] & ~pool[unsigned(stronger), word]
        word += 1
    return bool(missing == 0)


@inline_kernel
def _earlier_given(pool: Array, start: int, term: int, first: int) -> int:
    """Write from row `first` what the events before `term` still need, less those that imply another."""
    end = first
    for earlier in range(start, term):
        for word in range(pool.shape[1]):
            pool[unsigned(end), word] = pool[unsigned(earlier), word] & ~pool[unsigned(term), word]
        rival = end - 1
        while rival >= first and not _implies(pool, end, rival):
            rival -= 1
        if rival < first:
            kept = first
            for row in range(first, end):
                if not _implies(pool, row, end):
                    copy_row(pool, kept, pool, row)
                    kept += 1
            copy_row(pool, kept, pool, end)
            end = kept + 1
    return end


@kernel
def _sum_terms(stack: _Stack, odds: Array) -> None:
    pool, lists, sums, counters = stack
    depth, work = counters[_DEPTH], 0
    while depth >= 0 and work < _WORK_PER_CALL:
        start, term, end = lists[depth, _START], lists[depth, _NEXT], lists[depth, _END]
        if term < end:
            depth += 1
            lists[depth, _START] = lists[depth, _NEXT] = end
            lists[depth, _END] = _earlier_given(pool, start, term, end)
            sums[depth, 0] = sums[depth, 1] = 0.0
            work += 16 + (term - start) * (1 + lists[depth, _END] - end)
            continue
        depth -= 1
        if depth >= 0:
            alone = subtract((1.0, 0.0), (sums[depth + 1, 0], sums[depth + 1, 1]))
            share = multiply(_probability(pool, lists[depth, _NEXT], odds), alone)
            sums[depth, 0], sums[depth, 1] = add((sums[depth, 0], sums[depth, 1]), share)
            lists[depth, _NEXT] += 1
            counters[_TERMS] += 1
    counters[_DEPTH] = depth
