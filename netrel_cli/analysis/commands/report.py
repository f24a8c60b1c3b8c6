"""Gather what the `report` command shows."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from netrel_cli.algorithms.states.ranking import Ranking
from netrel_cli.algorithms.states.state_values import StateValues
from netrel_cli.analysis.commands.importance import importance
from netrel_cli.analysis.commands.mcs import Wanted, minimal_cuts
from netrel_cli.analysis.commands.reliability import reliability
from netrel_cli.analysis.commands.states import change_names
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.demands import stated_levels
from netrel_cli.analysis.problems.problem import bracketing_problems, distribution_of, with_every_state_apart
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Capacity, plain

LISTED = 10
SEARCHED_STATES = 10_000_000

Rows = list[dict[str, Any]]


class Findings(NamedTuple):
    network: Network
    levels: Rows  # of `reliability`, for the demands asked about
    curve: Rows  # the same for every level; empty if the question has only one
    expected_capacity: float | str | None
    focus: dict[str, Any]  # the row of the lowest demand asked about, which the lists below concern
    importance: Rows  # empty if it does not fit the limits
    cuts: Rows
    failing_states: list[tuple[float, list[str], object]]  # probability, changes, flow


def findings(network: Network, seed: int, control: Control) -> Findings:
    def asking(demand: Any) -> Network:
        return replace(network, question=replace(network.question, demand=demand))

    request = Request(seed=seed)
    asked = whole = reliability(network, request, control)
    has_levels = not (network.question.terminals or network.question.sink_demands)
    if has_levels and stated_levels(bracketing_problems(network)[0]):
        whole = reliability(asking("all"), request, control)
    focus = min(asked.rows, key=lambda row: row["demand"] or 0)
    demand = _capacity(focus["demand"])
    ranked: Rows = []
    with suppress(LimitError):
        ranked = importance(asking((demand,)) if has_levels else network, False, control).rows
    cuts = minimal_cuts(network, False, Wanted(limit=LISTED), control).rows
    states = []
    with suppress(LimitError):
        problem = with_every_state_apart(network, control)
        states = _failing_states(problem, 1 if problem.is_connectivity else problem.level(demand), control)
    curve = whole.rows if has_levels else []
    return Findings(network, asked.rows, curve, whole.meta.get("expected_capacity"), focus, ranked, cuts, states)


def _capacity(cell: Any) -> Capacity:
    return math.inf if cell == math.inf else Fraction(str(cell or 1))


def _failing_states(problem: Problem, level: int, control: Control) -> list[tuple[float, list[str], object]]:
    distributions = [distribution_of(component, True) for component in problem.components]
    ranking = Ranking([distribution.probabilities for distribution in distributions], False, control)
    values = StateValues(problem.system, ranking, level, control)
    names = change_names(problem.components, distributions, ranking)
    found: list[tuple[float, list[str], object]] = []
    with suppress(LimitError):
        for chunk in ranking.chunks(SEARCHED_STATES, None):
            changes = ranking.changes_of(chunk)
            flows = values.of(changes)
            for row in np.flatnonzero(flows < level)[: LISTED - len(found)]:
                listed = [names[change] for change in changes.items[changes.starts[row] : changes.starts[row + 1]]]
                found.append((float(chunk.probability[row]), listed, plain(problem.capacity(int(flows[row])))))
            if len(found) == LISTED:
                break
    return found
