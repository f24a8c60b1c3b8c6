"""The state kind for undirected connectivity: which frontier nodes are joined, and to a terminal.

`one_word` has a picture of a state. Here a state may have gates and several words, and slots have eight bits on
frontiers too wide for four. A free slot holds 0, as a node on its own does. So a node enters without changing any
state, and most steps have a mode that changes nothing.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.key_table import copy_row, rows_equal
from netrel_cli.algorithms.machine import count_ones, lowest_one, unsigned, wrapping_multiply
from netrel_cli.algorithms.sweep.engine.layers import FAILS, WORKS, Batch, Transition
from netrel_cli.algorithms.sweep.kinds import one_word
from netrel_cli.algorithms.sweep.kinds.one_word import (
    SLOT_BITS,
    UNDECIDED,
    Rule,
    can_have_followers,
    in_each_slot,
    marked_code,
    most_slots,
)
from netrel_cli.algorithms.sweep.trees.chain_plan import ChainPlan
from netrel_cli.algorithms.words import WORD_BITS, require_room
from netrel_cli.jit import Array, inline_kernel, kernel

_WIDE_SLOT_BITS = 8


class _Packing(NamedTuple):
    gate_words: int
    log_bits: int  # of a slot
    ones: int  # a word with 1 in each slot
    marked: int


class Partitions:
    name = "partitions"
    forecast_error = 15.0

    def __init__(self, plan: ChainPlan) -> None:
        self._plan = plan
        self._rules, slots = _rules(plan)
        require_room(slots, most_slots(_WIDE_SLOT_BITS), "nodes on the sweep's frontier")
        bits = SLOT_BITS if slots <= most_slots(SLOT_BITS) else _WIDE_SLOT_BITS
        ones = in_each_slot(bits, WORD_BITS // bits)
        self._layout = _Packing(plan.gate_words, bits.bit_length() - 1, ones, marked_code(bits))
        self._words = plan.gate_words + -(-slots * bits // WORD_BITS)
        self._is_one_word = self._words == 1 and bits == SLOT_BITS

    def root(self) -> Array:
        return np.zeros((1, self._words), np.int64)

    def final_values(self, keys: Array) -> list[int]:
        return [0] * len(keys)

    def transition(self, index: int) -> Transition:
        rule = self._rules[index]
        capacities = np.array(self._plan.steps[index].modes.capacities)

        def expand(parents: Array, first: int, batch: Batch) -> int:
            if self._is_one_word:
                return one_word.expand(parents, first, capacities, rule, np.empty((2, len(parents)), np.int64), batch)
            return _expand(parents, first, capacities, rule, self._layout, batch)

        return Transition(self._words, expand, keeps_parents=rule.idle_mode >= 0)


def _rules(plan: ChainPlan) -> tuple[dict[int, Rule], int]:
    """The rule of each step that has arcs, and the number of slots they use."""
    unmet = {plan.root, *plan.targets}
    all_terminals = all(node in unmet for step in plan.steps for node in step.entering)
    if all_terminals:
        unmet.clear()
    slot: dict[int, int] = {}
    free: list[int] = []
    slots = 0
    rules = {}
    for index, step in enumerate(plan.steps):
        if not step.arcs:
            continue
        a, b = sorted(step.arcs[0], key=step.entering.__contains__)
        takes_over = step.entering == (b,) and step.leaving == (a,) and b not in unmet
        if takes_over:
            slot[b] = slot[a]
        for node in () if takes_over else step.entering:
            slot[node] = heapq.heappop(free) if free else slots
            slots = max(slots, slot[node] + 1)
        marks = a in unmet, b in unmet
        unmet -= {a, b}
        drops = a in step.leaving and not takes_over, b in step.leaving
        idle_capacity = int(takes_over)
        idle = not (any(marks) or any(drops) or step.closing or (takes_over and step.gates))
        idle = idle and idle_capacity in step.modes.capacities
        idle_mode = step.modes.capacities.index(idle_capacity) if idle else -1
        flags = not unmet, all_terminals, index == len(plan.steps) - 1
        rules[index] = Rule(slot[a], slot[b], *marks, *drops, *flags, step.gates, step.closing, idle_mode)
        for node, dropped in zip((a, b), drops, strict=True):
            if dropped:
                heapq.heappush(free, slot[node])
    return rules, slots


@inline_kernel
def _get(keys: Array, row: int, slot: int, layout: _Packing) -> int:
    bit = slot << layout.log_bits
    return int(keys[unsigned(row), unsigned(layout.gate_words + (bit >> 6))] >> (bit & 63)) & layout.marked


@inline_kernel
def _set(keys: Array, row: int, slot: int, code: int, layout: _Packing) -> None:
    bit = slot << layout.log_bits
    change = wrapping_multiply(_get(keys, row, slot, layout) ^ code, 1 << (bit & 63))
    keys[unsigned(row), unsigned(layout.gate_words + (bit >> 6))] ^= change


@inline_kernel
def _holding(word: int, code: int, layout: _Packing) -> int:
    """A word with 1 in each slot that holds the code."""
    top = (1 << layout.log_bits) - 1
    low_bits = layout.ones * ((1 << top) - 1)
    difference = word ^ wrapping_multiply(layout.ones, code)
    return (~(((difference & low_bits) + low_bits) | difference) >> top) & layout.ones


@inline_kernel
def _followers(word: int, leader: int, layout: _Packing) -> int:
    return _holding(word, leader + 1, layout) if can_have_followers(leader, layout.marked) else 0


@inline_kernel
def _leader(keys: Array, row: int, slot: int, layout: _Packing) -> int:
    code = _get(keys, row, slot, layout)
    return slot if code == 0 or code == layout.marked else code - 1


@inline_kernel
def _hand_over(keys: Array, row: int, old: int, new: int, layout: _Packing, words: int) -> None:
    for word in range(layout.gate_words, words):
        followers = _followers(keys[unsigned(row), word], old, layout)
        keys[unsigned(row), word] ^= followers * ((old + 1) ^ (new + 1))


@inline_kernel
def _join(keys: Array, row: int, rule: Rule, layout: _Packing, words: int) -> int:
    a, b = _leader(keys, row, rule.a, layout), _leader(keys, row, rule.b, layout)
    if a == b:
        return UNDECIDED
    leader, follower = min(a, b), max(a, b)
    first, second = _get(keys, row, leader, layout), _get(keys, row, follower, layout)
    _hand_over(keys, row, follower, leader, layout, words)
    _set(keys, row, follower, leader + 1, layout)
    _set(keys, row, leader, first | second, layout)
    if rule.all_met and first & second:
        marked = 0
        for word in range(layout.gate_words, words):
            marked += count_ones(_holding(keys[unsigned(row), word], layout.marked, layout))
        if marked == 1:
            return WORKS
    return UNDECIDED


@inline_kernel
def _drop(keys: Array, row: int, slot: int, rule: Rule, layout: _Packing, words: int) -> int:
    code = _get(keys, row, slot, layout)
    _set(keys, row, slot, 0, layout)
    if code != 0 and code != layout.marked:
        return UNDECIDED
    for word in range(layout.gate_words, words):
        followers = _followers(keys[unsigned(row), word], slot, layout)
        if followers:
            heir = (WORD_BITS * (word - layout.gate_words) + lowest_one(followers)) >> layout.log_bits
            _hand_over(keys, row, slot, heir, layout, words)
            _set(keys, row, heir, code, layout)
            return UNDECIDED
    return FAILS if code or rule.all_terminals else UNDECIDED


@inline_kernel
def _apply(keys: Array, row: int, up: bool, rule: Rule, layout: _Packing, words: int) -> int:
    """Turn a copy of the parent into the child, and return its outcome if that is decided."""
    if rule.a == rule.b:
        return UNDECIDED if up else _drop(keys, row, rule.a, rule, layout, words)
    if rule.mark_a:
        _set(keys, row, rule.a, layout.marked, layout)
    if rule.mark_b:
        _set(keys, row, rule.b, layout.marked, layout)
    outcome = _join(keys, row, rule, layout, words) if up else UNDECIDED
    if rule.last and rule.all_terminals:
        return WORKS if _leader(keys, row, rule.a, layout) == _leader(keys, row, rule.b, layout) else FAILS
    if rule.drop_a and outcome == UNDECIDED:
        outcome = _drop(keys, row, rule.a, rule, layout, words)
    if rule.drop_b and outcome == UNDECIDED:
        outcome = _drop(keys, row, rule.b, rule, layout, words)
    return outcome


@kernel
def _expand(parents: Array, first: int, capacities: Array, rule: Rule, layout: _Packing, batch: Batch) -> int:
    arrows, children, places = batch
    modes, words, listed = len(capacities), parents.shape[1], 0
    for mode in range(modes):
        if mode == rule.idle_mode:
            for parent in range(len(parents)):
                arrows[unsigned(parent * modes + mode)] = first + parent
            continue
        for parent in range(len(parents)):
            copy_row(children, listed, parents, parent)
            children[unsigned(listed), 0] &= ~rule.closing
            up = capacities[mode] > 0 and (parents[parent, 0] & rule.gates) == 0
            outcome = _apply(children, listed, up, rule, layout, words)
            if outcome == UNDECIDED and rule.idle_mode >= 0 and rows_equal(children, listed, parents, parent):
                outcome = first + parent
            arrows[unsigned(parent * modes + mode)] = outcome
            places[unsigned(listed)] = parent * modes + mode
            listed += outcome == UNDECIDED
    return listed
