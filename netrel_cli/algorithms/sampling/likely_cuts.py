"""Find the cuts most likely to fall short of a demand, and how likely one that was missed can be.

For a tilt t, weigh each component by -log E[exp(-t * capacity)]. A cut's weight then bounds the logarithm of its chance
of falling short (Chernoff). For a demand of 1 the weight is just -log q.

A maximum flow finds the lightest cut of a *region* of the cuts. The rest of the region is then divided, after Lawler:
the cuts without its first arc, those with the first and without the second, and so on. Those with all its arcs fall
short only when it does. The lightest region that is left bounds every cut that was missed.

How many were missed is unknown. They are taken to be one for each pair of edges, or as many as seem to tie in the
regions that are left, if that is more: where k paths of n links run side by side, there are n^k.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, flow_graph, usable_arcs
from netrel_cli.algorithms.forest import top_of
from netrel_cli.algorithms.max_flow import Flow, push_between_seeds, spread
from netrel_cli.algorithms.system import System
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

RARE = 0.2  # a level whose cuts are together likelier than this needs no help from them

_ALL_OR_NOTHING = 1e4  # the tilt for components that meet the level alone, or carry nothing
_SCALE = 1 << 16  # of weights, which are integers
_NEVER = 1 << 40  # the weight of a component that cannot be part of a shortfall
_NEGLIGIBLE_SHARE = 1e-3  # of the chance of the cuts found. The search ends when those missed should add less
_SEARCHED_LEVELS = 5
_ROOMY_QUANTILE = 0.1  # of the arcs' weights. A cut through a link with this much to spare does not count as a tie
_SEARCH_TIME_SHARE = 0.2  # of what is left of --time-limit

# The flows of a search, beyond one for each terminal. More leave less to allow for, later.
_USUAL_FLOWS, _FLOWS_AN_EDGE = 3000, 3
_MOST_EDGES_VISITED = 60_000_000
_PATHS_A_FLOW = 50  # a flow with more, as to hundreds of sinks, counts as several


class Cut(NamedTuple):
    """The value is at most the members' total capacity, whenever all these groups are down."""

    members: tuple[int, ...]
    groups: tuple[int, ...]


class Missed(NamedTuple):
    """What is known of the cuts that were not found, with a value for each level."""

    ceilings: Array  # none is likelier than this to fall short
    totals: Array  # the chance that they are taken to have together

    @staticmethod
    def anything(levels: int) -> Missed:
        return Missed(np.ones(levels), np.ones(levels))


class LikelyCuts(NamedTuple):
    cuts: list[Cut]
    missed: Missed


class _Unsearched(NamedTuple):
    """What is left of a region, once its lightest cut is known."""

    weight: int  # of that cut
    serial: int
    log_ties: float  # about how many others weigh as little
    regions: Iterator[_Region]


class _Region(NamedTuple):
    target: int  # the terminal to cut off from all the earlier ones
    crossing: tuple[int, ...] = ()  # arcs
    banned: tuple[int, ...] = ()
    down: tuple[int, ...] = ()  # groups
    spared: tuple[int, ...] = ()


