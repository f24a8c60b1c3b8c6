"""The order in which a sweep takes the edges. It decides the cost, and never follows the file's."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.structure import reachable
from netrel_cli.algorithms.sweep.beam_search import Graph, search
from netrel_cli.algorithms.system import Edge, System
from netrel_cli.control import Control
from netrel_cli.jit import Array

_MOST_EFFORT = 3_000_000  # beam entries placed in one round: a second or two
_LARGEST_SEARCH = 500_000  # in one call, which Ctrl-C must wait for


class CostModel(NamedTuple):
    """A frontier of w nodes is taken to hold about `scale * growth ** w` states."""

    growth: float
    thin_share: float  # what a node with one link on either side counts for
    scale: float


def edge_order(system: System, model: CostModel, control: Control) -> list[Edge]:
    """The edges of a connected system, searched with an effort in proportion to the predicted work."""
    arcs, number = _search_arcs(system)
    terminals = [number[node] for node in system.terminals]
    graph = _graph(arcs, terminals, model)
    count = len(graph.pinned)
    from_root = reachable(terminals[:1], arcs)
    ends = [terminals[0], terminals[-1], from_root[-1], reachable(from_root[-1:], arcs)[-1]]
    starts = list(dict.fromkeys([*ends, *np.argsort(graph.codes).tolist()]))

    def attempt(trial: tuple[int, int]) -> tuple[float, list[int]]:
        order = np.empty(count, np.int64)
        return search(graph, *trial, order), order.tolist()

    best_cost, best = math.inf, from_root
    breadth, tries = 2, 3
    while True:
        trials = [(start, breadth) for start in starts[:tries]]
        for cost, order in control.map(attempt, trials) if breadth * count > 4000 else map(attempt, trials):
            if cost < best_cost:
                best_cost, best = cost, order
            control.tick("searching for an order", breadth)
        breadth, tries = breadth * 4, min(tries * 2, len(starts), 32)
        # Placing a beam entry takes as long as some 50 states do; spend about a tenth of the sweep's time.
        allowed = min(best_cost * model.scale / 500, _MOST_EFFORT if best_cost < 1e15 else _MOST_EFFORT / 100)
        if breadth * tries * count > allowed or breadth * count > _LARGEST_SEARCH:
            break
    place = {node: position for position, node in enumerate(best)}
    return _edges_by_node_order(system.edges, {node: place[index] for node, index in number.items()})


def _search_arcs(system: System) -> tuple[list[tuple[int, int]], dict[int, int]]:
    """A simple two-way graph on 0, 1, ..., with a node for each risk group to keep its members close."""
    nodes = sorted({node for edge in system.edges for node in edge[:2]})
    number = {node: index for index, node in enumerate(nodes)}
    group_number = {group: len(nodes) + index for index, group in enumerate(system.groups)}
    pairs = {(number[edge.tail], number[edge.head]) for edge in system.edges}
    pairs |= {(number[min(edge[:2])], group_number[gate]) for edge in system.edges for gate in edge.gates}
    return sorted(pairs | {(b, a) for a, b in pairs}), number


def _graph(arcs: list[tuple[int, int]], terminals: list[int], model: CostModel) -> Graph:
    tails, heads = np.array(arcs, np.int64).T
    count = int(tails[-1]) + 1
    pinned = np.zeros(count, np.bool_)
    if len(terminals) <= 3:  # states remember where such terminals are, long after they have left
        pinned[terminals] = True
    codes: Array = np.arange(1, count + 1, dtype=np.uint64)
    for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        codes = (codes ^ (codes >> 29)) * np.uint64(multiplier)
    weight = math.log(model.growth)
    starts = np.searchsorted(tails, np.arange(count + 1))
    return Graph(starts, heads.copy(), pinned, (codes >> 1).astype(np.int64), weight, weight * model.thin_share)


def _edges_by_node_order(edges: Iterable[Edge], place: dict[int, int]) -> list[Edge]:
    """Each node in turn takes its edges to earlier nodes, first those that finish the earlier node."""
    spans = [(sorted((place[edge.tail], place[edge.head])), edge) for edge in edges]
    last: defaultdict[int, int] = defaultdict(int)
    for (early, late), _ in spans:
        last[early] = max(last[early], late)
    spans.sort(key=lambda item: (item[0][1], last[item[0][0]] != item[0][1], item[0][0]))
    return [edge for _, edge in spans]
