"""Signatures from failure orders drawn uniformly.

An order is drawn backwards, from its last block, restoring components until the terminals are
connected again: the block that does it is the fatal one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, flow_graph
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.max_flow import Flow, push, reset
from netrel_cli.algorithms.system import UNLIMITED, System
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_LARGEST_BLOCK = 24  # a larger one has a probability below 1e-27
_BATCH_WORK = 1 << 19


class _Scratch(NamedTuple):
    order: Array  # the failing components; those not restored yet come first
    capacities: Array
    rank: Array  # of each node: when the root reached it, or -1
    reached: Array
    is_terminal: Array
    tally: Array


def sample_fatal_counts(
    system: System, failing: Sequence[int], ties: bool, samples: int, seed: int, control: Control
) -> list[int]:
    """For i = 1..n, in how many sampled orders the i-th failure is fatal. The system must be able to fail."""
    graph = flow_graph(system)
    nodes = len(graph.leaving.starts) - 1
    block_odds = _block_size_odds(len(failing)) if ties else np.ones((len(failing) + 1, 1))
    is_terminal = np.isin(np.arange(nodes), graph.terminals)
    batch = max(_BATCH_WORK // len(system.modes), 1)

    def draw(start: int) -> Array:
        capacities = np.full(len(system.modes), UNLIMITED)
        tally = np.zeros(len(failing) + 1, np.int64)
        rank, reached = np.empty((2, nodes), np.int64)
        scratch = _Scratch(np.array(failing), capacities, rank, reached, is_terminal, tally)
        random = np.random.default_rng([seed, start])
        _sample(graph, Flow.on(graph), block_odds, scratch, random, min(batch, samples - start))
        return tally

    total = np.zeros(len(failing) + 1, np.int64)
    for tally in control.map(draw, range(0, samples, batch)):
        total += tally
        control.tick("sampling", int(total.sum()), samples)
    return list(total[1:].tolist())


def _block_size_odds(count: int) -> Array:
    """Row r: the cumulative odds that a block drawn from r things has 1, 2, ... of them.

    Size k has probability C(r, k) F(r - k) / F(r), with F the ordered Bell numbers. F(r) ln(2)^r / r!
    stays near 0.72, so it is used in their place.
    """
    factors = np.array([math.log(2) ** size / math.factorial(size) for size in range(1, _LARGEST_BLOCK + 1)])
    scaled = np.ones(count + 1)
    odds = np.ones((count + 1, _LARGEST_BLOCK))
    for left in range(1, count + 1):
        sums = np.cumsum(factors[:left] * scaled[left - 1 :: -1][:_LARGEST_BLOCK])
        scaled[left] = sums[-1]
        odds[left, : len(sums)] = sums / sums[-1]
    return odds


@inline_kernel
def _reach(graph: FlowGraph, scratch: _Scratch, node: int, count: int) -> tuple[int, int]:
    """Add a node, and all that it leads to, to the `count` reached. Returns that and the new terminals."""
    scratch.rank[node], scratch.reached[count] = count, node
    position, count, terminals = count, count + 1, 0
    while position < count:
        node = scratch.reached[unsigned(position)]
        position += 1
        terminals += scratch.is_terminal[unsigned(node)]
        for index in range(graph.leaving.starts[unsigned(node)], graph.leaving.starts[unsigned(node + 1)]):
            arc = graph.leaving.items[unsigned(index)]
            head, pair = graph.heads[unsigned(arc)], unsigned(arc >> 1)
            usable = (graph.two_way[pair] | (arc & 1 == 0)) & (scratch.capacities[unsigned(graph.owners[pair])] > 0)
            if usable & (scratch.rank[unsigned(head)] < 0):
                scratch.rank[unsigned(head)], scratch.reached[unsigned(count)] = count, head
                count += 1
    return count, terminals


@inline_kernel
def _cut_in_block(graph: FlowGraph, flow: Flow, scratch: _Scratch, start: int, stop: int, before: int) -> int:
    """The fewest components of the block order[start:stop] whose loss cuts off a terminal."""
    for position in range(start, stop):
        scratch.capacities[scratch.order[position]] = 1
    least = stop - start
    for terminal in graph.terminals:
        if least > 1 and scratch.rank[terminal] >= before:
            reset(graph, flow, scratch.capacities)
            least = push(graph, flow, graph.terminals[0], terminal, least)
    return least


@kernel
def _sample(
    graph: FlowGraph,
    flow: Flow,
    block_odds: Array,
    scratch: _Scratch,
    random: np.random.Generator,
    samples: int,
) -> None:
    order, rank = scratch.order, scratch.rank
    for _ in range(samples):
        for component in order:
            scratch.capacities[unsigned(component)] = 0
        for node in range(len(rank)):
            rank[node] = -1
        count, terminals = _reach(graph, scratch, graph.terminals[0], 0)
        left = stop = len(order)
        before, useful = count, 0
        while terminals < len(graph.terminals):
            draw, size = random.random(), 1
            while draw >= block_odds[left, size - 1]:
                size += 1
            stop, before, useful = left, count, 0
            for _ in range(size):
                pick = unsigned(int(random.random() * left))
                left -= 1
                component = order[pick]
                order[pick], order[left] = order[left], component
                scratch.capacities[unsigned(component)] = UNLIMITED
                for index in range(graph.affected.starts[component], graph.affected.starts[component + 1]):
                    pair = graph.affected.items[unsigned(index)]
                    head, tail = graph.heads[unsigned(2 * pair)], graph.heads[unsigned(2 * pair + 1)]
                    has_tail, has_head = rank[unsigned(tail)] >= 0, rank[unsigned(head)] >= 0
                    useful += not (0 <= rank[unsigned(tail)] < before and 0 <= rank[unsigned(head)] < before)
                    if has_tail != has_head and (has_tail or graph.two_way[pair]):
                        count, found = _reach(graph, scratch, head if has_tail else tail, count)
                        terminals += found
        cut = _cut_in_block(graph, flow, scratch, left, stop, before) if useful > 1 and stop - left > 1 else 1
        scratch.tally[left + cut] += 1
