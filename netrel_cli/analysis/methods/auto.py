"""The method `auto`: exact where that fits; otherwise bounds, or an estimate where that is narrower."""

from __future__ import annotations

import math

from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import DEFAULT_REL_ERROR, Request
from netrel_cli.analysis.methods.sweep import CLOSE_GAP, passes, swept, truncated
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

# Limits on work, in the units of `Effort`. Larger ones give more exact answers, after a longer wait.
_EXACT_EFFORT = 4_000_000_000
_BOUNDS_EFFORT = 300_000_000

# Under --time-limit, each stage gets this share of the time that is left.
_EXACT_TIME_SHARE = 0.5
_BOUNDS_TIME_SHARE = 0.4

_ERRORS_IN_AN_INTERVAL = 4  # a 95% interval is about this many standard errors wide


def best_possible(
    system: System, levels: list[int], request: Request, control: Control, cluster: Workers | None
) -> dict[int, Answer]:
    """An answer for each level, and a warning if any is not exact."""
    found, obstacle = _exact_where_it_fits(system, levels, request, control.with_time_share(_EXACT_TIME_SHARE))
    rest = [level for level in levels if level not in found]
    if not rest:
        return found
    found |= truncated(system, rest, CLOSE_GAP, _BOUNDS_EFFORT, control.with_time_share(_BOUNDS_TIME_SHARE))
    sampling_gap = _ERRORS_IN_AN_INTERVAL * (request.rel_error or DEFAULT_REL_ERROR)
    if wide := [level for level in rest if found[level].relative_gap > sampling_gap]:
        from netrel_cli.analysis.methods.sampling import sampled

        for level, estimate in sampled(system, wide, request, control, cluster).items():
            found[level] = min(found[level], estimate, key=lambda answer: answer.gap)
    if statuses := sorted({found[level].status for level in rest} - {"exact"}):
        control.observer.warn(f"{obstacle}, so the status is {' and '.join(statuses)}, not exact")
    return found


def _exact_where_it_fits(
    system: System, levels: list[int], request: Request, control: Control
) -> tuple[dict[int, Answer], str]:
    """The levels that a full sweep answers, and what stopped the first that it did not."""
    found: dict[int, Answer] = {}
    obstacle = ""
    effort = Effort(math.inf if request.time_limit else _EXACT_EFFORT)
    for group in passes(levels):
        try:
            found |= swept(system, group, control, effort)
        except LimitError as error:
            if not request.falls_back:
                raise
            obstacle = obstacle or str(error)
    return found, obstacle
