"""Follow every node's fate up a tree's kept arrows, and hand its chance back down.

When a merge forgets a node, the node is served, or cut off, or left with a *need*: the rim nodes of which one must
still be reached. Later merges turn a need into another, until it is settled. Nodes with the same need in the same
state share their fate, so each state lists its distinct needs, and one pass serves all nodes.

Say that the rim is a and b, in slots 1 and 2, and that one state has them apart. In some of its histories the
forgotten node x hangs on a, and in others on b. The state's list has a *place* for each fate:

    place    0         1        2       3
    fate     cut off   served   0b010   0b100       a need is a mask of slots; the root's is 0b001

The next merge has a pair in which the root reaches a, and b is forgotten unreached. For that pair `follow` writes the
new places 1 and 0, and then 0 for b itself. Going down, place 2 gets the chance of the new place 1, and so on.
"""

from __future__ import annotations

from typing import NamedTuple

from netrel_cli.algorithms.double_double import Wide, add, multiply, wide_at
from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.machine import count_ones, unsigned
from netrel_cli.algorithms.sweep.engine.merge import Arrows
from netrel_cli.algorithms.sweep.engine.tape import INNER, OUTER, PAIRS, OfSides, Tape, arrows_of, sides_of, span_of
from netrel_cli.algorithms.sweep.trees.tree_plan import ROOT_SLOT
from netrel_cli.jit import Array, inline_kernel, kernel

#: The first two places in every state's list stand for the settled fates.
CUT, SERVED = 0, 1
FIRST_NEED = 2

Dual = tuple[float, float]  # a number, and its derivative


class Needs(NamedTuple):
    """Of one table. State s has the masks[s, FIRST_NEED : counts[s]]."""

    masks: Array
    counts: Array


class Fates(NamedTuple):
    """Of a tape's merges: for each pair, the new place of each outer need, each inner need, and each forgotten node."""

    tape: Tape
    outer_counts: Array
    inner_counts: Array
    places: Ragged  # a list for each merge


class MergeFates(NamedTuple):
    """The same, of one merge."""

    arrows: Arrows
    outer_counts: Array
    inner_counts: Array
    places: Array


@inline_kernel
def fates_of(fates: Fates, merge: int) -> MergeFates:
    tape, (starts, places) = fates.tape, fates.places
    outer, inner = fates.outer_counts[span_of(tape, merge, OUTER)], fates.inner_counts[span_of(tape, merge, INNER)]
    return MergeFates(arrows_of(tape, merge), outer, inner, places[starts[merge] : starts[merge + 1]])


@inline_kernel
def list_of(tape: Tape, merge: int, leaving: Ragged) -> slice:
    """`leaving` has a list for each table, with something for each node that its merge forgets."""
    table = tape.tables[merge]
    return slice(leaving.starts[table], leaving.starts[table + 1])


@kernel
def follow(
    tape: Tape, reachers: Array, bags: Array, leaving: Ragged, masks: OfSides, counts: OfSides, places: Ragged
) -> bool:
    """Fill `places`. False if a state's list is full.

    `reachers` has a row for each of the tape's pairs, with a mask for each node of its merge's bag: the nodes of
    either rim. `leaving` has the masks of the nodes that a merge forgets.
    """
    for merge in range(len(tape.tables)):
        own_masks, own_counts = sides_of(tape, merge, masks), sides_of(tape, merge, counts)
        filled = _follow_pairs(
            arrows_of(tape, merge),
            reachers[span_of(tape, merge, PAIRS)],
            bags[tape.tables[merge]],
            leaving.items[list_of(tape, merge, leaving)],
            Needs(own_masks.outer, own_counts.outer),
            Needs(own_masks.inner, own_counts.inner),
            Needs(own_masks.merged, own_counts.merged),
            places.items[places.starts[merge] :],
        )
        if filled < 0:
            return False
        places.starts[merge + 1] = places.starts[merge] + filled
    return True


