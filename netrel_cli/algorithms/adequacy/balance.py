"""The least shortfall of a state, kept up to date as capacities and loads change.

Supplies and loads are not edges here. Each node has an *excess*: its supply and inflow, less its load and outflow.
Any change only alters some excesses, and `settle` then moves surpluses to deficits until no more can reach one. Unlike
a maximum flow, nothing is ever sent back to the root, and one search serves all deficits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.max_flow import Flow, set_pair
from netrel_cli.algorithms.system import UNLIMITED
from netrel_cli.jit import Array, inline_kernel, kernel

_AMPLE = 2 * UNLIMITED  # more than any shortfall. Sums of deficits are held to it, so that they cannot overflow


class Balance(NamedTuple):
    flow: Flow  # the pairs at the root and at the sink have no residual
    excess: Array
    work: Array  # one number: the nodes that searches have visited

    @staticmethod
    def on(graph: FlowGraph) -> Balance:
        flow = Flow.on(graph)
        return Balance(flow, np.zeros(len(flow.via), np.int64), np.zeros(1, np.int64))


@inline_kernel
def set_capacity(graph: FlowGraph, balance: Balance, pair: int, capacity: int) -> None:
    flow, excess = balance.flow, balance.excess
    tail, head = graph.heads[2 * pair + 1], graph.heads[2 * pair]
    if tail == graph.terminals[0]:
        excess[head] += capacity - flow.capacity[pair]
    elif head == graph.terminals[1]:
        excess[tail] -= capacity - flow.capacity[pair]
    else:
        carried = flow.capacity[pair] - flow.residual[2 * pair]
        kept = max(min(carried, capacity), -capacity)
        set_pair(graph, flow, pair, capacity, kept)
        excess[tail] += carried - kept
        excess[head] -= carried - kept
    flow.capacity[pair] = capacity


@kernel
def settle(graph: FlowGraph, balance: Balance, nodes: Array) -> tuple[int, int]:
    """The shortfall, and the number of nodes that it affects. Every deficit must be among the `nodes`.

    Those affected are the ones that could still send something to a deficit. They are left in `flow.queue[0]`.
    """
    queue, excess = balance.flow.queue[0], balance.excess
    balance.work[0] += len(nodes)
    while True:
        deficits = wanted = 0
        for node in nodes:
            if excess[unsigned(node)] < 0:
                queue[deficits], wanted = node, min(wanted - excess[node], _AMPLE)
                deficits += 1
        reached, found = _search_for_surplus(graph, balance, deficits, wanted)
        balance.work[0] += reached
        if not found:
            return wanted, reached
        _move_surplus(graph, balance, queue[deficits:reached], wanted)
        nodes = queue[:deficits]


@inline_kernel
def _search_for_surplus(graph: FlowGraph, balance: Balance, reached: int, wanted: int) -> tuple[int, int]:
    """Go against the residual arcs from the deficits at the front of the queue, until enough surplus is in sight."""
    flow, queue = balance.flow, balance.flow.queue[0]
    flow.stamp[0] += 1
    stamp = flow.stamp[0]
    for index in range(reached):
        flow.seen[queue[index]] = stamp
    position = found = 0
    while position < reached and found < wanted:
        node = queue[unsigned(position)]
        position += 1
        for index in range(graph.leaving.starts[unsigned(node)], graph.leaving.starts[unsigned(node + 1)]):
            outward = graph.leaving.items[unsigned(index)]
            room, neighbour = flow.residual[unsigned(outward ^ 1)], unsigned(graph.heads[unsigned(outward)])
            if room > 0 and flow.seen[neighbour] != stamp:
                flow.seen[neighbour], flow.via[neighbour] = stamp, outward ^ 1
                queue[unsigned(reached)] = neighbour
                reached += 1
                found += min(balance.excess[neighbour], room, wanted)
    return reached, found


@inline_kernel
def _move_surplus(graph: FlowGraph, balance: Balance, nodes: Array, wanted: int) -> None:
    """From the farthest node in, each hands what it can to the one that found it."""
    residual, excess = balance.flow.residual, balance.excess
    for index in range(len(nodes) - 1, -1, -1):
        node = unsigned(nodes[index])
        if excess[node] > 0:
            arc = balance.flow.via[node]
            step = min(excess[node], residual[arc], wanted)
            residual[arc] -= step
            residual[arc ^ 1] += step
            excess[node] -= step
            excess[graph.heads[arc]] += step
