"""What given states lose in every period.

A state is settled at the peak loads first. Mostly nothing is short, and that is all. Otherwise only the nodes that
the shortfall affects can be short at lower loads, so the rest of the work stays among them.

Where one factor scales all loads, the shortfall is convex and piecewise linear in it, and a few loads on each side of
each bend give all of it (Eisner and Severance). Other periods are taken in blocks, of which most pass at their peaks.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.balance import Balance, set_capacity, settle
from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.periods import LOSS, NEAR_TIE, SHORTFALL, Fineness, Losses, Periods, row_met
from netrel_cli.algorithms.flow_graph import FlowGraph, flow_graph
from netrel_cli.algorithms.max_flow import pair_capacity
from netrel_cli.algorithms.sampling.sampler import States, count_at_most
from netrel_cli.jit import Array, inline_kernel, kernel

_FIRST_SHORTFALL = 3  # a row of sums. For scaled loads the kernel gives only steps and bends, which start from it


class Base(NamedTuple):
    """The state that others are told by their differences from, settled at the peak loads."""

    graph: FlowGraph
    periods: Periods
    column_of: Array  # each node's, or -1 if it has no load
    capacities: Array
    balance: Balance
    known: Array  # as `Losses.by_row`, what every state loses at least. Strata then estimate only the rest

    @staticmethod
    def of(loaded: Loaded, capacities: Array, fineness: Fineness) -> Base:
        graph = flow_graph(loaded.system)
        balance = Balance.on(graph)
        _start(graph, balance, capacities, np.arange(len(balance.excess)))
        column_of = np.full(len(graph.leaving.starts) - 1, -1)
        load_pairs = graph.affected.items[graph.affected.starts[loaded.load_components]]
        column_of[graph.heads[2 * load_pairs + 1]] = np.arange(len(load_pairs))
        known = np.zeros((_FIRST_SHORTFALL, len(loaded.rows)))
        return Base(graph, Periods.of(loaded, fineness), column_of, capacities, balance, known)

    def losses(self, states: States, offsets: Array) -> Losses:
        """It changes nothing, so threads may call it together."""
        periods, nodes = self.periods, np.arange(len(self.balance.excess))
        by_row = np.empty((3, len(periods.rows)), np.int64)
        own = Balance.on(self.graph), self.capacities.copy(), nodes, nodes.copy(), periods.peaks[-1].copy()
        scratch = _Scratch(*own, *by_row)
        sums, of_states = np.zeros((_FIRST_SHORTFALL + 1, len(periods.rows))), np.zeros((2, len(states.weights)))
        _weigh(self, states, offsets, scratch, sums, of_states)
        if periods.is_scaled:
            sums = np.cumsum(sums, axis=1)
            rises = np.cumsum(sums[SHORTFALL, :-1] * np.diff(periods.totals))
            sums[SHORTFALL] = sums[_FIRST_SHORTFALL, 0] + np.append(0.0, rises)
        else:
            sums[:_FIRST_SHORTFALL] += states.weights.sum() * self.known
            of_states += (self.known[[LOSS, SHORTFALL]] * periods.counts).sum(axis=1, keepdims=True)
        work = int(scratch.balance.work[0]) + len(states.weights) * len(self.capacities)
        return Losses(sums[:_FIRST_SHORTFALL], of_states[0], of_states[1], work)


class _Scratch(NamedTuple):
    balance: Balance
    capacities: Array
    every_node: Array
    affected: Array  # the nodes that the state's shortfall at the peak affects
    loads: Array  # of each column, as the balance has them now
    values: Array  # the shortfall at each row that was tried
    shares: Array  # the peak load of the nodes that it affects, to which its slope is proportional
    waiting: Array  # rows that were tried, and are still to be passed


@kernel
def _start(graph: FlowGraph, balance: Balance, capacities: Array, every_node: Array) -> None:
    for pair in range(len(graph.owners)):
        set_capacity(graph, balance, pair, pair_capacity(graph, capacities, pair))
    settle(graph, balance, every_node)


@inline_kernel
def _copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _enter(base: Base, components: Array, capacities: Array, scratch: _Scratch) -> None:
    """Make the scratch's balance that of a state, unsettled."""
    graph, balance = base.graph, scratch.balance
    _copy(base.balance.flow.capacity, balance.flow.capacity)
    _copy(base.balance.flow.residual, balance.flow.residual)
    _copy(base.balance.excess, balance.excess)
    for index in range(len(components)):
        scratch.capacities[components[index]] = capacities[index]
    for component in components:
        for pair in graph.affected.items[graph.affected.starts[component] : graph.affected.starts[component + 1]]:
            set_capacity(graph, balance, pair, pair_capacity(graph, scratch.capacities, pair))
    for component in components:
        scratch.capacities[component] = base.capacities[component]


