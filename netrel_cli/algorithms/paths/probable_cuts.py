"""Minimal cuts, the most probable first.

With -log q as each component's capacity, a maximum flow finds the most probable cut of a *region*: the ways to split
the nodes that put some on the near side and some on the far. The ends of that cut's arcs then divide the rest of the
region into smaller ones, after Lawler. A region is solved only when no other can hold a likelier cut, so a thousand
equal cuts do not delay the first.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import usable_arcs
from netrel_cli.algorithms.max_flow import Flow, push_between_seeds, reset, solve, spread
from netrel_cli.algorithms.paths.minimal_cuts import graph_for_cuts, is_minimal, with_down
from netrel_cli.algorithms.system import UNLIMITED, System
from netrel_cli.control import Control
from netrel_cli.jit import Array

_UNCUTTABLE = UNLIMITED // 2  # the weights of all that can be cut are scaled to sum to less
_IMPOSSIBLE = 800.0  # stands for -log 0, and is more than that of any double
_REGION_BYTES = 500


class _Region(NamedTuple):
    down: tuple[int, ...]  # exactly these risk groups are in its cuts
    target: int  # they first cut off this terminal; 0 stands for any, and for any further groups
    near: tuple[int, ...] = ()
    far: tuple[int, ...] = ()


class ProbableCuts:
    def __init__(self, system: System, down_chances: Mapping[int, float], control: Control) -> None:
        """Only the components that have a chance of being down can be cut."""
        self._graph, self._control = graph_for_cuts(system), control
        self._groups, self._flow = system.groups, Flow.on(self._graph)
        costs = [-math.log(chance) if chance else _IMPOSSIBLE for chance in down_chances.values()]
        scale = _UNCUTTABLE / (8 * (sum(costs) + 1))
        self._weights = np.full(len(system.modes), _UNCUTTABLE)
        self._weights[list(down_chances)] = [max(round(cost * scale), 1) for cost in costs]
        self._arcs = usable_arcs(self._graph)
        self._tails, self._heads = self._graph.heads[self._arcs ^ 1], self._graph.heads[self._arcs]
        self._waiting: list[tuple[int, int, _Region]] = []
        self._serial = count(0, -1)  # among equals the newest comes first, which is nearest to a cut

    def __iter__(self) -> Iterator[list[int]]:
        seen: set[tuple[int, ...]] = set()
        self._queue(0, _Region((), 0))
        while self._waiting:
            least, _, region = heapq.heappop(self._waiting)
            self._control.tick("listing cuts", len(seen))
            self._control.reserve(_REGION_BYTES * (len(self._waiting) + len(seen)), "listing cuts by probability")
            if not region.target:
                self._open(least, region.down)
            elif (weight := self._solve(region)) > least:
                self._queue(weight, region)
            else:
                arcs = self._cut_arcs(region)
                cut = tuple(sorted({*self._graph.owners[arcs >> 1].tolist(), *region.down}))
                self._divide(weight, region, arcs)
                if cut not in seen and self._is_minimal(cut, region.target):
                    seen.add(cut)
                    yield list(cut)

    def _queue(self, weight: int, region: _Region) -> None:
        if weight < _UNCUTTABLE:
            heapq.heappush(self._waiting, (weight, next(self._serial), region))

    def _open(self, weight: int, down: tuple[int, ...]) -> None:
        holds = solve(self._graph, self._flow, with_down(self._weights, down), 1) > 0
        at_least = weight + int(self._weights.min()) * holds
        for target in reversed(range(1, len(self._graph.terminals))):
            self._queue(at_least, _Region(down, target))
        for group in self._groups if holds else ():
            if not down or group > down[-1]:
                self._queue(weight + int(self._weights[group]), _Region((*down, group), 0))

    def _solve(self, region: _Region) -> int:
        """The least weight of the region's cuts. The flow is left for `_cut_arcs`."""
        graph, flow = self._graph, self._flow
        reset(graph, flow, with_down(self._weights, region.down))
        far = (graph.terminals[region.target], *region.far)
        flow.queue[1, : len(far)] = far
        weight = push_between_seeds(graph, flow, self._seed_near(region), len(far), _UNCUTTABLE)
        return weight + sum(self._weights[list(region.down)].tolist())

    def _seed_near(self, region: _Region) -> int:
        count = region.target + len(region.near)
        self._flow.queue[0, : region.target] = self._graph.terminals[: region.target]
        self._flow.queue[0, region.target : count] = region.near
        return count

    def _cut_arcs(self, region: _Region) -> Array:
        stamp = spread(self._graph, self._flow, self._seed_near(region))
        is_near = self._flow.seen == stamp
        arcs = self._arcs[is_near[self._tails] & ~is_near[self._heads]]
        return np.asarray(arcs[self._flow.capacity[arcs >> 1] > 0])

    def _divide(self, weight: int, region: _Region, arcs: Array) -> None:
        """Each new region keeps the sides of the ends before one, and turns that one over."""
        near, far = region.near, region.far
        fixed = {*near, *far, *self._graph.terminals[: region.target + 1].tolist()}
        for arc in arcs.tolist():
            for is_tail, node in ((False, int(self._graph.heads[arc])), (True, int(self._graph.heads[arc ^ 1]))):
                if node not in fixed:
                    fixed.add(node)
                    as_near, as_far = ((*near, node), far), (near, (*far, node))
                    self._queue(weight, _Region(region.down, region.target, *(as_far if is_tail else as_near)))
                    near, far = as_near if is_tail else as_far

    def _is_minimal(self, cut: tuple[int, ...], target: int) -> bool:
        return is_minimal(self._graph, self._weights.copy(), target, self._flow, np.array(cut, np.int64))
