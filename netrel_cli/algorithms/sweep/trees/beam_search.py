"""Beam search for an order of the nodes that keeps the frontier cheap."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.jit import Array, allocating_kernel, inline_kernel

WIDEST_FRONTIER = 250
_LOOK_AHEAD = 3.0  # how many more steps a frontier is assumed to cost what it costs now


class Graph(NamedTuple):
    """A simple graph, and the model of what a frontier costs. Its *load* is the sum of its nodes' weights."""

    starts: Array  # node i's neighbours are neighbours[starts[i]:starts[i + 1]]
    neighbours: Array
    pinned: Array  # nodes that keep their weight after they leave the frontier
    codes: Array  # random words, whose XOR identifies a set of nodes
    weight: int
    thin_weight: int  # of a node with a single link on one side of the frontier
    costs: Array  # of each load


class _Beam(NamedTuple):
    placed: Array
    frontier: Array
    remaining: Array  # each frontier node's neighbours that are not placed yet
    size: Array
    load: Array
    cost: Array
    code: Array


@inline_kernel
def _weight(graph: Graph, node: int, remaining: int) -> int:
    if graph.pinned[node]:
        return graph.weight
    if remaining == 0:
        return 0
    done = graph.starts[node + 1] - graph.starts[node] - remaining
    return graph.thin_weight if min(done, remaining) <= 1 else graph.weight


@inline_kernel
def _is_placed(beam: _Beam, entry: int, node: int) -> int:
    return int(beam.placed[entry, node >> 6] >> (node & 63)) & 1


@allocating_kernel
def _new_beam(entries: int, nodes: int) -> _Beam:
    room = min(nodes, WIDEST_FRONTIER) + 2
    return _Beam(
        np.zeros((entries, nodes // 64 + 1), np.int64),
        np.zeros((entries, room), np.int64),
        np.zeros((entries, room), np.int64),
        np.zeros(entries, np.int64),
        np.zeros(entries, np.int64),
        np.zeros(entries, np.float64),
        np.zeros(entries, np.int64),
    )


@inline_kernel
def _place(graph: Graph, old: _Beam, parent: int, node: int, new: _Beam, entry: int, touched: Array) -> None:
    """Write to `new[entry]` the parent's frontier after one more node. `touched` stays all zero."""
    for word in range(old.placed.shape[1]):
        new.placed[entry, word] = old.placed[parent, word]
    new.placed[entry, node >> 6] |= 1 << (node & 63)
    ahead = 0
    for index in range(graph.starts[node], graph.starts[node + 1]):
        touched[graph.neighbours[index]] = 1
        ahead += 1 - _is_placed(old, parent, graph.neighbours[index])
    size = 0
    for position in range(old.size[parent]):
        member = old.frontier[parent, position]
        new.frontier[entry, size] = member
        new.remaining[entry, size] = old.remaining[parent, position] - touched[member]
        size += new.remaining[entry, size] > 0
    for index in range(graph.starts[node], graph.starts[node + 1]):
        touched[graph.neighbours[index]] = 0
    new.frontier[entry, size] = node
    new.remaining[entry, size] = ahead
    new.size[entry] = size + (ahead > 0)


@inline_kernel
def _list_moves(
    graph: Graph,
    beam: _Beam,
    entry: int,
    moves: Array,
    loads: Array,
    count: int,
    touched: Array,
    change: Array,
) -> int:
    """Append (entry, node) and the resulting load for each node next to the entry's frontier."""
    first = count
    for position in range(beam.size[entry]):
        member, remaining = beam.frontier[entry, position], beam.remaining[entry, position]
        difference = _weight(graph, member, remaining - 1) - _weight(graph, member, remaining)
        for index in range(graph.starts[member], graph.starts[member + 1]):
            node = graph.neighbours[index]
            if not _is_placed(beam, entry, node):
                if touched[node] == 0:
                    moves[count, 0], moves[count, 1] = entry, node
                    change[node] = 0
                    count += 1
                touched[node] += 1
                change[node] += difference
    for move in range(first, count):
        node = moves[move, 1]
        ahead = graph.starts[node + 1] - graph.starts[node] - touched[node]
        loads[move] = beam.load[entry] + change[node] + _weight(graph, node, ahead)
        touched[node] = 0
    return count


@inline_kernel
def _sift(heap: Array, size: int, position: int, scores: Array) -> None:
    """Restore a heap of moves ordered by score, earlier moves first among equals."""
    move = heap[position]
    while 2 * position + 1 < size:
        child = 2 * position + 1
        if child + 1 < size and (scores[heap[child + 1]], heap[child + 1]) < (
            scores[heap[child]],
            heap[child],
        ):
            child += 1
        if (scores[move], move) < (scores[heap[child]], heap[child]):
            break
        heap[position] = heap[child]
        position = child
    heap[position] = move


@allocating_kernel
def search(graph: Graph, start: int, breadth: int, order: Array) -> float:
    """Fill `order` for a connected graph and return its cost, or infinity if it grows too wide."""
    nodes = len(order)
    old, new = _new_beam(breadth, nodes), _new_beam(breadth, nodes)
    history = np.zeros((nodes * breadth, 2), np.int64)
    moves = np.zeros((nodes * breadth, 2), np.int64)
    loads, scores = np.zeros(len(moves), np.int64), np.zeros(len(moves), np.float64)
    heap = np.zeros(len(moves), np.int64)
    touched, change = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    seen_code, seen_depth = np.zeros(8 * breadth, np.int64), np.zeros(8 * breadth, np.int64)
    moves[0, 1] = start
    loads[0] = _weight(graph, start, graph.starts[start + 1] - graph.starts[start])
    count = 1
    for depth in range(nodes):
        for move in range(count):
            scores[move] = old.cost[moves[move, 0]] + _LOOK_AHEAD * graph.costs[loads[move]]
            heap[move] = move
        for position in range(count // 2, -1, -1):
            _sift(heap, count, position, scores)
        entries = 0
        while count and entries < breadth:
            move = heap[0]
            count -= 1
            heap[0] = heap[count]
            _sift(heap, count, 0, scores)
            parent, node = moves[move, 0], moves[move, 1]
            code = old.code[parent] ^ graph.codes[node]
            slot = code % len(seen_code)
            if (seen_depth[slot] == depth + 1 and seen_code[slot] == code) or old.size[parent] > WIDEST_FRONTIER:
                continue
            seen_depth[slot], seen_code[slot] = depth + 1, code
            _place(graph, old, parent, node, new, entries, touched)
            new.code[entries], new.load[entries] = code, loads[move]
            new.cost[entries] = old.cost[parent] + graph.costs[loads[move]]
            history[depth * breadth + entries, 0], history[depth * breadth + entries, 1] = parent, node
            entries += 1
        if entries == 0:
            return np.inf
        old, new = new, old
        count = 0
        for entry in range(entries):
            count = _list_moves(graph, old, entry, moves, loads, count, touched, change)
    entry = 0
    for depth in range(nodes - 1, -1, -1):
        order[depth] = history[depth * breadth + entry, 1]
        entry = history[depth * breadth + entry, 0]
    return float(old.cost[0])
