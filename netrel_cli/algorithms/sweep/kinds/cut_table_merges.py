"""Cut tables on a tree: add two tables over the union of their rims, and minimise the forgotten nodes out.

Bit i of an index is set when the rim's i-th node is on the root's side, as in `cut_tables`. With several targets the
top bit is the *claim*: a target with a link inside must lie on the far side.

Take a demand of 3, so two bits an entry, and the rim a, b. One table has a link of 2 from the root to a, and the other
a link of 1 between a and b:

    entry                3      2      1      0
    on the root's side   a, b   b      a      neither
    first table          00     10     00     10         as a key: word 0 for gates, and word 1 = 0b00_10_00_10
    second table         00     01     01     00
    their sum            00     11     01     10

If a has no other link, it is forgotten, and takes whichever side is cheaper. That leaves 00 for b near, and 01 for b
far: one unit can get to b.

An entry may be lowered only by what holds of the tables outside even after they have been lowered too. So on a tree,
the worst that the outside links can do decides states early, and never lowers an entry.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.engine.tables import FAILED, WORKED, Runs, Sides
from netrel_cli.algorithms.sweep.kinds import cut_table_kernel as tables
from netrel_cli.algorithms.sweep.kinds.cut_table_kernel import (
    WIDEST_TABLE,
    Outside,
    Packing,
    Scratch,
    bound_final_values,
    canonicalise,
    pack,
    unpack,
)
from netrel_cli.algorithms.sweep.trees.tree_plan import ROOT_SLOT, SINK_SLOT, TreePlan, outside_capacities, slots_of
from netrel_cli.algorithms.system import Band
from netrel_cli.algorithms.words import MASK_BITS, WORD_BITS, require_room
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_WIDEST_MERGE = WIDEST_TABLE + 2  # nodes on either rim. Each pair of states takes a sum for every way to split them
_WIDEST_COMPARED = 6
_BYTES_PER_ENTRY = 48  # of each table's outside, and of the best and worst tables that it is made from

# Units of effort for a pair, as measured: a fixed part, one for each word of its key, and one for each byte added.
_PAIR_EFFORT, _WORD_EFFORT, _SUM_EFFORT = 3.0, 1.0, 0.02
# Each sum starts a loop over the lanes, and each entry several more. On short runs that is most of the work.
_LOOP_EFFORT, _LOOPS_AN_ENTRY = 0.2, 5


class _Shape(NamedTuple):
    """A merge without its slots. Positions index the staying nodes, followed by the leaving ones."""

    staying: int
    leaving: int
    first: tuple[int, ...]  # the position of each bit of the one side
    second: tuple[int, ...]
    claims: bool


class _Rule(NamedTuple):
    outer_sources: Array  # for each way to place the leaving nodes, and each merged entry: the outer table's entry
    inner_sources: Array
    outside: Outside
    packing: Packing


class CutTableMerges:
    name = "cut tables"

    def __init__(self, plan: TreePlan, band: Band, control: Control) -> None:
        self._plan, self._band = plan, band
        self._claims = not plan.fixed >> SINK_SLOT & 1
        self._dtype = tables.entry_type(band)
        self._packing = Packing(band.high.bit_length(), first_word=1)
        meeting = max((plan.rims[left] | plan.rims[right]).bit_count() for left, right in plan.children)
        require_room(plan.width, WIDEST_TABLE, "nodes of a cut table")
        require_room(meeting, _WIDEST_MERGE, "nodes in a merge of two cut tables")
        control.reserve(_BYTES_PER_ENTRY * sum(map(self._entries, range(len(plan.rims)))), "the exact sweep's tables")
        self._outsides = self._look_outside(control)

    def _entries(self, table: int) -> int:
        return 1 << (self._plan.rims[table].bit_count() + self._claims)

    def _sources(self, sides: Sides) -> tuple[Array, Array]:
        first, second, rim = (self._plan.rims[table] for table in sides)
        staying, leaving = slots_of(rim), slots_of((first | second) & ~rim)
        position = {slot: bit for bit, slot in enumerate(staying + leaving)}
        places = (tuple(position[slot] for slot in slots_of(side)) for side in (first, second))
        return _gather(_Shape(len(staying), len(leaving), next(places), next(places), self._claims))

    def _leaf_entries(self, leaf: int, capacity: int) -> list[int]:
        slots = slots_of(self._plan.rims[leaf])
        arcs = self._plan.slot_arcs(self._plan.pieces.listed[leaf])
        cuts, claimed = [], []
        for index in range(1 << len(slots)):
            near = sum(1 << slot for bit, slot in enumerate(slots) if index >> bit & 1) | 1 << ROOT_SLOT
            cuts.append(capacity * any(near >> tail & 1 and not near >> head & 1 for tail, head in arcs))
            claimed.append(cuts[-1] if self._plan.targets[leaf] & ~near else self._band.high)
        return cuts + claimed * self._claims

    def _extreme_leaf(self, leaf: int) -> list[list[int]]:
        """A leaf's table at its best, and at its worst."""
        piece = self._plan.pieces.listed[leaf]
        capacities = self._plan.pieces.modes[piece.component].capacities
        return [self._leaf_entries(leaf, capacities[-1]), self._leaf_entries(leaf, 0 if piece.gates else capacities[0])]

    def _look_outside(self, control: Control) -> dict[int, Outside]:
        """Go up the tree for each subtree's best and worst table, and down again for those of all outside it."""
        plan, high = self._plan, self._band.high
        inside = [np.array(self._extreme_leaf(leaf)) for leaf in range(plan.leaves)]
        for table, (left, right) in plan.merges():
            of_left, of_right = self._sources(Sides(left, right, table))
            inside.append(np.minimum((inside[left][:, of_left] + inside[right][:, of_right]).min(axis=1), high))
            control.tick("preparing the sweep", table, 2 * len(plan.rims))
        outside = {len(inside) - 1: np.array([[high, 0] if self._claims else [0]] * 2)}
        capacities, outsides = outside_capacities(plan), {}
        for table, (left, right) in reversed(list(plan.merges())):
            beyond = outside.pop(table)
            outsides[table] = self._outside(table, beyond, capacities[table])
            sources = dict(zip((left, right), self._sources(Sides(left, right, table)), strict=True))
            for side, other in ((left, right), (right, left)):
                if side >= plan.leaves:
                    outside[side] = np.full(inside[side].shape, high)
                    for extreme, sums in zip(
                        outside[side], inside[other][:, sources[other]] + beyond[:, None], strict=True
                    ):
                        np.minimum.at(extreme, sources[side].ravel(), sums.ravel())
            control.tick("preparing the sweep", 2 * len(plan.rims) - table, 2 * len(plan.rims))
        return outsides

    def _outside(self, table: int, extremes: Array, capacities: dict[int, tuple[int, int]]) -> Outside:
        high = self._band.high
        # Moving a target across could break a claim, whatever its links carry.
        swings = [
            (high, high) if self._plan.targets[table] >> slot & 1 else [min(each, high) for each in capacities[slot]]
            for slot in slots_of(self._plan.rims[table])
        ]
        best, worst = extremes.astype(self._dtype)
        return Outside(best, worst, np.zeros_like(worst), np.array(swings, self._dtype).reshape(-1, 2), *self._band)

    def traits(self) -> Iterable[Hashable]:
        """A wide table is taken to be like no other, which spares comparing it."""
        for table, rim in enumerate(self._plan.rims):
            arrays = self._outsides[table][:4] if table in self._outsides else ()
            yield b"".join(each.tobytes() for each in arrays) if rim.bit_count() <= _WIDEST_COMPARED else table

    def leaf_words(self, leaf: int, capacity: int) -> list[int]:
        entries, bits = self._leaf_entries(leaf, capacity), self._packing.bits
        words = [0] * (self._packing.words(len(entries)) - 1)
        for index, entry in enumerate(entries):
            word, place = divmod(index, self._packing.per_word)
            words[word] |= entry << (place * bits)
        return [word - (word >> MASK_BITS << WORD_BITS) for word in words]  # as signed words

    def pair_effort(self, sides: Sides) -> float:
        words = self._packing.words(self._entries(sides.merged))
        return (
            _PAIR_EFFORT + _WORD_EFFORT * words + _SUM_EFFORT * self._sums(sides) * int(np.dtype(self._dtype).itemsize)
        )

    def run_effort(self, sides: Sides) -> float:
        return _LOOP_EFFORT * (self._sums(sides) + _LOOPS_AN_ENTRY * self._entries(sides.merged))

    def _sums(self, sides: Sides) -> int:
        return 1 << ((self._plan.rims[sides.outer] | self._plan.rims[sides.inner]).bit_count() + 2 * self._claims)

    def words(self, sides: Sides, outer: Array, inner: Array) -> int:
        return self._packing.words(self._entries(sides.merged))

    def combine(self, sides: Sides, outer: Array, inner: Array, runs: Runs, merged: Array) -> None:
        outer_entries, inner_entries, entries = map(self._entries, sides)
        lanes = max(min(tables.most_lanes(max(entries, inner_entries), self._dtype), len(inner)), 1)
        scratch = Scratch.of(inner_entries, entries, lanes, self._dtype)
        rule = _Rule(*self._sources(sides), self._outsides[sides.merged], self._packing)
        first_pairs = np.cumsum(runs.stops - runs.starts) - runs.stops
        _combine(rule, outer, inner, runs, first_pairs, np.empty((outer_entries + 1, 1), self._dtype), scratch, merged)

    def trimmed(self, table: int, keys: Array) -> Array:
        return keys

    def final_values(self, keys: Array) -> list[int]:
        word, place = divmod(int(self._claims), self._packing.per_word)
        return list(((keys[:, 1 + word] >> (place * self._packing.bits)) & ((1 << self._packing.bits) - 1)).tolist())


