"""The maximum flow of ranked states, and the bounds on unreliability that they give."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, Ragged, flow_graph
from netrel_cli.algorithms.max_flow import Flow, solve, value_near
from netrel_cli.algorithms.states.ranking import Ranking
from netrel_cli.algorithms.system import System
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_BATCH = 2048


class _Usual(NamedTuple):
    """The likeliest state, solved once, and what each change does to it."""

    capacities: Array
    flow: Flow
    value: int
    limit: int
    change_component: Array
    change_capacity: Array


class StateValues:
    def __init__(self, system: System, ranking: Ranking, limit: int, control: Control) -> None:
        self._graph, self._control = flow_graph(system), control
        table, changes = ModeTable.of(system), ranking.changes
        capacities = table.best()
        ranked = len(ranking.usual_modes)
        capacities[:ranked] = table.capacities[table.starts[:ranked] + ranking.usual_modes]
        flow = Flow.on(self._graph)
        value = solve(self._graph, flow, capacities, limit)
        changed = table.capacities[table.starts[changes.component] + changes.mode]
        self._usual = _Usual(capacities, flow, value, limit, changes.component, changed)

    def of(self, changes: Ragged) -> Array:
        values = np.empty(len(changes.starts) - 1, np.int64)

        def evaluate(start: int) -> None:
            some = Ragged(changes.starts[start : start + _BATCH + 1], changes.items)
            scratch = Flow.on(self._graph), self._usual.capacities.copy(), np.empty_like(self._usual.capacities)
            _evaluate(self._graph, self._usual, some, *scratch, values[start:])

        for _ in self._control.map(evaluate, range(0, len(values), _BATCH)):
            pass
        return values


@kernel
def _evaluate(
    graph: FlowGraph,
    usual: _Usual,
    changes: Ragged,
    flow: Flow,
    capacities: Array,
    changed: Array,
    values: Array,
) -> None:
    for row in range(len(changes.starts) - 1):
        count = changes.starts[row + 1] - changes.starts[row]
        for index in range(count):
            change = changes.items[changes.starts[row] + index]
            changed[index] = usual.change_component[change]
            capacities[changed[index]] = usual.change_capacity[change]
        values[row] = value_near(graph, usual.flow, usual.value, flow, capacities, changed[:count], usual.limit)
        for component in changed[:count]:
            capacities[component] = usual.capacities[component]


class Tally:
    """The probability of the states seen so far, by the number of demand levels that they meet."""

    def __init__(self, system: System, levels: Sequence[int], control: Control) -> None:
        self.ranking = Ranking([modes.probabilities for modes in system.modes], False, control)
        self._levels = np.array(levels)
        self._values = StateValues(system, self.ranking, levels[-1], control)
        self._by_levels_met = np.zeros(len(levels) + 1)
        self.unseen = 1.0  # at least the probability of the states not seen
        self.coverage = 0.0

    def run(self, top: int | None, coverage: float | None) -> None:
        for chunk in self.ranking.chunks(top, coverage):
            met = np.searchsorted(self._levels, self._values.of(self.ranking.changes_of(chunk)), side="right")
            self._by_levels_met += np.bincount(met, chunk.probability, len(self._by_levels_met))
            self.coverage, self.unseen = float(chunk.coverage[-1]), self.ranking.unseen_after(chunk)

    def failing(self) -> list[float]:
        return list(np.cumsum(self._by_levels_met)[:-1].tolist())

    def working(self) -> list[float]:
        return list(np.cumsum(self._by_levels_met[::-1])[-2::-1].tolist())
