"""Partitions on a tree: which rim nodes are joined, which to the root, and which to a target that still needs it.

A key has a byte for each rim node, in the order of their slots. It is 0 in the root's group. Other groups are numbered
from 1 as they first appear, and a *needy* one, which holds a target, has one more bit set. So with a joined to the
root, b and d joined to each other, and c a lone target, the bytes are 0, 1, 2 + NEEDY and 1.

To merge, each side's groups become masks of slots, and masks that overlap are joined. A needy group that has no node
left on the rim can never reach the root, and the state fails.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import count_ones, unsigned
from netrel_cli.algorithms.sweep.engine.tables import FAILED, WORKED, Runs, Sides
from netrel_cli.algorithms.sweep.trees.tree_plan import NODE_SLOTS, ROOT_SLOT, TreePlan, slots_of
from netrel_cli.jit import Array, inline_kernel, kernel

_NEEDY = 1 << NODE_SLOTS.bit_length()  # above any group's number, and below a byte's top bit, which may be a sign
_ROOT = 1 << ROOT_SLOT

# An unpacked state is a row: the needy nodes' mask, the number of groups, and each group's mask, the root's first.
_NEEDS, _COUNT, _GROUPS = 0, 1, 2

# Units of effort for a pair, as measured: a fixed part, and a part for each node that the merge has.
_PAIR_EFFORT, _NODE_EFFORT = 2.0, 0.35


class _Rule(NamedTuple):
    outer_rim: int
    inner_rim: int
    rim: int
    all_met: bool  # every target has a link inside
    root_is_inside: bool  # and so are all of the root's


class PartitionMerges:
    name = "partitions"

    def __init__(self, plan: TreePlan) -> None:
        self._plan = plan
        self._root_links = [int(plan.pieces.root in piece.ends()) for piece in plan.pieces.listed]
        for left, right in plan.children:
            self._root_links.append(self._root_links[left] + self._root_links[right])

    def traits(self) -> Iterable[Hashable]:
        has_whole_root = (links == self._root_links[-1] for links in self._root_links)
        return zip(self._plan.all_met, has_whole_root, strict=True)

    def leaf_words(self, leaf: int, capacity: int) -> list[int]:
        rim, targets = self._plan.rims[leaf], self._plan.targets[leaf]
        if not rim or (capacity and self._root_links[leaf]):
            return [0] * bool(rim)
        if capacity:
            codes = [1 + _NEEDY * bool(targets)] * rim.bit_count()
        else:
            codes = [group + _NEEDY * (targets >> slot & 1) for group, slot in enumerate(slots_of(rim), 1)]
        return [int.from_bytes(codes, "little")]

    def pair_effort(self, sides: Sides) -> float:
        return _PAIR_EFFORT + _NODE_EFFORT * (self._plan.rims[sides.outer] | self._plan.rims[sides.inner]).bit_count()

    def run_effort(self, sides: Sides) -> float:
        return _PAIR_EFFORT

    def words(self, sides: Sides, outer: Array, inner: Array) -> int:
        return 1 + -(-self._plan.rims[sides.merged].bit_count() // 8)

    def _rule(self, sides: Sides) -> _Rule:
        outer_rim, inner_rim, rim = (self._plan.rims[table] for table in sides)
        root_is_inside = bool(self._plan.pieces.targets) and self._root_links[sides.merged] == self._root_links[-1]
        return _Rule(outer_rim, inner_rim, rim, self._plan.all_met[sides.merged], root_is_inside)

    def combine(self, sides: Sides, outer: Array, inner: Array, runs: Runs, merged: Array) -> None:
        rule = self._rule(sides)
        _combine(rule, outer, inner, runs, _room_to_unpack(rule, len(inner)), False, merged)

    def reachers(self, sides: Sides, outer: Array, inner: Array, runs: Runs, found: Array) -> None:
        rule = self._rule(sides)
        _combine(rule, outer, inner, runs, _room_to_unpack(rule, len(inner)), True, found)

    def trimmed(self, table: int, keys: Array) -> Array:
        return keys

    def final_values(self, keys: Array) -> list[int]:
        return [0] * len(keys)


def _room_to_unpack(rule: _Rule, inner_states: int) -> Array:
    """A row for each inner state, one for an outer state, and one for their groups together."""
    return np.zeros((inner_states + 2, _GROUPS + 2 + rule.outer_rim.bit_count() + rule.inner_rim.bit_count()), np.int64)


@inline_kernel
def _unpack(keys: Array, state: int, rim: int, unpacked: Array, row: int) -> None:
    needs, count, position = 0, 1, 0
    unpacked[row, _GROUPS] = _ROOT
    while rim:
        node = rim & -rim
        code = (keys[state, 1 + (position >> 3)] >> (8 * (position & 7))) & 0xFF
        group = code & (_NEEDY - 1)
        if group == count:
            unpacked[row, _GROUPS + group] = 0
            count += 1
        unpacked[row, _GROUPS + group] |= node
        needs |= node if code & _NEEDY else 0
        rim, position = rim ^ node, position + 1
    unpacked[row, _NEEDS], unpacked[row, _COUNT] = needs, count


@inline_kernel
def _join(outer: Array, inner: Array, groups: Array) -> int:
    """Fill `groups` with those of the two unpacked states together, and give their number."""
    count = outer[_COUNT]
    for index in range(count):
        groups[index] = outer[_GROUPS + index]
    for index in range(inner[_COUNT]):
        added = joined = inner[_GROUPS + index]
        apart = 0
        for other in range(count):
            group = groups[other]
            touches = (group & added) != 0
            joined |= group if touches else 0
            groups[unsigned(apart)] = group
            apart += not touches
        groups[unsigned(apart)] = joined
        count = apart + 1
    return int(count)


@inline_kernel
def _outcome(rule: _Rule, groups: Array, count: int, needs: int) -> int:
    """FAILED, WORKED, or 0 if the links outside can still decide."""
    unserved, root_is_open = False, not rule.root_is_inside
    for index in range(count):
        group = groups[index]
        if group & _ROOT:
            root_is_open |= (group & rule.rim) != 0
        elif group & needs:
            if not group & rule.rim:
                return FAILED
            unserved = True
    if rule.all_met and not unserved:
        return WORKED
    return 0 if root_is_open else FAILED


@inline_kernel
def _pack(rim: int, groups: Array, count: int, needs: int, key: Array) -> None:
    leaders = 0
    for index in range(count):
        members = 0 if groups[index] & _ROOT else groups[index] & rim
        leaders |= members & -members
    for index in range(count):
        members = 0 if groups[index] & _ROOT else groups[index] & rim
        code = 1 + count_ones(leaders & ((members & -members) - 1)) + (_NEEDY if groups[index] & needs else 0)
        while members:
            position = count_ones(rim & ((members & -members) - 1))
            key[unsigned(1 + (position >> 3))] |= code << (8 * (position & 7))
            members &= members - 1


@inline_kernel
def _list_reachers(rule: _Rule, groups: Array, count: int, reachers: Array) -> None:
    bag = rule.outer_rim | rule.inner_rim
    for index in range(count):
        members = groups[index] & bag
        while members:
            reachers[unsigned(count_ones(bag & ((members & -members) - 1)))] = groups[index] & (rule.rim | _ROOT)
            members &= members - 1


@kernel
def _combine(
    rule: _Rule, outer: Array, inner: Array, runs: Runs, unpacked: Array, reachers: bool, merged: Array
) -> None:
    """Write a row of `merged` for each pair: its key, or else its `reachers`."""
    for state in range(len(inner)):
        _unpack(inner, state, rule.inner_rim, unpacked, state)
    own, groups = unpacked[len(inner)], unpacked[len(inner) + 1]
    pair = 0
    for run in range(len(outer)):
        _unpack(outer, run, rule.outer_rim, unpacked, len(inner))
        for state in range(runs.starts[run], runs.stops[run]):
            partner, key = unpacked[unsigned(state)], merged[unsigned(pair)]
            count = _join(own, partner, groups)
            needs = own[_NEEDS] | partner[_NEEDS]
            if reachers:
                _list_reachers(rule, groups, count, key)
            else:
                key[0] = _outcome(rule, groups, count, needs)
                if not key[0]:
                    _pack(rule.rim, groups, count, needs, key)
            pair += 1
