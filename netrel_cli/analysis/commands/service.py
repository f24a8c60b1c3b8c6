"""The `service` command: how likely each node is to be served, how often it is not, and for how long."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction
from typing import Any

from netrel_cli.analysis.frequency import Frequency, cycle_rates, mean_hours
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.methods.service import Served, best_service, weighted_mean
from netrel_cli.analysis.problems.service import (
    ServiceProblem,
    node_weights,
    require_some_weight,
    service_problem_of,
    shares_of,
)
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import listing
from netrel_cli.model.life import HOURS_A_YEAR
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import exact_sum, plain
from netrel_cli.model.result import Result, Row

COLUMNS = ("node", "weight", *Answer._fields[:-1])
FREQUENCY_COLUMNS = ("frequency", "mean_outage")


def service(network: Network, summary: bool, request: Request, control: Control, cluster: Workers | None) -> Result:
    """A row for each customer, with their summary in the meta; or that `summary` alone."""
    problem = service_problem_of(network)
    weights = node_weights(network, list(problem.customers))
    if summary:
        require_some_weight(network, weights)
    rates = cycle_rates(problem.problem.components) if request.frequency else None
    limited = control.within(request.time_limit)
    served = best_service(problem, shares_of(problem, weights), rates, request, limited, cluster, summary_only=summary)
    result = customer_rows(problem, weights, served, request.frequency)
    warn_of_unreachable(problem, control)
    if summary:
        result = Result.of(result.meta["summary"], [tuple(result.meta["summary"].values())])
    warn_of_inexact(result, control)
    return result


def customer_rows(problem: ServiceProblem, weights: list[Fraction], served: Served, with_frequency: bool) -> Result:
    rows: list[Row] = []
    for (name, node), weight in zip(problem.customers.items(), weights, strict=True):
        answer = served.answers[node]
        rows.append((name, plain(weight), *answer[:-1]))
        if with_frequency:
            frequency = (
                served.frequencies[node].sure_value
                if node in served.frequencies and answer.status != "estimate"
                else None
            )
            rows[-1] += (frequency, mean_hours(answer.unreliability, frequency))
    meta = {"summary": _summary(problem, weights, served, with_frequency)} if any(weights) else {}
    return Result.of((*COLUMNS, *FREQUENCY_COLUMNS * with_frequency), rows, **meta)


def _summary(problem: ServiceProblem, weights: list[Fraction], served: Served, with_frequency: bool) -> dict[str, Any]:
    shares = {node: share for node, share in shares_of(problem, weights).items() if share}
    mean = _mean(shares, served)
    total = plain(exact_sum(weights))
    summary: dict[str, Any] = {"weight": total if isinstance(total, int) else float(total)}
    summary |= dict(zip(Answer._fields[1:-1], mean[1:-1], strict=True))
    if not with_frequency:
        return summary
    saifi = None
    if mean.status != "estimate" and all(node in served.frequencies for node in shares):
        parts = [[share * part for part in served.frequencies[node]] for node, share in shares.items()]
        saifi = Frequency(*map(math.fsum, zip(*parts, strict=True))).sure_value
    saidi = HOURS_A_YEAR * mean.unreliability
    return summary | {"saifi": saifi, "saidi": saidi, "caidi": saidi / saifi if saifi else None}


def _mean(shares: dict[int, float], served: Served) -> Answer:
    if served.sampled_summary and any(served.answers[node].status == "estimate" for node in shares):
        return served.sampled_summary
    return weighted_mean(shares, served.answers)


def warn_of_unreachable(problem: ServiceProblem, control: Control) -> None:
    if names := [name for name, node in problem.customers.items() if node in problem.unreachable]:
        one_way = any(link.directed for link in problem.problem.network.links)
        advice = "; if the links' directions are at fault, pass --ignore-direction" if one_way else ""
        control.observer.warn(f"even with everything at its best, nothing reaches {listing(names, 5)}{advice}")


def warn_of_inexact(result: Result, control: Control) -> None:
    inexact = [row for row in result.rows if row["status"] != "exact"]
    if inexact:
        counts = " and ".join(
            f"{status} for {count:,}" for status, count in sorted(Counter(row["status"] for row in inexact).items())
        )
        gap = max(row["unreliability_high"] - row["unreliability_low"] for row in inexact)
        control.observer.warn(
            f"the sweep dropped unlikely states, so the status is {counts} of the rows, with a gap of at most {gap:.1e}"
        )
    column = "saifi" if "saifi" in result.columns else "frequency"
    if column in result.columns and (empty := sum(row[column] is None for row in result.rows)):
        control.observer.warn(f"{column} is left empty in {empty:,} of the rows, where it is not known to six digits")
