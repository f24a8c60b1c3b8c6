"""The grid's linear program, on HiGHS. Each solution starts from the last one's basis.

Its variables are the elements' flows, and then the buses' angles. Each bus balances, and each line that works has
reactance times flow equal to the difference of its ends' angles.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import highspy
import numpy as np

from netrel_cli.algorithms.adequacy.power.grid import GROUND, Grid
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

_OPTIONS: dict[str, bool | int | float] = {
    "output_flag": False,
    "threads": 1,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}


class Solution(NamedTuple):
    flows: Array  # of the elements
    gains: Array  # what one more unit of each one's capacity would serve
    prices: Array  # of the buses: what one more unit of power there would serve


class Program:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._highs = grid, highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        elements, lines = np.arange(len(grid.pairs)), np.arange(len(grid.reactances))
        laws, of_lines = grid.buses + lines, grid.transfers + lines
        usual = float(np.median(np.abs(grid.reactances[grid.reactances != 0]))) if grid.reactances.any() else 1.0
        entries: list[tuple[Array, Array, Array | float]] = [
            (grid.tails, elements, -1.0),
            (grid.heads, elements, 1.0),
            (laws, of_lines, grid.reactances / usual),
            (laws, len(elements) + grid.tails[of_lines], -1.0),
            (laws, len(elements) + grid.heads[of_lines], 1.0),
        ]
        rows, columns, values = (
            np.concatenate(each) for each in zip(*(np.broadcast_arrays(*each) for each in entries), strict=True)
        )
        order = np.argsort(columns, kind="stable")
        order = order[(rows[order] != GROUND) & (values[order] != 0)]
        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = grid.buses + len(lines), len(elements) + grid.buses
        program.row_lower_ = program.row_upper_ = np.zeros(program.num_row_)
        program.col_cost_ = np.append(-grid.is_load.astype(float), np.zeros(len(lines) + grid.buses))
        program.col_lower_, program.col_upper_ = np.outer((-math.inf, math.inf), np.ones(program.num_col_))
        program.a_matrix_.start_ = np.searchsorted(columns[order], np.arange(program.num_col_ + 1))
        program.a_matrix_.index_, program.a_matrix_.value_ = rows[order], values[order]
        self._highs.passModel(program)
        self._limits, self._is_out = np.full((2, len(elements)), math.nan), np.zeros(len(lines), bool)

    def solve(self, limits: Array) -> Solution:
        grid, highs = self._grid, self._highs
        changed = np.flatnonzero((limits != self._limits).any(axis=0)).astype(np.int32)
        highs.changeColsBounds(len(changed), changed, *limits[:, changed])
        is_out = limits[1, grid.transfers :] == 0
        for line in np.flatnonzero(is_out != self._is_out).tolist():
            highs.changeRowBounds(grid.buses + line, *((-math.inf, math.inf) if is_out[line] else (0.0, 0.0)))
        self._limits, self._is_out = limits, is_out
        if not (self._has_solved() or (highs.clearSolver() and self._has_solved())):
            raise LimitError(f"HiGHS could not solve a power flow: {highs.modelStatusToString(highs.getModelStatus())}")
        found, count = highs.getSolution(), len(grid.pairs)
        return Solution(
            np.array(found.col_value[:count]), np.abs(found.col_dual[:count]), np.array(found.row_dual[: grid.buses])
        )

    def _has_solved(self) -> bool:
        self._highs.run()
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
