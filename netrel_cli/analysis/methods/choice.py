"""Run the method that a request names. Each is imported only when it is used, to keep small runs quick."""

from __future__ import annotations

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.exactness import CLOSE_GAP
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import DEFAULT_COVERAGE, Request
from netrel_cli.analysis.methods.sweep import passes, read_off, swept
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.demands import Demands
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError


def answers_by_level(
    problem: Problem, demands: Demands, request: Request, control: Control, cluster: Workers | None
) -> dict[int, Answer]:
    """An answer for each of `demands.values`."""
    system, levels, method = problem.system, demands.values, request.method
    control.observer.note(f"method {method}: {len(problem.components)} components, {len(levels)} demand levels")
    if method in ("rsdp", "ssd"):
        from netrel_cli.analysis.methods.unions import by_union

        return by_union(problem, levels, request, control)
    if method == "states":
        from netrel_cli.analysis.methods.states import by_states

        return by_states(system, levels, None, request.coverage or DEFAULT_COVERAGE, control, method)
    if method == "mc":
        from netrel_cli.analysis.methods.sampling import sampled

        return sampled(system, levels, request, control, cluster)
    if demands.distribution:  # the sweep that found the levels has answered them too
        return read_off(demands.distribution, levels, "bounds" if method == "bounds" else "sweep")
    if method == "bounds":
        from netrel_cli.analysis.methods.bounds import bounded

        gap = request.rel_error or (0.0 if request.time_limit else CLOSE_GAP)
        return bounded(system, levels, gap, request.within(budgets.BOUNDS), control)
    if method == "auto":
        from netrel_cli.analysis.methods.auto import best_possible

        return best_possible(system, levels, request, control, cluster)
    try:
        return {level: answer for group in passes(levels) for level, answer in swept(system, group, control).items()}
    except LimitError as error:
        instead = "use --method bounds or --method mc" + " in place of --exact" * request.exact
        raise error.advised("leave --exact and --method out" if request.frequency else instead) from None
