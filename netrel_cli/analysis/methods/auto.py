"""The method `auto`: exact where that fits; otherwise bounds, or an estimate where that is narrower."""

from __future__ import annotations

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.exactness import CLOSE_GAP
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.methods.answers import Answer, narrowed, tighter
from netrel_cli.analysis.methods.many_groups import by_likely_groups
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.methods.sweep import Pass, passes, tighten_all
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

_CLOSE_ENOUGH = 1e-6  # a gap from the likely risk groups that no sweep with them all would better


def best_possible(
    system: System, levels: list[int], request: Request, control: Control, cluster: Workers | None
) -> dict[int, Answer]:
    """An answer for each level, and a warning if any is not exact."""
    every = [Pass(system, group, control) for group in passes(levels)]
    obstacle = _make_exact_where_it_fits(every, request, control.with_time_share(budgets.TIME_SHARE))
    found = {level: answer for each in every for level, answer in each.found.items()}
    if not obstacle:
        return found
    loose = [level for level in levels if level not in found or found[level].status != "exact"]
    of_groups = by_likely_groups(system, loose, control.with_time_share(budgets.TIME_SHARE))
    close = {level for level, answer in of_groups.items() if answer.relative_gap <= _CLOSE_ENOUGH}
    rest = [each for each in every if not each.is_exact and not close.issuperset(each.levels)]
    budget = request.within(budgets.AUTO)
    found |= tighten_all(
        rest, CLOSE_GAP, budget, control.with_time_share(budgets.TIME_SHARE), "sweep", request.sampling_gap
    )
    found |= {level: tighter(answer, found.get(level, answer)) for level, answer in of_groups.items()}
    if wide := [level for level in levels if found[level].relative_gap > request.sampling_gap]:
        from netrel_cli.analysis.methods.sampling import sampled

        for level, estimate in sampled(system, wide, request, control, cluster).items():
            found[level] = narrowed(estimate, found[level])
    if statuses := sorted({answer.status for answer in found.values()} - {"exact"}):
        control.observer.warn(f"{obstacle}, so the status is {' and '.join(statuses)}, not exact")
    return found


def _make_exact_where_it_fits(every: list[Pass], request: Request, control: Control) -> str:
    """Gives what stopped the first pass that is not exact, if any."""
    obstacle, spent, wasted, budget = "", 0, 0, request.within(budgets.AUTO)
    for each in every:
        left = budget.exact - spent if wasted < budget.bounds else 0
        effort = Effort(max(left, budgets.A_LATER_LEVEL.exact), control.deadline, may_finish=True)
        try:
            each.make_exact(effort)
        except LimitError as error:
            if not request.falls_back:
                raise
            obstacle, wasted = obstacle or str(error), wasted + effort.spent
            if len(every) > 1:
                each.rest()
        spent += effort.spent
    return obstacle
