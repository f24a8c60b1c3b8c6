"""The inner loops of the cut tables.

Many states are unpacked side by side, as table[entry, lane]. Every loop then runs over lanes, contiguous and free of
branches, which the compiler turns into vector instructions. Sums are cast back to the table's type at once, or Numba
would widen them to 64 bits.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.system import Band
from netrel_cli.algorithms.words import WORD_BITS, largest
from netrel_cli.jit import Array, inline_kernel, kernel

WIDEST_TABLE = 18  # nodes. One state then has 2^18 entries, and a few thousand fill the memory
_BLOCK_BYTES = 1 << 15  # tables worked on together fit the first-level cache
_LEAST_LANE_BYTES = 128  # fewer would leave the vector loops no full turn
_MOST_LANES = 512


class Packing(NamedTuple):
    """How a table's entries stand in a key."""

    bits: int  # of an entry
    first_word: int

    @property
    def per_word(self) -> int:
        return WORD_BITS // self.bits

    def words(self, entries: int) -> int:
        return self.first_word + -(-entries // (self.per_word))


class Outside(NamedTuple):
    """What the links that a table does not have yet can still do. The first three have a value for each entry."""

    best: Array  # their own cheapest cut, with all of them at their best
    worst: Array
    assured: Array  # as much of `worst` as entries may be lowered by
    swings: Array  # for each bit, the capacity of the node's outside links: inward, outward
    low: int
    high: int


class Scratch(NamedTuple):
    parent: Array  # with one more entry, which stands for a split that cannot be
    child: Array
    capacity: Array
    most: Array  # the largest and least values that each lane can still end with
    least: Array
    word: Array
    row: Array  # where each lane's child is listed, or -1

    @staticmethod
    def of(parent_entries: int, entries: int, lanes: int, dtype: Any) -> Scratch:
        tables = np.empty((parent_entries + 1, lanes), dtype), np.empty((entries, lanes), dtype)
        return Scratch(*tables, *np.empty((3, lanes), dtype), *np.empty((2, lanes), np.int64))


def entry_type(band: Band) -> Any:
    """The narrowest type that holds the sum of two entries."""
    return next(kind for kind in (np.uint8, np.int16, np.int32, np.int64) if 2 * band.high <= largest(kind))


def most_lanes(entries: int, dtype: Any) -> int:
    size = np.dtype(dtype).itemsize
    return int(min(max(_BLOCK_BYTES // (entries * size), _LEAST_LANE_BYTES // size), _MOST_LANES))


@kernel
def unpack(keys: Array, start: int, lanes: int, packing: Packing, high: int, table: Array, words: Array) -> None:
    per_word, mask = WORD_BITS // packing.bits, (1 << packing.bits) - 1
    entries = len(table) - 1
    for column in range(packing.first_word, keys.shape[1]):
        for lane in range(lanes):
            words[lane] = keys[unsigned(start + lane), column]
        first = (column - packing.first_word) * per_word
        for entry in range(first, min(first + per_word, entries)):
            shift = unsigned((entry - first) * packing.bits)
            for lane in range(lanes):
                table[entry, lane] = (unsigned(words[lane]) >> shift) & unsigned(mask)
    for lane in range(lanes):
        table[entries, lane] = high


@inline_kernel
def bound_final_values(entry: int, lanes: int, outside: Outside, scratch: Scratch) -> None:
    """Take one finished entry of the children into their `most` and `least`."""
    child, most, least = scratch.child, scratch.most, scratch.least
    narrow = child.dtype.type
    best, worst = outside.best[entry], outside.worst[entry]
    for lane in range(lanes):
        most[lane] = min(most[lane], narrow(child[entry, lane] + best))
        least[lane] = min(least[lane], narrow(child[entry, lane] + worst))


@kernel
def canonicalise(lanes: int, outside: Outside, scratch: Scratch) -> None:
    """Lower each entry as far as cannot change the final value, so that more states coincide."""
    child, most = scratch.child, scratch.most
    narrow = child.dtype.type
    for entry in range(len(child)):
        assured = outside.assured[entry]
        for lane in range(lanes):
            child[entry, lane] = min(child[entry, lane], narrow(max(most[lane], assured) - assured))
    for bit in range(len(outside.swings)):
        inward, outward = outside.swings[bit, 0], outside.swings[bit, 1]
        if min(inward, outward) >= outside.high:
            continue
        for far in range(len(child)):
            near = far | (1 << bit)
            if near != far:
                for lane in range(lanes):
                    with_node, without = child[near, lane], child[far, lane]
                    child[near, lane] = min(with_node, narrow(without + inward))
                    child[far, lane] = min(without, narrow(with_node + outward))


@kernel
def pack(lanes: int, packing: Packing, scratch: Scratch, keys: Array) -> None:
    table, words, rows = scratch.child, scratch.word, scratch.row
    per_word = WORD_BITS // packing.bits
    for column in range(packing.first_word, keys.shape[1]):
        for lane in range(lanes):
            words[lane] = 0
        first = (column - packing.first_word) * per_word
        for entry in range(first, min(first + per_word, len(table))):
            shift = (entry - first) * packing.bits
            for lane in range(lanes):
                words[lane] |= np.int64(table[entry, lane]) << shift
        for lane in range(lanes):
            if rows[lane] >= 0:
                keys[unsigned(rows[lane]), column] = words[lane]
