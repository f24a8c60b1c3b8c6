"""The state kind for connectivity over one-way links: which rim nodes reach which.

Each rim node has a *row*: the mask of the rim nodes that reach it, over the links inside. That takes w² bits, where a
cut table takes 2^w entries. An only target has a row in every table. With several, each one that leaves the rim
unreached leaves its row behind as a *need*: one of these nodes must be reached from outside.

Say that the root has slot 0, and the rim nodes a, b and c have slots 1 to 3. Inside, the root reaches a, b reaches c,
and b also reaches a target that has left the rim. Rows are as wide as there are slots, and never span two words:

    word 0   gates and outcome
    word 1   ...  0100  0000  0001      rows of c, b and a: b reaches c, nothing reaches b, the root reaches a
    word 2              0100            a need: b must be reached

Merged with a link from a to b, the root reaches all three, and the need is met.

What cannot matter is cleared, so that more states coincide. A row that has the root holds nothing else. A node that
no outside link enters is in no row, and one that no outside link leaves has no row. Where else a node leads is
forgotten once it reaches an only target.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import count_ones, lowest_one, unsigned
from netrel_cli.algorithms.sweep.engine.tables import FAILED, WORKED, Runs, Sides
from netrel_cli.algorithms.sweep.trees.tree_plan import ROOT_SLOT, SINK_SLOT, TreePlan, outside_capacities, slots_of
from netrel_cli.algorithms.words import MASK_BITS, WORD_BITS
from netrel_cli.jit import Array, inline_kernel, kernel

_ROOT, _SINK = 1 << ROOT_SLOT, 1 << SINK_SLOT

# Units of effort for a pair, as measured: a fixed part, and a part for each node that the merge has.
_PAIR_EFFORT, _NODE_EFFORT = 2.5, 0.6


class _Rule(NamedTuple):
    """Masks of slots, but for the last three. Rows are packed into a key in order; each need then takes a word."""

    outer_rows: int  # the nodes that have a row on each side, and in the new table
    inner_rows: int
    rows: int
    shared: int  # paths can pass from one side to the other at these alone
    entered: int  # by an outside link. The root counts as entered, so that it stays in the rows
    staying_targets: int
    leaving_targets: int
    sink: int  # of an only target, or else 0
    root_is_open: bool  # an outside link leaves it
    all_met: bool
    bits: int  # of a packed row


class Reach:
    name = "reach"

    def __init__(self, plan: TreePlan) -> None:
        self._plan = plan
        self._sink = plan.fixed & _SINK
        self._bits = max(plan.slot_of_node.values()) + 1
        self._entered: list[int] = []
        self._left: list[int] = []
        for outside in outside_capacities(plan):
            self._entered.append(sum(1 << slot for slot, (inward, _) in outside.items() if inward))
            self._left.append(sum(1 << slot for slot, (_, outward) in outside.items() if outward))
        # With no targets, the question is about every node, so each keeps its row.
        every = 0 if plan.pieces.targets else -1
        self._rows = [
            rim & (left | targets | every) | self._sink
            for rim, left, targets in zip(plan.rims, self._left, plan.targets, strict=True)
        ]

    def _row_words(self, table: int) -> int:
        """The length of a key without its needs."""
        return 1 + -(-self._rows[table].bit_count() // (MASK_BITS // self._bits))

    def traits(self) -> Iterable[Hashable]:
        return zip(self._plan.all_met, self._entered, self._left, strict=True)

    def leaf_words(self, leaf: int, capacity: int) -> list[int]:
        words = [0] * (self._row_words(leaf) - 1)
        with_rows = slots_of(self._rows[leaf])
        for tail, head in self._plan.slot_arcs(self._plan.pieces.listed[leaf]) if capacity else ():
            if head in with_rows:
                word, place = divmod(with_rows.index(head), MASK_BITS // self._bits)
                words[word] |= 1 << (tail + place * self._bits)
        return words

    def pair_effort(self, sides: Sides) -> float:
        return _PAIR_EFFORT + _NODE_EFFORT * (self._rows[sides.outer] | self._rows[sides.inner]).bit_count()

    def run_effort(self, sides: Sides) -> float:
        return _PAIR_EFFORT

    def words(self, sides: Sides, outer: Array, inner: Array) -> int:
        old_needs = outer.shape[1] - self._row_words(sides.outer) + inner.shape[1] - self._row_words(sides.inner)
        leaving_targets = self._plan.targets[sides.merged] & ~self._plan.rims[sides.merged]
        return int(self._row_words(sides.merged) + old_needs + leaving_targets.bit_count())

    def _rule(self, sides: Sides) -> _Rule:
        plan, table = self._plan, sides.merged
        return _Rule(
            self._rows[sides.outer],
            self._rows[sides.inner],
            self._rows[table],
            shared=plan.rims[sides.outer] & plan.rims[sides.inner],
            entered=self._entered[table] | _ROOT,
            staying_targets=plan.targets[table] & plan.rims[table],
            leaving_targets=plan.targets[table] & ~plan.rims[table],
            sink=self._sink,
            root_is_open=bool(self._left[table] & _ROOT) or not plan.pieces.targets,
            all_met=plan.all_met[table],
            bits=self._bits,
        )

    def combine(self, sides: Sides, outer: Array, inner: Array, runs: Runs, merged: Array) -> None:
        rule = self._rule(sides)
        room = (rule.outer_rows | rule.inner_rows).bit_count() + merged.shape[1] - self._row_words(sides.merged)
        _combine(rule, outer, inner, runs, np.zeros((len(inner) + 2, room), np.int64), False, merged)

    def reachers(self, sides: Sides, outer: Array, inner: Array, runs: Runs, found: Array) -> None:
        _combine(
            self._rule(sides), outer, inner, runs, np.zeros((len(inner) + 2, found.shape[1]), np.int64), True, found
        )

    def trimmed(self, table: int, keys: Array) -> Array:
        """Needs are packed to the front, and most states have far fewer than they could."""
        first = self._row_words(table)
        return keys if keys.shape[1] == first else keys[:, : first + int(keys[:, first:].any(axis=0).sum())]

    def final_values(self, keys: Array) -> list[int]:
        return [0] * len(keys)


@inline_kernel
def _place(node: int, with_rows: int) -> int:
    """Where a node's row stands among those of the nodes `with_rows`. The node is given as a mask."""
    return count_ones(with_rows & (node - 1))