@kernel
def _weigh(base: Base, states: States, offsets: Array, scratch: _Scratch, sums: Array, of_states: Array) -> None:
    for state in range(len(states.weights)):
        start, stop = states.starts[state], states.starts[state + 1]
        _enter(base, states.components[start:stop], states.capacities[start:stop], scratch)
        at_peak, count = settle(base.graph, scratch.balance, scratch.every_node)
        if at_peak:
            _copy(scratch.balance.flow.queue[0, :count], scratch.affected)
            _copy(base.periods.peaks[-1], scratch.loads)
            affected, weight = scratch.affected[:count], states.weights[state]
            if base.periods.is_scaled:
                lost, unserved = _weigh_bends(base, scratch, affected, at_peak, weight, sums)
            else:
                lost, unserved = _weigh_blocks(base, scratch, affected, weight, offsets[state], sums)
            of_states[0, state], of_states[1, state] = lost, unserved


@kernel
def _shortfall_at(base: Base, scratch: _Scratch, affected: Array, loads: Array) -> tuple[int, int]:
    for node in affected:
        column = base.column_of[node]
        if column >= 0:
            scratch.balance.excess[node] += scratch.loads[column] - loads[column]
            scratch.loads[column] = loads[column]
    return settle(base.graph, scratch.balance, affected)


@inline_kernel
def _weigh_blocks(
    base: Base, scratch: _Scratch, affected: Array, weight: float, offset: float, sums: Array
) -> tuple[float, float]:
    """Beyond what is known."""
    periods, known = base.periods, base.known
    lost = unserved = 0.0
    for block in range(len(periods.peaks) - 1):
        if _shortfall_at(base, scratch, affected, periods.peaks[block])[0]:
            for stratum in range(periods.blocks[block], periods.blocks[block + 1]):
                row, size = row_met(periods.strata, stratum, offset)
                shortfall = _shortfall_at(base, scratch, affected, periods.rows[row])[0]
                if shortfall:
                    loss, more = size * (1 - known[LOSS, row]), size * (shortfall - known[SHORTFALL, row])
                    sums[LOSS, row] += weight * loss
                    sums[NEAR_TIE, row] += weight * size * (int(shortfall <= periods.slack) - known[NEAR_TIE, row])
                    sums[SHORTFALL, row] += weight * more
                    lost += periods.counts[row] * loss
                    unserved += periods.counts[row] * more
    return lost, unserved


@inline_kernel
def _peak_load_of(base: Base, nodes: Array) -> int:
    total = 0
    for node in nodes:
        if base.column_of[node] >= 0:
            total += base.periods.peaks[-1, base.column_of[node]]
    return total


@kernel
def _try_row(base: Base, scratch: _Scratch, affected: Array, row: int) -> None:
    scratch.values[row], count = _shortfall_at(base, scratch, affected, base.periods.rows[row])
    scratch.shares[row] = _peak_load_of(base, scratch.balance.flow.queue[0, :count])


@inline_kernel
def _row_before_bend(periods: Periods, scratch: _Scratch, left: int, right: int) -> int:
    """The row between these two that lies just before the point where their tangents meet."""
    totals = periods.totals
    right_slope = scratch.shares[right] / totals[-1]
    above = (scratch.values[left] - scratch.values[right]) + right_slope * (totals[right] - totals[left])
    meeting = totals[left] + above / ((scratch.shares[right] - scratch.shares[left]) / totals[-1])
    return max(count_at_most(totals, left + 1, right, meeting) - 1, left + 1)


@kernel
def _weigh_bends(
    base: Base, scratch: _Scratch, affected: Array, at_peak: int, weight: float, sums: Array
) -> tuple[float, float]:
    """Pass from the lowest row to the highest. Between two rows with the same tangent, the shortfall is linear."""
    periods, values, shares, waiting = base.periods, scratch.values, scratch.shares, scratch.waiting
    left, top = 0, len(periods.rows) - 1
    values[top], shares[top] = at_peak, _peak_load_of(base, affected)
    if top:
        _try_row(base, scratch, affected, left)
    first_loss = 0 if values[0] else top
    first_clear_loss = 0 if values[0] > periods.slack else top + 1
    slope, unserved = 0.0, values[0] * periods.counts_from[0]
    sums[_FIRST_SHORTFALL, 0] += weight * values[0]
    waiting[0], depth = top, int(top > 0)
    while depth:
        right = waiting[depth - 1]
        if right > left + 1 and shares[left] != shares[right]:
            waiting[depth] = _row_before_bend(periods, scratch, left, right)
            _try_row(base, scratch, affected, waiting[depth])
            depth += 1
            continue
        bend = (values[right] - values[left]) / (periods.totals[right] - periods.totals[left]) - slope
        sums[SHORTFALL, left] += weight * bend
        slope, unserved = slope + bend, unserved + bend * periods.areas[left]
        first_loss = min(first_loss, right) if values[right] else first_loss
        first_clear_loss = min(first_clear_loss, right) if values[right] > periods.slack else first_clear_loss
        left, depth = right, depth - 1
    sums[LOSS, first_loss] += weight
    if first_clear_loss > first_loss:
        sums[NEAR_TIE, first_loss] += weight
        if first_clear_loss <= top:
            sums[NEAR_TIE, first_clear_loss] -= weight
    return periods.counts_from[first_loss], unserved
