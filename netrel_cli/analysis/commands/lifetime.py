"""The `lifetime` command: reliability against time, with no repair."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from netrel_cli.algorithms.lifetimes.summary import (
    covering_times,
    mean_life,
    pilot_times,
    quantile,
    tolerances_for_a_summary,
)
from netrel_cli.algorithms.lifetimes.survival import Survival
from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.analysis.hopeless import explain_zero
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.problems.demands import Level, demands_of
from netrel_cli.analysis.problems.lifetime import LifetimeProblem, lifetime_problem
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result, Row

COLUMNS = ("time", "demand", *answers.Answer._fields[:-1])
SUMMARY_COLUMNS = ("demand", "mttf", "b10", "median", "status")


def lifetime(network: Network, times: list[float] | None, summary: bool, control: Control) -> Result:
    """By default, the times cover the fall of the lowest demand's curve, which is the last to end."""
    ageing = lifetime_problem(network, control)
    levels = demands_of(ageing.problem, control).levels
    explain_zero(ageing.problem, [max(levels, key=lambda level: level.value)], control)
    rows: dict[Level, list[Row]] = {}
    for level in sorted(levels, key=lambda level: level.value):
        survival = survival_of(ageing, level, control)
        if summary:
            rows[level] = [_close_summary(survival, level)]
        else:
            sweep_for_a_curve(survival, times)
            times = times or covering_times(survival)
            rows[level] = list(curve_rows(survival, level, times))
    listed = [row for level in levels for row in rows[level]]
    if any(row[-1] != "exact" for row in listed):
        control.observer.warn(answers.ONLY_BOUNDS)
    return Result.of(SUMMARY_COLUMNS if summary else COLUMNS, listed)


def survival_of(ageing: LifetimeProblem, level: Level, control: Control) -> Survival:
    return Survival(ageing.problem.system, level.value, ageing.lives, control, ageing.problem.members)


def sweep_for_a_curve(survival: Survival, times: list[float] | None) -> None:
    survival.record_in_full(budgets.LIFETIME)
    survival.tighten(np.unique(times) if times else pilot_times(survival), budgets.LIFETIME)


def _close_summary(survival: Survival, level: Level) -> Row:
    """Sweeps that drop many states mostly give all its digits. If not, it gets what a curve would."""
    survival.record_in_full(budgets.LIFE_SUMMARY)
    times = pilot_times(survival)
    survival.tighten(times, budgets.LIFE_SUMMARY, tolerances_for_a_summary(times))
    with suppress(LimitError):
        if (row := summary_row(survival, level))[-1] == "exact":
            return row
    sweep_for_a_curve(survival, None)
    return summary_row(survival, level)


def summary_row(survival: Survival, level: Level) -> Row:
    figures = (mean_life(survival), quantile(survival, 0.1), quantile(survival, 0.5))
    status = "exact" if all(figure.is_sure for figure in figures) else "bounds"
    return (level.cell, *(float(f"{figure.value:.10g}") for figure in figures), status)


def curve_rows(survival: Survival, level: Level, times: list[float]) -> Iterator[Row]:
    points = survival.at(np.array(times))
    for time, point in zip(times, np.transpose(points).tolist(), strict=True):
        answer = answers.from_kept(*point)
        is_whole = time < 1e15 and time == math.floor(time)
        yield (int(time) if is_whole else time, level.cell, *answer[:-1])
