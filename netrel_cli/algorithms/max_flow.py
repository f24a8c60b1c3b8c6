"""Maximum flow by augmenting paths, searched from both ends, and its repair after small changes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.jit import Array, inline_kernel, kernel


class Flow(NamedTuple):
    """A flow, and the scratch space of its searches. One thread uses it at a time."""

    capacity: Array  # of each pair
    residual: Array  # of each arc
    queue: Array  # two rows: the search from the sources, and that from the sinks
    via: Array  # the arc by which a search reached each node
    seen: Array  # the stamp of the search that did
    stamp: Array  # one number

    @property
    def searches(self) -> int:
        """How many have been made."""
        return int(self.stamp[0]) // 2

    @staticmethod
    def on(graph: FlowGraph) -> Flow:
        nodes, pairs = len(graph.leaving.starts) - 1, len(graph.owners)
        shapes = (pairs, 2 * pairs, (2, nodes), nodes, nodes, 1)
        return Flow(*(np.zeros(shape, np.int64) for shape in shapes))


@inline_kernel
def pair_capacity(graph: FlowGraph, capacities: Array, pair: int) -> int:
    for index in range(graph.gates.starts[pair], graph.gates.starts[pair + 1]):
        if capacities[graph.gates.items[index]] == 0:
            return 0
    return int(capacities[graph.owners[pair]])


@inline_kernel
def set_pair(graph: FlowGraph, flow: Flow, pair: int, capacity: int, carried: int) -> None:
    flow.capacity[pair] = capacity
    flow.residual[2 * pair] = capacity - carried
    flow.residual[2 * pair + 1] = (capacity if graph.two_way[pair] else 0) + carried


@kernel
def reset(graph: FlowGraph, flow: Flow, capacities: Array) -> None:
    """No flow, with these capacities of the components."""
    for pair in range(len(graph.owners)):
        set_pair(graph, flow, pair, pair_capacity(graph, capacities, pair), 0)


@inline_kernel
def _meeting_arc(graph: FlowGraph, flow: Flow, sources: int, sinks: int) -> int:
    """Search from the seeds at the front of both queues. Returns the arc where they meet, or -1."""
    queue, via, seen, residual = flow.queue, flow.via, flow.seen, flow.residual
    flow.stamp[0] += 2
    stamp = flow.stamp[0]
    for side in range(2):
        for index in range(sinks if side else sources):
            seen[queue[side, index]], via[queue[side, index]] = stamp + side, -1
    next_source = next_sink = 0
    while next_source < sources and next_sink < sinks:
        side = int(sinks - next_sink < sources - next_source)
        node = queue[side, next_sink if side else next_source]
        end = sinks if side else sources
        for index in range(graph.leaving.starts[unsigned(node)], graph.leaving.starts[unsigned(node + 1)]):
            outward = graph.leaving.items[unsigned(index)]
            arc = outward ^ side
            neighbour = unsigned(graph.heads[unsigned(outward)])
            if residual[unsigned(arc)] > 0 and seen[neighbour] != stamp + side:
                if seen[neighbour] == stamp + 1 - side:
                    return int(arc)
                seen[neighbour], via[neighbour] = stamp + side, arc
                queue[side, unsigned(end)] = neighbour
                end += 1
        if side:
            next_sink, sinks = next_sink + 1, end
        else:
            next_source, sources = next_source + 1, end
    return -1


@kernel
def push_between_seeds(graph: FlowGraph, flow: Flow, sources: int, sinks: int, amount: int) -> int:
    """Send up to `amount` from the nodes in `queue[0, :sources]` to those in `queue[1, :sinks]`."""
    sent = 0
    while sent < amount:
        meeting = _meeting_arc(graph, flow, sources, sinks)
        if meeting < 0:
            break
        step = min(amount - sent, flow.residual[meeting])
        for side in range(2):
            arc = flow.via[graph.heads[meeting ^ 1 ^ side]]
            while arc >= 0:
                step = min(step, flow.residual[arc])
                arc = flow.via[graph.heads[arc ^ 1 ^ side]]
        for side in range(2):
            arc = flow.via[graph.heads[meeting ^ 1]] if side == 0 else meeting
            while arc >= 0:
                flow.residual[arc] -= step
                flow.residual[arc ^ 1] += step
                arc = flow.via[graph.heads[arc ^ 1 ^ side]]
        sent += step
    return sent


@inline_kernel
def push(graph: FlowGraph, flow: Flow, source: int, sink: int, amount: int) -> int:
    if source == sink:
        return amount
    flow.queue[0, 0], flow.queue[1, 0] = source, sink
    return push_between_seeds(graph, flow, 1, 1, amount)


@kernel
def spread(graph: FlowGraph, flow: Flow, seeds: int) -> int:
    """Stamp in `seen` all that `queue[0, :seeds]` reach through the residual arcs, and return the stamp."""
    flow.stamp[0] += 2
    stamp = int(flow.stamp[0])
    for index in range(seeds):
        flow.seen[flow.queue[0, index]], flow.via[flow.queue[0, index]] = stamp, -1
    position = 0
    while position < seeds:
        node = flow.queue[0, position]
        position += 1
        for index in range(graph.leaving.starts[unsigned(node)], graph.leaving.starts[unsigned(node + 1)]):
            arc = unsigned(graph.leaving.items[unsigned(index)])
            head = unsigned(graph.heads[arc])
            if flow.residual[arc] > 0 and flow.seen[head] != stamp:
                flow.seen[head], flow.via[head] = stamp, arc
                flow.queue[0, unsigned(seeds)] = head
                seeds += 1
    return stamp


@kernel
def terminals_reached(graph: FlowGraph, flow: Flow) -> int:
    """How many terminals, counted from the first until one is missed, the root reaches."""
    flow.queue[0, 0] = graph.terminals[0]
    stamp = spread(graph, flow, 1)
    for index in range(len(graph.terminals)):
        if flow.seen[graph.terminals[index]] != stamp:
            return index
    return len(graph.terminals)


@kernel
def solve(graph: FlowGraph, flow: Flow, capacities: Array, limit: int) -> int:
    """The state's value, up to `limit`. With more than two terminals it is 1 if they are connected."""
    reset(graph, flow, capacities)
    if len(graph.terminals) > 2:
        return int(terminals_reached(graph, flow) == len(graph.terminals))
    return push(graph, flow, graph.terminals[0], graph.terminals[1], limit)


