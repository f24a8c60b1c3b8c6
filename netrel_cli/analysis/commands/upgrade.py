"""The `upgrade` command: the best candidates for each budget, and how much better any could be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from netrel_cli.algorithms.circuit import FAILING, WORKING
from netrel_cli.algorithms.sweep.driver.budgets import TIME_SHARE
from netrel_cli.algorithms.upgrades.search import Found, Search
from netrel_cli.algorithms.zones.inputs import OwnCircuit
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.problems.upgrade import UpgradeProblem, upgrade_problem
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Capacity, plain
from netrel_cli.model.result import Result, Row
from netrel_cli.model.upgrades import Upgrade

COLUMNS = ("budget", "cost", "upgrades", "unreliability", "floor", "optimal", "status")

_SEARCH_WORK = 8_000_000_000  # products of the circuit, for all budgets together: a quarter of a minute
_PROOF_MARGIN = 1e-9  # of the unreliability. More dropped weight than this leaves a plan unproven


def upgrade(
    network: Network,
    upgrades: Sequence[Upgrade],
    budgets: list[Capacity],
    for_service: bool,
    time_limit: float | None,
    control: Control,
) -> Result:
    control = control.within(time_limit)
    problem = upgrade_problem(network, upgrades, max(budgets), for_service, control.with_time_share(TIME_SHARE))
    choices, everything = problem.choices, sum(each.candidate.cost for each in upgrades)
    ascending, rows, was_stopped = sorted(set(budgets)), {}, False
    known: tuple[int, ...] = ()
    for done, budget in enumerate(ascending):
        share = 1 / (len(ascending) - done)
        work = math.inf if time_limit else share * (_SEARCH_WORK - choices.work)
        money = math.floor(min(budget, everything) / problem.cost_unit)
        with control.stage(f"the search for a budget of {plain(budget)}"):
            found = Search(choices, money, work, control.with_time_share(share)).run(known)
        known, rows[budget] = found.plan.chosen, (plain(budget), *_cells(found, problem, upgrades, control))
        was_stopped |= found.floor < found.plan.unreliability
    result = Result.of(COLUMNS, [rows[budget] for budget in budgets])
    _warn_of_limits(result, was_stopped, control)
    return result


def _cells(found: Found, problem: UpgradeProblem, upgrades: Sequence[Upgrade], control: Control) -> Row:
    plan = found.plan
    answer = _figure(problem, problem.choices.probabilities(plan.chosen), control)
    # The search saw only the histories that its circuit kept. Its floor is true, but the plan may be above it.
    is_optimal = found.floor >= plan.unreliability and answer.unreliability <= found.floor * (1 + _PROOF_MARGIN)
    floor = answer.unreliability_low if is_optimal else min(max(found.floor, 0.0), answer.unreliability_low)
    ids = [upgrades[index].candidate.id for index in plan.chosen]
    return plain(plan.cost * problem.cost_unit), ids, answer.unreliability, floor, is_optimal, answer.status


def _figure(problem: UpgradeProblem, probabilities: Array, control: Control) -> Answer:
    """From the circuit that serves all plans; or, if that has dropped too much, from one for this plan alone."""
    answer = _answer(problem.circuit, probabilities)
    if answer.status != "exact":
        with suppress(LimitError):
            return answers.tighter(answer, _answer(problem.circuit_for(probabilities, control), probabilities))
    return answer


def _answer(circuit: OwnCircuit, probabilities: Array) -> Answer:
    outcomes, missing = circuit.outcomes(probabilities[:, None])
    failing, working = float(outcomes[FAILING, 0]), max(float(outcomes[WORKING, 0]), 0.0)
    return answers.from_kept(failing, working, float(missing[0]))


def _warn_of_limits(result: Result, was_stopped: bool, control: Control) -> None:
    if any(row["status"] != "exact" for row in result):
        control.observer.warn(answers.ONLY_BOUNDS)
    if unproven := [str(row["budget"]) for row in result if not row["optimal"]]:
        advice = "--time-limit can search longer" if was_stopped else "the search saw only the likelier states"
        control.observer.warn(f"for a budget of {', '.join(unproven)}, the set is not proven best; {advice}")
