"""What `partitions` does to a state, for the usual one that is a single word and has no gates.

Each frontier node owns a slot of four bits. A group's lowest slot *leads* it, and holds 15 if the group has a terminal
and 0 if not. The others *follow*, and hold their leader's slot plus one. Say that a, in slot 0, is joined to a terminal
and to c, in slot 2, while b and d, in slots 1 and 3, are joined only to each other:

    slot     15 14  ...  3    2    1    0
    bits     --  0  ... 0010 0001 0000 1111
    node                 d    c    b    a

A working link from c to d then makes b and d follow a, which gives 0001 0001 0001 1111.

Which way a state goes is as good as random, so branches would be mispredicted half the time. Here every choice is a
selection between two values, and the loop over states compiles to vector instructions.
"""

from __future__ import annotations

from typing import NamedTuple

from netrel_cli.algorithms.machine import unsigned, wrapping_multiply
from netrel_cli.algorithms.sweep.engine.layers import FAILS, WORKS, Batch
from netrel_cli.algorithms.words import MASK_BITS, WORD_BITS
from netrel_cli.jit import Array, inline_kernel, kernel

SLOT_BITS = 4
UNDECIDED = -1


def marked_code(slot_bits: int) -> int:
    """That of a leader whose group has a terminal."""
    return (1 << slot_bits) - 1


def most_slots(slot_bits: int) -> int:
    """A follower's code must be below the mark. The last slot needs no code: it is never the lowest of two."""
    return marked_code(slot_bits)


def in_each_slot(slot_bits: int, slots: int) -> int:
    """A word with a 1 in each of its lowest slots."""
    return sum(1 << slot_bits * slot for slot in range(slots))


_MARKED = marked_code(SLOT_BITS)
_ONES = in_each_slot(SLOT_BITS, most_slots(SLOT_BITS))
_SLOT_NUMBERS = 0x0123456789ABCDEF  # times a 1 in one slot, it has that slot's number at the top
_TOP_SLOT = WORD_BITS - SLOT_BITS  # its first bit


class Rule(NamedTuple):
    a: int  # the slots of the edge's ends; the same when one end takes over the other's slot
    b: int
    mark_a: bool  # a terminal enters
    mark_b: bool
    drop_a: bool  # a node leaves
    drop_b: bool
    all_met: bool  # every terminal has entered
    all_terminals: bool  # then no group is marked, and none may close before the last step
    last: bool
    gates: int
    closing: int
    idle_mode: int  # leads every state to itself; -1 if none does


@inline_kernel
def _get(word: int, slot: int) -> int:
    return (word >> (SLOT_BITS * slot & MASK_BITS)) & _MARKED


@inline_kernel
def _with(word: int, slot: int, code: int) -> int:
    return word ^ ((_get(word, slot) ^ code) << (SLOT_BITS * slot))


@inline_kernel
def _holding(word: int, code: int) -> int:
    """A word with 1 in each slot that holds the code."""
    code |= code << 4
    code |= code << 8
    code |= code << 16
    differs = word ^ (code | (code & 0x0FFFFFFF) << 32)
    differs |= differs >> 2
    return ~(differs | differs >> 1) & _ONES


@inline_kernel
def can_have_followers(leader: int, marked: int) -> bool:
    """The last slot cannot. Their code would be the mark, so a search for them would find the marked leaders."""
    return leader + 1 < marked


@inline_kernel
def _followers(word: int, leader: int) -> int:
    return _holding(word, leader + 1) & -int(can_have_followers(leader, _MARKED))


@inline_kernel
def _recoded(word: int, slots: int, code: int) -> int:
    return (word & ~((slots << SLOT_BITS) - slots)) | slots * code


@inline_kernel
def _leader(word: int, slot: int) -> int:
    code = _get(word, slot)
    leads = -int((code + 1) & _MARKED < 2)
    return (slot & leads) | ((code - 1) & ~leads)


@kernel
def _join(words: Array, outcomes: Array, rule: Rule) -> None:
    for row in range(len(words)):
        word = words[row]
        a, b = _leader(word, rule.a), _leader(word, rule.b)
        leader, follower = min(a, b), max(a, b)
        first, second = _get(word, leader), _get(word, follower)
        joined = _recoded(word, _followers(word, follower) | 1 << (SLOT_BITS * follower), leader + 1)
        joined |= second << (SLOT_BITS * leader)
        marks = _holding(joined, _MARKED)
        works = rule.all_met & (a != b) & (first & second != 0) & (marks & (marks - 1) == 0)
        words[row] = word ^ ((word ^ joined) & -int(a != b))
        outcomes[row] = UNDECIDED + works * (WORKS - UNDECIDED)


@kernel
def _drop(words: Array, outcomes: Array, slot: int, all_terminals: bool) -> None:
    for row in range(len(words)):
        code, word = _get(words[row], slot), _with(words[row], slot, 0)
        followers = _followers(word, slot)  # a node that follows has none
        first = followers & -followers
        heir = (wrapping_multiply(first, _SLOT_NUMBERS) >> _TOP_SLOT) & _MARKED
        words[row] = _recoded(word & ~((first << SLOT_BITS) - first), followers ^ first, heir + 1) | first * code
        fails = (followers == 0) & ((code == _MARKED) | ((code == 0) & all_terminals))
        outcomes[row] = FAILS if fails & (outcomes[row] == UNDECIDED) else outcomes[row]


@kernel
def expand(parents: Array, first: int, capacities: Array, rule: Rule, scratch: Array, batch: Batch) -> int:
    """`scratch` has two rows as long as the parents."""
    arrows, children, places = batch
    words, outcomes = scratch[0], scratch[1]
    modes, listed, has_idle_mode = len(capacities), 0, rule.idle_mode >= 0
    marks = (rule.mark_a * _MARKED << SLOT_BITS * rule.a) | (rule.mark_b * _MARKED << SLOT_BITS * rule.b)
    for mode in range(modes):
        if mode == rule.idle_mode:
            for parent in range(len(parents)):
                arrows[unsigned(parent * modes + mode)] = first + parent
            continue
        for parent in range(len(parents)):
            words[parent], outcomes[parent] = parents[parent, 0] | marks, UNDECIDED
        is_up, takes_over = capacities[mode] > 0, rule.a == rule.b
        if is_up and not takes_over:
            _join(words, outcomes, rule)
        if rule.last and rule.all_terminals and not takes_over:
            for parent in range(len(parents)):
                outcomes[parent] = WORKS if _leader(words[parent], rule.a) == _leader(words[parent], rule.b) else FAILS
        if not is_up if takes_over else rule.drop_a:
            _drop(words, outcomes, rule.a, rule.all_terminals)
        if rule.drop_b and not takes_over:
            _drop(words, outcomes, rule.b, rule.all_terminals)
        for parent in range(len(parents)):
            is_unchanged = (outcomes[parent] == UNDECIDED) & (words[parent] == parents[parent, 0]) & has_idle_mode
            outcome = outcomes[parent] + is_unchanged * (first + parent - UNDECIDED)
            arrows[unsigned(parent * modes + mode)] = outcome
            children[unsigned(listed), 0], places[unsigned(listed)] = words[parent], parent * modes + mode
            listed += outcome == UNDECIDED
    return listed
