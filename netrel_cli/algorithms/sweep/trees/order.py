"""The order in which a sweep takes the edges. It decides the cost, and never follows the file's."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from netrel_cli.algorithms.structure import reachable
from netrel_cli.algorithms.sweep.trees.beam_search import WIDEST_FRONTIER, Graph, search
from netrel_cli.algorithms.sweep.trees.costs import MOST_PINNED, ChainCosts
from netrel_cli.algorithms.system import Edge, System
from netrel_cli.control import Control
from netrel_cli.jit import Array

_MOST_EFFORT = 3_000_000  # beam entries placed in one round: a second or two
_LARGEST_SEARCH = 500_000  # in one call, which Ctrl-C must wait for
_NODE_WEIGHT = 20  # so that a thin node has a whole weight too
_FIRST_BREADTH, _BREADTH_GROWTH = 2, 4  # of the beam, from round to round
_FIRST_TRIES, _MOST_TRIES = 3, 32  # starting nodes in a round; they double each time
_STATES_PER_ENTRY = 500  # an entry takes as long as some 50 states do, and the search gets a tenth of the sweep's time
_HOPELESS_COST = 1e15  # no order will make this sweep fit, so the search gets a hundredth of its effort
_LEAST_THREADED_SEARCH = 4000  # beam entries; a smaller search ends before a thread has started

# Rivals: the best few of many narrow searches, whose total effort is about constant.
_RIVAL_TRIES, _RIVALS = 48, 6
_RIVAL_ENTRIES, _WIDEST_RIVAL_BEAM = 5000, 64


class _Searcher:
    def __init__(self, system: System, model: ChainCosts, control: Control) -> None:
        self._system, self._control = system, control
        arcs, self._number = _search_arcs(system)
        terminals = [self._number[node] for node in system.terminals]
        self._graph = _graph(arcs, terminals, model)
        self.breadth_first = reachable(terminals[:1], arcs)
        farthest = self.breadth_first[-1]
        ends = [terminals[0], terminals[-1], farthest, reachable([farthest], arcs)[-1]]
        by_degree = np.lexsort((self._graph.codes, np.diff(self._graph.starts)))  # corners make good starts
        self.starts = list(dict.fromkeys([*ends, *by_degree.tolist()]))

    def node_orders(self, tries: int, breadth: int) -> Iterator[tuple[float, list[int]]]:
        """The cost and the order found from each of the first starts."""

        def attempt(start: int) -> tuple[float, list[int]]:
            order = np.empty(len(self.starts), np.int64)
            return search(self._graph, start, breadth, order), order.tolist()

        run = self._control.map if breadth * len(self.starts) > _LEAST_THREADED_SEARCH else map
        for found in run(attempt, self.starts[:tries]):
            yield found
            self._control.tick("searching for an order", 0)

    def edges(self, node_order: list[int]) -> list[Edge]:
        place = {node: position for position, node in enumerate(node_order)}
        return _edges_by_node_order(self._system.edges, {node: place[index] for node, index in self._number.items()})


class OrderSearch:
    """The search for an order of a connected system's edges. Its first, quick round is made at once."""

    def __init__(self, system: System, model: ChainCosts, control: Control) -> None:
        self._searcher, self._model = _Searcher(system, model, control), model
        self._cost, self._nodes = math.inf, self._searcher.breadth_first
        self._breadth, self._tries = _FIRST_BREADTH, _FIRST_TRIES
        self._search_once()

    @property
    def predicted_effort(self) -> float:
        """Of a sweep in the best order so far."""
        return self._cost * self._model.scale * self._model.state_effort

    def best_order(self) -> list[Edge]:
        """Search on, with an effort in proportion to the predicted work."""
        while self._is_worth_a_round():
            self._search_once()
        return self.order_so_far()

    def order_so_far(self) -> list[Edge]:
        return self._searcher.edges(self._nodes)

    def _search_once(self) -> None:
        for cost, nodes in self._searcher.node_orders(self._tries, self._breadth):
            if cost < self._cost:
                self._cost, self._nodes = cost, nodes
        self._breadth *= _BREADTH_GROWTH
        self._tries = min(self._tries * 2, len(self._nodes), _MOST_TRIES)

    def _is_worth_a_round(self) -> bool:
        most = _MOST_EFFORT if self._cost < _HOPELESS_COST else _MOST_EFFORT / 100
        allowed = min(self._cost * self._model.scale / _STATES_PER_ENTRY, most)
        entries = self._breadth * len(self._nodes)
        return entries * self._tries <= allowed and entries <= _LARGEST_SEARCH


def rival_orders(system: System, model: ChainCosts, control: Control) -> Iterator[list[Edge]]:
    """A few other good orders, each forwards and backwards."""
    searcher = _Searcher(system, model._replace(thin_share=1.0), control)
    breadth = max(min(_WIDEST_RIVAL_BEAM, _RIVAL_ENTRIES // len(searcher.starts)), _FIRST_BREADTH)
    found = sorted(searcher.node_orders(_RIVAL_TRIES, breadth))
    for _, order in (each for each in found[:_RIVALS] if each[0] < math.inf):
        edges = searcher.edges(order)
        yield from (edges, edges[::-1])


def _search_arcs(system: System) -> tuple[list[tuple[int, int]], dict[int, int]]:
    """A simple two-way graph on 0, 1, ..., with a node for each risk group to keep its members close."""
    nodes = sorted({node for edge in system.edges for node in edge[:2]})
    number = {node: index for index, node in enumerate(nodes)}
    group_number = {group: len(nodes) + index for index, group in enumerate(system.groups)}
    pairs = {(number[edge.tail], number[edge.head]) for edge in system.edges}
    pairs |= {(number[min(edge[:2])], group_number[gate]) for edge in system.edges for gate in edge.gates}
    return sorted(pairs | {(b, a) for a, b in pairs}), number


def _graph(arcs: list[tuple[int, int]], terminals: list[int], model: ChainCosts) -> Graph:
    tails, heads = np.array(arcs, np.int64).T
    count = int(tails[-1]) + 1
    pinned = np.zeros(count, np.bool_)
    if len(terminals) <= MOST_PINNED:  # states remember where such terminals are, long after they have left
        pinned[terminals] = True
    codes: Array = np.arange(1, count + 1, dtype=np.uint64)
    for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        codes = (codes ^ (codes >> 29)) * np.uint64(multiplier)
    heaviest = _NODE_WEIGHT * min(count, WIDEST_FRONTIER + 2 + MOST_PINNED)
    costs = np.cumprod(np.append(1.0, np.full(heaviest, model.growth ** (1 / _NODE_WEIGHT))))
    thin_weight = round(_NODE_WEIGHT * model.thin_share)
    starts = np.searchsorted(tails, np.arange(count + 1))
    return Graph(starts, heads.copy(), pinned, (codes >> 1).astype(np.int64), _NODE_WEIGHT, thin_weight, costs)


def _edges_by_node_order(edges: Iterable[Edge], place: dict[int, int]) -> list[Edge]:
    """Each node in turn takes its edges to earlier nodes, first those that finish the earlier node."""
    spans = [(sorted((place[edge.tail], place[edge.head])), edge) for edge in edges]
    last: defaultdict[int, int] = defaultdict(int)
    for (early, late), _ in spans:
        last[early] = max(last[early], late)
    spans.sort(key=lambda item: (item[0][1], last[item[0][0]] != item[0][1], item[0][0]))
    return [edge for _, edge in spans]
