"""Bai's construction (thesis, chapter 4): each flow of value d is one of value d - 1 plus a path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, Ragged
from netrel_cli.algorithms.key_table import copy_row
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.paths.vector_space import RowSet, VectorBatch, VectorSpace
from netrel_cli.algorithms.words import SMALL
from netrel_cli.jit import Array, inline_kernel, kernel

_TESTS_PER_CALL = 1 << 22


class _Paths(NamedTuple):
    arcs: Ragged
    masks: Array  # the same, as bits
    capacities: Array  # of each pair of arcs
    may_cycle: bool


class _Level(NamedTuple):
    flows: Array  # signed, on each pair of arcs
    first_path: Array  # the paths before this one have been tried on an equal flow


def bai_flows(space: VectorSpace, paths: Ragged, demands: Sequence[int], may_cycle: bool) -> Iterator[VectorBatch]:
    """The flows without cycles of each demand, in ascending order, that are sums of the paths."""
    graph, control = space.graph, space.control
    pairs = len(graph.owners)
    table = _in_order(paths, np.minimum(space.table.best()[graph.owners], demands[-1]), may_cycle)
    level = _Level(np.zeros((1, pairs), SMALL), np.zeros(1, np.int64))
    room = _Level(np.empty((space.batch_rows, pairs), SMALL), np.empty(space.batch_rows, np.int64))
    scratch = np.zeros(table.masks.shape[1], np.int64), np.zeros((2, len(graph.leaving.starts)), np.int64)
    wanted = set(demands)
    for demand in range(1, demands[-1] + 1):
        found, first_path = RowSet(pairs, control), np.empty(0, np.int64)
        cursor = np.zeros(2, np.int64)
        while cursor[0] < len(level.flows):
            count = _add_paths(graph, table, level, cursor, *scratch, room)
            known = len(found)
            numbers = found.number(room.flows[:count])
            if len(found) > len(first_path):
                first_path = np.concatenate([first_path, np.full(len(found), len(table.masks))])
            np.minimum.at(first_path, numbers, room.first_path[:count])
            if demand in wanted:
                yield demand, np.ascontiguousarray(found.rows[known:])
            control.tick(f"building level {demand}", int(cursor[0]), len(level.flows))
        level = _Level(np.ascontiguousarray(found.rows), first_path)


def _in_order(paths: Ragged, capacities: Array, may_cycle: bool) -> _Paths:
    """The ORDER rule (4.3): the narrowest paths first, and of those the longest."""
    lengths = np.diff(paths.starts)
    narrowest = np.minimum.reduceat(capacities[paths.items >> 1], paths.starts[:-1]) if len(lengths) else lengths
    order = np.lexsort((-lengths, narrowest))
    starts = np.concatenate([[0], np.cumsum(lengths[order])])
    row = np.repeat(np.arange(len(order)), lengths[order])
    arcs = paths.items[np.arange(len(row)) + (paths.starts[order] - starts[:-1])[row]]
    masks = np.zeros((len(order), len(capacities) // 32 + 1), np.int64)
    np.bitwise_or.at(masks, (row, arcs >> 6), 1 << (arcs & 63))
    return _Paths(Ragged(starts, arcs), masks, capacities, may_cycle)


@inline_kernel
def _is_acyclic(graph: FlowGraph, flow: Array, work: Array) -> bool:
    """Kahn's test on the arcs that carry flow. Without a cycle, all of them follow from the root."""
    waiting, queue = work[0], work[1]
    for node in range(len(waiting)):
        waiting[node] = 0
    arcs = 0
    for pair in range(len(flow)):
        waiting[unsigned(graph.heads[unsigned(2 * pair + (flow[pair] < 0))])] += flow[pair] != 0
        arcs += flow[pair] != 0
    queue[0], position, end = graph.terminals[0], 0, 1
    while position < end:
        node = queue[position]
        position += 1
        for index in range(graph.leaving.starts[node], graph.leaving.starts[node + 1]):
            arc = graph.leaving.items[unsigned(index)]
            if flow[unsigned(arc >> 1)] * (1 - 2 * (arc & 1)) > 0:
                head = graph.heads[unsigned(arc)]
                arcs, waiting[head] = arcs - 1, waiting[head] - 1
                queue[end] = head
                end += waiting[head] == 0
    return arcs == 0


@kernel
def _add_paths(
    graph: FlowGraph, paths: _Paths, level: _Level, cursor: Array, blocked: Array, work: Array, room: _Level
) -> int:
    """Write candidates to `room`, going on from `cursor`: a flow, and a path. Returns how many."""
    count = tests = 0
    while cursor[0] < len(level.flows):
        row = cursor[0]
        for word in range(len(blocked)):
            blocked[word] = 0
        for pair in range(len(paths.capacities)):  # an arc is blocked when full, or in use the other way
            amount, capacity = level.flows[row, pair], paths.capacities[pair]
            bits = int(amount < 0 or amount == capacity) | int(amount > 0 or -amount == capacity) << 1
            blocked[pair >> 5] |= bits << (2 * pair & 63)
        for path in range(max(cursor[1], level.first_path[row]), len(paths.masks)):
            if count == len(room.flows) or tests > _TESTS_PER_CALL:
                cursor[1] = path
                return count
            tests, clash = tests + 1, 0
            for word in range(len(blocked)):
                clash |= blocked[word] & paths.masks[unsigned(path), word]
            if clash:
                continue
            copy_row(room.flows, count, level.flows, row)
            for index in range(paths.arcs.starts[path], paths.arcs.starts[path + 1]):
                arc = paths.arcs.items[unsigned(index)]
                room.flows[count, unsigned(arc >> 1)] += 1 - 2 * (arc & 1)
            room.first_path[count] = path
            count += not paths.may_cycle or _is_acyclic(graph, room.flows[count], work)
        cursor[0], cursor[1] = row + 1, 0
    return count
