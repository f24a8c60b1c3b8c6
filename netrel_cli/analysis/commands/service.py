"""The `service` command: how likely each node is to be served, how often it is not, and for how long."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from netrel_cli.analysis.frequency import Frequency, cycle_rates, mean_hours
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.methods.service import Served, best_service, weighted_mean
from netrel_cli.analysis.methods.switching import FIRST_ORDER, Added, ServiceSwitching
from netrel_cli.analysis.problems.service import (
    ServiceProblem,
    node_demands,
    node_weights,
    require_some_weight,
    service_problem_of,
    shares_of,
)
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError, listing
from netrel_cli.model.life import HOURS_A_YEAR
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import exact_sum, plain
from netrel_cli.model.result import Result, Row

COLUMNS = ("node", "weight", *Answer._fields[:-1])
FREQUENCY_COLUMNS = ("frequency", "mean_outage")


def service(
    network: Network, summary: bool, unserved: bool, request: Request, control: Control, cluster: Workers | None
) -> Result:
    """A row for each customer, with their summary in the meta; or that `summary` alone."""
    figures = service_figures(network, summary, unserved, request, control, cluster)
    result = Result.of(figures.summary, [tuple(figures.summary.values())]) if summary else figures.by_customer()
    figures.warn(result, control)
    return result


def service_figures(
    network: Network, summary: bool, unserved: bool, request: Request, control: Control, cluster: Workers | None
) -> Figures:
    problem = service_problem_of(network)
    weights = node_weights(network, list(problem.customers))
    if summary:
        require_some_weight(network, weights)
    demands = node_demands(network, list(problem.customers)) if unserved else None
    rates = cycle_rates(problem.problem.components) if request.frequency else None
    shares, switching = shares_of(problem, weights), ServiceSwitching(problem, control).by_customer()
    if request.exact and switching and (not summary or unserved or any(shares[node] for node in switching)):
        raise LimitError("switching is counted one fault at a time, so the status is first-order; leave --exact out")
    limited = control.within(request.time_limit)
    served = best_service(problem, shares, rates, request, limited, cluster, summary_only=summary and not unserved)
    return Figures(problem, weights, served, switching, request.frequency, demands)


@dataclass(frozen=True)
class Figures:
    """Of the outages that last until a repair, and of those that switching ends."""

    problem: ServiceProblem
    weights: list[Fraction]
    served: Served
    switching: dict[int, Added]
    with_frequency: bool
    demands: list[float] | None = None

    def by_customer(self) -> Result:
        cells = {node: self._cells(node) for node in set(self.problem.customers.values())}
        named = zip(self.problem.customers.items(), self.weights, strict=True)
        rows = [(name, plain(weight), *cells[node]) for (name, node), weight in named]
        columns = (*COLUMNS, *FREQUENCY_COLUMNS * self.with_frequency)
        if self.demands is not None:
            columns, rows = (*columns, "unserved"), [(*row, own) for row, own in zip(rows, self._unserved, strict=True)]
        return Result.of(columns, rows, **({"summary": self.summary} if any(self.weights) else {}))

    def _cells(self, node: int) -> Row:
        answer, added = self.served.answers[node], self.switching.get(node, Added())
        cells = _with_switching(answer, added)
        if not self.with_frequency:
            return cells
        known = self.served.frequencies.get(node) if answer.status != "estimate" else None
        frequency = known and known._replace(value=known.value + added.frequency).sure_value
        return (*cells, frequency, mean_hours(cells[1], frequency))

    @cached_property
    def _unserved(self) -> list[float]:
        assert self.demands is not None
        risks = (
            _with_switching(self.served.answers[node], self.switching.get(node, Added()))[1]
            for node in self.problem.customers.values()
        )
        return [HOURS_A_YEAR * demand * risk for demand, risk in zip(self.demands, risks, strict=True)]

    @cached_property
    def _shares(self) -> dict[int, float]:
        return {node: share for node, share in shares_of(self.problem, self.weights).items() if share}

    @cached_property
    def _with_demand(self) -> list[int]:
        return [
            node for node, demand in zip(self.problem.customers.values(), self.demands or (), strict=False) if demand
        ]

    @cached_property
    def mean_of_repairs(self) -> Answer:
        answers, sampled = self.served.answers, self.served.sampled_summary
        if sampled and any(answers[node].status == "estimate" for node in self._shares):
            return sampled
        return weighted_mean(self._shares, answers)

    @cached_property
    def mean_of_switching(self) -> Added:
        own = [(share, self.switching[node], node) for node, share in self._shares.items() if node in self.switching]
        answers = self.served.answers  # nobody is out for more than all the time
        return Added(
            math.fsum(share * added.frequency for share, added, _ in own),
            math.fsum(share * min(added.unreliability, answers[node].reliability) for share, added, node in own),
        )

    @cached_property
    def summary(self) -> dict[str, Any]:
        total = plain(exact_sum(self.weights))
        is_first_order = any(node in self.switching for node in self._with_demand)
        cells = _with_switching(self.mean_of_repairs, self.mean_of_switching, is_first_order)
        summary: dict[str, Any] = {"weight": total if isinstance(total, int) else float(total)}
        summary |= dict(zip(Answer._fields[1:-1], cells[1:], strict=True))
        if self.with_frequency:
            saifi, saidi = self._saifi(), HOURS_A_YEAR * summary["unreliability"]
            summary |= {"saifi": saifi, "saidi": saidi, "caidi": saidi / saifi if saifi else None}
        return summary | ({} if self.demands is None else {"unserved": math.fsum(self._unserved)})

    def _saifi(self) -> float | None:
        frequencies = self.served.frequencies
        if self.mean_of_repairs.status == "estimate" or not all(node in frequencies for node in self._shares):
            return None
        parts = [[share * part for part in frequencies[node]] for node, share in self._shares.items()]
        parts.append([self.mean_of_switching.frequency, 0.0])
        return Frequency(*map(math.fsum, zip(*parts, strict=True))).sure_value

    def warn(self, result: Result, control: Control) -> None:
        """Of what is less than it seems in these rows, or in this summary."""
        warn_of_unreachable(self.problem, control)
        answers = self.served.answers
        if "node" in result.columns:
            self._warn_of_inexact([answers[node] for node in self.problem.customers.values()], control)
        else:
            self._warn_of_inexact([self.mean_of_repairs], control)
            if self.mean_of_repairs.status == "exact" and any(answers[node].gap for node in self._with_demand):
                control.observer.warn("unserved takes the pessimistic end for the customers whose figure is not exact")
        column = "saifi" if "saifi" in result.columns else "frequency"
        if column in result.columns and (empty := sum(row[column] is None for row in result.rows)):
            control.observer.warn(
                f"{column} is left empty in {empty:,} of the rows, where it is not known to six digits"
            )

    def _warn_of_inexact(self, answers: list[Answer], control: Control) -> None:
        if inexact := [answer for answer in answers if answer.status != "exact"]:
            counts = sorted(Counter(answer.status for answer in inexact).items())
            statuses = " and ".join(f"{status} for {count:,}" for status, count in counts)
            what = "before switching is added, the status" if self.switching else "the status"
            gap = f"a gap of at most {max(answer.gap for answer in inexact):.1e}"
            control.observer.warn(f"the sweep dropped unlikely states, so {what} is {statuses} of the rows, with {gap}")


def _with_switching(answer: Answer, added: Added, is_first_order: bool = False) -> Row:
    """The cells from `reliability` to `status`."""
    if not (added.frequency or is_first_order):
        return answer[:-1]
    unreliability = min(answer.unreliability + added.unreliability, 1.0)
    return max(answer.reliability - added.unreliability, 0.0), unreliability, None, None, FIRST_ORDER


def warn_of_unreachable(problem: ServiceProblem, control: Control) -> None:
    if names := [name for name, node in problem.customers.items() if node in problem.unreachable]:
        one_way = any(link.directed for link in problem.problem.network.links)
        advice = "; if the links' directions are at fault, pass --ignore-direction" if one_way else ""
        control.observer.warn(f"even with everything at its best, nothing reaches {listing(names, 5)}{advice}")