@lru_cache(maxsize=64)
def _gather(shape: _Shape) -> tuple[Array, Array]:
    """For each (side of the leaving nodes, merged entry), the entry of the first table and that of the second."""
    first, second = (_entries_of(positions, shape) for positions in (shape.first, shape.second))
    if not shape.claims:
        return first, second
    # The merged table's claim is met if either side's is.
    first_claimed, second_claimed = first | 1 << len(shape.first), second | 1 << len(shape.second)
    return np.block([[first, first_claimed], [first, first]]), np.block([[second, second], [second, second_claimed]])


def _entries_of(positions: tuple[int, ...], shape: _Shape) -> Array:
    entries = np.zeros(1, np.int32)
    for position in range(shape.staying + shape.leaving):
        bit = 1 << positions.index(position) if position in positions else 0
        entries = np.concatenate([entries, entries | bit])
    return entries.reshape(1 << shape.leaving, -1)


@kernel
def _add_tables(rule: _Rule, outer: Array, first_lane: int, lanes: int, scratch: Scratch) -> None:
    """Add one outer table to some of the unpacked inner ones, minimise leaving nodes out, and bound the final value."""
    child = scratch.child
    narrow = child.dtype.type
    high = narrow(rule.outside.high)
    for lane in range(lanes):
        scratch.most[lane] = scratch.least[lane] = high
    for entry in range(len(child)):
        for lane in range(lanes):
            child[entry, lane] = high
        for side in range(len(rule.inner_sources)):
            addend = outer[unsigned(rule.outer_sources[side, entry]), 0]
            if addend < high:
                inner = scratch.parent[unsigned(rule.inner_sources[side, entry]), first_lane:]
                for lane in range(lanes):
                    child[entry, lane] = min(child[entry, lane], narrow(inner[lane] + addend))
        bound_final_values(entry, lanes, rule.outside, scratch)


@kernel
def _combine(
    rule: _Rule, outer: Array, inner: Array, runs: Runs, first_pairs: Array, own: Array, scratch: Scratch, merged: Array
) -> None:
    """Run r's pair with inner state i is number first_pairs[r] + i. `own` is for one outer table."""
    high = rule.outside.high
    for start in range(0, len(inner), len(scratch.word)):
        stop = min(start + len(scratch.word), len(inner))
        unpack(inner, start, stop - start, rule.packing, high, scratch.parent, scratch.word)
        for run in range(len(outer)):
            first = max(runs.starts[run], start)
            lanes = min(runs.stops[run], stop) - first
            if lanes <= 0:
                continue
            unpack(outer, run, min(lanes, 1), rule.packing, high, own, scratch.word)
            _add_tables(rule, own, first - start, lanes, scratch)
            for lane in range(lanes):
                pair = first_pairs[run] + first + lane
                failed, worked = scratch.most[lane] < rule.outside.low, scratch.least[lane] >= high
                merged[pair, 0] = FAILED if failed else WORKED if worked else 0
                scratch.row[lane] = -1 if failed or worked else pair
            canonicalise(lanes, rule.outside, scratch)
            pack(lanes, rule.packing, scratch, merged)
