"""Settle most states without HiGHS: start from a dispatch that worked, and mend it against the transfer factors.

Few lines bind in any one state, so the dual simplex method needs only a row for each gauge that has been past a limit.
That takes microseconds. A line that is out stays in the factors: a free transfer between its ends takes back all that
it would carry. If it was a bridge, that leaves both sides to balance on their own.

Whatever does not end soon, and within the limits by a fresh count, is left to the `program`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.power.grid import GROUND, PEAK, Grid
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.jit import Array, inline_kernel, kernel

_MOST_ROWS, _MOST_LINES_OUT = 120, 40
_PIVOTS_A_ROW, _MORE_PIVOTS = 12, 30
_PAST_A_LIMIT, _SURELY_PAST = 1e-12 * PEAK, 1e-10 * PEAK
_LEAST_PIVOT, _SAME_RATIO = 1e-9, 1e-11
_NONE = -1
COLUMNS, ROWS, WORK = range(3)  # of `Tableau.counts`


class Tableau(NamedTuple):
    """The *variables* are the transfers, one for each line that may be out, and then the gauges."""

    tails: Array  # of the variables that are no gauges
    heads: Array
    values: Array
    low: Array
    high: Array
    out_variable: Array  # of each gauge, or _NONE
    has_row: Array  # of each gauge
    of_rows: Array  # the variable that each row gives
    of_columns: Array
    cells: Array  # how much each row's variable moves with each column's
    costs: Array  # how much the load that is lost moves with each column's
    entering: Array  # at each bus, as the gauges have last counted it
    readings: Array  # of the gauges, by the factors
    change: Array  # of what enters at each bus
    counts: Array

    @staticmethod
    def on(grid: Grid, gauges: int) -> Tableau:
        columns, no_ends = grid.transfers + _MOST_LINES_OUT, np.zeros(_MOST_LINES_OUT, np.int64)
        return Tableau(
            tails=np.append(grid.tails[: grid.transfers], no_ends),
            heads=np.append(grid.heads[: grid.transfers], no_ends),
            values=np.zeros(columns + gauges),
            low=np.zeros(columns + gauges),
            high=np.zeros(columns + gauges),
            out_variable=np.zeros(gauges, np.int64),
            has_row=np.zeros(gauges, np.int64),
            of_rows=np.zeros(_MOST_ROWS, np.int64),
            of_columns=np.zeros(columns, np.int64),
            cells=np.zeros((_MOST_ROWS, columns)),
            costs=np.zeros(columns),
            entering=np.zeros(grid.buses),
            readings=np.zeros(gauges),
            change=np.zeros(grid.buses),
            counts=np.zeros(3, np.int64),
        )


@kernel
def redispatch(grid: Grid, factors: Array, start: Array, low: Array, high: Array, tableau: Tableau) -> bool:
    """Within these limits of the elements, from each supply's share of the load. Whether it found the best."""
    found = _set_up(grid, low, high, tableau)
    if found:
        _dispatch(grid, start, tableau)
        found = _settle(factors, tableau)
    if not found or tableau.counts[COLUMNS] > grid.transfers:  # large values may have left their rounding in the sums
        tableau.entering[:], tableau.readings[:] = 0.0, 0.0
    return found


@inline_kernel
def _settle(factors: Array, tableau: Tableau) -> bool:
    pivots = 0
    while True:
        gauge = _worst_gauge(factors, tableau)
        if gauge == _NONE:
            return True
        if tableau.has_row[gauge] or tableau.counts[ROWS] == _MOST_ROWS:
            return False
        _add_row(factors, gauge, tableau)
        row = tableau.counts[ROWS] - 1
        while row != _NONE:
            pivots += 1
            if pivots > _MORE_PIVOTS + _PIVOTS_A_ROW * tableau.counts[ROWS] or not _mend(row, tableau):
                return False
            row = _worst_row(tableau)


