"""Gather what `report --events` shows."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from netrel_cli.analysis.commands.hazard import View, hazard_problem, rows_of
from netrel_cli.analysis.commands.importance import COLUMNS, ranked
from netrel_cli.analysis.commands.report import Rows
from netrel_cli.analysis.commands.zones import ZoneFindings, zone_findings
from netrel_cli.analysis.methods.event_effects import event_effects
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.events import EventProblem
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.hazards import Events
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result

_SHARES = [Fraction(percent, 100) for percent in (0, 1, 2, 3, *range(5, 100, 5))]
_REL_ERROR = 0.03  # a page shows two or three digits, and asks three questions


class HazardFindings(NamedTuple):
    network: Network
    has_rates: bool
    for_service: bool
    summary: dict[str, Any]
    events: Rows
    customers: Rows  # these and the sizes are empty where there are no sources
    sizes: Rows
    importance: Rows  # empty if it does not fit the limits
    zones: ZoneFindings | None


def hazard_findings(network: Network, events: Events, service: bool, seed: int, control: Control) -> HazardFindings:
    def asking(problem: EventProblem, view: View) -> Result:
        return rows_of(problem, network, events, view, Request(seed=seed, rel_error=_REL_ERROR), control, None)

    for_service = service or network.is_about_service
    problem = hazard_problem(network, events, for_service, control)
    by_event, customers, sizes, importance = asking(problem, View(for_service)), [], [], []
    with suppress(LimitError):
        rows = ranked(problem.circuits.ids, event_effects(problem, events.weights, control))
        importance = [dict(zip(COLUMNS[1:], row, strict=True)) for row in rows]
    if network.origins:
        problem = problem if for_service else hazard_problem(network, events, True, control)
        customers, sizes = (
            asking(problem, view).rows for view in (View(True, by_node=True), View(True, shares=_SHARES))
        )
    zones = zone_findings(network, control) if network.has_devices else None
    summary = by_event.meta["summary"]
    return HazardFindings(
        network, events.has_rates, for_service, summary, by_event.rows, customers, sizes, importance, zones
    )
