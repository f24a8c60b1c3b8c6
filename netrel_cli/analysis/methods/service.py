"""Every node's answer at once: by the sweep where that gets close, and otherwise from one set of samples."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.budgets import MOST_EXCESS, Budget
from netrel_cli.algorithms.sweep.driver.driver import Driver, Routes, Tracing
from netrel_cli.algorithms.sweep.driver.exactness import ROUNDING
from netrel_cli.algorithms.sweep.driver.routes import Swept
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine.traces import TreeTrace
from netrel_cli.algorithms.sweep.evaluators.effects import Effects, Floored
from netrel_cli.algorithms.sweep.evaluators.service import Chances, ServiceSweep
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.sweep.trees.gates import with_gates_merged
from netrel_cli.algorithms.system import Band
from netrel_cli.algorithms.zones.effects import effects_of_members
from netrel_cli.analysis.frequency import Frequency
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import DEFAULT_REL_ERROR, MOST_SAMPLES, Request
from netrel_cli.analysis.problems.service import ServiceProblem
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.errors import LimitError

_CLOSE = 1e-20  # of the dropped weight: nine digits of any unreliability above 1e-10, with room to spare
_SUMMARY_GAP = 1e-5  # of a mean, where only that is asked for and it cannot be exact
_NEARLY_NEVER_SERVED = 0.99  # past it, the chance of being served is found on its own, to keep its digits
_WORTH_SAMPLING = 1e-4  # of the dropped weight. Samples would not tell smaller chances apart
_SAMPLING_WORK = 4 * 10**9  # samples times components, unless a limit or a target says how long to go on


class Served(NamedTuple):
    answers: dict[int, Answer]  # by node
    frequencies: dict[int, Frequency]  # of those that have one
    sampled_summary: Answer | None = None  # of the weighted mean, if samples were drawn


class ServiceAnswers:
    """One sweep of a service problem, and the questions that its arrows can answer."""

    def __init__(
        self,
        service: ServiceProblem,
        request: Request,
        control: Control,
        holds_modes: bool,
        budget: Budget = budgets.SERVICE,
        enough: float = 0.0,
    ) -> None:
        """With `holds_modes`, it can also give frequencies and effects. Raises LimitError if no sweep fits.

        Where an exact answer is out of reach, it is `enough` to drop so little weight.
        """
        self._service = service
        # The sweeps end within their share of the time, and what follows them is then not cut short.
        self._deadline = control.with_time_share(budgets.FOLLOWED_TIME_SHARE).deadline
        self._control = replace(control, deadline=None)
        self._budget = request.within(budget)._replace(exact=budget.exact)
        system = service.system if holds_modes else with_gates_merged(service.system.possible(), 1)
        self._floored = Floored.of(system)
        arrows = Tracing(self._floored.priorities if holds_modes else None)
        self._driver = Driver(Layouts(system, Band(1, 1), self._control), Routes.TREE, arrows)
        least = service.least_unreliability
        asked = max(request.rel_error * least, enough) if request.rel_error else None

        def needed(_: Swept) -> float:
            is_far = enough and self._driver.expected(_CLOSE) > MOST_EXCESS * self._budget.bounds
            return asked or (max(enough, _CLOSE) if is_far else _CLOSE)

        with control.stage("sweeping up"):
            self._driver.reach(needed, lambda _: asked or ROUNDING * least, self._budget, self._deadline)
        self._follow()

    def tighten(self, wanted: float) -> bool:
        """Whether less is dropped than before."""
        self._driver.close_in(lambda _: wanted, Effort(self._budget.bounds, self._deadline), insists=True)
        if is_closer := self._driver.closest.dropped < self.dropped:
            self._follow()
        return is_closer

    @property
    def obstacle(self) -> LimitError:
        return self._driver.obstacle

    def _follow(self) -> None:
        _, self.dropped, trace = self._driver.closest
        assert isinstance(trace, TreeTrace)
        with self._control.stage("following every node"):
            self._sweep = ServiceSweep(trace, self._control)

    @without_garbage_collection()
    def served(self, cycle_rates: Mapping[int, float] | None = None) -> Served:
        service, uncertain, dropped = self._service, self._service.uncertain, self.dropped
        slopes = np.zeros(len(self._floored.least))
        of_gates = service.problem.members.rates_of_gates(cycle_rates or {})
        slopes[list(of_gates)] = list(of_gates.values())
        with self._control.stage("sweeping back"):
            cut = self._sweep.chances(service.system.node_count, False, slopes if cycle_rates else None)
            served = Chances(np.maximum(1.0 - cut.probabilities - dropped, 0.0), -cut.derivatives)
            if dropped > _WORTH_SAMPLING or (cut.probabilities[uncertain] + dropped > _NEARLY_NEVER_SERVED).any():
                served = self._sweep.chances(service.system.node_count, True, slopes if cycle_rates else None)
        outcomes = zip(
            uncertain, cut.probabilities[uncertain].tolist(), served.probabilities[uncertain].tolist(), strict=True
        )
        found = _settled(service) | {
            node: answers.from_kept(failing, working, dropped) for node, failing, working in outcomes
        }
        if cycle_rates is None:
            return Served(found, {})
        error = dropped * float((slopes / self._floored.least).sum())
        rates = np.where(served.probabilities < cut.probabilities, -served.derivatives, cut.derivatives).tolist()
        frequencies = dict.fromkeys(service.customers.values(), Frequency(0.0))
        # A node that is always served still loses service now and then, if a link is repaired in no time.
        interrupted = (node for node in service.always_served if rates[node] and node in frequencies)
        return Served(found, frequencies | {node: Frequency(rates[node], error) for node in (*uncertain, *interrupted)})

    def effects(self, weights: Mapping[int, float]) -> Effects:
        """On the weighted share of the nodes that is cut off. The weights sum to 1.

        Raises LimitError if not even the largest effects are known closely.
        """
        in_sweep = self._sweep.trace.plan.slot_of_node
        lost_anyway = math.fsum(weight for node, weight in weights.items() if node not in in_sweep)
        loss, found = self._sweep.effects(weights)
        if lost_anyway:
            found = {each: effect._replace(at_best=effect.at_best + lost_anyway) for each, effect in found.items()}
        effects = Effects(loss + lost_anyway, found, self.dropped / float(self._floored.least.min()))
        if effects.is_too_loose:
            raise self.obstacle
        return effects_of_members(effects, self._service.problem.members)


def _settled(service: ServiceProblem) -> dict[int, Answer]:
    found = dict.fromkeys(service.unreachable, answers.exact(1.0, 0.0, "sweep"))
    return found | dict.fromkeys(service.always_served, answers.exact(0.0, 1.0, "sweep"))


def nothing_known(service: ServiceProblem) -> Served:
    return Served(dict.fromkeys(service.uncertain, answers.NOTHING_KNOWN) | _settled(service), {})


def exactly_served(sweep: ServiceAnswers, cycle_rates: Mapping[int, float] | None) -> Served:
    """Tighten for as long as that makes more rows exact."""
    found = sweep.served(cycle_rates)
    while loose := [answer for answer in found.answers.values() if answer.status != "exact"]:
        # An outcome that no kept history has is rarer than what was dropped.
        rarest = min(min(answer.unreliability_low, answer.reliability) or sweep.dropped for answer in loose)
        if not sweep.tighten(ROUNDING * rarest):
            break
        found = sweep.served(cycle_rates)
    return found


def best_service(
    service: ServiceProblem,
    weights: Mapping[int, float],
    cycle_rates: Mapping[int, float] | None,
    request: Request,
    control: Control,
    cluster: Workers | None,
    summary_only: bool = False,
) -> Served:
    """Each customer's narrowest answer. The weights are for the summary, and sum to 1."""
    enough = _enough_for_a_mean(service, weights, request) if summary_only and cycle_rates is None else 0.0
    try:
        sweep = ServiceAnswers(service, request, control, holds_modes=cycle_rates is not None, enough=enough)
        found = exactly_served(sweep, cycle_rates) if request.exact else sweep.served(cycle_rates)
        if request.exact and any(answer.status != "exact" for answer in found.answers.values()):
            raise sweep.obstacle
    except LimitError as error:
        if request.exact:
            raise error.advised("leave --exact out for bounds") from None
        found = nothing_known(service)
    return narrowest(found, service, weights, request, control, cluster)


