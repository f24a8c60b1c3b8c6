"""What given states lose in every period, under DC power flow.

Under a factor a state's shortfall is convex and piecewise linear, as it is for maximum flow. All the states of a batch
close in on their bends side by side, since any solution may have to come from HiGHS.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.periods import LOSS, SHORTFALL, Fineness, Losses, Periods, row_met
from netrel_cli.algorithms.adequacy.power.factors import factors_of, may_have_factors
from netrel_cli.algorithms.adequacy.power.grid import PEAK, Grid, fill_limits
from netrel_cli.algorithms.adequacy.power.redispatch import WORK, Tableau, redispatch, shed_and_slope
from netrel_cli.algorithms.sampling.sampler import States
from netrel_cli.jit import Array, kernel

if TYPE_CHECKING:
    from netrel_cli.algorithms.adequacy.power.program import Program

NO_LOSS = 1e-9  # of a period's load
_ON_A_TANGENT = 1e-11 * PEAK
_MARGINS = (0.8, 1.0)  # the shares of the lines' limits that the first dispatch tries to keep within
_PRODUCTS_A_WORK = 16
_PROGRAM_WORK, _PROGRAM_WORK_AN_ELEMENT = 10_000, 100
_NO_FACTORS = np.zeros((0, 0))


def work_of_a_dispatch(loaded: Loaded) -> int:
    """A rough guess."""
    assert loaded.lines
    reactances, system = loaded.lines.reactances[~np.isnan(loaded.lines.reactances)], loaded.system
    if may_have_factors(system.node_count, reactances):
        return 2 * len(system.edges) + system.node_count * len(reactances) // _PRODUCTS_A_WORK
    return work_of_a_program(len(system.edges))


def work_of_a_program(elements: int) -> int:
    return _PROGRAM_WORK + _PROGRAM_WORK_AN_ELEMENT * elements


class PowerBase(NamedTuple):
    grid: Grid
    periods: Periods
    capacities: Array  # that states are told from
    factors: Array  # or none
    start: Array  # what each transfer carried at the peak, as a share of the load

    @staticmethod
    def of(loaded: Loaded, capacities: Array, fineness: Fineness) -> PowerBase:
        grid = Grid.of(loaded)
        factors = factors_of(grid)
        start = np.zeros(grid.transfers) if factors is None else _first_dispatch(grid, factors, capacities)
        return PowerBase(
            grid, Periods.of(loaded, fineness), capacities, _NO_FACTORS if factors is None else factors, start
        )

    def losses(self, states: States, offsets: Array) -> Losses:
        """It changes nothing, so threads may call it together."""
        solver = _Solver(self, states)
        by_row, lost, unserved = _by_bends(solver) if self.periods.is_scaled else _by_strata(solver, offsets)
        by_row[SHORTFALL] /= self.grid.scale
        return Losses(by_row, lost, unserved / self.grid.scale, solver.work)


def _first_dispatch(grid: Grid, factors: Array, capacities: Array) -> Array:
    """As near to equal shares of the supplies' capacities as leaves the lines some room."""
    limits = grid.limits(capacities, States.unchanged(), 0, len(grid.ceilings) - 1)
    tableau = Tableau.on(grid, factors.shape[1])
    start, is_line = np.zeros(grid.transfers), np.arange(len(grid.pairs)) >= grid.transfers
    for margin in _MARGINS:
        low, high = limits * np.where(is_line, margin, 1.0)
        if redispatch(grid, factors, start, low, high, tableau):
            flows = tableau.values[: grid.transfers]
            return np.asarray(flows / (flows[grid.is_load].sum() or 1.0))
    return start


class _Solver:
    def __init__(self, base: PowerBase, states: States) -> None:
        self.base, self.states, self.work = base, states, 0

    @cached_property
    def _program(self) -> Program:
        from netrel_cli.algorithms.adequacy.power.program import Program

        return Program(self.base.grid)

    def solve(self, owners: Array, rows: Array) -> Array:
        """For each of these states in each of these rows: the load that is lost, and its slope against the total."""
        base, grid, found = self.base, self.base.grid, np.full((2, len(rows)), math.nan)
        if base.factors.size:
            tableau, limits = Tableau.on(grid, base.factors.shape[1]), np.empty((2, len(grid.pairs)))
            _redispatch_all(base, self.states, owners, rows, base.capacities.copy(), limits, tableau, found)
            self.work += int(tableau.counts[WORK]) // _PRODUCTS_A_WORK + 2 * len(rows) * len(grid.pairs)
        loads = np.flatnonzero(grid.is_load)
        for index in np.flatnonzero(np.isnan(found[0])).tolist():
            limits = grid.limits(base.capacities, self.states, int(owners[index]), int(rows[index]))
            (flows, gains, _), wanted = self._program.solve(limits), limits[1, loads]
            is_served = flows[loads] > wanted / 2  # the gain of any other is that of its lower limit
            found[:, index] = math.fsum(wanted - flows[loads]), math.fsum(wanted * (1 - gains[loads] * is_served))
            self.work += work_of_a_program(len(grid.pairs))
        totals = grid.ceilings[:, grid.columns[loads]].sum(axis=1)[rows]
        found[:, found[0] <= NO_LOSS * totals] = 0.0
        found[1] /= np.where(totals > 0, totals, 1.0)
        return found


