"""The kernel that adds one link to many cut tables."""

from __future__ import annotations

from typing import NamedTuple

from netrel_cli.algorithms.sweep.engine.layers import FAILS, WORKS, Batch
from netrel_cli.algorithms.sweep.kinds.cut_table_kernel import (
    Outside,
    Packing,
    Scratch,
    bound_final_values,
    canonicalise,
    pack,
    unpack,
)
from netrel_cli.jit import Array, kernel


class Rule(NamedTuple):
    """One step, as the kernel needs it."""

    sources: Array
    crosses: Array
    capacities: Array
    outside: Outside
    packing: Packing
    gates: int
    closing: int


@kernel
def _add_edge(lanes: int, rule: Rule, scratch: Scratch) -> None:
    """Add the edge to the cuts it crosses, minimise leaving nodes out, and bound the final value."""
    parent, child, capacity = scratch.parent, scratch.child, scratch.capacity
    narrow = child.dtype.type
    high = narrow(rule.outside.high)
    for lane in range(lanes):
        scratch.most[lane] = scratch.least[lane] = high
    for entry in range(len(child)):
        for lane in range(lanes):
            child[entry, lane] = high
        for side in range(len(rule.sources)):
            source = rule.sources[side, entry]
            mask = narrow(~narrow(0) if rule.crosses[side, entry] else narrow(0))
            for lane in range(lanes):
                child[entry, lane] = min(child[entry, lane], narrow(parent[source, lane] + (capacity[lane] & mask)))
        bound_final_values(entry, lanes, rule.outside, scratch)


@kernel
def expand_tables(parents: Array, rule: Rule, scratch: Scratch, batch: Batch) -> int:
    modes, listed = len(rule.capacities), 0
    for start in range(0, len(parents), len(scratch.word)):
        lanes = min(len(scratch.word), len(parents) - start)
        unpack(parents, start, lanes, rule.packing, rule.outside.high, scratch.parent, scratch.word)
        for mode in range(modes):
            for lane in range(lanes):
                scratch.capacity[lane] = 0 if parents[start + lane, 0] & rule.gates else rule.capacities[mode]
            _add_edge(lanes, rule, scratch)
            listed_before = listed
            for lane in range(lanes):
                place = (start + lane) * modes + mode
                scratch.row[lane] = -1
                if scratch.most[lane] < rule.outside.low:
                    batch.arrows[place] = FAILS
                elif scratch.least[lane] >= rule.outside.high:
                    batch.arrows[place] = WORKS
                else:
                    scratch.row[lane], batch.places[listed] = listed, place
                    if rule.packing.first_word:
                        batch.children[listed, 0] = parents[start + lane, 0] & ~rule.closing
                    listed += 1
            if listed > listed_before:
                canonicalise(lanes, rule.outside, scratch)
                pack(lanes, rule.packing, scratch, batch.children)
    return listed
