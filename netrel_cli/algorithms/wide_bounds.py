"""Guaranteed bounds for systems too wide to sweep, even in part."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from netrel_cli.algorithms.flow_graph import ModeTable, flow_graph
from netrel_cli.algorithms.max_flow import Flow, solve, terminals_reached
from netrel_cli.algorithms.sampling.likely_cuts import likely_cuts
from netrel_cli.algorithms.sampling.shortfalls import shortfalls
from netrel_cli.algorithms.system import System
from netrel_cli.control import Control
from netrel_cli.jit import Array


def disjoint_cut_bounds(system: System, levels: Sequence[int], control: Control) -> list[float]:
    """Lower bounds on unreliability: likely cuts that share no component fall short independently."""
    cuts = shortfalls(system, likely_cuts(system, levels, control).cuts, levels, at_least=False)
    bounds = []
    for level in range(len(levels)):
        used: set[int] = set()
        log_survival = 0.0
        for cut in sorted(cuts, key=lambda cut: -cut.chances[level]):
            if used.isdisjoint(cut.members):
                used.update(member for member in cut.members if len(system.modes[member].capacities) > 1)
                log_survival += math.log1p(-min(cut.chances[level], 1 - 1e-16))
        bounds.append(-math.expm1(log_survival))
    return bounds


def growing_parts(system: System, demand: int) -> Iterator[System]:
    """Ever larger parts of the system, whose reliability is at most its own.

    The first holds a few disjoint routes. Each later one adds the detours that flows take when some of
    the edges chosen so far are down, so that it stays narrow and gains what matters most.
    """
    graph, best = flow_graph(system), ModeTable.of(system).best()
    flow = Flow.on(graph)
    random = np.random.default_rng(0)
    chosen = np.zeros(len(best), np.bool_)
    is_edge = np.isin(np.arange(len(best)), [edge.component for edge in system.edges])

    def choose_route(down: Array) -> None:
        solve(graph, flow, np.where(down & is_edge, 0, best), demand)
        if len(graph.terminals) == 2:
            chosen[graph.owners[flow.capacity != flow.residual[::2]]] = True
        else:  # the search tree's arcs
            terminals_reached(graph, flow)
            arcs = flow.via[(flow.seen == flow.stamp[0]) & (flow.via >= 0)]
            chosen[graph.owners[arcs >> 1]] = True

    can_fail = ModeTable.of(system).worst() < best
    for _ in range(3):
        choose_route(chosen & can_fail)
    for routes in (2**power for power in range(9)):
        yield replace(system, edges=tuple(edge for edge in system.edges if chosen[edge.component]))
        for _ in range(routes):
            choose_route(chosen & can_fail & (random.random(len(best)) < 0.3))