def _enough_for_a_mean(service: ServiceProblem, weights: Mapping[int, float], request: Request) -> float:
    """A mean is far larger than the best served node's unreliability, so more may be dropped."""
    return min((request.rel_error or _SUMMARY_GAP) * service.least_mean(weights), _WORTH_SAMPLING)


def narrowest(
    found: Served,
    service: ServiceProblem,
    weights: Mapping[int, float],
    request: Request,
    control: Control,
    cluster: Workers | None,
) -> Served:
    """With samples, if the bounds that were `found` leave some row so wide that those would do better."""
    if not any(
        each.gap > _WORTH_SAMPLING and each.relative_gap > request.sampling_gap for each in found.answers.values()
    ):
        return found
    from netrel_cli.algorithms.sampling.rounds import Target
    from netrel_cli.algorithms.sampling.service_sampler import sample_service
    from netrel_cli.analysis.workers.local import Threads

    most = MOST_SAMPLES if request.time_limit else max(_SAMPLING_WORK // len(service.system.modes), 1)
    target = Target(most, request.rel_error or DEFAULT_REL_ERROR, request.seed)
    watched = dict.fromkeys(service.uncertain, 0.0) | {node: w for node, w in weights.items() if w}
    sampled = sample_service(service.system, watched, target, control, (cluster or Threads(control)).map)
    rows = {
        node: answers.narrowed(answers.estimate(*sampled.by_node[node][:3]), answer)
        if node in watched and answer.gap
        else answer
        for node, answer in found.answers.items()
    }
    summary = answers.narrowed(answers.estimate(*sampled.summary[:3]), weighted_mean(weights, found.answers))
    return Served(rows, found.frequencies, summary)


def weighted_mean(weights: Mapping[int, float], guaranteed: Mapping[int, Answer]) -> Answer:
    """A row of bounds that hardly counts leaves the mean exact."""
    own = [(weight, guaranteed[node]) for node, weight in weights.items()]
    working = math.fsum(weight * answer.reliability for weight, answer in own)
    low = math.fsum(weight * answer.unreliability_low for weight, answer in own)
    high = math.fsum(weight * answer.unreliability_high for weight, answer in own)
    return answers.from_kept(low, working, high - low)
