"""The minimal cut vectors (d-MCs): maximal states whose value is below d.

In such a state all is at its best outside one minimal cut, whose capacities sum to less than d and
cannot be raised. Each candidate of that form is then checked by maximum flows.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, Ragged
from netrel_cli.algorithms.max_flow import Flow, solve, value_near
from netrel_cli.algorithms.paths.minimal_cuts import CutSearch
from netrel_cli.algorithms.paths.vector_space import RowSet, VectorBatch, VectorSpace
from netrel_cli.algorithms.system import System
from netrel_cli.algorithms.words import SMALL
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_CUT, _POSITION = range(2)
_STEPS_PER_CALL = 1 << 16


class _Search(NamedTuple):
    cursor: Array
    modes: Array  # of the cut's members up to the cursor's position, as indices into the mode table
    capacities: Array
    changed: Array
    base: Flow
    flow: Flow


def cut_vectors(system: System, demands: Sequence[int], control: Control) -> Iterator[VectorBatch]:
    space = VectorSpace(system, control)
    graph, table = space.graph, space.table
    best_vector = (np.diff(table.starts) - 1).astype(SMALL)
    search = _Search(
        np.zeros(2, np.int64),
        table.best(),
        table.best(),
        np.zeros(1, np.int64),
        Flow.on(graph),
        Flow.on(graph),
    )
    room = np.empty((space.batch_rows, len(best_vector)), SMALL)
    for demand in demands:
        if solve(graph, search.base, table.best(), demand) < demand:
            yield demand, best_vector[None, :]
            continue
        seen = RowSet(len(best_vector), control)
        for cuts in CutSearch(system, np.flatnonzero(table.worst() < demand).tolist(), control).in_any_order():
            search.cursor[:] = 0, -1
            while search.cursor[_CUT] < len(cuts.starts) - 1:
                count = _list_vectors(graph, table, cuts, demand, search, room)
                yield demand, seen.new_among(room[:count])
                control.tick("listing cut vectors", len(seen))


@inline_kernel
def _can_end_maximal(table: ModeTable, cut: Array, modes: Array, position: int, demand: int) -> bool:
    """Whether the cut's members after `position` can bring its sum under the demand, by less than any step."""
    least = most = 0
    step = demand
    for index, component in enumerate(cut):
        best = table.starts[component + 1] - 1
        if index <= position:
            least += min(table.capacities[modes[index]], demand)
            most += min(table.capacities[modes[index]], demand)
            if modes[index] < best:
                step = min(step, table.capacities[modes[index] + 1] - table.capacities[modes[index]])
        else:
            least += table.capacities[table.starts[component]]
            most += min(table.capacities[best], demand)
        if least >= demand:
            return False
        most = min(most, demand)
    return most + step >= demand


@inline_kernel
def _is_maximal(graph: FlowGraph, table: ModeTable, cut: Array, demand: int, search: _Search) -> bool:
    capacities, modes = search.capacities, search.modes
    for index, component in enumerate(cut):
        capacities[component] = table.capacities[modes[index]]
    value = solve(graph, search.base, capacities, demand)
    maximal = True
    for index, component in enumerate(cut):
        if maximal and modes[index] < table.starts[component + 1] - 1:
            capacities[component], search.changed[0] = table.capacities[modes[index] + 1], component
            maximal = value_near(graph, search.base, value, search.flow, capacities, search.changed, demand) >= demand
            capacities[component] = table.capacities[modes[index]]
    for component in cut:
        capacities[component] = table.capacities[table.starts[component + 1] - 1]
    return maximal


@kernel
def _list_vectors(graph: FlowGraph, table: ModeTable, cuts: Ragged, demand: int, search: _Search, room: Array) -> int:
    """Go on through the modes of each cut's members, like an odometer. Position -1 starts a cut."""
    cursor, modes, count = search.cursor, search.modes, 0
    for _ in range(max(_STEPS_PER_CALL * 16 // len(modes), 1)):
        if count == len(room) or cursor[_CUT] == len(cuts.starts) - 1:
            break
        cut = cuts.items[cuts.starts[cursor[_CUT]] : cuts.starts[cursor[_CUT] + 1]]
        position = cursor[_POSITION]
        promising = _can_end_maximal(table, cut, modes, position, demand)
        if promising and position < len(cut) - 1:
            modes[position + 1], cursor[_POSITION] = table.starts[cut[position + 1]], position + 1
            continue
        if promising and _is_maximal(graph, table, cut, demand, search):
            for component in range(len(modes)):
                room[count, component] = table.starts[component + 1] - 1 - table.starts[component]
            for index, component in enumerate(cut):
                room[count, component] = modes[index] - table.starts[component]
            count += 1
        while position >= 0 and modes[position] == table.starts[cut[position] + 1] - 1:
            position -= 1
        if position >= 0:
            modes[position] += 1
        cursor[_CUT] += position < 0
        cursor[_POSITION] = position
    return count