@inline_kernel
def _set_up(grid: Grid, low: Array, high: Array, tableau: Tableau) -> bool:
    columns, first_gauge = grid.transfers, len(tableau.tails)
    for transfer in range(columns):
        tableau.low[transfer], tableau.high[transfer] = low[transfer], high[transfer]
    for gauge in range(len(tableau.readings)):
        line, variable = grid.transfers + gauge, first_gauge + gauge
        tableau.out_variable[gauge], tableau.has_row[gauge] = _NONE, 0
        tableau.low[variable], tableau.high[variable] = (low[line], high[line]) if line < len(low) else (0.0, 0.0)
        if line < len(low) and high[line] == 0:
            if columns == first_gauge:
                return False
            tableau.tails[columns], tableau.heads[columns] = grid.heads[line], grid.tails[line]
            tableau.low[columns], tableau.high[columns], tableau.values[columns] = -math.inf, math.inf, 0.0
            tableau.out_variable[gauge], columns = columns, columns + 1
    for column in range(columns):
        tableau.of_columns[column], tableau.costs[column] = column, -1.0 if tableau.heads[column] == GROUND else 0.0
    tableau.counts[COLUMNS], tableau.counts[ROWS] = columns, 0
    return True


@inline_kernel
def _dispatch(grid: Grid, start: Array, tableau: Tableau) -> None:
    """Serve every load. What the supplies' shares leave over is shared by the room that they have left."""
    values, high, wanted, given, room = tableau.values, tableau.high, 0.0, 0.0, 0.0
    for transfer in range(grid.transfers):
        wanted += high[transfer] if grid.heads[transfer] == GROUND else 0.0
    for transfer in range(grid.transfers):
        value = math.inf if grid.heads[transfer] == GROUND else start[transfer] * wanted
        values[transfer] = max(min(value, high[transfer]), tableau.low[transfer])
        if grid.tails[transfer] == GROUND:
            given, room = given + values[transfer], room + min(high[transfer] - values[transfer], PEAK)
    for transfer in range(grid.transfers):
        if grid.tails[transfer] == GROUND and wanted > given and room:
            values[transfer] += min(high[transfer] - values[transfer], PEAK) * min((wanted - given) / room, 1.0)


@inline_kernel
def _worst_gauge(factors: Array, tableau: Tableau) -> int:
    """Count what each shows. Islands go first, then lines that are out, and then the line that is most overloaded."""
    change, readings, first_gauge = tableau.change, tableau.readings, len(tableau.tails)
    for bus in range(len(change)):
        change[bus] = 0.0
    for variable in range(tableau.counts[COLUMNS]):
        change[unsigned(tableau.heads[variable])] += tableau.values[variable]
        change[unsigned(tableau.tails[variable])] -= tableau.values[variable]
    for bus in range(1, len(change)):
        more, tableau.entering[bus] = change[bus] - tableau.entering[bus], change[bus]
        if more:
            own = factors[bus]
            tableau.counts[WORK] += len(readings)
            for gauge in range(len(readings)):
                readings[gauge] += more * own[gauge]
    worst, most = _NONE, 0.0
    for gauge in range(len(readings)):
        variable, out = first_gauge + gauge, tableau.out_variable[gauge]
        value = readings[gauge] - (0.0 if out == _NONE else tableau.values[out])
        excess = max(value - tableau.high[variable], tableau.low[variable] - value)
        if excess > (_SURELY_PAST if tableau.has_row[gauge] else _PAST_A_LIMIT):
            excess = math.inf if tableau.high[variable] == 0 else excess
            if excess >= most:
                worst, most = gauge, excess
        if not tableau.has_row[gauge]:
            tableau.values[variable] = value
    return worst


@inline_kernel
def _factor(factors: Array, gauge: int, variable: int, tableau: Tableau) -> float:
    if variable >= len(tableau.tails):
        return 0.0
    own = factors[tableau.heads[variable], gauge] - factors[tableau.tails[variable], gauge]
    return float(own - 1.0 if variable == tableau.out_variable[gauge] else own)


@inline_kernel
def _add_row(factors: Array, gauge: int, tableau: Tableau) -> None:
    rows, columns = tableau.counts[ROWS], tableau.counts[COLUMNS]
    new = tableau.cells[rows]
    for column in range(columns):
        new[column] = _factor(factors, gauge, tableau.of_columns[column], tableau)
    for row in range(rows):
        _add_times(new, tableau.cells[row], _factor(factors, gauge, tableau.of_rows[row], tableau), columns)
    tableau.of_rows[rows], tableau.has_row[gauge] = len(tableau.tails) + gauge, 1
    tableau.counts[ROWS] += 1


