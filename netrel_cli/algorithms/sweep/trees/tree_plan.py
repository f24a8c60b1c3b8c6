"""The merges of a tree, with the rim of each table as bits of a word.

A table's *rim* is its nodes that still have links outside it. Each node has a *slot*, the same in every table, and two
nodes share one only if they never meet in a merge. So a set of nodes is a mask, and the masks of two tables combine
as they are. Gates have slots of their own in the same way.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.machine import lowest_one
from netrel_cli.algorithms.sweep.trees.pieces import Piece, Pieces
from netrel_cli.algorithms.sweep.trees.rims import Rims, rims_of
from netrel_cli.algorithms.words import MASK_BITS, require_room
from netrel_cli.jit import Array, kernel

ROOT_SLOT = 0
SINK_SLOT = 1  # of an only target, for the kinds that fix it
NODE_SLOTS = MASK_BITS
GATE_SLOTS = MASK_BITS - 2  # their word also says whether a state has failed, or worked


class TreePlan(NamedTuple):
    """Tables are numbered with the leaves first, and each merge after its children. Lists have an item for each."""

    pieces: Pieces
    children: list[list[int]]  # the two of merge i, which makes table len(pieces.listed) + i
    slot_of_node: dict[int, int]
    slot_of_gate: dict[int, int]
    fixed: int  # the mask of the root, and of a fixed sink. They are on no rim
    rims: list[int]
    leaving: Ragged  # the nodes that a merge forgets
    targets: list[int]  # those of a leaf, or of either side of a merge, that are not fixed
    all_met: list[bool]  # every target has a link inside. With no targets it never holds, and no state is decided
    gates: list[int]
    owed: list[int]  # the rim's gates whose own leaves, and so their probabilities, are outside
    gate_rims: Rims

    @property
    def leaves(self) -> int:
        return len(self.pieces.listed)

    @property
    def width(self) -> int:
        return max(rim.bit_count() for rim in self.rims)

    def merges(self) -> Iterable[tuple[int, list[int]]]:
        """Each merge's table, and its children."""
        return enumerate(self.children, self.leaves)

    def gates_among(self, table: int, mask: int) -> list[int]:
        """The gates on a table's rim whose slots are in the mask."""
        own = self.gate_rims.variables[table, : self.gate_rims.widths[table]].tolist() if mask else []
        return [gate for gate in own if mask >> self.slot_of_gate[gate] & 1]

    def slot_arcs(self, piece: Piece) -> list[tuple[int, int]]:
        """A piece's arcs between slots, without those into the root or out of a fixed sink, which never help."""
        arcs = ((self.slot_of_node[tail], self.slot_of_node[head]) for tail, head in piece.arcs)
        useless_tails = self.fixed & (1 << SINK_SLOT)
        return [(tail, head) for tail, head in arcs if head != ROOT_SLOT and not useless_tails >> tail & 1]


def slots_of(mask: int) -> list[int]:
    return [slot for slot in range(mask.bit_length()) if mask >> slot & 1]


class _Slots(NamedTuple):
    """Of the nodes, or of the gates. The arrays have a value for each variable, or -1 if it is unused."""

    rims: Rims
    slots: Array
    forgotten_by: Array  # a merge's table

    def masks(self, counted: Iterable[int] | None = None) -> list[int]:
        """Of each table's rim, with only the `counted` variables if they are given."""
        is_counted = self.slots >= 0
        if counted is not None:
            is_counted &= np.isin(np.arange(len(self.slots)), list(counted))
        masks = np.zeros(len(self.rims.widths) - 1, np.int64)
        _add_bits(self.rims, is_counted << self.slots * is_counted, masks)
        return list(masks.tolist())

    def by_variable(self) -> dict[int, int]:
        used = np.flatnonzero(self.slots >= 0)
        return dict(zip(used.tolist(), self.slots[used].tolist(), strict=True))


def make_tree_plan(pieces: Pieces, merges: Array, fix_sink: bool) -> TreePlan:
    """Plan a tree of at least two pieces, whose merges are listed after their children."""
    fixed = {pieces.root: ROOT_SLOT}
    if fix_sink and len(pieces.targets) == 1:
        fixed |= dict.fromkeys(pieces.targets, SINK_SLOT)
    ends, children, leaves = pieces.ends(), merges.tolist(), len(pieces.listed)
    nodes = _slots(ends.where(~np.isin(ends.items, list(fixed))), merges, len(fixed), NODE_SLOTS, "nodes")
    gates = _slots(pieces.gates(), merges, 0, GATE_SLOTS, "risk groups and failing nodes")
    on_rims, gate_masks = nodes.masks(pieces.targets), gates.masks()
    forgotten = np.flatnonzero(nodes.slots >= 0)
    return TreePlan(
        pieces,
        children,
        nodes.by_variable() | fixed,
        gates.by_variable(),
        (1 << len(fixed)) - 1,
        nodes.masks(),
        Ragged.grouped(forgotten, nodes.forgotten_by[forgotten], 2 * leaves - 1),
        on_rims[:leaves] + [on_rims[left] | on_rims[right] for left, right in children],
        _all_met(on_rims, children, len(pieces.targets)),
        gate_masks,
        _owed(pieces, children, gate_masks),
        gates.rims,
    )


