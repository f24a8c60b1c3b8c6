"""The `reliability` command: a row for each demand level, by the method that was asked for."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

from netrel_cli.algorithms.system import System
from netrel_cli.analysis.demands import demands_of
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.choice import answers_by_level
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problem import Problem, problem_of
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result

COLUMNS = ("demand", *Answer._fields)

_SMALLEST = 1e-300  # below it, doubles start to lose digits


def reliability(network: Network, request: Request, control: Control, cluster: Workers | None = None) -> Result:
    """Answer the network's question. `request` comes from `Request.settled`; a `cluster` draws any samples."""
    result = _result(network, request, control.within(request.time_limit), cluster)
    if request.exact and any(row["status"] != "exact" for row in result):
        raise LimitError("these vectors give only bounds, and --exact asks for more; use --method sweep without them")
    return result


def _result(network: Network, request: Request, control: Control, cluster: Workers | None) -> Result:
    if given := request.path_vectors or request.cut_vectors:
        from netrel_cli.analysis.methods.given_vectors import by_given_vectors

        answered = by_given_vectors(network, given, request, control)
        return Result.of(COLUMNS, [(level.cell, *answer) for level, answer in answered])
    problem = problem_of(network)
    demands = demands_of(problem, control, may_sample=request.method in ("auto", "bounds", "mc", "states"))
    found = answers_by_level(problem, demands, request, control, cluster)
    _warn_of_underflow(problem.system, found, control)
    meta: dict[str, Any] = {}
    if demands.every_level and all(answer.status == "exact" for answer in found.values()):
        meta["expected_capacity"] = _expected_capacity(problem, demands.values, found)
    return Result.of(COLUMNS, [(level.cell, *found[level.value]) for level in demands.levels], **meta)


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