@kernel
def _redispatch_all(
    base: PowerBase,
    states: States,
    owners: Array,
    rows: Array,
    capacities: Array,
    limits: Array,
    tableau: Tableau,
    found: Array,
) -> None:
    for index in range(len(rows)):
        fill_limits(base.grid, base.capacities, capacities, states, owners[index], rows[index], limits[0], limits[1])
        if redispatch(base.grid, base.factors, base.start, limits[0], limits[1], tableau):
            found[0, index], found[1, index] = shed_and_slope(base.grid, tableau)


@kernel
def _fill_rows(strata: Array, offsets: Array, rows: Array) -> None:
    for state in range(len(offsets)):
        for stratum in range(len(strata) - 1):
            rows[state, stratum] = row_met(strata, stratum, offsets[state])[0]


def _by_strata(solver: _Solver, offsets: Array) -> tuple[Array, Array, Array]:
    """More load at one bus can relieve a line, so no row vouches for another."""
    periods, weights = solver.base.periods, solver.states.weights
    _fill_rows(periods.strata, offsets, rows := np.empty((len(offsets), len(periods.strata) - 1), np.int64))
    shed = solver.solve(np.repeat(np.arange(len(rows)), rows.shape[1]), rows.ravel())[0].reshape(rows.shape)
    by_row, of_states = np.zeros((3, len(periods.rows))), []
    for measure, own in ((LOSS, shed > 0), (SHORTFALL, shed)):
        own = own * np.diff(periods.strata)
        by_row[measure] = np.bincount(rows.ravel(), (own * weights[:, None]).ravel(), len(periods.rows))
        of_states.append((own * periods.counts[rows]).sum(axis=1))
    return by_row, of_states[0], of_states[1]


class _Points(NamedTuple):
    """Of some states' shortfalls, with a tangent at each."""

    rows: Array
    values: Array
    slopes: Array

    def where(self, is_kept: Array) -> _Points:
        return _Points(*(each[is_kept] for each in self))

    def then(self, more: _Points) -> _Points:
        return _Points(*map(np.append, self, more))


def _by_bends(solver: _Solver) -> tuple[Array, Array, Array]:
    periods, weights, scale = solver.base.periods, solver.states.weights, solver.base.grid.scale
    count, totals = len(periods.rows), periods.totals * scale

    def points(owners: Array, rows: Array) -> _Points:
        return _Points(rows, *solver.solve(owners, rows))

    right = points(np.arange(len(weights)), np.full(len(weights), count - 1))
    owners, right = np.flatnonzero(right.values), right.where(right.values > 0)
    left = points(owners, np.zeros(len(owners), np.int64)) if count > 1 else right
    first_losses, unserved, bends = np.full(len(weights), count), np.zeros(len(weights)), np.zeros(count)
    first_losses[owners[left.values > 0]], unserved[owners] = 0, left.values * periods.counts_from[0]
    lowest = math.fsum(left.values * weights[owners])
    while len(owners) and count > 1:
        width = totals[right.rows] - totals[left.rows]
        above = left.values - (right.values - right.slopes * width)  # the right one's tangent
        below = right.values - (left.values + left.slopes * width)
        is_straight = (right.rows == left.rows + 1) | (np.minimum(above, below) <= _ON_A_TANGENT)
        own, first, last = owners[is_straight], left.where(is_straight), right.where(is_straight)
        slopes = (last.values - first.values) / width[is_straight]
        np.add.at(bends, first.rows, slopes * weights[own])
        np.add.at(bends, last.rows, -slopes * weights[own])
        np.add.at(unserved, own, slopes * scale * (periods.areas[first.rows] - periods.areas[last.rows]))
        np.minimum.at(first_losses, own[last.values > 0], first.rows[last.values > 0] + 1)
        meetings = totals[left.rows] + width * above / np.where(is_straight, 1.0, above + below)
        rows = np.clip(np.searchsorted(totals, meetings) - 1, left.rows + 1, right.rows - 1)[~is_straight]
        owners, left, right = owners[~is_straight], left.where(~is_straight), right.where(~is_straight)
        middle = points(owners, rows)
        owners, left, right = np.append(owners, owners), left.then(middle), middle.then(right)
    by_row = np.zeros((3, count))
    by_row[LOSS] = np.cumsum(np.bincount(first_losses, weights, count + 1))[:count]
    by_row[SHORTFALL] = lowest + np.append(0.0, np.cumsum(np.cumsum(bends[:-1]) * np.diff(totals)))
    return by_row, np.append(periods.counts_from, 0.0)[first_losses], unserved
