"""Reliability by Monte Carlo."""

from __future__ import annotations

from netrel_cli.algorithms.levels import value_range
from netrel_cli.algorithms.sampling.estimator import estimates
from netrel_cli.algorithms.sampling.rounds import Target
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import DEFAULT_REL_ERROR, MOST_SAMPLES, Request
from netrel_cli.analysis.workers import Workers
from netrel_cli.analysis.workers.local import Threads
from netrel_cli.control import Control

_DEFAULT_WORK = 2 * 10**9  # samples times components, when nothing says how long to go on
_LEAST_WORK_A_SAMPLE = 100


def sampled(
    system: System, levels: list[int], request: Request, control: Control, cluster: Workers | None
) -> dict[int, Answer]:
    worst, best = value_range(system.possible())
    found = {level: answers.exact(float(level > best), float(level <= worst), "mc") for level in levels}
    uncertain = [level for level in levels if worst < level <= best]
    if not uncertain:
        return found
    affordable = _DEFAULT_WORK // max(len(system.modes), _LEAST_WORK_A_SAMPLE)
    target = Target(request.samples or MOST_SAMPLES, request.rel_error, request.seed, affordable)
    if not (request.samples or request.rel_error or request.time_limit):
        target = target._replace(samples=affordable, rel_error=DEFAULT_REL_ERROR)
    results = estimates(system, uncertain, target, control, (cluster or Threads(control)).map)
    for level, result in zip(uncertain, results, strict=True):
        found[level] = answers.estimate(*result[:3])
    reached = max(result.rel_error for result in results)
    warn_of_wide_intervals(target, reached, any(result.is_mostly_allowance for result in results), control)
    return found


def warn_of_wide_intervals(target: Target, reached: float, is_mostly_allowance: bool, control: Control) -> None:
    if target.rel_error and reached > target.rel_error:
        control.observer.warn(f"sampling stopped at a relative error of {reached:.2g}, short of {target.rel_error:g}")
    if is_mostly_allowance:
        control.observer.warn(
            "the samples may have missed rare failures that matter, so their interval is widened upwards; "
            "more samples narrow it"
        )
