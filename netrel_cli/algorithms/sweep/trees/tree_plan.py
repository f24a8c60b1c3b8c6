"""The merges of a tree, with the rim of each table as bits of a word.

A table's *rim* is its nodes that still have links outside it. Each node has a *slot*, the same in every table, and two
nodes share one only if they never meet in a merge. So a set of nodes is a mask, and the masks of two tables combine
as they are. Gates have slots of their own in the same way.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from netrel_cli.algorithms.sweep.trees.pieces import Piece, Pieces
from netrel_cli.algorithms.words import MASK_BITS, require_room

ROOT_SLOT = 0
SINK_SLOT = 1  # of an only target, for the kinds that fix it
NODE_SLOTS = MASK_BITS
GATE_SLOTS = MASK_BITS - 2  # their word also says whether a state has failed, or worked


class TreePlan(NamedTuple):
    """Tables are numbered with the leaves first, and each merge after its children. Lists have an item for each."""

    pieces: Pieces
    children: list[tuple[int, int]]  # of merge i, which makes table len(pieces.listed) + i
    slot_of_node: dict[int, int]
    slot_of_gate: dict[int, int]
    fixed: int  # the mask of the root, and of a fixed sink. They are on no rim
    rims: list[int]
    leaving: list[list[int]]  # the nodes that a merge forgets
    targets: list[int]  # those of a leaf, or of either side of a merge, that are not fixed
    all_met: list[bool]  # every target has a link inside. With no targets it never holds, and no state is decided
    gates: list[int]
    owed: list[tuple[int, ...]]  # the rim's gates whose own leaves, and so their probabilities, are outside

    @property
    def leaves(self) -> int:
        return len(self.pieces.listed)

    @property
    def width(self) -> int:
        return max(rim.bit_count() for rim in self.rims)

    def merges(self) -> Iterable[tuple[int, tuple[int, int]]]:
        """Each merge's table, and its children."""
        return enumerate(self.children, self.leaves)

    def slot_arcs(self, piece: Piece) -> list[tuple[int, int]]:
        """A piece's arcs between slots, without those into the root or out of a fixed sink, which never help."""
        arcs = ((self.slot_of_node[tail], self.slot_of_node[head]) for tail, head in piece.arcs)
        useless_tails = self.fixed & (1 << SINK_SLOT)
        return [(tail, head) for tail, head in arcs if head != ROOT_SLOT and not useless_tails >> tail & 1]


def slots_of(mask: int) -> list[int]:
    return [slot for slot in range(mask.bit_length()) if mask >> slot & 1]


def make_tree_plan(pieces: Pieces, merges: Sequence[Sequence[int]], fix_sink: bool) -> TreePlan:
    """Plan a tree of at least two pieces, whose merges are listed after their children."""
    children = [(left, right) for left, right in merges]
    fixed = {pieces.root: ROOT_SLOT}
    if fix_sink and len(pieces.targets) == 1:
        fixed |= dict.fromkeys(pieces.targets, SINK_SLOT)
    node_rims = _rims([[node for node in piece.ends() if node not in fixed] for piece in pieces.listed], children)
    gate_rims = _rims([piece.gates for piece in pieces.listed], children)
    slot_of_node = _slots(node_rims, children, len(fixed), NODE_SLOTS, "nodes")
    slot_of_gate = _slots(gate_rims, children, 0, GATE_SLOTS, "risk groups and failing nodes")
    own_targets = [_mask(rim.keys() & pieces.targets, slot_of_node) for rim in node_rims]
    targets = own_targets[: len(pieces.listed)] + [own_targets[left] | own_targets[right] for left, right in children]
    return TreePlan(
        pieces,
        children,
        slot_of_node | fixed,
        slot_of_gate,
        (1 << len(fixed)) - 1,
        [_mask(rim, slot_of_node) for rim in node_rims],
        [[] for _ in pieces.listed]
        + [_leaving(node_rims, *merge) for merge in enumerate(children, len(pieces.listed))],
        targets,
        _all_met(own_targets, children, len(pieces.targets)),
        [_mask(rim, slot_of_gate) for rim in gate_rims],
        _owed(pieces, children, gate_rims),
    )


def _rims(leaves: Sequence[Sequence[int]], children: list[tuple[int, int]]) -> list[dict[int, int]]:
    """For each table, the variables on its rim and how many of its leaves have them. A leaf forgets none."""
    uses = Counter(variable for own in leaves for variable in own)
    rims = [dict.fromkeys(own, 1) for own in leaves]
    for left, right in children:
        inside = rims[left].copy()
        for variable, count in rims[right].items():
            inside[variable] = inside.get(variable, 0) + count
        rims.append({variable: count for variable, count in inside.items() if count < uses[variable]})
    return rims


def _leaving(rims: list[dict[int, int]], table: int, children: tuple[int, int]) -> list[int]:
    return [node for node in rims[children[0]] | rims[children[1]] if node not in rims[table]]


def _slots(
    rims: list[dict[int, int]], children: list[tuple[int, int]], first: int, limit: int, what: str
) -> dict[int, int]:
    """Going down the tree, a variable takes the lowest slot that is free at the merge that forgets it."""
    slot: dict[int, int] = {}
    for (left, right), rim in zip(reversed(children), reversed(rims), strict=False):
        taken = _mask(rim, slot) | ((1 << first) - 1)
        for variable in (*rims[left], *rims[right]):
            if variable not in slot:
                slot[variable] = (~taken & (taken + 1)).bit_length() - 1
                taken |= 1 << slot[variable]
        require_room(taken.bit_length(), limit, f"{what} in one step of the sweep")
    return slot


def _mask(variables: Iterable[int], slot: Mapping[int, int]) -> int:
    mask = 0
    for variable in variables:
        mask |= 1 << slot[variable]
    return mask


def _all_met(rim_targets: list[int], children: list[tuple[int, int]], count: int) -> list[bool]:
    met = [mask.bit_count() for mask in rim_targets[: len(children) + 1]]
    for left, right in children:
        met.append(met[left] + met[right] - (rim_targets[left] & rim_targets[right]).bit_count())
    return [0 < number == count for number in met]


def _owed(pieces: Pieces, children: list[tuple[int, int]], rims: list[dict[int, int]]) -> list[tuple[int, ...]]:
    paid = [() if piece.arcs else piece.gates for piece in pieces.listed]
    for (left, right), rim in zip(children, rims[len(paid) :], strict=True):
        paid.append(tuple(gate for gate in (*paid[left], *paid[right]) if gate in rim) if rim else ())
    return [tuple(gate for gate in rim if gate not in own) if rim else () for rim, own in zip(rims, paid, strict=True)]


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
