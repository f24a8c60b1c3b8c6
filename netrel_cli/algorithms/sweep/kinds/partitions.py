"""The state kind for undirected connectivity: which frontier nodes are joined, and to a terminal.

Each frontier node owns a slot of 4 bits (8 on frontiers wider than 15). The lowest slot of a group
leads it, and holds all ones if the group has a terminal, else 0. The others hold the leader's slot
plus one. A free slot holds 0 too, so a node enters without changing any state, and most steps have
a mode that changes nothing.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.key_table import copy_row, rows_equal
from netrel_cli.algorithms.machine import count_ones, lowest_one, unsigned, wrapping_multiply
from netrel_cli.algorithms.sweep.engine.layers import FAILS, WORKS, Batch, Transition
from netrel_cli.algorithms.sweep.kinds import one_word
from netrel_cli.algorithms.sweep.kinds.one_word import UNDECIDED, Rule
from netrel_cli.algorithms.sweep.trees.chain_plan import Plan
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array, inline_kernel, kernel

_MOST_SLOTS = 255


class _Layout(NamedTuple):
    gate_words: int
    log_bits: int  # of a slot
    ones: int  # a word with 1 in each slot


class Partitions:
    name = "partitions"
    forecast_error = 15.0

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._rules, slots = _rules(plan)
        if slots > _MOST_SLOTS:
            raise LimitError(f"the frontier is {slots} nodes wide, and partitions hold at most {_MOST_SLOTS}")
        log_bits, ones = (2, one_word.ONES) if slots <= one_word.MOST_SLOTS else (3, 0x0101010101010101)
        self._layout = _Layout(plan.gate_words, log_bits, ones)
        self._words = plan.gate_words + -(-(slots << log_bits) // 64)

    def root(self) -> Array:
        return np.zeros((1, self._words), np.int64)

    def final_values(self, keys: Array) -> list[int]:
        return [0] * len(keys)

    def transition(self, index: int) -> Transition:
        rule = self._rules[index]
        capacities = np.array(self._plan.steps[index].modes.capacities)

        def expand(parents: Array, first: int, batch: Batch) -> int:
            if self._words == 1 and self._layout.ones == one_word.ONES:
                return one_word.expand(parents, first, capacities, rule, np.empty((2, len(parents)), np.int64), batch)
            return _expand(parents, first, capacities, rule, self._layout, batch)

        return Transition(self._words, expand, keeps_parents=rule.idle_mode >= 0)


def _rules(plan: Plan) -> tuple[dict[int, Rule], int]:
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
def _marked(layout: _Layout) -> int:
    return (1 << (1 << layout.log_bits)) - 1


@inline_kernel
def _get(keys: Array, row: int, slot: int, layout: _Layout) -> int:
    bit = slot << layout.log_bits
    return int(keys[unsigned(row), unsigned(layout.gate_words + (bit >> 6))] >> (bit & 63)) & _marked(layout)


@inline_kernel
def _set(keys: Array, row: int, slot: int, code: int, layout: _Layout) -> None:
    bit = slot << layout.log_bits
    change = wrapping_multiply(_get(keys, row, slot, layout) ^ code, 1 << (bit & 63))
    keys[unsigned(row), unsigned(layout.gate_words + (bit >> 6))] ^= change


@inline_kernel
def _holding(word: int, code: int, layout: _Layout) -> int:
    """A word with 1 in each slot that holds the code."""
    top = (1 << layout.log_bits) - 1
    low_bits = layout.ones * ((1 << top) - 1)
    difference = word ^ wrapping_multiply(layout.ones, code)
    return (~(((difference & low_bits) + low_bits) | difference) >> top) & layout.ones


@inline_kernel
def _followers(word: int, leader: int, layout: _Layout) -> int:
    """The last slot can have none, and its code would be that of a mark."""
    return _holding(word, leader + 1, layout) if leader + 1 < _marked(layout) else 0


@inline_kernel
def _leader(keys: Array, row: int, slot: int, layout: _Layout) -> int:
    code = _get(keys, row, slot, layout)
    return slot if code == 0 or code == _marked(layout) else code - 1


@inline_kernel
def _hand_over(keys: Array, row: int, old: int, new: int, layout: _Layout, words: int) -> None:
    for word in range(layout.gate_words, words):
        followers = _followers(keys[unsigned(row), word], old, layout)
        keys[unsigned(row), word] ^= followers * ((old + 1) ^ (new + 1))


@inline_kernel
def _join(keys: Array, row: int, rule: Rule, layout: _Layout, words: int) -> int:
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
            marked += count_ones(_holding(keys[unsigned(row), word], _marked(layout), layout))
        if marked == 1:
            return WORKS
    return UNDECIDED


@inline_kernel
def _drop(keys: Array, row: int, slot: int, rule: Rule, layout: _Layout, words: int) -> int:
    code = _get(keys, row, slot, layout)
    _set(keys, row, slot, 0, layout)
    if code != 0 and code != _marked(layout):
        return UNDECIDED
    for word in range(layout.gate_words, words):
        followers = _followers(keys[unsigned(row), word], slot, layout)
        if followers:
            heir = (64 * (word - layout.gate_words) + lowest_one(followers)) >> layout.log_bits
            _hand_over(keys, row, slot, heir, layout, words)
            _set(keys, row, heir, code, layout)
            return UNDECIDED
    return FAILS if code or rule.all_terminals else UNDECIDED


@inline_kernel
def _apply(keys: Array, row: int, up: bool, rule: Rule, layout: _Layout, words: int) -> int:
    """Turn a copy of the parent into the child, and return its outcome if that is decided."""
    if rule.a == rule.b:
        return UNDECIDED if up else _drop(keys, row, rule.a, rule, layout, words)
    if rule.mark_a:
        _set(keys, row, rule.a, _marked(layout), layout)
    if rule.mark_b:
        _set(keys, row, rule.b, _marked(layout), layout)
    outcome = _join(keys, row, rule, layout, words) if up else UNDECIDED
    if rule.last and rule.all_terminals:
        return WORKS if _leader(keys, row, rule.a, layout) == _leader(keys, row, rule.b, layout) else FAILS
    if rule.drop_a and outcome == UNDECIDED:
        outcome = _drop(keys, row, rule.a, rule, layout, words)
    if rule.drop_b and outcome == UNDECIDED:
        outcome = _drop(keys, row, rule.b, rule, layout, words)
    return outcome


@kernel
def _expand(parents: Array, first: int, capacities: Array, rule: Rule, layout: _Layout, batch: Batch) -> int:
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
