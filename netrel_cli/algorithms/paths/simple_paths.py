"""List or count the simple paths between two nodes, by backtracking that never enters a dead end.

At each step a search back from the sink finds the nodes that can still reach it. That prunes all that
Bai's distance rule prunes (thesis, 3.2.3), and more. Sets of nodes are rows of bits, of any length.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.key_table import copy_row, hash_row, rows_equal
from netrel_cli.algorithms.machine import lowest_one, unsigned
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_LIMB_BITS = 60
_WORK_PER_CALL = 1 << 24
_MEMO_BYTES = 32 << 20


class _Graph(NamedTuple):
    leaving: Ragged
    heads: Array
    earlier_starts: Array  # each node's predecessors, as (word, bits) pairs
    earlier: Array
    sink: int
    longest: int
    shortest: int = 0  # shorter paths are walked, but not listed


class _Walk(NamedTuple):
    """A depth-first walk that can be paused. Row i describes the path's first i arcs."""

    depth: Array  # one number; -1 at the end
    cursor: Array  # the position in `leaving` of the next arc to try
    arcs: Array
    alive: Array  # the nodes that may come next; the last word holds the path's end, for the memo
    queue: Array


class PathSearch:
    def __init__(self, arcs: list[tuple[int, int]], ends: tuple[int, int], control: Control) -> None:
        self._control, self._source = control, ends[0]
        self._nodes = nodes = 1 + max(*ends, *(node for arc in arcs for node in arc))
        control.reserve(nodes * nodes / 8, "the search for paths")
        leaving: list[list[int]] = [[] for _ in range(nodes)]
        earlier: list[dict[int, int]] = [{} for _ in range(nodes)]
        for index, (tail, head) in enumerate(arcs):
            leaving[tail].append(index)
            earlier[head][tail >> 6] = earlier[head].get(tail >> 6, 0) | 1 << (tail & 63)
        pairs = np.array([pair for words in earlier for pair in words.items()], np.uint64).reshape(-1, 2)
        heads = np.array([head for _, head in arcs], np.int64)
        starts = np.cumsum([0, *map(len, earlier)])
        self._graph = _Graph(Ragged.of(leaving), heads, starts, pairs.view(np.int64), ends[1], nodes)
        self._steps_per_call = max(_WORK_PER_CALL // (len(arcs) + nodes), 16)

    def _within(self, shortest: int, longest: int | None) -> _Graph:
        return self._graph._replace(
            shortest=shortest, longest=self._nodes if longest is None else min(longest, self._nodes)
        )

    def _new_walk(self, graph: _Graph) -> _Walk:
        rows = self._nodes + 1
        cursor, arcs, queue = np.zeros((3, rows), np.int64)
        walk = _Walk(np.zeros(1, np.int64), cursor, arcs, np.empty((rows, rows // 64 + 2), np.int64), queue)
        walk.alive[-1] = -1  # row -1 stands for the empty path, before the source
        _enter(graph, walk, 0, self._source)
        return walk

    def batches(self, shortest: int = 0, longest: int | None = None) -> Iterator[Ragged]:
        """The paths as lists of arcs. The first batches are small, so that they come at once."""
        graph = self._within(shortest, longest)
        walk, found, room = self._new_walk(graph), 0, 1 << 10
        while walk.depth[0] >= 0:
            paths = Ragged(np.zeros(room + 1, np.int64), np.empty(room + self._nodes, np.int64))
            count = _list_paths(graph, walk, self._steps_per_call, paths)
            found, room = found + count, min(4 * room, 1 << 17)
            if count:
                yield Ragged(paths.starts[: count + 1], paths.items[: paths.starts[count]])
            self._control.tick("listing paths", found)

    def shortest_first(self, shortest: int = 0, longest: int | None = None) -> Iterator[Ragged]:
        """One search for each length. The longest path that any search has met tells how far to go on."""
        length = max(shortest, 1)
        while some := next(self.batches(length, longest), None):
            for each in range(length, int(np.diff(some.starts).max()) + 1):
                yield from self.batches(each, each)
            length = each + 1

    def count(self, shortest: int = 0, longest: int | None = None) -> int:
        too_short = self._count_up_to(shortest - 1) if shortest > 1 else 0
        return max(self._count_up_to(longest) - too_short, 0)

    def _count_up_to(self, longest: int | None) -> int:
        """Partial paths with the same end and the same nodes left have the same completions, so a memo helps."""
        graph = self._within(0, longest)
        walk = self._new_walk(graph)
        most_bits = math.fsum(np.log2(np.maximum(np.diff(self._graph.leaving.starts), 1)).tolist())
        limbs = int(most_bits) // _LIMB_BITS + 1
        counts = np.zeros((self._nodes + 1, limbs), np.int64)
        size = 1 << 12
        while walk.depth[0] >= 0:
            if 8 * size * (walk.alive.shape[1] + limbs) <= _MEMO_BYTES or size == 1 << 12:
                memo = np.full((size, walk.alive.shape[1]), -1), np.empty((size, limbs), np.int64)
            _count_paths(graph, walk, min(self._steps_per_call, 4 * size), counts, *memo)
            size = min(4 * size, _MEMO_BYTES)
            self._control.tick("counting paths", 0)
        return sum(int(limb) << (_LIMB_BITS * place) for place, limb in enumerate(counts[0]))


@inline_kernel
def _enter(graph: _Graph, walk: _Walk, depth: int, node: int) -> None:
    """Make `node` the path's end, and find the nodes left that reach the sink within the length left."""
    alive, queue, words = walk.alive, walk.queue, walk.alive.shape[1] - 1
    previous = unsigned(depth - 1 if depth else len(alive) - 1)
    row = unsigned(depth)
    walk.cursor[row] = graph.leaving.starts[unsigned(node)]
    # The row first holds the nodes still unfound, and is turned into those found at the end.
    for word in range(words):
        alive[row, word] = alive[previous, word]
    alive[row, unsigned(node >> 6)] &= ~(1 << (node & 63))
    alive[row, unsigned(graph.sink >> 6)] &= ~(1 << (graph.sink & 63))
    queue[0], start, end = graph.sink, 0, 1
    for _ in range(graph.longest - depth - 1):
        if start == end:
            break
        stop = end
        for position in range(start, stop):
            head = queue[unsigned(position)]
            for index in range(graph.earlier_starts[unsigned(head)], graph.earlier_starts[unsigned(head + 1)]):
                word = graph.earlier[unsigned(index), 0]
                fresh = graph.earlier[unsigned(index), 1] & alive[row, unsigned(word)]
                alive[row, unsigned(word)] ^= fresh
                while fresh:
                    queue[unsigned(end)] = 64 * word + lowest_one(fresh)
                    end += 1
                    fresh &= fresh - 1
        start = stop
    for word in range(words):
        alive[row, word] ^= alive[previous, word]
    alive[row, unsigned(node >> 6)] &= ~(1 << (node & 63))
    alive[row, words] = node | (depth << 32 if graph.longest < len(alive) - 1 else 0)


@inline_kernel
def _next_arc(graph: _Graph, walk: _Walk, depth: int) -> int:
    """The next untried arc from the path's end that leads on to the sink, or -1."""
    node = walk.alive[unsigned(depth), walk.alive.shape[1] - 1] & 0xFFFFFFFF
    for index in range(walk.cursor[unsigned(depth)], graph.leaving.starts[unsigned(node + 1)]):
        arc = graph.leaving.items[unsigned(index)]
        head = graph.heads[unsigned(arc)]
        if (walk.alive[unsigned(depth), unsigned(head >> 6)] >> (head & 63)) & 1:
            walk.cursor[unsigned(depth)] = index + 1
            return int(arc)
    return -1


@kernel
def _list_paths(graph: _Graph, walk: _Walk, steps: int, paths: Ragged) -> int:
    depth, count = walk.depth[0], 0
    while depth >= 0 and steps and paths.starts[count] + len(walk.arcs) <= len(paths.items):
        arc = _next_arc(graph, walk, depth)
        if arc < 0:
            depth -= 1
            continue
        walk.arcs[depth] = arc
        if graph.heads[arc] != graph.sink:
            depth, steps = depth + 1, steps - 1
            _enter(graph, walk, depth, graph.heads[arc])
        elif depth + 1 >= graph.shortest:
            start = paths.starts[count]
            for position in range(depth + 1):
                paths.items[unsigned(start + position)] = walk.arcs[position]
            count += 1
            paths.starts[count] = start + depth + 1
    walk.depth[0] = depth
    return count


@inline_kernel
def _add_count(counts: Array, row: int, terms: Array, term: int, carry: int) -> None:
    """Add `carry`, and `terms[term]` unless `term` is negative, to a number of several limbs."""
    for limb in range(counts.shape[1]):
        total = counts[row, limb] + carry + (terms[term, limb] if term >= 0 else 0)
        counts[row, limb], carry = total & ((1 << _LIMB_BITS) - 1), total >> _LIMB_BITS


@kernel
def _count_paths(graph: _Graph, walk: _Walk, steps: int, counts: Array, memo_keys: Array, memo_counts: Array) -> None:
    depth, mask = walk.depth[0], len(memo_keys) - 1
    while depth >= 0 and steps:
        arc = _next_arc(graph, walk, depth)
        if arc < 0:
            if depth:
                slot = hash_row(walk.alive, depth) & mask
                copy_row(memo_keys, slot, walk.alive, depth)
                copy_row(memo_counts, slot, counts, depth)
                _add_count(counts, depth - 1, counts, depth, 0)
            depth -= 1
        elif graph.heads[arc] == graph.sink:
            _add_count(counts, depth, counts, -1, 1)
        else:
            steps -= 1
            _enter(graph, walk, depth + 1, graph.heads[arc])
            slot = hash_row(walk.alive, depth + 1) & mask
            if rows_equal(memo_keys, slot, walk.alive, depth + 1):
                _add_count(counts, depth, memo_counts, slot, 0)
            else:
                depth += 1
                for limb in range(counts.shape[1]):
                    counts[depth, limb] = 0
    walk.depth[0] = depth
