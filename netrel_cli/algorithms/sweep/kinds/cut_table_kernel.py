"""The inner loops of the cut tables.

Many states are unpacked side by side, as table[entry, lane]. Every loop then runs over lanes,
contiguous and free of branches, which the compiler turns into vector instructions. Sums are cast
back to the table's type at once, or Numba would widen them to 64 bits.
"""

from __future__ import annotations

from typing import NamedTuple

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.engine import FAILS, WORKS, Batch
from netrel_cli.jit import Array, kernel


class Rule(NamedTuple):
    """One step, as the kernel needs it."""

    sources: Array
    crosses: Array
    capacities: Array
    rest_best: Array
    rest_worst: Array
    swings: Array  # for each bit, the capacity of the node's unfinished edges: inward, outward
    low: int
    high: int
    bits: int  # of a packed entry
    gate_words: int
    gates: int
    closing: int


class Scratch(NamedTuple):
    parent: Array
    child: Array
    capacity: Array
    most: Array  # the largest and least values that each lane can still end with
    least: Array
    word: Array
    row: Array  # where each lane's child is listed, or -1


@kernel
def _unpack(parents: Array, start: int, lanes: int, rule: Rule, scratch: Scratch) -> None:
    table, words = scratch.parent, scratch.word
    per_word, mask = 64 // rule.bits, (1 << rule.bits) - 1
    entries = len(table) - 1
    for column in range(rule.gate_words, parents.shape[1]):
        for lane in range(lanes):
            words[lane] = parents[unsigned(start + lane), column]
        first = (column - rule.gate_words) * per_word
        for entry in range(first, min(first + per_word, entries)):
            shift = unsigned((entry - first) * rule.bits)
            for lane in range(lanes):
                table[entry, lane] = (unsigned(words[lane]) >> shift) & unsigned(mask)
    for lane in range(lanes):
        table[entries, lane] = rule.high


@kernel
def _add_edge(lanes: int, rule: Rule, scratch: Scratch) -> None:
    """Add the edge to the cuts it crosses, minimise leaving nodes out, and bound the final value."""
    parent, child, capacity, most, least = scratch[:5]
    narrow = child.dtype.type
    high = narrow(rule.high)
    for lane in range(lanes):
        most[lane] = least[lane] = high
    for entry in range(len(child)):
        for lane in range(lanes):
            child[entry, lane] = high
        for side in range(len(rule.sources)):
            source = rule.sources[side, entry]
            mask = narrow(~narrow(0) if rule.crosses[side, entry] else narrow(0))
            for lane in range(lanes):
                child[entry, lane] = min(child[entry, lane], narrow(parent[source, lane] + (capacity[lane] & mask)))
        best, worst = rule.rest_best[entry], rule.rest_worst[entry]
        for lane in range(lanes):
            most[lane] = min(most[lane], narrow(child[entry, lane] + best))
            least[lane] = min(least[lane], narrow(child[entry, lane] + worst))


@kernel
def _canonicalise(lanes: int, rule: Rule, scratch: Scratch) -> None:
    """Lower each entry as far as cannot change the final value, so that more states coincide."""
    child, most = scratch.child, scratch.most
    narrow = child.dtype.type
    for entry in range(len(child)):
        assured = rule.rest_worst[entry]
        for lane in range(lanes):
            child[entry, lane] = min(child[entry, lane], narrow(max(most[lane], assured) - assured))
    for bit in range(len(rule.swings)):
        inward, outward = rule.swings[bit, 0], rule.swings[bit, 1]
        if min(inward, outward) >= rule.high:
            continue
        for far in range(len(child)):
            near = far | (1 << bit)
            if near != far:
                for lane in range(lanes):
                    with_node, without = child[near, lane], child[far, lane]
                    child[near, lane] = min(with_node, narrow(without + inward))
                    child[far, lane] = min(without, narrow(with_node + outward))


@kernel
def _pack(lanes: int, rule: Rule, scratch: Scratch, children: Array) -> None:
    table, words, rows = scratch.child, scratch.word, scratch.row
    per_word = 64 // rule.bits
    for column in range(rule.gate_words, children.shape[1]):
        for lane in range(lanes):
            words[lane] = 0
        first = (column - rule.gate_words) * per_word
        for entry in range(first, min(first + per_word, len(table))):
            shift = unsigned((entry - first) * rule.bits)
            for lane in range(lanes):
                words[lane] = unsigned(words[lane]) | (unsigned(table[entry, lane]) << shift)
        for lane in range(lanes):
            if rows[lane] >= 0:
                children[unsigned(rows[lane]), column] = words[lane]


@kernel
def expand_tables(parents: Array, rule: Rule, scratch: Scratch, batch: Batch) -> int:
    modes, listed = len(rule.capacities), 0
    for start in range(0, len(parents), len(scratch.word)):
        lanes = min(len(scratch.word), len(parents) - start)
        _unpack(parents, start, lanes, rule, scratch)
        for mode in range(modes):
            for lane in range(lanes):
                scratch.capacity[lane] = 0 if parents[start + lane, 0] & rule.gates else rule.capacities[mode]
            _add_edge(lanes, rule, scratch)
            listed_before = listed
            for lane in range(lanes):
                place = (start + lane) * modes + mode
                scratch.row[lane] = -1
                if scratch.most[lane] < rule.low:
                    batch.arrows[place] = FAILS
                elif scratch.least[lane] >= rule.high:
                    batch.arrows[place] = WORKS
                else:
                    scratch.row[lane], batch.places[listed] = listed, place
                    if rule.gate_words:
                        batch.children[listed, 0] = parents[start + lane, 0] & ~rule.closing
                    listed += 1
            if listed > listed_before:
                _canonicalise(lanes, rule, scratch)
                _pack(lanes, rule, scratch, batch.children)
    return listed