def likely_cuts(system: System, levels: Sequence[int], control: Control) -> LikelyCuts:
    """For a system whose modes are all possible, and ascending levels."""
    finder, edges = _Finder(system, control.with_time_share(_SEARCH_TIME_SHARE)), len(system.edges) + 1
    searched = sorted({levels[round(at)] for at in np.linspace(0, len(levels) - 1, _SEARCHED_LEVELS)})
    searches = [(level, tilt) for level in searched for tilt in finder.tilts(level)]
    missed = Missed.anything(len(levels))
    for level, tilt in searches:
        # Only true chances can show that a search is complete, so only they are worth a long one.
        wanted = max(_USUAL_FLOWS, _FLOWS_AN_EDGE * edges) if tilt == _ALL_OR_NOTHING else _USUAL_FLOWS
        flows = max(min(wanted, _MOST_EDGES_VISITED // edges) // len(searches), 1) + len(system.terminals)
        margins = [_margin(tilt, level, each) for each in levels]
        with np.errstate(invalid="ignore"):  # a search that is complete says nothing of a higher level
            own = np.exp(np.fmin(np.add.outer(finder.search(level, tilt, flows), margins), 0.0))
        missed = Missed(*np.minimum(missed, own))
    return LikelyCuts(list(finder.found), missed)


def _margin(tilt: float, searched: int, level: int) -> float:
    """What the logarithm of a cut's chance at a level can exceed minus its weight by."""
    if level > searched:
        return math.inf
    return 0.0 if tilt == _ALL_OR_NOTHING else tilt * (level - 1) / searched


class _Finder:
    def __init__(self, system: System, control: Control) -> None:
        self.found: dict[Cut, None] = {}
        self._system, self._control = system, control
        self._graph = graph = flow_graph(system)
        self._table = ModeTable.of(system)
        self._flow, self._groups = Flow.on(graph), system.groups
        self._arcs = usable_arcs(graph)
        self._tails, self._heads = graph.heads[self._arcs ^ 1], graph.heads[self._arcs]
        self._gated_pairs = graph.gates.owners()
        self._is_usable = np.isin(np.arange(len(graph.heads)), self._arcs)
        self._weights = self._arc_weights = self._unused = np.zeros(0, np.int64)
        self._near_seeds = self._room = 0
        self._log_pairs = 2 * math.log(len(system.edges) + 1)

    def tilts(self, level: int) -> list[float]:
        """The tilt with the tightest bound and its neighbours, in units of one over the level."""
        if not ((self._table.capacities > 0) & (self._table.capacities < level)).any():
            return [_ALL_OR_NOTHING]

        def exponent(tilt: float) -> float:
            self._weigh(level, tilt)
            return self._solve(_Region(1)) / _SCALE - tilt * (level - 0.5) / level

        best = max((2.0**power for power in range(-1, 13)), key=exponent)
        return [best, best / 4, best * 4]

    def search(self, level: int, tilt: float, flows: int) -> tuple[float, float]:
        """Add to the cuts found, with about so many flows.

        Gives the logarithms of exp(-weight) for the lightest cut that may have been missed, and for all together.
        """
        self._weigh(level, tilt)
        serial, seen, total = count(), set(), 0.0
        waiting = [_Unsearched(0, next(serial), 0.0, map(_Region, range(1, len(self._graph.terminals))))]
        while waiting and flows > 0 and not self._control.expired:
            if tilt == _ALL_OR_NOTHING and self._has_enough(waiting[0].weight, total):
                break
            if (region := next(waiting[0].regions, None)) is None:
                heapq.heappop(waiting)
                continue
            searches = self._flow.searches
            weight = self._solve(region)
            flows -= 1 + (self._flow.searches - searches) // _PATHS_A_FLOW
            self._control.observer.progress("finding likely cuts", 0, None)
            if weight < _NEVER:
                arcs, cut = self._cut_of(region)
                rest = _Unsearched(weight, next(serial), self._log_ties(len(arcs)), self._rest_of(region, arcs))
                heapq.heappush(waiting, rest)
                own_weight = int(self._weights[[*cut.members, *cut.groups]].sum())
                if own_weight < _NEVER and cut not in seen:
                    seen.add(cut)
                    self.found[cut], total = None, total + math.exp(-own_weight / _SCALE)
        if not waiting:
            return -math.inf, -math.inf
        ceiling = -waiting[0].weight / _SCALE
        tying = np.logaddexp.reduce([each.log_ties - each.weight / _SCALE for each in waiting])
        return ceiling, max(ceiling + self._log_pairs, float(tying))

    def _has_enough(self, lightest_left: int, total: float) -> bool:
        return total > 2 * RARE or math.exp(self._log_pairs - lightest_left / _SCALE) <= _NEGLIGIBLE_SHARE * total

    def _log_ties(self, size: int) -> float:
        """A cut that ties takes `size` of the flow's bottlenecks, so at most one from each of as many equal parts."""
        joined = np.arange(len(self._flow.seen))
        bottlenecks = _count_bottlenecks(self._graph, self._unused, self._flow.residual, self._room, joined)
        return size * math.log(bottlenecks / size) if bottlenecks > size > 0 else 0.0

    def _weigh(self, level: int, tilt: float) -> None:
        table = self._table
        exponents = np.log(table.probabilities) - tilt * np.minimum(table.capacities / level, 1.0)
        weights = -np.logaddexp.reduceat(exponents, table.starts[:-1])
        weights[self._groups] = -np.log(table.probabilities[table.starts[self._groups]])
        self._weights = np.where(table.worst() >= level, _NEVER, np.maximum(weights * _SCALE, 1)).astype(np.int64)
        self._arc_weights = np.repeat(self._weights[self._graph.owners], 2) * self._is_usable
        self._room = int(np.quantile(self._arc_weights[self._arcs], _ROOMY_QUANTILE)) if len(self._arcs) else 0

    def _with_groups(self, region: _Region) -> Array:
        """The arcs' weights, where each group that may still go down spreads its own over its links."""
        graph = self._graph
        spread_out = np.maximum(self._weights // np.maximum(np.diff(graph.affected.starts), 1), 1)
        shares = np.where(self._weights < _NEVER, spread_out, _NEVER)
        shares[list(region.spared)], shares[list(region.down)] = _NEVER, 0
        of_pairs = np.full(len(graph.owners), _NEVER)
        np.minimum.at(of_pairs, self._gated_pairs, shares[graph.gates.items])
        return np.asarray(np.minimum(self._arc_weights, np.repeat(of_pairs, 2)))

    def _seed(self, region: _Region) -> tuple[int, int]:
        """Put the nodes whose sides are fixed in the flow's queues, and count them. A clash leaves none far."""
        graph, queue = self._graph, self._flow.queue
        arcs, is_near = np.array(region.crossing, np.int64), np.zeros(len(queue[0]), np.bool_)
        is_near[graph.terminals[: region.target]] = is_near[graph.heads[arcs ^ 1]] = True
        near, far = is_near.nonzero()[0], sorted({int(graph.terminals[region.target]), *graph.heads[arcs].tolist()})
        queue[0, : len(near)], queue[1, : len(far)] = near, far
        return len(near), 0 if is_near[far].any() else len(far)

    def _solve(self, region: _Region) -> int:
        """The least that the region's cuts can weigh. The flow is left for `_cut_of`."""
        self._flow.residual[:] = self._with_groups(region) if self._groups else self._arc_weights
        self._flow.residual[list(region.banned)] = _NEVER
        self._unused = self._flow.residual.copy()
        self._near_seeds, far_seeds = self._seed(region)
        if not far_seeds:
            return _NEVER
        paid = int(self._weights[list(region.down)].sum())
        return paid + push_between_seeds(self._graph, self._flow, self._near_seeds, far_seeds, _NEVER)

    def _cut_of(self, region: _Region) -> tuple[list[int], Cut]:
        """With its arcs, but for those that the region's groups have taken down."""
        stamp = spread(self._graph, self._flow, self._near_seeds)
        is_near = self._flow.seen == stamp
        crossing = self._arcs[is_near[self._tails] & ~is_near[self._heads]].tolist()
        blocked_by = {arc: set(region.down).intersection(self._gates_of(arc)) for arc in crossing if region.down}
        arcs = [arc for arc in crossing if not blocked_by.get(arc)]
        members = set(self._graph.owners[np.array(arcs, np.int64) >> 1].tolist())
        return arcs, Cut(tuple(sorted(members)), tuple(sorted(set().union(*blocked_by.values()))))

    def _gates_of(self, arc: int) -> list[int]:
        starts, items = self._graph.gates
        return list(items[starts[arc >> 1] : starts[(arc >> 1) + 1]].tolist())

    def _rest_of(self, region: _Region, arcs: list[int]) -> Iterator[_Region]:
        """Regions that hold all the cuts that lack one of these arcs, or that have a group take it down."""
        for arc in arcs:
            if arc not in region.crossing:
                yield region._replace(banned=(*region.banned, arc))
                region = region._replace(crossing=(*region.crossing, arc))
            for group in self._gates_of(arc) if self._groups else ():
                if group not in region.spared and self._weights[group] < _NEVER:
                    yield region._replace(down=(*region.down, group))
                    region = region._replace(spared=(*region.spared, group))


@kernel
def _count_bottlenecks(graph: FlowGraph, unused: Array, residual: Array, room: int, joined: Array) -> int:
    """The arcs with flow that have no way round them over links with `room` in both directions."""
    for arc in range(0, len(residual), 2):
        if min(residual[arc], residual[arc + 1]) >= room:
            joined[top_of(joined, graph.heads[arc])] = top_of(joined, graph.heads[arc + 1])
    bottlenecks = 0
    for arc in range(len(residual)):
        if residual[arc] < unused[arc]:
            bottlenecks += top_of(joined, graph.heads[arc]) != top_of(joined, graph.heads[arc ^ 1])
    return bottlenecks
