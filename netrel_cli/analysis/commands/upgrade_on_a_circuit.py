"""`upgrade` where candidates change only probabilities, so that one circuit gives the figure of every plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from netrel_cli.algorithms.circuit import FAILING, WORKING
from netrel_cli.algorithms.sweep.driver.budgets import TIME_SHARE
from netrel_cli.algorithms.upgrades.search import Search
from netrel_cli.algorithms.zones.inputs import OwnCircuit
from netrel_cli.analysis.commands.upgrade_plans import Asked, Best, shares_of_the_work
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.problems.upgrade import UpgradeProblem, upgrade_problem
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array
from netrel_cli.model.quantities import Capacity
from netrel_cli.model.upgrades import Upgrade

_SEARCH_WORK = 8_000_000_000  # products of the circuit, for all budgets together: a quarter of a minute
_PROOF_MARGIN = 1e-9  # of the unreliability. More dropped weight than this leaves a plan unproven


def best_on_a_circuit(
    asked: Asked, upgrades: Sequence[Upgrade], budgets: list[Capacity], control: Control
) -> dict[Capacity, Best]:
    network, events, for_service = asked
    problem = upgrade_problem(network, events, upgrades, max(budgets), for_service, control.with_time_share(TIME_SHARE))
    choices, every = problem.choices, {}
    known: tuple[int, ...] = ()
    for budget, money, share in shares_of_the_work(budgets, upgrades, control):
        work = math.inf if control.deadline else share * (_SEARCH_WORK - choices.work)
        plan, floor = Search(choices, money, work, control.with_time_share(share)).run(known)
        known, answer = plan.chosen, _figure(problem, choices.probabilities(plan.chosen), control)
        # The search saw only the histories that its circuit kept. Its floor is true, but the plan may be above it.
        is_whole = floor >= plan.unreliability
        is_optimal = is_whole and answer.unreliability <= floor * (1 + _PROOF_MARGIN)
        floor = answer.unreliability_low if is_optimal else min(max(floor, 0.0), answer.unreliability_low)
        chosen = [upgrades[index] for index in plan.chosen]
        every[budget] = Best(chosen, answer.unreliability, floor, is_optimal, answer.status, not is_whole)
    return every


def _figure(problem: UpgradeProblem, probabilities: Array, control: Control) -> Answer:
    """From the circuit that serves all plans; or, if that has dropped too much, from one for this plan alone."""
    answer = _answer(problem.circuit, probabilities, weights := problem.choices.weights)
    if answer.status != "exact":
        with suppress(LimitError):
            return answers.tighter(answer, _answer(problem.circuit_for(probabilities, control), probabilities, weights))
    return answer


def _answer(circuit: OwnCircuit, probabilities: Array, weights: Array) -> Answer:
    outcomes, missing = circuit.outcomes(probabilities)
    total = math.fsum(weights)
    parts = (outcomes[FAILING], np.maximum(outcomes[WORKING], 0.0), missing)
    failing, working, lacking = (math.fsum(each * weights) / (total or 1.0) for each in parts)
    return answers.scaled(answers.from_kept(failing, working, lacking), total)
