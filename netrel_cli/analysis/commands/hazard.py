"""The `hazard` command: what events do to a network, one by one, in sum, for each customer, and by size."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.events.outcomes import Gauge
from netrel_cli.analysis.commands.service import warn_of_unreachable
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.events import EventRisks
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.events import EVERY_DAY, EventProblem, event_problem, failing_only_by_damage
from netrel_cli.analysis.problems.service import node_weights
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.model.hazards import Events
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import plain
from netrel_cli.model.result import Result, Row

COLUMNS = ("event", "rate", "unreliability", "unreliability_low", "unreliability_high", "status")
SUMMARY_COLUMNS = ("events", "rate", "risk", "risk_low", "risk_high", "status")
NODE_COLUMNS = ("node", "weight", "risk", "risk_low", "risk_high", "status")
SHARE_COLUMNS = ("share", "exceedance", "exceedance_low", "exceedance_high", "status")


class View(NamedTuple):
    """By default, a row for each event. By node and by share are about service."""

    for_service: bool
    summary: bool = False
    by_node: bool = False
    shares: Sequence[Fraction] = ()


def hazard_problem(network: Network, events: Events, for_service: bool, control: Control) -> EventProblem:
    with control.stage("working out the damage"):
        network = network if events is EVERY_DAY else failing_only_by_damage(network)
        problem = event_problem(network, events, (), for_service, control)
    if problem.circuits.service:
        warn_of_unreachable(problem.circuits.service, control)
    return problem


def hazard(
    network: Network, events: Events, view: View, request: Request, control: Control, cluster: Workers | None = None
) -> Result:
    control = control.within(request.time_limit)
    problem = hazard_problem(network, events, view.for_service, control)
    return rows_of(problem, network, events, view, request, control, cluster)


def rows_of(
    problem: EventProblem,
    network: Network,
    events: Events,
    view: View,
    request: Request,
    control: Control,
    cluster: Workers | None,
) -> Result:
    """The rows by event have their summary in the meta."""
    each_apart = not (view.summary or view.by_node or view.shares)
    risks = EventRisks(problem, _gauge(problem, view), events.weights, request, control)
    risks.close_in(not view.shares, each_apart, cluster)
    found, service = risks.together(), problem.circuits.service
    summary = (len(events.names), math.fsum(events.weights) if events.has_rates else 1.0, *_cells(found[0]))
    if view.by_node and service:
        named = zip(service.customers, node_weights(network, list(service.customers)), found, strict=True)
        result = Result.of(NODE_COLUMNS, [(name, plain(weight), *_cells(answer)) for name, weight, answer in named])
    elif view.shares:
        result = Result.of(
            SHARE_COLUMNS, [(plain(share), *_cells(own)) for share, own in zip(view.shares, found, strict=True)]
        )
    elif view.summary:
        result = Result.of(SUMMARY_COLUMNS, [summary])
    else:
        found = risks.by_event()
        rows = [
            (name, rate, *_cells(own))
            for name, rate, own in zip(events.names, events.weights.tolist(), found, strict=True)
        ]
        result = Result.of(COLUMNS, rows, summary=dict(zip(SUMMARY_COLUMNS, summary, strict=True)))
    if inexact := Counter(answer.status for answer in found if answer.status != "exact"):
        if request.exact:
            raise risks.obstacle.advised("leave --exact out for bounds or an estimate")
        statuses = " and ".join(f"{status} for {count:,}" for status, count in sorted(inexact.items())) + " of the rows"
        if len(found) in inexact.values():
            statuses = next(iter(inexact))
        control.observer.warn(f"an exact answer would take too much work, so the status is {statuses}")
    return result


def _gauge(problem: EventProblem, view: View) -> Gauge:
    recorder, service = problem.circuits.recorder, problem.circuits.service
    if not (service and recorder.customers):
        return Gauge.of_a_question(recorder.system, recorder.band.high)
    nodes = np.array(list(service.customers.values())) if view.by_node else None
    thresholds = np.array(list(map(float, view.shares))) if view.shares else None
    return Gauge.of_service(recorder.system, dict(recorder.customers.shares), nodes, thresholds)


def _cells(answer: Answer) -> Row:
    return answer[1:-1]
