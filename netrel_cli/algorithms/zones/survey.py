"""What each zone cuts off at one time, for all zones at once.

Elements of a zone that are joined both ways are one *part*. A part is cut off by those that dominate it: every way from
the root passes through them. So the dominator tree of the parts answers for each zone that is entered through one
part, which is nearly all. Any other zone is *irregular*, and takes a search of its own.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.zones.plant import Plant, Timing, join_solid
from netrel_cli.jit import Array, inline_kernel, kernel

UNREACHED, IRREGULAR = -1, -2

_NONE = -1


class _Arcs(NamedTuple):
    """Linked lists of the arcs out of each part, and into it. Arcs 2j and 2j + 1 are the two ways of joint j."""

    first_out: Array
    next_out: Array
    first_in: Array
    next_in: Array
    heads: Array


class _Forest(NamedTuple):
    """For Lengauer and Tarjan's algorithm. Everything is by rank."""

    parent: Array
    semi: Array
    ancestor: Array
    best: Array
    bucket: Array
    next_in_bucket: Array
    stack: Array


class Survey(NamedTuple):
    """A part is named by its lowest element, and its *rank* is its place in a depth-first search from the root."""

    zones: Array  # of each element
    parts: Array  # of each element
    ranks: Array  # of each element's part, or UNREACHED
    order: Array  # the part of each rank
    above: Array  # by rank: that of its nearest dominator
    entries: Array  # of each zone: the rank that dominates all of it, or UNREACHED, or IRREGULAR
    arcs: _Arcs
    forest: _Forest

    @staticmethod
    def blank(plant: Plant) -> Survey:
        by_element, by_arc = np.zeros((15, plant.size), np.int64), np.zeros((3, 2 * len(plant.seats)), np.int64)
        zones, parts, ranks, order, above, entries, first_out, first_in, *forest = by_element
        arcs = _Arcs(first_out, by_arc[0], first_in, by_arc[1], by_arc[2])
        return Survey(zones, parts, ranks, order, above, entries, arcs, _Forest(*forest))


@kernel
def take_survey(plant: Plant, timing: Timing, time: float, survey: Survey) -> int:
    """Gives the number of ranks."""
    join_solid(plant, timing, time, False, survey.zones)
    join_solid(plant, timing, time, True, survey.parts)
    _list_arcs(plant, timing, time, survey.parts, survey.arcs)
    count = _rank(survey, plant.size - 1)
    _find_dominators(survey, count)
    for element in range(plant.size):
        survey.ranks[element], survey.entries[element] = survey.ranks[survey.parts[element]], UNREACHED
    for rank in range(count):
        zone = survey.zones[survey.order[rank]]
        if survey.entries[zone] == UNREACHED:
            survey.entries[zone] = rank
        elif survey.zones[survey.order[survey.above[rank]]] != zone:
            survey.entries[zone] = IRREGULAR
    return count


@inline_kernel
def _list_arcs(plant: Plant, timing: Timing, time: float, parts: Array, arcs: _Arcs) -> None:
    for element in range(plant.size):
        arcs.first_out[element] = arcs.first_in[element] = _NONE
    for joint in range(len(plant.seats)):
        first, second = parts[plant.joints[joint, 0]], parts[plant.joints[joint, 1]]
        arcs.heads[2 * joint], arcs.heads[2 * joint + 1] = second, first
        if first != second and timing.closes[plant.seats[joint]] <= time:
            for way in range(2):
                arc = 2 * joint + way
                if plant.carries[joint, way]:
                    tail, head = arcs.heads[arc ^ 1], arcs.heads[arc]
                    arcs.next_out[arc], arcs.first_out[tail] = arcs.first_out[tail], arc
                    arcs.next_in[arc], arcs.first_in[head] = arcs.first_in[head], arc


