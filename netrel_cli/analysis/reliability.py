"""The `reliability` command: choose a method, and fall back when an exact answer does not fit."""

from __future__ import annotations

import math
from typing import Any

from netrel_cli.algorithms.sweep.engine import Effort
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.answers import Answer
from netrel_cli.analysis.cluster import Cluster
from netrel_cli.analysis.demands import Demands, demands_of
from netrel_cli.analysis.problem import Problem, problem_of
from netrel_cli.analysis.request import DEFAULT_COVERAGE, DEFAULT_REL_ERROR, Request
from netrel_cli.analysis.sweep_methods import bounded, passes, read_off, swept, truncated
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result

COLUMNS = ("demand", *Answer._fields)

# Limits on work, in words of states handled: the clock would make results differ between runs.
EXACT_EFFORT = 4_000_000_000
_BOUNDS_EFFORT = 2_000_000_000
_FALLBACK_EFFORT = 300_000_000
_BOUNDS_GAP = 1e-9
_SMALLEST = 1e-300


def reliability(network: Network, request: Request, control: Control, cluster: Cluster | None = None) -> Result:
    """`request` is settled. Modules of methods are imported when used, to keep small runs quick."""
    result = _result(network, request, control.within(request.time_limit), cluster)
    if request.exact and any(row["status"] != "exact" for row in result):
        raise LimitError("these vectors give only bounds, and --exact asks for more; use --method sweep without them")
    return result


def _result(network: Network, request: Request, control: Control, cluster: Cluster | None) -> Result:
    if given := request.path_vectors or request.cut_vectors:
        from netrel_cli.analysis.given_vectors import by_given_vectors

        answered = by_given_vectors(network, given, request, control)
        return Result.of(COLUMNS, [(level.cell, *answer) for level, answer in answered])
    problem = problem_of(network)
    demands = demands_of(problem, control, may_sample=request.method in ("auto", "bounds", "mc", "states"))
    found = _answers(problem, demands, request, control, cluster)
    _warn_of_underflow(problem.system, found, control)
    meta: dict[str, Any] = {}
    if demands.every_level and all(answer.status == "exact" for answer in found.values()):
        steps = zip([0, *demands.values], demands.values, strict=False)
        expected = sum(
            float(problem.capacity(high) - problem.capacity(low)) * found[high].reliability for low, high in steps
        )
        meta["expected_capacity"] = expected if math.isfinite(expected) else "inf"
    return Result.of(COLUMNS, [(level.cell, *found[level.value]) for level in demands.levels], **meta)


def _warn_of_underflow(system: System, found: dict[int, Answer], control: Control) -> None:
    vanishing = [level for level, answer in found.items() if answer.unreliability_high < _SMALLEST]
    if vanishing:
        from netrel_cli.algorithms.levels import value_range

        if value_range(system.possible())[0] < max(vanishing):
            control.observer.warn(f"failure is possible, but less likely than {_SMALLEST:g}, where digits are lost")


def _answers(
    problem: Problem, demands: Demands, request: Request, control: Control, cluster: Cluster | None
) -> dict[int, Answer]:
    system, levels, method = problem.system, demands.values, request.method
    control.observer.note(f"method {method}: {len(problem.components)} components, {len(levels)} demand levels")
    if method in ("rsdp", "ssd"):
        from netrel_cli.analysis.union_methods import by_union

        return by_union(problem, levels, request, control)
    if method == "states":
        from netrel_cli.analysis.state_method import by_states

        return by_states(system, levels, None, request.coverage or DEFAULT_COVERAGE, control, method)
    if method == "mc":
        from netrel_cli.analysis.sampling_method import sampled

        return sampled(system, levels, request, control, cluster)
    if demands.distribution:
        return read_off(demands.distribution, levels, "bounds" if method == "bounds" else "sweep")
    if method == "bounds":
        gap, work = (0.0, math.inf) if request.time_limit else (_BOUNDS_GAP, _BOUNDS_EFFORT)
        return bounded(system, levels, request.rel_error or gap, work, control)
    if method == "auto":
        return _best_possible(system, levels, request, control, cluster)
    try:
        return {level: answer for group in passes(levels) for level, answer in swept(system, group, control).items()}
    except LimitError as error:
        raise LimitError(f"{error}; raise the limit, or use --method bounds or --method mc") from None


def _best_possible(
    system: System, levels: list[int], request: Request, control: Control, cluster: Cluster | None
) -> dict[int, Answer]:
    """Exact where that fits; otherwise bounds, or an estimate where that is narrower."""
    found: dict[int, Answer] = {}
    effort = Effort(math.inf if request.time_limit else EXACT_EFFORT)
    exact_control, obstacle = control.with_time_share(0.5), ""
    for group in passes(levels):
        try:
            found |= swept(system, group, exact_control, effort)
        except LimitError as error:
            if not request.falls_back:
                raise
            obstacle = obstacle or str(error)
    rest = [level for level in levels if level not in found]
    if not rest:
        return found
    found |= truncated(system, rest, _BOUNDS_GAP, _FALLBACK_EFFORT, control.with_time_share(0.4))
    # A 95% interval is about four standard errors wide.
    wide = [level for level in rest if found[level].relative_gap > 4 * (request.rel_error or DEFAULT_REL_ERROR)]
    if wide:
        from netrel_cli.analysis.sampling_method import sampled

        for level, estimate in sampled(system, wide, request, control, cluster).items():
            found[level] = min(found[level], estimate, key=lambda answer: answer.gap)
    given = sorted({found[level].status for level in rest} - {"exact"})
    if given:
        control.observer.warn(f"{obstacle}, so the status is {' and '.join(given)}, not exact")
    return found