@kernel
def repair(graph: FlowGraph, flow: Flow, value: int, capacities: Array, changed: Array, limit: int) -> int:
    """The new value after the `changed` components took new capacities, updating the solved `flow`."""
    source, sink = graph.terminals[0], graph.terminals[1]
    raised = False
    for component in changed:
        for index in range(graph.affected.starts[component], graph.affected.starts[component + 1]):
            pair = graph.affected.items[index]
            capacity = pair_capacity(graph, capacities, pair)
            raised |= capacity > flow.capacity[pair]
            carried = flow.capacity[pair] - flow.residual[2 * pair]
            kept = max(min(carried, capacity), -capacity)
            set_pair(graph, flow, pair, capacity, kept)
            if kept != carried:
                # Send what no longer fits around the pair, and take back what cannot go around.
                arc = 2 * pair + (carried < 0)
                tail, head, excess = graph.heads[arc ^ 1], graph.heads[arc], abs(carried - kept)
                lost = excess - push(graph, flow, tail, head, excess)
                push(graph, flow, tail, source, lost)
                push(graph, flow, sink, head, lost)
                value -= lost
    if len(graph.terminals) > 2:
        return int(terminals_reached(graph, flow) == len(graph.terminals))
    return value + push(graph, flow, source, sink, limit - value) if raised else value


@kernel
def value_near(
    graph: FlowGraph, base: Flow, value: int, flow: Flow, capacities: Array, changed: Array, limit: int
) -> int:
    """The value of a state that differs from a solved base in a few components. `flow` is scratch."""
    untouched = len(graph.terminals) == 2
    for component in changed:
        for index in range(graph.affected.starts[component], graph.affected.starts[component + 1]):
            pair = graph.affected.items[index]
            carried = abs(base.capacity[pair] - base.residual[2 * pair])
            untouched &= carried <= pair_capacity(graph, capacities, pair) <= base.capacity[pair]
    if untouched:
        return value
    for pair in range(len(base.capacity)):
        flow.capacity[pair] = base.capacity[pair]
    for arc in range(len(base.residual)):
        flow.residual[arc] = base.residual[arc]
    return repair(graph, flow, value, capacities, changed, limit)