@inline_kernel
def _add_times(target: Array, source: Array, factor: float, count: int) -> None:
    if factor:
        for index in range(count):
            target[index] += factor * source[index]


@inline_kernel
def _worst_row(tableau: Tableau) -> int:
    worst, most = _NONE, _PAST_A_LIMIT
    for row in range(tableau.counts[ROWS]):
        variable = tableau.of_rows[row]
        excess = max(
            tableau.values[variable] - tableau.high[variable], tableau.low[variable] - tableau.values[variable]
        )
        if excess > most:
            worst, most = row, excess
    return worst


@kernel
def _mend(row: int, tableau: Tableau) -> bool:
    """Bring its variable back to its limit, by the columns that cost least, each as far as it can go."""
    values, variable = tableau.values, tableau.of_rows[row]
    limit = tableau.high[variable] if values[variable] > tableau.high[variable] else tableau.low[variable]
    sign = 1.0 if limit > values[variable] else -1.0
    while True:
        column = _cheapest_column(tableau.cells[row], sign, tableau)
        if column == _NONE:
            return False
        moved, step = tableau.of_columns[column], (limit - values[variable]) / tableau.cells[row, column]
        value = max(min(values[moved] + step, tableau.high[moved]), tableau.low[moved])
        is_enough = abs((values[moved] + step - value) * tableau.cells[row, column]) <= _PAST_A_LIMIT
        for other in range(tableau.counts[ROWS]):
            values[tableau.of_rows[other]] += tableau.cells[other, column] * (value - values[moved])
        values[moved] = value
        if is_enough:
            values[variable] = limit
            _pivot(row, column, tableau)
            return True


@inline_kernel
def _cheapest_column(cells: Array, sign: float, tableau: Tableau) -> int:
    """Of equally cheap ones, that with the most effect."""
    best, least_ratio, most_effect = _NONE, math.inf, 0.0
    tableau.counts[WORK] += 8 * tableau.counts[COLUMNS]
    for column in range(tableau.counts[COLUMNS]):
        variable, effect = unsigned(tableau.of_columns[column]), abs(cells[column])
        limit = tableau.high[variable] if sign * cells[column] > 0 else tableau.low[variable]
        if effect > _LEAST_PIVOT and tableau.values[variable] != limit:
            ratio = abs(tableau.costs[column]) / effect
            if ratio < least_ratio - _SAME_RATIO or (ratio <= least_ratio + _SAME_RATIO and effect > most_effect):
                best, least_ratio, most_effect = column, min(ratio, least_ratio), effect
    return best


@inline_kernel
def _pivot(row: int, column: int, tableau: Tableau) -> None:
    own, columns = tableau.cells[row], tableau.counts[COLUMNS]
    pivot, own[column] = own[column], -1.0
    for index in range(columns):
        own[index] *= -1.0 / pivot
    for other in range(tableau.counts[ROWS] + 1):
        if other != row:
            target = tableau.cells[other] if other < tableau.counts[ROWS] else tableau.costs
            factor, target[column] = target[column], 0.0
            _add_times(target, own, factor, columns)
    tableau.of_rows[row], tableau.of_columns[column] = tableau.of_columns[column], tableau.of_rows[row]
    tableau.counts[WORK] += tableau.counts[ROWS] * columns


@inline_kernel
def shed_and_slope(grid: Grid, tableau: Tableau) -> tuple[float, float]:
    """The load that is lost; and how fast that grows, for each part in one by which all loads do."""
    shed = slope = 0.0
    for transfer in range(grid.transfers):
        if grid.heads[transfer] == GROUND:
            shed, slope = shed + (tableau.high[transfer] - tableau.values[transfer]), slope + tableau.high[transfer]
    for column in range(tableau.counts[COLUMNS]):
        variable = tableau.of_columns[column]
        if variable < grid.transfers and grid.heads[variable] == GROUND:
            slope += tableau.high[variable] * min(tableau.costs[column], 0.0)
    return shed, slope