@kernel
def pull_chances(fates: Fates, weights: OfSides, chances: OfSides, leaving: Ragged) -> None:
    """Hand the chance that each need ends in the outcome to both sides, and sum that of each forgotten node.

    Weights, chances and sums are all dual numbers, in their last axis. Each sum has a second row for what rounding
    would lose of its terms.
    """
    tape = fates.tape
    for merge in range(len(tape.tables) - 1, -1, -1):
        own_weights, own = sides_of(tape, merge, weights), sides_of(tape, merge, chances)
        _pull_chances(fates_of(fates, merge), own_weights, own, leaving.items[list_of(tape, merge, leaving)])


@kernel
def push_stakes(fates: Fates, weights: OfSides, stakes: OfSides, leaving: Ragged) -> None:
    """A need's *stake* is the probability of its histories, times the weight of the nodes that have it in each.

    Weights and stakes have two floats each.
    """
    tape = fates.tape
    for merge in range(len(tape.tables)):
        own_weights, own = sides_of(tape, merge, weights), sides_of(tape, merge, stakes)
        _push_stakes(fates_of(fates, merge), own_weights, own, leaving.items[list_of(tape, merge, leaving)])


@kernel
def pull_losses(fates: Fates, weights: OfSides, stakes: OfSides, chances: OfSides, leaving: Ragged) -> None:
    """Hand down each need's chance of being cut off, and each state's *loss*, with 32 digits.

    The loss is the expected weight cut off among the nodes that the table has not forgotten. It takes the place of
    SERVED, whose own chance of being cut off is 0.
    """
    tape = fates.tape
    for merge in range(len(tape.tables) - 1, -1, -1):
        own_weights, own_stakes = sides_of(tape, merge, weights), sides_of(tape, merge, stakes)
        own = sides_of(tape, merge, chances)
        _pull_losses(fates_of(fates, merge), own_weights, own_stakes, own, leaving.items[list_of(tape, merge, leaving)])


@inline_kernel
def _place_of(need: int, bag: int, reachers: Array, state: int, merged: Needs) -> int:
    """Where a need ends up in a merged state's list, or -1 if that is full."""
    mask = 0
    while need:
        mask |= reachers[unsigned(count_ones(bag & ((need & -need) - 1)))]
        need &= need - 1
    if mask == 0 or mask >> ROOT_SLOT & 1:
        return SERVED if mask else CUT
    count = merged.counts[state]
    for place in range(FIRST_NEED, count):
        if merged.masks[state, place] == mask:
            return place
    if count == merged.masks.shape[1]:
        return -1
    merged.masks[state, count], merged.counts[state] = mask, count + 1
    return int(count)


@inline_kernel
def _follow_pairs(
    arrows: Arrows, reachers: Array, bag: int, leaving: Array, outer: Needs, inner: Needs, merged: Needs, places: Array
) -> int:
    """Gives the number of places, or -1."""
    pair = filled = 0
    for run in range(len(arrows.outer)):
        own = arrows.outer[run]
        for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
            partner, state, first = arrows.inner[position], arrows.merged[pair], filled
            for place in range(FIRST_NEED, outer.counts[own]):
                places[filled] = _place_of(outer.masks[own, place], bag, reachers[pair], state, merged)
                filled += 1
            for place in range(FIRST_NEED, inner.counts[partner]):
                places[filled] = _place_of(inner.masks[partner, place], bag, reachers[pair], state, merged)
                filled += 1
            for node in leaving:
                places[filled] = _place_of(node, bag, reachers[pair], state, merged)
                filled += 1
            for index in range(first, filled):
                if places[index] < 0:
                    return -1
            pair += 1
    return filled


@inline_kernel
def _times(a: Dual, b: Dual) -> Dual:
    return a[0] * b[0], a[0] * b[1] + a[1] * b[0]


@inline_kernel
def _hand_down(chances: Array, state: int, place: int, weight: Dual, merged: Array, child: int, new_place: int) -> None:
    chance = _times(weight, (merged[child, new_place, 0], merged[child, new_place, 1]))
    chances[state, place, 0] += chance[0]
    chances[state, place, 1] += chance[1]