@inline_kernel
def _unpack(rule: _Rule, key: Array, own_rows: int, first_need: int, rows: Array) -> int:
    """Spread a key over the rows of both sides. Its needs go from `first_need` on; the place after them is given."""
    word, shift = 0, WORD_BITS
    while own_rows:
        if shift + rule.bits > MASK_BITS:
            word, shift = word + 1, 0
        node = own_rows & -own_rows
        rows[_place(node, rule.outer_rows | rule.inner_rows)] = (key[word] >> shift) & ~(-1 << rule.bits)
        own_rows, shift = own_rows ^ node, shift + rule.bits
    for need in range(len(key) - word - 1):
        rows[first_need + need] = key[word + 1 + need]
    return first_need + len(key) - word - 1


@inline_kernel
def _close(rule: _Rule, rows: Array) -> None:
    """Warshall's closure. Each side is closed already, so only the shared nodes can make new paths."""
    with_rows = rule.outer_rows | rule.inner_rows
    pivots = rule.shared & with_rows
    while pivots:
        slot = lowest_one(pivots)
        pivots &= pivots - 1
        reaching = rows[unsigned(_place(1 << slot, with_rows))]
        if reaching:
            for index in range(len(rows)):
                rows[index] |= reaching & -((rows[index] >> slot) & 1)


@inline_kernel
def _pack_rows(rule: _Rule, rows: Array, key: Array) -> tuple[int, int]:
    """Write the new table's rows. Gives the last word that they take, and the nodes that the root reaches."""
    with_rows = rule.outer_rows | rule.inner_rows
    reaching_sink = rows[0] if rule.sink else 0
    remaining, reached = rule.rows, 0
    word, shift = 0, WORD_BITS
    while remaining:
        if shift + rule.bits > MASK_BITS:
            word, shift = word + 1, 0
        node = remaining & -remaining
        row = rows[unsigned(_place(node, with_rows))] & rule.entered & ~node
        reached |= node if row & _ROOT else 0
        row = _ROOT if row & _ROOT else row if node == rule.sink else row & ~reaching_sink
        key[unsigned(word)] |= row << shift
        remaining, shift = remaining ^ node, shift + rule.bits
    return word, reached


