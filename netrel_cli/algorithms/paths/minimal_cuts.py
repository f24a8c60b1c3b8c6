"""Minimal cuts, by deciding one node at a time which side it is on.

The next node is the first on a shortest path from the near side to the far side. A branch lives only
while every far node still reaches the sink, so each leaf is a cut; a maximum flow prunes by size.
With more terminals, cuts are sorted by the first terminal they cut off. Risk groups are taken down
in every combination. Both of those need a last check that the cut is minimal.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, Ragged, flow_graph
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.max_flow import Flow, push_between_seeds, reset, solve, terminals_reached
from netrel_cli.algorithms.structure import reachable
from netrel_cli.algorithms.system import System
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_OPEN, _NEAR, _FAR = range(3)
_DEPTH, _BACKING_UP, _SIZE_PRUNED = range(3)
_UNCUTTABLE = 1 << 30


class _Task(NamedTuple):
    """The cuts of a given size that hold exactly these risk groups and first cut off this terminal."""

    weights: Array  # of each component: 1, _UNCUTTABLE, or 0 for a group that is down
    down: Array
    target: int
    size: int  # not counting the groups; -1 for any
    most: int  # branches that need more are left; -1 spares the flows that find that out
    verify: bool


class _Search(NamedTuple):
    side: Array
    trail: Array  # the nodes decided so far
    state: Array
    arcs: Flow  # with no flow: its residuals tell which arcs exist
    flow: Flow


def graph_for_cuts(system: System) -> FlowGraph:
    """Each terminal lies next to the earlier ones, which keeps the searches local."""
    nearest = reachable([system.root], (arc for edge in system.edges for arc in edge.arcs()))
    distance = {node: position for position, node in enumerate(nearest)}
    terminals = sorted(system.terminals, key=lambda node: distance.get(node, len(nearest)))
    return flow_graph(replace(system, terminals=tuple(terminals)))


def with_down(weights: Array, down: tuple[int, ...]) -> Array:
    weights = weights.copy()
    weights[list(down)] = 0
    return weights


class CutSearch:
    def __init__(self, system: System, cuttable: Collection[int], control: Control) -> None:
        self._graph = graph = graph_for_cuts(system)
        self._control, self._groups = control, system.groups
        self._weights = np.full(len(system.modes), _UNCUTTABLE)
        self._weights[list(cuttable)] = 1
        side, trail = np.zeros((2, len(graph.leaving.starts) - 1), np.int64)
        self._search = _Search(side, trail, np.zeros(3, np.int64), Flow.on(graph), Flow.on(graph))
        # Where only nodes can be cut, nearly every branch ends in a link that cannot.
        self._most = len(cuttable) if set(cuttable) <= set(system.node_components.values()) else -1
        self._found = 0
        self._larger_exist = False

    def in_any_order(self) -> Iterator[Ragged]:
        for down in self._group_sets((), len(self._groups)):
            yield from self._cuts(down, -1)

    def smallest_first(self, largest: int | None) -> Iterator[Ragged]:
        size, self._larger_exist = 0, True
        while self._larger_exist and (largest is None or size <= largest):
            self._larger_exist = size < len(self._groups)
            for down in self._group_sets((), size):
                yield from self._cuts(down, size - len(down))
            size += 1

    def _group_sets(self, down: tuple[int, ...], most: int) -> Iterator[tuple[int, ...]]:
        """Sets of risk groups that extend this one, leaving out those that hold a smaller cut."""
        yield down
        later = [group for group in self._groups if not down or group > down[-1]] if len(down) < most else []
        if later and solve(self._graph, self._search.flow, with_down(self._weights, down), 1):
            for group in later:
                yield from self._group_sets((*down, group), most)

    def _cuts(self, down: tuple[int, ...], size: int) -> Iterator[Ragged]:
        graph, search = self._graph, self._search
        weights = with_down(self._weights, down)
        reset(graph, search.arcs, weights)
        room = len(weights) + (1 << 14)
        cuts = Ragged(np.zeros(room + 1, np.int64), np.empty(room, np.int64))
        steps = max((1 << 22) // (len(graph.heads) + len(search.side)), 1)
        for target in range(1, len(graph.terminals)):
            most, verify = self._most if size < 0 else size, bool(down) or len(graph.terminals) > 2
            task = _Task(weights, np.array(down, np.int64), target, size, most, verify)
            search.side[:], search.state[:] = _OPEN, 0
            search.side[graph.terminals[:target]], search.side[graph.terminals[target]] = _NEAR, _FAR
            while search.state[_DEPTH] >= 0:
                count = _list_cuts(graph, task, search, steps, cuts)
                self._found += count
                if count:
                    yield Ragged(cuts.starts[: count + 1].copy(), cuts.items[: cuts.starts[count]].copy())
                self._control.tick("listing cuts", self._found)
            self._larger_exist |= bool(search.state[_SIZE_PRUNED])


@inline_kernel
def _far_side_reaches_sink(graph: FlowGraph, task: _Task, search: _Search) -> bool:
    side, seen, queue = search.side, search.flow.seen, search.flow.queue
    search.flow.stamp[0] += 2
    stamp = search.flow.stamp[0]
    missing = 0
    for node in range(len(side)):
        missing += side[node] == _FAR
    queue[1, 0], seen[graph.terminals[task.target]] = graph.terminals[task.target], stamp
    position, end, missing = 0, 1, missing - 1
    while position < end and missing:
        node = queue[1, position]
        position += 1
        for index in range(graph.leaving.starts[node], graph.leaving.starts[node + 1]):
            arc = graph.leaving.items[unsigned(index)]
            tail = unsigned(graph.heads[unsigned(arc)])
            if search.arcs.residual[unsigned(arc ^ 1)] and side[tail] != _NEAR and seen[tail] != stamp:
                seen[tail], queue[1, end] = stamp, tail
                end += 1
                missing -= side[tail] == _FAR
    return missing == 0


@inline_kernel
def _seed(search: _Search, row: int, side: int) -> int:
    count = 0
    for node in range(len(search.side)):
        if search.side[node] == side:
            search.flow.queue[row, count] = node
            count += 1
    return count


@inline_kernel
def _within_size(graph: FlowGraph, task: _Task, search: _Search) -> bool:
    if task.most < 0:
        return True
    for arc in range(len(graph.heads)):
        search.flow.residual[arc] = search.arcs.residual[arc]
    least = push_between_seeds(graph, search.flow, _seed(search, 0, _NEAR), _seed(search, 1, _FAR), task.most + 1)
    search.state[_SIZE_PRUNED] |= least > task.most and task.most < len(task.weights)
    return least <= task.most


@inline_kernel
def _next_node(graph: FlowGraph, search: _Search) -> int:
    """An open node with an arc from the near side and a shortest way on to the far side, or -1."""
    side, seen, queue = search.side, search.flow.seen, search.flow.queue
    search.flow.stamp[0] += 2
    stamp = search.flow.stamp[0]
    position, end = 0, _seed(search, 1, _FAR)
    while position < end:
        node = queue[1, position]
        position += 1
        for index in range(graph.leaving.starts[node], graph.leaving.starts[node + 1]):
            arc = graph.leaving.items[unsigned(index)]
            tail = unsigned(graph.heads[unsigned(arc)])
            if search.arcs.residual[unsigned(arc ^ 1)]:
                if side[tail] == _NEAR and side[node] == _OPEN:
                    return int(node)
                if side[tail] == _OPEN and seen[tail] != stamp:
                    seen[tail], queue[1, end] = stamp, tail
                    end += 1
    return -1


@inline_kernel
def _write_cut(graph: FlowGraph, task: _Task, search: _Search, items: Array) -> int:
    """Write the leaf's cut in ascending order and return its size, or -1 if it is not one of the task's."""
    size = 0
    for arc in range(len(graph.heads) + len(task.down)):
        if arc >= len(graph.heads):
            component = task.down[arc - len(graph.heads)]
        elif search.side[graph.heads[arc]] == _FAR and search.side[graph.heads[arc ^ 1]] == _NEAR:
            if search.arcs.residual[arc] == 0:
                continue
            component = graph.owners[arc >> 1]
        else:
            continue
        if task.weights[component] == _UNCUTTABLE or size == len(items):
            return -1
        position = size
        while position and items[position - 1] > component:
            items[position] = items[position - 1]
            position -= 1
        items[position], size = component, size + 1
    return size if task.size < 0 or size == task.size + len(task.down) else -1


@kernel
def is_minimal(graph: FlowGraph, weights: Array, target: int, flow: Flow, cut: Array) -> bool:
    """Whether the cut first misses this terminal, and restoring any one member mends it. Members end at weight 1."""
    for component in cut:
        weights[component] = 0
    reset(graph, flow, weights)
    minimal = terminals_reached(graph, flow) == target
    for component in cut:
        weights[component] = 1
        minimal = minimal and solve(graph, flow, weights, 1) > 0
        weights[component] = 0
    for component in cut:
        weights[component] = 1
    return minimal


@kernel
def _list_cuts(graph: FlowGraph, task: _Task, search: _Search, steps: int, cuts: Ragged) -> int:
    """Go on with the search: each node is tried on the far side first, and then on the near side."""
    side, trail = search.side, search.trail
    depth, backing_up, count = search.state[_DEPTH], search.state[_BACKING_UP], 0
    while depth >= 0 and steps and cuts.starts[count] + len(task.weights) <= len(cuts.items):
        if backing_up:
            if depth and side[trail[depth - 1]] == _FAR:
                side[trail[depth - 1]], backing_up = _NEAR, 0
            else:
                depth -= 1
                if depth >= 0:
                    side[trail[depth]] = _OPEN
            continue
        steps, backing_up = steps - 1, 1
        if not (_far_side_reaches_sink(graph, task, search) and _within_size(graph, task, search)):
            continue
        node = _next_node(graph, search)
        if node >= 0:
            trail[depth], side[node] = node, _FAR
            depth, backing_up = depth + 1, 0
            continue
        items = cuts.items[cuts.starts[count] :]
        size = _write_cut(graph, task, search, items)
        if size >= 0 and (not task.verify or is_minimal(graph, task.weights, task.target, search.flow, items[:size])):
            cuts.starts[count + 1] = cuts.starts[count] + size
            count += 1
        for group in task.down:
            task.weights[group] = 0
    search.state[_DEPTH], search.state[_BACKING_UP] = depth, backing_up
    return count
