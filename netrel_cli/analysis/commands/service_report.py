"""Gather what `report --service` shows, all from one sweep."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from netrel_cli.analysis.commands.importance import COLUMNS, ranked
from netrel_cli.analysis.commands.report import LISTED, Rows
from netrel_cli.analysis.commands.service import customer_rows, warn_of_inexact, warn_of_unreachable
from netrel_cli.analysis.frequency import cycle_rates
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.methods.service import ServiceAnswers, narrowest, nothing_known
from netrel_cli.analysis.problems.service import node_weights, require_some_weight, service_problem_of, shares_of
from netrel_cli.control import Control
from netrel_cli.errors import InputError, LimitError
from netrel_cli.model.network import Network

_CAUSES = 3  # listed for each of the worst customers
_LEAST_SHARE = 0.005  # a smaller one would be shown as 0%

Causes = list[tuple[str, float]]  # components, and their criticalities for one customer


class ServiceFindings(NamedTuple):
    network: Network
    customers: Rows  # of `service`, with frequencies if the file has repair times
    summary: dict[str, Any]
    importance: Rows  # empty if it does not fit the limits
    worst: list[tuple[dict[str, Any], Causes]]


def is_about_service(network: Network) -> bool:
    """A file with sources and nothing to carry to asks no other question."""
    question = network.question
    return bool(network.origins) and not (question.sinks or question.sink_demands or question.terminals)


def service_findings(network: Network, seed: int, control: Control) -> ServiceFindings:
    service, request = service_problem_of(network), Request(seed=seed)
    weights = node_weights(network, list(service.customers))
    require_some_weight(network, weights)
    shares, rates, sweep = shares_of(service, weights), None, None
    with suppress(InputError):  # without repair times, the report has no frequencies
        rates = cycle_rates(service.problem.components)
    with suppress(LimitError):
        sweep = ServiceAnswers(service, request, control, holds_modes=True)
    served = narrowest(
        sweep.served(rates) if sweep else nothing_known(service), service, shares, request, control, None
    )
    customers = customer_rows(service, weights, served, rates is not None)
    warn_of_unreachable(service, control)
    warn_of_inexact(customers, control)
    worst = sorted((row for row in customers.rows if row["weight"]), key=lambda row: -row["unreliability"])[:LISTED]
    importance: Rows = []
    causes: dict[str, Causes] = {}
    if sweep:
        with suppress(LimitError):
            rows = ranked(service.problem.ids, sweep.effects(shares))
            importance = [dict(zip(COLUMNS[1:], row, strict=True)) for row in rows]
            for name in (row["node"] for row in worst):
                causes[name] = _causes(sweep, service.customers[name], service.problem.ids)
    listed = [(row, causes.get(row["node"], [])) for row in worst]
    return ServiceFindings(network, customers.rows, customers.meta["summary"], importance, listed)


def _causes(sweep: ServiceAnswers, customer: int, ids: list[str]) -> Causes:
    found = sweep.effects({customer: 1.0})
    shares = [
        (ids[component], effect.improvement / found.unreliability)
        for component, effect in found.by_component.items()
        if effect.improvement > _LEAST_SHARE * found.unreliability
    ]
    return sorted(shares, key=lambda cause: (-round(cause[1], 9), cause[0]))[:_CAUSES]