@inline_kernel
def _add_need(need: int, needs: Array, count: int) -> int:
    """Keep the needs ascending, without one that holds another. Gives their new number."""
    kept = 0
    for index in range(count):
        if needs[index] & ~need == 0:
            return count  # nothing was removed before this, or that one would have held this one
        if need & ~needs[index]:
            needs[kept] = needs[index]
            kept += 1
    for index in range(kept, count):
        needs[index] = 0
    place = kept
    while place and needs[place - 1] > need:
        needs[place] = needs[place - 1]
        place -= 1
    needs[place] = need
    return kept + 1


@inline_kernel
def _pack_needs(rule: _Rule, rows: Array, old_needs_end: int, needs: Array) -> int:
    """Write the needs that are still open and give their number, or -1 if one can never be met."""
    with_rows = rule.outer_rows | rule.inner_rows
    count, end, leaving = 0, old_needs_end, rule.leaving_targets
    while leaving:
        rows[end] = rows[_place(leaving & -leaving, with_rows)] | (leaving & -leaving)
        end, leaving = end + 1, leaving & (leaving - 1)
    for index in range(count_ones(with_rows), end):
        # A target on the rim has to be reached anyway, and will then reach all that it leads to.
        if rows[index] and not rows[index] & (_ROOT | rule.staying_targets):
            if not rows[index] & rule.entered:
                return -1
            count = _add_need(rows[index] & rule.entered, needs, count)
    return count


@inline_kernel
def _pack(rule: _Rule, rows: Array, old_needs_end: int, key: Array) -> int:
    """Write the key's own words, and give FAILED, WORKED, or 0 if the links outside can still decide."""
    last_word, reached = _pack_rows(rule, rows, key)
    if rule.sink:
        if reached & rule.sink:
            return WORKED
        if not (rows[0] | rule.sink) & rule.entered:
            return FAILED
    else:
        needs = _pack_needs(rule, rows, old_needs_end, key[last_word + 1 :])
        if needs < 0:
            return FAILED
        if rule.all_met and not needs and not rule.staying_targets & ~reached:
            return WORKED
    return 0 if reached or rule.root_is_open else FAILED


@inline_kernel
def _list_reachers(rule: _Rule, rows: Array, reachers: Array) -> None:
    remaining = rule.outer_rows | rule.inner_rows
    for index in range(len(reachers)):
        reachers[index] = (rows[index] | (remaining & -remaining)) & rule.entered
        remaining &= remaining - 1


@kernel
def _combine(
    rule: _Rule, outer: Array, inner: Array, runs: Runs, unpacked: Array, reachers: bool, merged: Array
) -> None:
    """Write a row of `merged` for each pair: its key, or else its `reachers`.

    `unpacked` has a row for each inner state, one for an outer state, and one for the two together.
    """
    inner_needs_end = count_ones(rule.outer_rows | rule.inner_rows)
    first_need = inner_needs_end
    for state in range(len(inner)):
        inner_needs_end = _unpack(rule, inner[state], rule.inner_rows, first_need, unpacked[state])
    own, rows = unpacked[len(inner)], unpacked[len(inner) + 1]
    pair = 0
    for run in range(len(outer)):
        needs_end = _unpack(rule, outer[run], rule.outer_rows, inner_needs_end, own)
        for state in range(runs.starts[run], runs.stops[run]):
            partner, key = unpacked[unsigned(state)], merged[unsigned(pair)]
            for index in range(len(rows)):
                rows[index] = own[index] | partner[index]
            _close(rule, rows)
            if reachers:
                _list_reachers(rule, rows, key)
            else:
                key[0] = _pack(rule, rows, needs_end, key)
            pair += 1
