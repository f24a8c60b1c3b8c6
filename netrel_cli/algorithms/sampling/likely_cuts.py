"""Find the cuts most likely to fall short of a demand.

For a tilt t, weigh each component by -log E[exp(-t * capacity)]. A cut's weight then bounds the
logarithm of its chance of falling short (Chernoff), and the lightest cuts come from maximum flows,
in order, by Lawler's branching. For a demand of 1 the weight is just -log q.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import combinations, count, islice
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import ModeTable, flow_graph, usable_arcs
from netrel_cli.algorithms.max_flow import Flow, push_between_seeds, reset, spread
from netrel_cli.algorithms.system import System
from netrel_cli.control import Control
from netrel_cli.jit import Array

RARE = 0.2  # a level whose cuts are together likelier than this needs no help from them

_ALL_OR_NOTHING = 1e4  # the tilt for components that meet the level alone, or carry nothing
_SCALE = 1 << 16
_NEVER = 1 << 40  # the weight of a component that cannot be part of a shortfall
_RELEVANT = math.log(1e4)  # cuts this much less likely than the best are left to plain sampling
_SEARCHED_LEVELS = 5
_TIME_SHARE = 0.2  # of what is left of --time-limit
_PATHS_A_FLOW = 50  # a flow with more, as to hundreds of sinks, counts as several


class Cut(NamedTuple):
    """The value is at most the members' total capacity, whenever all these groups are down."""

    members: tuple[int, ...]
    groups: tuple[int, ...]


class _Branch(NamedTuple):
    target: int  # the terminal to cut off from all the earlier ones
    groups: tuple[int, ...]
    forced: tuple[int, ...] = ()
    banned: tuple[int, ...] = ()


def likely_cuts(system: System, levels: Sequence[int], control: Control) -> list[Cut]:
    """For a system whose modes are all possible."""
    finder = _Finder(system, control.with_time_share(_TIME_SHARE))
    searched = sorted({levels[round(at)] for at in np.linspace(0, len(levels) - 1, _SEARCHED_LEVELS)})
    tilts = [(level, tilt) for level in searched for tilt in finder.tilts(level)]
    flows = max(min(3000, 20_000_000 // (len(system.edges) + 1)) // len(tilts), 1)
    return list(dict.fromkeys(cut for level, tilt in tilts for cut in finder.lightest(level, tilt, flows)))


class _Finder:
    def __init__(self, system: System, control: Control) -> None:
        self._system, self._control = system, control
        self._graph, self._table = flow_graph(system), ModeTable.of(system)
        self._flow = Flow.on(self._graph)
        arcs = usable_arcs(self._graph)
        self._tails, self._heads = self._graph.heads[arcs ^ 1], self._graph.heads[arcs]
        self._pairs = arcs >> 1

    def _weights(self, level: int, tilt: float) -> Array:
        table = self._table
        exponents = np.log(table.probabilities) - tilt * np.minimum(table.capacities / level, 1.0)
        weights = -np.logaddexp.reduceat(exponents, table.starts[:-1])
        return np.where(table.worst() >= level, _NEVER, np.maximum(weights * _SCALE, 1)).astype(np.int64)

    def tilts(self, level: int) -> list[float]:
        """The tilt with the tightest bound and its neighbours, in units of one over the level."""
        if not ((self._table.capacities > 0) & (self._table.capacities < level)).any():
            return [_ALL_OR_NOTHING]

        def exponent(tilt: float) -> float:
            weight, _ = self._solve(self._weights(level, tilt), _Branch(1, ()))
            return weight / _SCALE - tilt * (level - 0.5) / level

        best = max((2.0**power for power in range(-1, 13)), key=exponent)
        return [best, best / 4, best * 4]

    def _solve(self, weights: Array, branch: _Branch) -> tuple[int, Cut]:
        graph, flow = self._graph, self._flow
        paid = list(branch.groups + branch.forced)
        own = weights.copy()
        own[list(branch.groups)] = 0
        reset(graph, flow, own)
        present = flow.capacity[self._pairs] > 0
        own[paid], own[list(branch.banned)] = 0, _NEVER
        reset(graph, flow, own)
        flow.queue[0, : branch.target], flow.queue[1, 0] = (
            graph.terminals[: branch.target],
            graph.terminals[branch.target],
        )
        weight = push_between_seeds(graph, flow, branch.target, 1, _NEVER)
        stamp = spread(graph, flow, branch.target)
        near = flow.seen == stamp
        members = graph.owners[self._pairs[present & near[self._tails] & ~near[self._heads]]]
        return weight + int(weights[paid].sum()), Cut(tuple(sorted(set(members.tolist()))), branch.groups)

    def _roots(self, weights: Array) -> Iterator[_Branch]:
        groups = sorted((group for group in self._system.groups if weights[group] < _NEVER), key=weights.__getitem__)
        for size in range(min(len(groups), 4) + 1):
            for down in islice(combinations(groups, size), 500):
                yield from (_Branch(target, down) for target in range(1, len(self._graph.terminals)))

    def lightest(self, level: int, tilt: float, flows: int) -> Iterator[Cut]:
        """Every cut met while branching from the lightest, with about `flows` maximum flows beyond the roots."""
        weights = self._weights(level, tilt)
        waiting: list[tuple[int, int, _Branch, Cut]] = []
        serial = count()
        branches = list(islice(self._roots(weights), len(self._graph.terminals) + 4 * flows))
        least, chances, allowed = _NEVER, {}, flows
        while True:
            for branch in branches:
                searches = self._flow.searches
                weight, cut = self._solve(weights, branch)
                flows -= (self._flow.searches - searches) // _PATHS_A_FLOW
                self._control.observer.progress("finding likely cuts", 0, None)
                if weight < _NEVER:
                    least, chances[cut] = min(least, weight), math.exp(-weight / _SCALE)
                    heapq.heappush(waiting, (weight, next(serial), branch, cut))
                    yield cut
                if flows < -allowed or self._control.expired:
                    return
            if not waiting or flows <= 0:
                return
            # Only these weights are true chances. Others are loose bounds, and a heavy cut may yet matter.
            if tilt == _ALL_OR_NOTHING and (
                waiting[0][0] > least + _RELEVANT * _SCALE or sum(chances.values()) > 2 * RARE
            ):
                return
            _, _, parent, cut = heapq.heappop(waiting)
            free = [member for member in cut.members if member not in parent.forced]
            branches = [
                parent._replace(forced=(*parent.forced, *free[:index]), banned=(*parent.banned, member))
                for index, member in enumerate(free[:flows])
            ]
            flows -= len(branches)
