"""A first tree, by eliminating the variables of least fill.

A *variable* is a node or a gate: something that several leaves share. To eliminate one is to merge all the subtrees
that have it. Its neighbours then lie on one rim, and become neighbours of each other. The *fill* counts the pairs of
them that were not neighbours yet, and taking the least each time keeps the rims short.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.forest import top_of
from netrel_cli.algorithms.seeded import next_random
from netrel_cli.jit import Array, allocating_kernel, inline_kernel, kernel

_TIE_BITS = 10  # of a priority, below the fill and above the variable's number
_NUMBER_BITS = 32
_MOST_FILL = 1 << 20


class _Graph(NamedTuple):
    """Variable v's neighbours are pool[starts[v] : starts[v] + degrees[v]], with room for rooms[v] of them."""

    pool: Array
    starts: Array
    degrees: Array
    rooms: Array
    marks: Array  # equal to counters[_STAMP] on the variables that are marked
    counters: Array


_USED, _STAMP = 0, 1


def eliminated(variables: Ragged, leaves: Ragged, widest: int, seed: int) -> Array | None:
    """The two children of each merge, or None if a rim would pass `widest`.

    `variables` lists those of each leaf, and `leaves` those of each variable. Leaves are numbered first, and merge i
    is number len(variables) + i.
    """
    count = len(leaves.starts) - 1
    first_arcs = int((np.diff(variables.starts) ** 2).sum())
    # A list doubles when it is full. In a narrow graph, each variable adds at most `widest` arcs each way.
    pool = np.empty(8 * (first_arcs + 2 * widest * count) + 8 * count, np.int32)
    starts, degrees, rooms, marks = np.zeros((4, count), np.int64)
    graph = _Graph(pool, starts, degrees, rooms, marks, np.zeros(2, np.int64))
    order = np.empty(count, np.int64)
    if not _eliminate(graph, variables, widest, np.array([seed]), order):
        return None
    leaf_count = len(variables.starts) - 1
    children = np.empty((leaf_count - 1, 2), np.int64)
    _merge_in_order(order, leaves, np.arange(2 * leaf_count - 1), children)
    return children


@inline_kernel
def _neighbours(graph: _Graph, variable: int) -> slice:
    """Their place in the pool."""
    return slice(graph.starts[variable], graph.starts[variable] + graph.degrees[variable])


@kernel
def _mark_neighbours(graph: _Graph, variable: int) -> int:
    graph.counters[_STAMP] += 1
    for neighbour in graph.pool[_neighbours(graph, variable)]:
        graph.marks[neighbour] = graph.counters[_STAMP]
    return int(graph.counters[_STAMP])


@kernel
def _join_all(graph: _Graph, variable: int, others: Array) -> None:
    """Make the others neighbours of the variable."""
    stamp = _mark_neighbours(graph, variable)
    for other in others:
        if other == variable or graph.marks[other] == stamp:
            continue
        if graph.degrees[variable] == graph.rooms[variable]:
            for index, neighbour in enumerate(graph.pool[_neighbours(graph, variable)]):
                graph.pool[graph.counters[_USED] + index] = neighbour
            graph.starts[variable] = graph.counters[_USED]
            graph.rooms[variable] = 2 * graph.rooms[variable] + 4
            graph.counters[_USED] += graph.rooms[variable]
        graph.pool[graph.starts[variable] + graph.degrees[variable]] = other
        graph.degrees[variable] += 1


@kernel
def _has_room(graph: _Graph, variable: int) -> bool:
    """Whether the pool holds all that removing the variable can add. Only a graph that is too wide fills it."""
    needed = 0
    for neighbour in graph.pool[_neighbours(graph, variable)]:
        needed += 4 * (graph.degrees[neighbour] + graph.degrees[variable] + 4)
    return bool(graph.counters[_USED] + needed <= len(graph.pool))


@kernel
def _remove(graph: _Graph, variable: int) -> None:
    """Its own list stays, for the caller to read."""
    around = graph.pool[_neighbours(graph, variable)]
    for neighbour in around:
        own = graph.pool[_neighbours(graph, neighbour)]
        for index in range(len(own)):
            if own[index] == variable:
                own[index] = own[-1]
                break
        graph.degrees[neighbour] -= 1
        _join_all(graph, neighbour, around)


@kernel
def _priority(graph: _Graph, variable: int, widest: int, random: Array) -> int:
    """The fill, then a random number for ties, then the variable, as one number."""
    degree = graph.degrees[variable]
    fill = _MOST_FILL
    if degree <= widest:
        stamp = _mark_neighbours(graph, variable)
        joined = 0
        for neighbour in graph.pool[_neighbours(graph, variable)]:
            for other in graph.pool[_neighbours(graph, neighbour)]:
                joined += graph.marks[other] == stamp
        fill = (degree * (degree - 1) - joined) // 2
    tie = next_random(random) & ((1 << _TIE_BITS) - 1)
    return (((fill << _TIE_BITS) | tie) << _NUMBER_BITS) | variable


@allocating_kernel
def _eliminate(graph: _Graph, variables: Ragged, widest: int, random: Array, order: Array) -> bool:
    for leaf in range(len(variables.starts) - 1):
        own = variables.items[variables.starts[leaf] : variables.starts[leaf + 1]]
        for variable in own:
            _join_all(graph, variable, own)
    priorities = [_priority(graph, variable, widest, random) for variable in range(len(order))]
    waiting = priorities.copy()
    heapq.heapify(waiting)
    done = 0
    while done < len(order):
        priority = heapq.heappop(waiting)
        variable = priority & ((1 << _NUMBER_BITS) - 1)
        if priority != priorities[variable]:
            continue  # an entry that a later one has replaced
        if graph.degrees[variable] > widest or not _has_room(graph, variable):
            return False
        order[done], priorities[variable] = variable, -1
        done += 1
        _remove(graph, variable)
        for neighbour in graph.pool[_neighbours(graph, variable)]:
            priorities[neighbour] = _priority(graph, neighbour, widest, random)
            heapq.heappush(waiting, priorities[neighbour])
    return True


@kernel
def _merge_all(leaves: Array, above: Array, children: Array, merges: int) -> int:
    """Merge the subtrees that hold these leaves into one, and give the new number of merges."""
    for leaf in leaves:
        left, right = top_of(above, leaves[0]), top_of(above, leaf)
        if left != right:
            children[merges, 0], children[merges, 1] = left, right
            above[left] = above[right] = len(children) + 1 + merges
            merges += 1
    return merges


def _merge_in_order(order: Array, leaves: Ragged, above: Array, children: Array) -> None:
    """After the last variable, subtrees that share none are merged too."""
    merges = _merge_by_variable(order, leaves, above, children)
    _merge_all(np.arange(len(children) + 1), above, children, merges)


@kernel
def _merge_by_variable(order: Array, leaves: Ragged, above: Array, children: Array) -> int:
    merges = 0
    for variable in order:
        own = leaves.items[leaves.starts[variable] : leaves.starts[variable + 1]]
        merges = _merge_all(own, above, children, merges)
    return merges
