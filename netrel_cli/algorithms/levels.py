"""Which values a system's maximum flow can take."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, flow_graph
from netrel_cli.algorithms.max_flow import Flow, repair, solve
from netrel_cli.algorithms.system import UNLIMITED, System
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_DESCENTS = 32


class Levels(NamedTuple):
    """Positive values, each of which some state has. The largest is always among them."""

    values: list[int]
    complete: bool


def value_range(system: System) -> tuple[int, int]:
    """The values of the worst and of the best state."""
    graph, table = flow_graph(system), ModeTable.of(system)
    flow = Flow.on(graph)
    return solve(graph, flow, table.worst(), UNLIMITED), solve(graph, flow, table.best(), UNLIMITED)


def witnessed_levels(system: System, control: Control) -> Levels:
    """Values met while lowering components one step at a time. They are all, if no multiple of the unit is missed."""
    worst, best = value_range(system)
    unit = math.gcd(*{c for modes in set(system.modes) for c in modes.capacities if c < best}, best) or 1
    possible = range(max(worst, unit), best + 1, unit)
    # One step of one such component changes the value by at most a unit, so none is skipped.
    gentle = (max(np.diff(modes.capacities), default=0) <= unit for modes in set(system.modes))
    if best < UNLIMITED and not system.groups and all(gentle):
        return Levels(list(possible), True)
    graph, table = flow_graph(system), ModeTable.of(system)
    flow = Flow.on(graph)
    steps = np.repeat(np.arange(len(system.modes)), np.diff(table.starts) - 1)
    values = np.empty(len(steps), np.int64)
    found = {best}
    for seed in range(_DESCENTS):
        capacities = table.best()
        solve(graph, flow, capacities, UNLIMITED)
        order = np.random.default_rng(seed).permutation(steps)
        _descend(graph, flow, best, table, table.starts[1:] - 1, capacities, order, values)
        found.update(values.tolist())
        control.tick("finding the demand levels", seed, _DESCENTS)
        if len(found - {0}) == len(possible):
            return Levels(list(possible), True)
    return Levels(sorted(found - {0}), False)


@kernel
def _descend(
    graph: FlowGraph,
    flow: Flow,
    value: int,
    table: ModeTable,
    modes: Array,
    capacities: Array,
    order: Array,
    values: Array,
) -> None:
    for step, component in enumerate(order):
        modes[component] -= 1
        capacities[component] = table.capacities[modes[component]]
        values[step] = value = repair(graph, flow, value, capacities, order[step : step + 1], UNLIMITED)
