"""The method `auto`: exact where that fits; otherwise bounds, or an estimate where that is narrower."""

from __future__ import annotations

import math

from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.methods.answers import Answer, narrowed
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.methods.sweep import CLOSE_GAP, Pass, passes, tighten_all
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

# Limits on work, in the units of `Effort`, for all levels together. Larger ones give closer answers, later.
_EXACT_EFFORT = 4_000_000_000
_MOST_WASTED = 600_000_000  # on exact sweeps that fail; after that, the levels left get only a cheap attempt each
_CHEAP_EFFORT = 50_000_000
_PLAUSIBLE_EFFORT = 5 * _EXACT_EFFORT  # predictions are rough. A sweep predicted above this is not tried
_BOUNDS_EFFORT = 500_000_000

# Under --time-limit, each stage gets this share of the time that is left.
_EXACT_TIME_SHARE = 0.5
_BOUNDS_TIME_SHARE = 0.4


def best_possible(
    system: System, levels: list[int], request: Request, control: Control, cluster: Workers | None
) -> dict[int, Answer]:
    """An answer for each level, and a warning if any is not exact."""
    every = [Pass(system, group, control) for group in passes(levels)]
    obstacle = _make_exact_where_it_fits(every, request, control.with_time_share(_EXACT_TIME_SHARE))
    found = {level: answer for each in every for level, answer in each.found.items()}
    if not obstacle:
        return found
    rest = [each for each in every if not each.is_exact]
    work = math.inf if request.time_limit else _BOUNDS_EFFORT
    found |= tighten_all(
        rest, CLOSE_GAP, work, control.with_time_share(_BOUNDS_TIME_SHARE), "sweep", request.sampling_gap
    )
    if wide := [level for level in levels if found[level].relative_gap > request.sampling_gap]:
        from netrel_cli.analysis.methods.sampling import sampled

        for level, estimate in sampled(system, wide, request, control, cluster).items():
            found[level] = narrowed(estimate, found[level])
    if statuses := sorted({answer.status for answer in found.values()} - {"exact"}):
        control.observer.warn(f"{obstacle}, so the status is {' and '.join(statuses)}, not exact")
    return found


def _make_exact_where_it_fits(every: list[Pass], request: Request, control: Control) -> str:
    """Gives what stopped the first pass that is not exact, if any."""
    obstacle, spent, wasted = "", 0, 0
    for each in every:
        left = max(_EXACT_EFFORT - spent if wasted < _MOST_WASTED else 0, _CHEAP_EFFORT)
        effort = Effort(math.inf if request.time_limit else left, control.deadline)
        try:
            each.make_exact(effort, math.inf if request.time_limit else _PLAUSIBLE_EFFORT)
        except LimitError as error:
            if not request.falls_back:
                raise
            obstacle, wasted = obstacle or str(error), wasted + effort.spent
            if len(every) > 1:
                each.rest()
        spent += effort.spent
    return obstacle
