"""A system as a linear program: serve as much load as the supplies and the lines allow.

A *transfer* takes power from one bus to another at will. A supply is one from the ground, a load one to the ground, and
a controllable link one between two buses. All other links are *lines*.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.flow_graph import FlowGraph, flow_graph
from netrel_cli.algorithms.max_flow import pair_capacity
from netrel_cli.algorithms.sampling.sampler import States
from netrel_cli.algorithms.system import UNLIMITED, System
from netrel_cli.jit import Array, inline_kernel, kernel

PEAK = 1000.0  # the highest total load, in the program's own unit
NO_COLUMN = -1
GROUND = 0


class Grid(NamedTuple):
    """Its *elements* are the transfers, and then the lines. Buses are numbered from 1, after the ground."""

    graph: FlowGraph
    pairs: Array  # of each element, in the graph
    tails: Array
    heads: Array
    most_back: Array  # that each carries from its head to its tail, if its capacity is as much
    columns: Array  # of the `ceilings`, for the loads and the supplies that vary
    transfers: int
    buses: int  # with the ground
    reactances: Array  # of the lines
    ceilings: Array  # a row for each period
    scale: float  # from the system's unit

    @staticmethod
    def of(loaded: Loaded) -> Grid:
        """Without `lines`, every link is controllable, and the program is that of the maximum flow."""
        system = _with_nodes_as_gates(loaded.system) if loaded.lines else loaded.system
        graph, sink, first = flow_graph(system), system.terminals[1], loaded.rows.shape[1] - len(loaded.varying)
        heads, tails = graph.heads.reshape(-1, 2).T
        scale = PEAK / max(int(loaded.demanded.max()), 1)
        reactances, most_back = np.full(len(system.modes), math.nan), np.full(len(system.modes), math.inf)
        if loaded.lines:
            reactances[: len(loaded.lines.reactances)] = loaded.lines.reactances
            most_back[: len(loaded.lines.most_back)] = loaded.lines.most_back * scale
        of_components, of_nodes = np.full(len(system.modes), NO_COLUMN), np.full(len(graph.leaving.starts), NO_COLUMN)
        of_components[loaded.load_components] = np.arange(len(loaded.load_components))
        of_nodes[[each.node for each in loaded.varying]] = first + np.arange(len(loaded.varying))
        # A supply that varies needs no node of its own here.
        pairs = np.flatnonzero((of_nodes[heads] == NO_COLUMN) & ((of_nodes[tails] == NO_COLUMN) | (heads != sink)))
        is_line = ~np.isnan(reactances[graph.owners[pairs]])
        pairs = np.append(pairs[~is_line], pairs[is_line])
        ends, owners = np.array([tails[pairs], heads[pairs]]), graph.owners[pairs]
        columns = np.maximum(of_components[owners], of_nodes[ends[0]])
        ends[(ends == system.root) | (ends == sink) | (of_nodes[ends] != NO_COLUMN)] = -1
        buses = np.unique(np.append(-1, ends))
        transfers, back = int((~is_line).sum()), np.where(graph.two_way[pairs], most_back[owners], 0.0)
        more = transfers, len(buses), reactances[owners[transfers:]], loaded.ceilings * scale, scale
        tails, heads = np.searchsorted(buses, ends)
        return Grid(graph, pairs, tails, heads, back, columns, *more)

    @property
    def is_load(self) -> Array:
        return np.asarray(self.heads[: self.transfers] == GROUND)

    def limits(self, capacities: Array, states: States, state: int, row: int) -> Array:
        """The least and the most that each element carries, in a state that is told from these capacities."""
        found = np.empty((2, len(self.pairs)))
        fill_limits(self, capacities, capacities.copy(), states, state, row, found[0], found[1])
        return found


def _with_nodes_as_gates(system: System) -> System:
    """A bus has one angle, so it cannot be split. Its load stays, and is lost with it."""

    def gates_at(*nodes: int) -> tuple[int, ...]:
        return tuple(system.node_components[node] for node in nodes if node in system.node_components)

    edges = (
        edge if edge.head == system.terminals[1] else edge._replace(gates=(*edge.gates, *gates_at(*edge[:2])))
        for edge in system.edges
    )
    return replace(system, edges=tuple(edges), node_components={})


@kernel
def fill_limits(
    grid: Grid, usual: Array, capacities: Array, states: States, state: int, row: int, low: Array, high: Array
) -> None:
    """`capacities` is a copy of the `usual` ones, and is left so. A line whose limits are both 0 is out."""
    for index in range(states.starts[state], states.starts[state + 1]):
        capacities[states.components[index]] = states.capacities[index]
    for element in range(len(grid.pairs)):
        high[element] = _limit(grid, capacities, element, row)
        low[element] = -min(high[element], grid.most_back[element])
    for index in range(states.starts[state], states.starts[state + 1]):
        capacities[states.components[index]] = usual[states.components[index]]


@inline_kernel
def _limit(grid: Grid, capacities: Array, element: int, row: int) -> float:
    capacity = pair_capacity(grid.graph, capacities, grid.pairs[element])
    limit = math.inf if capacity >= UNLIMITED else capacity * grid.scale
    return limit if grid.columns[element] == NO_COLUMN else min(limit, grid.ceilings[row, grid.columns[element]])
