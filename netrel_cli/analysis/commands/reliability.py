"""The `reliability` command: a row for each demand level, by the method that was asked for."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.frequency import SURE_SHARE, Frequency, cycle_rates, mean_hours
from netrel_cli.analysis.hopeless import explain_zero
from netrel_cli.analysis.methods.answers import Answer, between
from netrel_cli.analysis.methods.choice import answers_by_level
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.demands import Demands, Level, demands_of, levels_in, stated_levels
from netrel_cli.analysis.problems.problem import bracketing_problems
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control, WarningCollector
from netrel_cli.errors import LimitError
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result

COLUMNS = ("demand", *Answer._fields)
_FREQUENCY_COLUMNS = ("frequency", "mean_uptime", "mean_outage")

_SMALLEST = 1e-300  # below it, doubles start to lose digits


def reliability(
    network: Network, request: Request, control: Control, cluster: Workers | None = None, explain: bool = True
) -> Result:
    """Answer the network's question. `request` comes from `Request.settled`; a `cluster` draws any samples.

    With `explain`, a warning says why a reliability is 0.
    """
    result = _result(network, request, control.within(request.time_limit), cluster, explain)
    if request.exact and any(row["status"] != "exact" for row in result):
        raise LimitError("these vectors give only bounds, and --exact asks for more; use --method sweep without them")
    return result


def _result(network: Network, request: Request, control: Control, cluster: Workers | None, explain: bool) -> Result:
    if given := request.path_vectors or request.cut_vectors:
        from netrel_cli.analysis.methods.given_vectors import by_given_vectors

        answered = by_given_vectors(network, given, request, control)
        return Result.of(COLUMNS, [(level.cell, *answer) for level, answer in answered])
    problem, *no_worse = bracketing_problems(network)
    rates = cycle_rates(problem.components) if request.frequency else None
    demands = demands_of(problem, control, may_sample=request.method in ("auto", "bounds", "mc", "states"))
    found = answers_by_level(problem, demands, request, control, cluster)
    rows = [(level, found[level.value]) for level in demands.levels]
    for better in no_worse:
        rows = _between_roundings(rows, better, request, control, cluster)
    _warn_of_underflow(problem.system, found, control)
    if explain:
        explain_zero((problem, *no_worse)[-1], [level for level, answer in rows if not answer.reliability], control)
    meta: dict[str, Any] = {}
    if demands.every_level and all(answer.status == "exact" for _, answer in rows):
        meta["expected_capacity"] = _expected_capacity(problem, demands.values, found)
    if rates is None:
        return Result.of(COLUMNS, [(level.cell, *answer) for level, answer in rows], **meta)
    timed = [(level.cell, *answer, *_how_often(problem, level, answer, rates, control)) for level, answer in rows]
    return Result.of(columns_for(request), list(timed), **meta)


def columns_for(request: Request) -> tuple[str, ...]:
    return (*COLUMNS, *_FREQUENCY_COLUMNS * request.frequency)


def _how_often(
    problem: Problem, level: Level, answer: Answer, rates: dict[int, float], control: Control
) -> tuple[float | None, float | None, float | None]:
    """The frequency, the mean uptime and the mean outage; or none of them, unless they are known to six digits."""
    from netrel_cli.algorithms.sweep.evaluators.sensitivity import effects
    from netrel_cli.algorithms.zones.effects import effects_of_members

    frequency = None
    if answer.relative_gap <= SURE_SHARE:
        with suppress(LimitError):
            found = effects_of_members(
                effects(problem.system, level.value, control, budgets.FREQUENCY), problem.members
            )
            terms = (rates.get(component, 0.0) * effect.birnbaum for component, effect in found.by_component.items())
            frequency = Frequency(math.fsum(terms), found.error * sum(rates.values())).sure_value
    if frequency is None:
        at = "" if level.demand is None else f" at a demand of {level.cell}"
        control.observer.warn(f"the frequency{at} is left empty, since the sweep cannot find it to six digits")
    return frequency, mean_hours(answer.reliability, frequency), mean_hours(answer.unreliability, frequency)


def _between_roundings(
    rows: list[tuple[Level, Answer]], better: Problem, request: Request, control: Control, cluster: Workers | None
) -> list[tuple[Level, Answer]]:
    """The rows are those of capacities rounded down. Ask again with them rounded up: the truth lies between."""
    levels = levels_in(better, [level for level, _ in rows])
    if stated_levels(better) is None:
        control.observer.warn(
            f"the capacities are too fine to add exactly, so levels are rounded down to {float(better.unit):g}"
        )
    at_best = answers_by_level(better, Demands(levels), request, replace(control, observer=WarningCollector()), cluster)
    joined = [(level, between(at_best[own.value], worst)) for (level, worst), own in zip(rows, levels, strict=True)]
    if any(before.status != after.status for (_, before), (_, after) in zip(rows, joined, strict=True)):
        rounded = (
            f"rounding them down and up to {float(better.unit):g} gives different answers, so the status is bounds"
        )
        if request.exact:
            raise LimitError(
                f"the capacities are too fine to add exactly, and {rounded}; round them, or leave --exact out"
            )
        control.observer.warn(f"the capacities are too fine to add exactly, and {rounded}")
    return joined


def _expected_capacity(problem: Problem, levels: list[int], found: dict[int, Answer]) -> float | str:
    """Each rise from one level to the next counts with the probability of reaching the higher."""
    expected = sum(
        float(problem.capacity(high) - problem.capacity(low)) * found[high].reliability
        for low, high in pairwise([0, *levels])
    )
    return expected if math.isfinite(expected) else "inf"


def _warn_of_underflow(system: System, found: dict[int, Answer], control: Control) -> None:
    vanishing = [level for level, answer in found.items() if answer.unreliability_high < _SMALLEST]
    if vanishing:
        from netrel_cli.algorithms.levels import value_range

        if value_range(system.possible())[0] < max(vanishing):
            control.observer.warn(f"failure is possible, but less likely than {_SMALLEST:g}, where digits are lost")