@inline_kernel
def _rank(survey: Survey, root: int) -> int:
    arcs, parent, next_arc = survey.arcs, survey.forest.parent, survey.forest.stack
    for element in range(len(survey.ranks)):
        survey.ranks[element] = UNREACHED
    survey.ranks[root], survey.order[0], parent[0], next_arc[0] = 0, root, _NONE, arcs.first_out[root]
    count, rank = 1, 0
    for _ in range(len(survey.ranks) + len(arcs.heads)):  # each turn takes an arc, or leaves a part for good
        arc = next_arc[rank]
        if arc == _NONE:
            rank = parent[rank]
            if rank == _NONE:
                break
            continue
        head, next_arc[rank] = arcs.heads[arc], arcs.next_out[arc]
        if survey.ranks[head] == UNREACHED:
            survey.ranks[head], survey.order[count] = count, head
            parent[count], next_arc[count] = rank, arcs.first_out[head]
            rank, count = count, count + 1
    return count


@inline_kernel
def _find_dominators(survey: Survey, count: int) -> None:
    """After Lengauer and Tarjan (1979), with path compression and no balancing."""
    forest, arcs, above = survey.forest, survey.arcs, survey.above
    for rank in range(count):
        forest.semi[rank] = forest.best[rank] = rank
        forest.ancestor[rank] = forest.bucket[rank] = _NONE
    for rank in range(count - 1, 0, -1):
        arc = arcs.first_in[survey.order[rank]]
        while arc != _NONE:
            tail, arc = survey.ranks[arcs.heads[arc ^ 1]], arcs.next_in[arc]
            if tail != UNREACHED:
                forest.semi[rank] = min(forest.semi[rank], forest.semi[_lowest_above(forest, tail)])
        semi, parent = forest.semi[rank], forest.parent[rank]
        forest.next_in_bucket[rank], forest.bucket[semi] = forest.bucket[semi], rank
        forest.ancestor[rank] = parent
        while forest.bucket[parent] != _NONE:
            waiting = forest.bucket[parent]
            forest.bucket[parent] = forest.next_in_bucket[waiting]
            lowest = _lowest_above(forest, waiting)
            above[waiting] = lowest if forest.semi[lowest] < forest.semi[waiting] else parent
    above[0] = 0
    for rank in range(1, count):
        if above[rank] != forest.semi[rank]:
            above[rank] = above[above[rank]]


@inline_kernel
def _lowest_above(forest: _Forest, rank: int) -> int:
    """The one with the lowest semidominator on its path up the forest, which is shortened."""
    depth, step = 0, rank
    while forest.ancestor[step] != _NONE and forest.ancestor[forest.ancestor[step]] != _NONE:
        forest.stack[depth], step, depth = step, forest.ancestor[step], depth + 1
    for index in range(depth - 1, -1, -1):
        step = forest.stack[index]
        ancestor = forest.ancestor[step]
        if forest.semi[forest.best[ancestor]] < forest.semi[forest.best[step]]:
            forest.best[step] = forest.best[ancestor]
        forest.ancestor[step] = forest.ancestor[ancestor]
    return int(forest.best[rank])


@kernel
def add_up_the_tree(above: Array, values: Array) -> None:
    """Each rank's row becomes the sum over all that it dominates, itself included."""
    for rank in range(len(values) - 1, 0, -1):
        for column in range(values.shape[1]):
            values[above[rank], column] += values[rank, column]


@kernel
def add_down_the_tree(above: Array, values: Array) -> None:
    """Each rank's row becomes the sum over all that dominate it, itself included."""
    for rank in range(1, len(values)):
        for column in range(values.shape[1]):
            values[rank, column] += values[above[rank], column]


@kernel
def search_without(survey: Survey, faulted: Array, is_served: Array) -> None:
    """Mark the ranks that the root reaches while the zones of these elements are out."""
    arcs, queue, is_out = survey.arcs, survey.forest.stack, survey.forest.bucket
    for element in range(len(is_out)):
        is_out[element] = 0
    for element in faulted:
        is_out[survey.zones[element]] = 1
    for rank in range(len(is_served)):
        is_served[rank] = rank == 0
    queue[0], count = survey.order[0], 1
    for position in range(len(is_served)):
        arc = arcs.first_out[queue[position]] if position < count else _NONE
        while arc != _NONE:
            head, arc = arcs.heads[arc], arcs.next_out[arc]
            if not is_served[survey.ranks[head]] and not is_out[survey.zones[head]]:
                is_served[survey.ranks[head]], queue[count], count = True, head, count + 1
