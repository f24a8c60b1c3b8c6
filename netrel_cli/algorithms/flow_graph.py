"""A system as arrays for maximum flow: nodes that fail or limit flow are split into an entry and an exit."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.system import System
from netrel_cli.jit import Array


class Ragged(NamedTuple):
    """List i is items[starts[i]:starts[i + 1]]."""

    starts: Array
    items: Array

    @staticmethod
    def of(lists: Sequence[Sequence[int]]) -> Ragged:
        return Ragged(np.cumsum([0, *map(len, lists)]), np.fromiter(chain.from_iterable(lists), np.int64))

    @staticmethod
    def grouped(items: Array, owners: Array, count: int) -> Ragged:
        """So many lists, each with the items that it owns, in their order."""
        order = np.argsort(owners, kind="stable")
        return Ragged(np.searchsorted(owners[order], np.arange(count + 1)), items[order])

    def owners(self) -> Array:
        """The list of each item."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def where(self, is_kept: Array) -> Ragged:
        """The same lists with only some of their items."""
        return Ragged(np.append(0, np.cumsum(is_kept))[self.starts], self.items[is_kept])

    def lists(self) -> list[list[int]]:
        items, starts = self.items.tolist(), self.starts.tolist()
        return [items[starts[index] : starts[index + 1]] for index in range(len(starts) - 1)]


class FlowGraph(NamedTuple):
    """Arcs come in pairs: 2i runs forward, and 2i + 1 back."""

    leaving: Ragged  # the arcs out of each node
    heads: Array  # of each arc
    two_way: Array  # of each pair
    owners: Array  # the component that gives each pair its capacity
    gates: Ragged  # of each pair
    affected: Ragged  # the pairs that each component owns or gates
    terminals: Array


class ModeTable(NamedTuple):
    """The components' modes, end to end: component i's are at starts[i]:starts[i + 1], worst first."""

    starts: Array
    capacities: Array
    probabilities: Array

    @staticmethod
    def of(system: System) -> ModeTable:
        starts, capacities = Ragged.of([modes.capacities for modes in system.modes])
        return ModeTable(starts, capacities, np.array([p for modes in system.modes for p in modes.probabilities]))

    def best(self) -> Array:
        return self.capacities.take(self.starts[1:] - 1)

    def worst(self) -> Array:
        return self.capacities[self.starts[:-1]]


def flow_graph(system: System) -> FlowGraph:
    exits = {node: system.node_count + index for index, node in enumerate(system.node_components)}
    pairs: list[tuple[int, int, bool, int, tuple[int, ...]]] = []
    for edge in system.edges:
        if edge.tail in exits or edge.head in exits:
            pairs += [(exits.get(tail, tail), head, False, edge.component, edge.gates) for tail, head in edge.arcs()]
        else:
            pairs.append((edge.tail, edge.head, not edge.directed, edge.component, edge.gates))
    pairs += [(node, exits[node], False, component, ()) for node, component in system.node_components.items()]
    leaving: list[list[int]] = [[] for _ in range(system.node_count + len(exits))]
    affected: list[list[int]] = [[] for _ in system.modes]
    for index, (tail, head, _, owner, gates) in enumerate(pairs):
        leaving[tail].append(2 * index)
        leaving[head].append(2 * index + 1)
        for component in (owner, *gates):
            affected[component].append(index)
    return FlowGraph(
        Ragged.of(leaving),
        np.array([end for pair in pairs for end in (pair[1], pair[0])], np.int64),
        np.array([pair[2] for pair in pairs], np.bool_),
        np.array([pair[3] for pair in pairs], np.int64),
        Ragged.of([pair[4] for pair in pairs]),
        Ragged.of(affected),
        np.array([system.root, *(exits.get(node, node) for node in system.terminals[1:])]),
    )


def usable_arcs(graph: FlowGraph) -> Array:
    """The arcs that flow may take."""
    return np.flatnonzero(np.column_stack([np.ones_like(graph.two_way), graph.two_way]))
