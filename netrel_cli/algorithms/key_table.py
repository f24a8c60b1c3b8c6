"""A hash table that numbers rows of machine words in the order they are first seen."""

from __future__ import annotations

import numpy as np

from netrel_cli.algorithms.machine import prefetch, unsigned, wrapping_multiply
from netrel_cli.algorithms.words import INDEX, largest, require_room
from netrel_cli.jit import Array, inline_kernel, kernel

_MIX = -0x61C8864680B583EB  # 2^64 / the golden ratio
_SCRAMBLE = -0x40A7B892E31B1A47
_AHEAD = 12  # rows between asking for a cache line and using it
_MOST_KEYS = largest(INDEX) // 4  # there are up to four slots for each, which a hash of 31 bits must reach


class KeyTable:
    """Rows 0 to `reserved` - 1 are placeholders that no key is given.

    A slot holds a row number plus one in its low bits and spare bits of the hash above them, so
    that most mismatches are seen without loading the key.
    """

    def __init__(self, words: int, expected: int = 0, reserved: int = 0) -> None:
        self._reserved = self.count = reserved
        self._rows = np.empty((reserved + max(expected, 16), words), np.int64)
        self._rows[:reserved] = 0
        self._slots = np.zeros(_slot_count(expected), INDEX)

    @staticmethod
    def bytes_for(words: int, expected: int) -> int:
        """About what a new table takes: the keys, and up to four slots for each."""
        return expected * (8 * words + 16)

    @property
    def keys(self) -> Array:
        return self._rows[: self.count]

    @property
    def nbytes(self) -> int:
        return int(self._rows.nbytes + self._slots.nbytes)

    def growth_bytes(self, extra: int) -> int:
        """The memory that making room for `extra` more keys would take at its peak."""
        needed = self.count + extra
        rows = needed * 3 // 2 * self._rows.shape[1] * 8 if needed > len(self._rows) else 0
        return int(rows + (4 * _slot_count(needed) + 4 * needed if self._crowded(needed) else 0))

    def _crowded(self, count: int) -> bool:
        return 5 * count > 3 * len(self._slots)

    def _make_room(self, extra: int) -> None:
        needed = self.count + extra
        require_room(needed, _MOST_KEYS, "states at once")
        if needed > len(self._rows):
            rows = np.empty((needed * 3 // 2, self._rows.shape[1]), np.int64)
            rows[: self.count] = self.keys
            self._rows = rows
        if self._crowded(needed):
            self._slots = np.zeros(_slot_count(needed), INDEX)
            _index_rows(self._slots, hashes_of(self.keys), self._reserved)

    def add(self, keys: Array) -> Array:
        """Number the keys; those not seen before get the next numbers."""
        numbers = np.empty(len(keys), INDEX)
        self.add_into(keys, hashes_of(keys), np.arange(len(keys), dtype=INDEX), numbers)
        return numbers

    def add_into(self, keys: Array, hashes: Array, places: Array, numbers: Array) -> None:
        """Like `add`, writing each key's number to `numbers[place]`."""
        self._make_room(len(keys))
        self.count = _look_up(self._slots, self._rows, self.count, keys, hashes, places, numbers, True)

    def find_into(self, keys: Array, hashes: Array, places: Array, numbers: Array) -> int:
        """Number the known keys, move the unknown ones to the front and return their count.

        It leaves the table alone, so threads may call it together.
        """
        return _look_up(self._slots, self._rows, 0, keys, hashes, places, numbers, False)


def _slot_count(keys: int) -> int:
    return 1 << max(6, (2 * keys).bit_length())


def hashes_of(keys: Array) -> Array:
    hashes = np.empty(len(keys), INDEX)
    _hash_rows(keys, hashes)
    return hashes


@inline_kernel
def hash_row(keys: Array, row: int) -> int:
    """31 well-mixed bits."""
    state = 0
    for word in range(keys.shape[1]):
        state = wrapping_multiply(state ^ keys[row, word], _MIX)
        state ^= (state >> 32) & 0xFFFFFFFF
    return (wrapping_multiply(state, _SCRAMBLE) >> 33) & 0x7FFFFFFF


@inline_kernel
def rows_equal(left: Array, left_row: int, right: Array, right_row: int) -> bool:
    word = 0
    while word < left.shape[1]:
        if left[unsigned(left_row), unsigned(word)] != right[unsigned(right_row), unsigned(word)]:
            return False
        word += 1
    return True


@inline_kernel
def copy_row(target: Array, target_row: int, source: Array, source_row: int) -> None:
    # The first word is copied on its own: most rows have one, and a loop costs more than the copy.
    target[unsigned(target_row), 0] = source[unsigned(source_row), 0]
    for word in range(1, source.shape[1]):
        target[unsigned(target_row), unsigned(word)] = source[unsigned(source_row), unsigned(word)]


@kernel
def _hash_rows(keys: Array, hashes: Array) -> None:
    for row in range(len(keys)):
        hashes[row] = hash_row(keys, row)


@kernel
def _index_rows(slots: Array, hashes: Array, first: int) -> None:
    mask = len(slots) - 1
    for row in range(first, len(hashes)):
        prefetch(slots, hashes[min(row + _AHEAD, len(hashes) - 1)] & mask)
        slot = hashes[row] & mask
        while slots[unsigned(slot)]:
            slot = (slot + 1) & mask
        slots[unsigned(slot)] = (hashes[row] & ~mask) | (row + 1)


@kernel
def _look_up(
    slots: Array,
    rows: Array,
    count: int,
    keys: Array,
    hashes: Array,
    places: Array,
    numbers: Array,
    add: bool,
) -> int:
    """Unknown keys go to `rows[count:]` when adding, and otherwise to `keys[count:]`."""
    mask = len(slots) - 1
    for item in range(len(keys)):
        if item + 2 * _AHEAD < len(keys):
            prefetch(slots, hashes[item + 2 * _AHEAD] & mask)
            prefetch(rows, ((slots[unsigned(hashes[item + _AHEAD] & mask)] & mask) - 1) * rows.shape[1])
        tag = hashes[item] & ~mask
        slot = hashes[item] & mask
        entry = slots[unsigned(slot)]
        while entry and not ((entry & ~mask) == tag and rows_equal(rows, (entry & mask) - 1, keys, item)):
            slot = (slot + 1) & mask
            entry = slots[unsigned(slot)]
        if entry:
            numbers[unsigned(places[item])] = (entry & mask) - 1
        elif add:
            copy_row(rows, count, keys, item)
            numbers[unsigned(places[item])] = count
            count += 1
            slots[unsigned(slot)] = tag | count
        else:
            copy_row(keys, count, keys, item)
            hashes[count] = hashes[item]
            places[count] = places[item]
            count += 1
    return count
