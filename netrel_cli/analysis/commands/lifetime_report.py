"""Gather what a report shows of a network's life without repair."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from netrel_cli.algorithms.lifetimes.summary import covering_times
from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.analysis.commands.lifetime import (
    COLUMNS,
    SUMMARY_COLUMNS,
    curve_rows,
    summary_row,
    survival_of,
    sweep_for_a_curve,
)
from netrel_cli.analysis.commands.report import Rows
from netrel_cli.analysis.problems.demands import demands_of
from netrel_cli.analysis.problems.lifetime import has_lives, lifetime_problem
from netrel_cli.control import Control
from netrel_cli.errors import BadValue, InputError, NetrelError
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result

_POINTS = 121


class LifeFindings(NamedTuple):
    summary: dict[str, Any]
    curve: Rows
    is_logarithmic: bool


def is_about_lifetime(network: Network) -> bool:
    """Some component ages, and no availability can be worked out for it."""
    for settings in (each.settings for each in network.components()):
        try:
            if settings.life.weibull_scale and not settings.has_distribution:
                return True
            settings.odds()
        except BadValue:
            return settings.life.mttr is None
    return False


def life_findings(network: Network, control: Control) -> LifeFindings | None:
    """For the lowest demand. None if nothing ages, or if that is only an aside and would take long."""
    if not has_lives(network):
        return None
    is_main = is_about_lifetime(network)
    is_aside = not is_main and not any(each.settings.life.weibull_scale for each in network.components())
    try:
        ageing = lifetime_problem(network, control)
        level = min(demands_of(ageing.problem, control).levels, key=lambda each: each.value)
    except NetrelError as error:
        if is_main:
            raise
        if isinstance(error, InputError):
            control.observer.warn(f"{error}, so the report leaves the lifetime out")
        return None
    survival = survival_of(ageing, level, control)
    if is_aside and not survival.record_in_full(budgets.A_LIFE_ASIDE):
        return None
    sweep_for_a_curve(survival, None)
    _, first, *_, last = marks = covering_times(survival)
    is_logarithmic = last > 2 * len(marks) * first
    times = np.geomspace(first, last, _POINTS) if is_logarithmic else np.linspace(0, last, _POINTS)
    curve = Result.of(COLUMNS, list(curve_rows(survival, level, times.tolist()))).rows
    return LifeFindings(dict(zip(SUMMARY_COLUMNS, summary_row(survival, level), strict=True)), curve, is_logarithmic)
