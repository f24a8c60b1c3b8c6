"""The `adequacy` command: how often, and by how much, the demand is not met."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Risks, Span
from netrel_cli.analysis.hopeless import advice_on_capacities
from netrel_cli.analysis.methods.adequacy import Found, best_risks
from netrel_cli.analysis.methods.answers import SUM_ERROR
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.adequacy import AdequacyProblem, Wishes, adequacy_problem
from netrel_cli.analysis.problems.power import warn_of_what_is_set_aside
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import plain
from netrel_cli.model.result import Result
from netrel_cli.model.supplied import Profile

COLUMNS = ("periods", "lole", "lole_low", "lole_high", "unserved", "unserved_low", "unserved_high", "status", "method")
PERIOD_COLUMNS = ("period", "load", "lolp", "shortfall", "status")


class _Figures(NamedTuple):
    """For each row of some risks. Where they are not exact, the value is the pessimistic end."""

    loss: Span
    shortfall: Span
    statuses: list[str]


def adequacy(
    network: Network,
    profile: Profile | None,
    by_period: bool,
    is_dc: bool,
    request: Request,
    control: Control,
    cluster: Workers | None = None,
) -> Result:
    """The row for all periods together is also `meta["summary"]`."""
    control = control.within(request.time_limit)
    with control.stage("scaling the loads"):
        problem = adequacy_problem(network, profile, control, Wishes(is_dc))
    warn_of_the_model(network, is_dc, control)
    found = best_risks(problem.loaded, by_period, request, control, cluster)
    summary = dict(zip(COLUMNS, _summary(problem, found), strict=True))
    if by_period:
        result = Result.of(PERIOD_COLUMNS, _period_rows(problem, found), summary=summary)
    else:
        result = Result.of(COLUMNS, [tuple(summary.values())])
    if status := next((row["status"] for row in result if row["status"] != "exact"), None):
        _say_why(status, problem, found, request, control)
    if summary["lole_low"] >= problem.loaded.counts.sum() * (1 - 2 * SUM_ERROR):
        control.observer.warn(f"every period falls short, whatever works{advice_on_capacities(network)}")
    return result


def warn_of_the_model(network: Network, is_dc: bool, control: Control) -> None:
    settings = [each.settings for each in network.supplies]
    if any(each.states_capacity for each in settings) and not any(each.can_fail for each in settings):
        control.observer.warn(
            "no supply says how likely it is to be down, so none ever is; --supply-q gives them all a probability"
        )
    if is_dc:
        warn_of_what_is_set_aside(network, control)


def _figures(risks: Risks, problem: AdequacyProblem) -> _Figures:
    real = risks.unrounded()
    exact = real.are_exact

    def widened(span: Span, unit: float, rounded_by: Array | float) -> Span:
        low = np.maximum(span.low * (1 - SUM_ERROR) - rounded_by, 0.0)
        return Span(
            np.where(exact, span.low, low) * unit, np.where(exact, span.low, span.high * (1 + SUM_ERROR)) * unit
        )

    shortfall = widened(real.shortfall, float(problem.unit), problem.loaded.slack * real.loss.high)
    return _Figures(widened(real.loss, 1.0, 0.0), shortfall, np.where(exact, "exact", "bounds").tolist())


def _summary(problem: AdequacyProblem, found: Found) -> tuple[Any, ...]:
    periods = len(problem.periods)
    if found.sampled:
        unserved = (each * float(problem.unit) for each in found.sampled.unserved)
        return periods, *found.sampled.lole, *unserved, "estimate", found.method
    loss, shortfall, (status,) = _figures(found.risks.summed(problem.loaded.counts), problem)
    (lole_low, lole), (unserved_low, most) = ([float(end[0]) for end in span] for span in (loss, shortfall))
    lole = min(lole, float(problem.loaded.counts.sum()))
    return periods, lole, min(lole_low, lole), lole, most, unserved_low, most, status, found.method


def _period_rows(problem: AdequacyProblem, found: Found) -> list[tuple[Any, ...]]:
    if found.sampled:
        loss, shortfall = found.sampled.loss, found.sampled.shortfall * float(problem.unit)
        statuses = ["estimate"] * len(loss)
    else:
        (_, loss), (_, shortfall), statuses = _figures(found.risks, problem)
    loads = map(plain, problem.total_of_row)
    rows = list(zip(loads, np.minimum(loss, 1.0).tolist(), shortfall.tolist(), statuses, strict=True))
    return [(name, *rows[row]) for name, row in zip(problem.periods, problem.row_of_period, strict=True)]


def _say_why(status: str, problem: AdequacyProblem, found: Found, request: Request, control: Control) -> None:
    margin = float(problem.loaded.slack * problem.unit)
    of_ties = f"some loads come within {margin:.0e} of a capacity, too close to tell from a tie"
    why = (
        of_ties
        if not found.sampled and found.risks.are_exact.all()
        else "an exact answer would take too much work or memory"
    )
    if request.exact:
        raise LimitError(f"{why}; leave --exact out for bounds")
    if request.method != "mc":
        control.observer.warn(f"{why}, so the status is {status}, not exact")
    if found.sampled and found.sampled.near_ties.any():
        control.observer.warn(f"{of_ties}; they count as losses, except in lole_low")
