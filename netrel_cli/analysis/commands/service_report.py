"""Gather what `report --service` shows, all from one sweep."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import Any, NamedTuple

from netrel_cli.algorithms.sweep.evaluators.effects import Effects
from netrel_cli.analysis.commands.importance import COLUMNS, ranked
from netrel_cli.analysis.commands.report import LISTED, Rows
from netrel_cli.analysis.commands.service import Figures
from netrel_cli.analysis.commands.zones import ZoneFindings, zone_findings
from netrel_cli.analysis.frequency import cycle_rates
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.methods.service import ServiceAnswers, narrowest, nothing_known
from netrel_cli.analysis.methods.switching import ServiceSwitching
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
    summary: dict[str, Any]  # it and the customers also have `switching`, their unreliability's part that it ends
    importance: Rows  # empty if it does not fit the limits
    worst: list[tuple[dict[str, Any], Causes]]
    zones: ZoneFindings | None


def service_findings(network: Network, seed: int, control: Control) -> ServiceFindings:
    service, request = service_problem_of(network), Request(seed=seed)
    weights = node_weights(network, list(service.customers))
    require_some_weight(network, weights)
    shares, rates, sweep = shares_of(service, weights), None, None
    switching = ServiceSwitching(service, control)
    with suppress(InputError):  # without repair times, the report has no frequencies
        rates = cycle_rates(service.problem.components)
    with suppress(LimitError):
        sweep = ServiceAnswers(service, request, control, holds_modes=True)
    served = narrowest(
        sweep.served(rates) if sweep else nothing_known(service), service, shares, request, control, None
    )
    figures = Figures(service, weights, served, switching.by_customer(), rates is not None)
    figures.warn(result := figures.by_customer(), control)
    added = (figures.switching.get(service.customers[row["node"]]) for row in result.rows)
    customers: Rows = [
        row | {"switching": own.unreliability if own else 0.0} for row, own in zip(result.rows, added, strict=True)
    ]
    worst = _worst_served(customers, service.customers)
    weighings, every = [shares, *({service.customers[row["node"]]: 1.0} for row in worst)], []
    if sweep:
        with suppress(LimitError):
            for own in weighings:
                every.append(sweep.effects(own))
    every, ids = switching.added_to(every, weighings[: len(every)]), service.problem.ids
    importance = [dict(zip(COLUMNS[1:], row, strict=True)) for found in every[:1] for row in ranked(ids, found)]
    listed = [(row, _causes(every[at], ids) if at < len(every) else []) for at, row in enumerate(worst, 1)]
    summary = figures.summary | {"switching": figures.mean_of_switching.unreliability}
    zones = zone_findings(network, control) if network.has_devices else None
    return ServiceFindings(network, customers, summary, importance, listed, zones)


def _worst_served(customers: Rows, numbers: dict[str, int]) -> Rows:
    """The customers of a zone fare alike, so the weightiest stands for them all, and counts the `others`."""
    alike: defaultdict[int, Rows] = defaultdict(list)
    for row in (row for row in customers if row["weight"]):
        alike[numbers[row["node"]]].append(row)
    worst = sorted(alike.values(), key=lambda rows: -rows[0]["unreliability"])[:LISTED]
    return [
        max(rows, key=lambda row: row["weight"])
        | {"weight": sum(float(row["weight"]) for row in rows), "others": len(rows) - 1}
        for rows in worst
    ]


def _causes(found: Effects, ids: list[str]) -> Causes:
    shares = [
        (ids[component], effect.improvement / found.unreliability)
        for component, effect in found.by_component.items()
        if effect.improvement > _LEAST_SHARE * found.unreliability
    ]
    return sorted(shares, key=lambda cause: (-round(cause[1], 9), cause[0]))[:_CAUSES]