def _slots(variables: Ragged, children: Array, first: int, limit: int, what: str) -> _Slots:
    uses = np.bincount(variables.items)
    rims = rims_of(variables, uses, children, 2 * limit)
    slots, forgotten_by = np.full((2, len(uses)), -1)
    needed = _choose_slots(rims, children, first, limit, slots, forgotten_by) if rims else 2 * limit + 1
    require_room(needed, limit, f"{what} in one step of the sweep")
    assert rims is not None
    return _Slots(rims, slots, forgotten_by)


@kernel
def _choose_slots(rims: Rims, children: Array, first: int, limit: int, slots: Array, forgotten_by: Array) -> int:
    """Going down the tree, a variable takes the lowest slot that is free at the merge that forgets it.

    Gives the most slots that a merge needs. Past the limit, the slots mean nothing.
    """
    most = 0
    for merge in range(len(children) - 1, -1, -1):
        table = len(children) + 1 + merge
        taken, needed = (1 << first) - 1, first + rims.widths[table]
        for position in range(rims.widths[table]):
            taken |= 1 << slots[rims.variables[table, position]]
        for child in children[merge]:
            for position in range(rims.widths[child]):
                variable = rims.variables[child, position]
                if slots[variable] < 0:
                    slots[variable], forgotten_by[variable] = min(lowest_one(~taken), limit - 1), table
                    taken, needed = taken | 1 << slots[variable], needed + 1
        most = max(most, needed)
    return int(most)


@kernel
def _add_bits(rims: Rims, bits: Array, masks: Array) -> None:
    for table in range(len(masks)):
        for position in range(rims.widths[table]):
            masks[table] |= bits[rims.variables[table, position]]


def _all_met(rim_targets: list[int], children: list[list[int]], count: int) -> list[bool]:
    if not count:
        return [False] * len(rim_targets)
    met = [mask.bit_count() for mask in rim_targets[: len(children) + 1]]
    for left, right in children:
        met.append(met[left] + met[right] - (rim_targets[left] & rim_targets[right]).bit_count())
    return [number == count for number in met]


def _owed(pieces: Pieces, children: list[list[int]], gates: list[int]) -> list[int]:
    if not any(gates):
        return gates
    paid = [0 if piece.arcs else mask for piece, mask in zip(pieces.listed, gates, strict=False)]
    for (left, right), mask in zip(children, gates[len(paid) :], strict=True):
        paid.append((paid[left] | paid[right]) & mask)
    return [mask & ~own for mask, own in zip(gates, paid, strict=True)]


def outside_capacities(plan: TreePlan) -> list[dict[int, tuple[int, int]]]:
    """For each table, what the links outside it can at best carry into and out of each slot on its rim, or fixed."""
    inside: list[dict[int, tuple[int, int]]] = []
    total = dict.fromkeys(plan.slot_of_node, (0, 0))
    for piece in plan.pieces.listed:
        capacity = plan.pieces.modes[piece.component].capacities[-1]
        tails, heads = [tail for tail, _ in piece.arcs], [head for _, head in piece.arcs]
        inside.append({node: (capacity * heads.count(node), capacity * tails.count(node)) for node in piece.ends()})
        total |= _added(inside[-1], total)
    for table, (left, right) in plan.merges():
        both = inside[left] | inside[right] | _added(inside[left], inside[right])
        kept = plan.rims[table] | plan.fixed
        inside.append({node: own for node, own in both.items() if kept >> plan.slot_of_node[node] & 1})
    fixed = {slot: total[node] for node, slot in plan.slot_of_node.items() if plan.fixed >> slot & 1}
    return [
        fixed | {plan.slot_of_node[node]: (total[node][0] - i, total[node][1] - o) for node, (i, o) in own.items()}
        for own in inside
    ]


def _added(some: dict[int, tuple[int, int]], others: dict[int, tuple[int, int]]) -> dict[int, tuple[int, int]]:
    """The sums for the nodes that are in both."""
    return {node: (i + others[node][0], o + others[node][1]) for node, (i, o) in some.items() if node in others}
