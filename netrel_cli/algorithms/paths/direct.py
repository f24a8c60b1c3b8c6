"""Enumerate the integer flows of a network without cycles: each node in turn shares out what it receives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, usable_arcs
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.max_flow import Flow, push, reset
from netrel_cli.algorithms.paths.vector_space import VectorBatch, VectorSpace
from netrel_cli.algorithms.words import SMALL
from netrel_cli.jit import Array, kernel

_STEPS_PER_CALL = 1 << 23


class _Arcs(NamedTuple):
    """Sorted by their tails, in topological order."""

    pair: Array
    tail: Array
    head: Array
    capacity: Array
    later_capacity: Array  # of the tail's arcs after this one


class _Search(NamedTuple):
    position: Array  # one number: the arcs that have an amount; -1 at the end
    least: Array  # for each of those, the amount that it can be lowered to
    flow: Array  # by pair
    held: Array  # what each node has received and not passed on
    room: Array  # the most that each node could pass on to the sink


def forward_arcs(graph: FlowGraph) -> Array:
    """The arcs that a path from the root to the sink can use at all."""
    arcs = usable_arcs(graph)
    return arcs.compress((graph.heads[arcs] != graph.terminals[0]) & (graph.heads[arcs ^ 1] != graph.terminals[1]))


def topological_order(graph: FlowGraph) -> list[int] | None:
    """None if the arcs have a cycle."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    arcs = forward_arcs(graph)
    for tail, head in zip(graph.heads[arcs ^ 1].tolist(), graph.heads[arcs].tolist(), strict=True):
        sorter.add(head, tail)
    try:
        return list(sorter.static_order())
    except CycleError:
        return None


def direct_flows(space: VectorSpace, order: list[int], demands: Sequence[int]) -> Iterator[VectorBatch]:
    graph, best = space.graph, space.table.best()
    source, sink = graph.terminals.tolist()
    room, rank = np.zeros((2, len(graph.leaving.starts)), np.int64)
    flow, arcs = Flow.on(graph), forward_arcs(graph)
    unusable = np.setdiff1d(np.arange(len(graph.heads)), arcs)
    for position, node in enumerate(dict.fromkeys([*order, source])):
        reset(graph, flow, best)
        flow.residual[unusable] = 0
        room[node], rank[node] = push(graph, flow, node, sink, demands[-1]), position
    arcs = arcs[np.argsort(rank[graph.heads[arcs ^ 1]], kind="stable")]
    tails, heads = graph.heads[arcs ^ 1], graph.heads[arcs]
    capacity = np.minimum(best[graph.owners[arcs >> 1]], room[heads])
    passed = np.cumsum(capacity)
    later = passed[np.searchsorted(rank[tails], rank[tails], side="right") - 1] - passed
    table = _Arcs(arcs >> 1, tails, heads, capacity, later)
    for demand in demands:
        if demand > room[source]:
            break
        search = _Search(np.zeros(1, np.int64), np.zeros_like(arcs), np.zeros(len(graph.owners), SMALL), 0 * room, room)
        search.held[source] = demand
        while search.position[0] >= 0:
            flows = np.empty((space.batch_rows, len(graph.owners)), SMALL)
            yield demand, flows[: _list_flows(table, search, flows)]
            space.control.tick(f"listing level {demand}", 0)


@kernel
def _list_flows(arcs: _Arcs, search: _Search, flows: Array) -> int:
    """Each arc takes the most it can, and then, on the way back, one less at a time."""
    flow, held, least = search.flow, search.held, search.least
    position, count = search.position[0], 0
    for _ in range(_STEPS_PER_CALL // len(least)):
        while position < len(least):
            at = unsigned(position)
            tail, head = unsigned(arcs.tail[at]), unsigned(arcs.head[at])
            least[at] = max(held[tail] - arcs.later_capacity[at], 0)
            amount = min(held[tail], arcs.capacity[at], search.room[head] - held[head])
            if amount < least[at]:
                break
            flow[unsigned(arcs.pair[at])] = amount
            held[tail] -= amount
            held[head] += amount
            position += 1
        if position == len(least):
            for pair in range(len(flow)):
                flows[count, pair] = flow[pair]
            count += 1
        while position > 0:
            at = unsigned(position - 1)
            amount = flow[unsigned(arcs.pair[at])]
            taken = 1 if amount > least[at] else amount
            flow[unsigned(arcs.pair[at])] -= taken
            held[unsigned(arcs.tail[at])] += taken
            held[unsigned(arcs.head[at])] -= taken
            if amount > least[at]:
                break
            position -= 1
        if position == 0:
            position = -1
        if position < 0 or count == len(flows):
            break
    search.position[0] = position
    return count