@inline_kernel
def _pull_chances(fates: MergeFates, weights: OfSides, chances: OfSides, leaving: Array) -> None:
    arrows, places = fates.arrows, fates.places
    pair = taken = 0
    for run in range(len(arrows.outer)):
        own = arrows.outer[run]
        own_weight = weights.outer[own, 0], weights.outer[own, 1]
        for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
            partner, state = arrows.inner[position], arrows.merged[pair]
            weight = weights.inner[partner, 0], weights.inner[partner, 1]
            for place in range(fates.outer_counts[own]):
                new_place = places[taken] if place >= FIRST_NEED else place
                taken += place >= FIRST_NEED
                _hand_down(chances.outer, own, place, weight, chances.merged, state, new_place)
            for place in range(fates.inner_counts[partner]):
                new_place = places[taken] if place >= FIRST_NEED else place
                taken += place >= FIRST_NEED
                _hand_down(chances.inner, partner, place, own_weight, chances.merged, state, new_place)
            for node in range(len(leaving)):
                chance = chances.merged[state, places[taken], 0], chances.merged[state, places[taken], 1]
                term = _times(_times(own_weight, weight), chance)
                for part in range(2):
                    sums = leaving[node]
                    sums[0, part], sums[1, part] = add((sums[0, part], sums[1, part]), (term[part], 0.0))
                taken += 1
            pair += 1


@inline_kernel
def _wide(values: Array, state: int, place: int) -> Wide:
    return values[state, place, 0], values[state, place, 1]


@inline_kernel
def _add_product(values: Array, state: int, place: int, a: Wide, b: Wide) -> None:
    values[state, place, 0], values[state, place, 1] = add(_wide(values, state, place), multiply(a, b))


@inline_kernel
def _push_stakes(fates: MergeFates, weights: OfSides, stakes: OfSides, leaving: Array) -> None:
    arrows, places = fates.arrows, fates.places
    pair = taken = 0
    for run in range(len(arrows.outer)):
        own = arrows.outer[run]
        for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
            partner, state = arrows.inner[position], arrows.merged[pair]
            own_weight, weight = wide_at(weights.outer, own), wide_at(weights.inner, partner)
            _add_product(stakes.merged, state, CUT, _wide(stakes.outer, own, CUT), weight)
            _add_product(stakes.merged, state, CUT, _wide(stakes.inner, partner, CUT), own_weight)
            for place in range(FIRST_NEED, fates.outer_counts[own]):
                _add_product(stakes.merged, state, places[taken], _wide(stakes.outer, own, place), weight)
                taken += 1
            for place in range(FIRST_NEED, fates.inner_counts[partner]):
                _add_product(stakes.merged, state, places[taken], _wide(stakes.inner, partner, place), own_weight)
                taken += 1
            for node_weight in leaving:
                _add_product(stakes.merged, state, places[taken], multiply(own_weight, weight), (node_weight, 0.0))
                taken += 1
            pair += 1


@inline_kernel
def _pull_losses(fates: MergeFates, weights: OfSides, stakes: OfSides, chances: OfSides, leaving: Array) -> None:
    arrows, places = fates.arrows, fates.places
    pair = taken = 0
    for run in range(len(arrows.outer)):
        own = arrows.outer[run]
        for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
            partner, state = arrows.inner[position], arrows.merged[pair]
            own_weight, weight = wide_at(weights.outer, own), wide_at(weights.inner, partner)
            for place in range(fates.outer_counts[own]):
                new_place = places[taken] if place >= FIRST_NEED else place
                taken += place >= FIRST_NEED
                if new_place != SERVED:
                    chance = _wide(chances.merged, state, new_place)
                    _add_product(chances.outer, own, place, chance, weight)
                    _add_product(chances.inner, partner, SERVED, chance, _wide(stakes.outer, own, place))
            for place in range(fates.inner_counts[partner]):
                new_place = places[taken] if place >= FIRST_NEED else place
                taken += place >= FIRST_NEED
                if new_place != SERVED:
                    chance = _wide(chances.merged, state, new_place)
                    _add_product(chances.inner, partner, place, chance, own_weight)
                    _add_product(chances.outer, own, SERVED, chance, _wide(stakes.inner, partner, place))
            loss = _wide(chances.merged, state, SERVED)
            for node_weight in leaving:
                if places[taken] != SERVED:
                    loss = add(loss, multiply(_wide(chances.merged, state, places[taken]), (node_weight, 0.0)))
                taken += 1
            _add_product(chances.outer, own, SERVED, loss, weight)
            _add_product(chances.inner, partner, SERVED, loss, own_weight)
            pair += 1
