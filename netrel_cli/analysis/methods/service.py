"""Every node's answer at once: by the sweep where that gets close, and otherwise from one set of samples."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from netrel_cli.algorithms.sweep.driver.pacing import CHEAP_IN_FULL, ROUNDING
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine.climb import Summit
from netrel_cli.algorithms.sweep.evaluators.effects import Effects
from netrel_cli.algorithms.sweep.evaluators.service import Chance, ServiceSweep
from netrel_cli.algorithms.sweep.evaluators.traced import TracedSweep, raised_to_a_floor
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.sweep.trees.gates import with_gates_merged
from netrel_cli.algorithms.system import Band
from netrel_cli.analysis.frequency import Frequency
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import DEFAULT_REL_ERROR, MOST_SAMPLES, Request
from netrel_cli.analysis.problems.service import ServiceProblem, least_unreliability
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

_DEFAULT_EFFORT = 700_000_000  # following every node then takes about twice as long again
_CHEAP_FINISH = 20_000_000  # for making the last rows exact, which pays for following them too
_CLOSE = 1e-20  # of the dropped weight: nine digits of any unreliability above 1e-10, with room to spare
_PREDICTION_ERROR = 5  # how many times dearer than predicted a cheap sweep may turn out
_SWEEP_TIME_SHARE = 0.3  # of --time-limit; the passes that follow take the rest
_NEARLY_NEVER_SERVED = 0.99  # past it, the chance of being served is found on its own, to keep its digits
_WORTH_SAMPLING = 1e-4  # of the dropped weight. Samples would not tell smaller chances apart
_SAMPLING_WORK = 2 * 10**9  # samples times components, unless a limit or a target says how long to go on
_NOTHING_KNOWN = answers.bounds(0.0, 1.0, 0.0, "bounds")


class Served(NamedTuple):
    answers: dict[int, Answer]  # by node
    frequencies: dict[int, Frequency]  # of those that have one
    sampled_summary: Answer | None = None  # of the weighted mean, if samples were drawn


class Swept:
    """One sweep of a service problem, and the questions that its arrows can answer."""

    def __init__(
        self, service: ServiceProblem, request: Request, control: Control, holds_modes: bool, work: float | None = None
    ) -> None:
        """With `holds_modes`, it can also give frequencies and effects. Raises LimitError if no sweep fits."""
        self._service = service
        # The sweeps end within their share of the time, and what follows them is then not cut short.
        deadline, self._control = control.with_time_share(_SWEEP_TIME_SHARE).deadline, replace(control, deadline=None)
        system = service.system if holds_modes else with_gates_merged(service.system.possible(), 1)
        with control.stage("the search for a tree"):
            layout = Layouts(system, Band(1, 1), self._control).tree
        if layout is None:
            raise LimitError("the network is too wide to sweep")
        self._traced = TracedSweep(layout, self._control, raised_to_a_floor(layout) if holds_modes else None)
        self._effort = Effort(work or (math.inf if request.exact or request.time_limit else _DEFAULT_EFFORT), deadline)
        self._is_cheap = layout.predicted_pair_effort <= CHEAP_IN_FULL
        least = least_unreliability(service)
        needed = request.rel_error * least if request.rel_error else _CLOSE
        self.tighten(needed, needed if request.rel_error else ROUNDING * least)

    def tighten(self, needed: float, hoped: float) -> None:
        with self._control.stage("sweeping up"):
            summit = self._in_full() or self._traced.closely(
                lambda _: needed, lambda _: hoped, self._effort, _CHEAP_FINISH
            )
        self.dropped = summit.dropped
        with self._control.stage("following every node"):
            self._sweep = ServiceSweep(self._traced, self._control)

    def _in_full(self) -> Summit | None:
        if self._is_cheap:
            self._is_cheap = False
            with suppress(LimitError), self._effort.at_most(_PREDICTION_ERROR * CHEAP_IN_FULL) as allowed:
                return self._traced.above(0.0, allowed)
        return None

    def served(self, cycle_rates: Mapping[int, float] | None = None) -> Served:
        service = self._service
        with self._control.stage("sweeping back"):
            cut = self._sweep.chances(False, cycle_rates)
            has_few_digits = any(
                cut[node].probability + self.dropped > _NEARLY_NEVER_SERVED for node in service.uncertain
            )
            served = self._sweep.chances(True, cycle_rates) if has_few_digits or self.dropped > _WORTH_SAMPLING else {}
        found = _settled(service) | {node: self._answer(cut[node], served.get(node)) for node in service.uncertain}
        if cycle_rates is None:
            return Served(found, {})
        error = self.dropped * sum(rate / self._traced.least_priority(each) for each, rate in cycle_rates.items())
        frequencies = dict.fromkeys(service.customers.values(), Frequency(0.0))
        uncertain = set(service.uncertain)
        for node in frequencies.keys() & cut.keys():
            is_mostly_cut = node in served and served[node].probability < cut[node].probability
            rate = -served[node].derivative if is_mostly_cut else cut[node].derivative
            # A node that is always served still loses service now and then, if a link is repaired in no time.
            if node in uncertain or (rate and node in service.always_served):
                frequencies[node] = Frequency(rate, error)
        return Served(found, frequencies)

    def _answer(self, cut: Chance, served: Chance | None) -> Answer:
        failing = cut.probability
        working = served.probability if served else max(1.0 - failing - self.dropped, 0.0)
        if self.dropped <= ROUNDING * min(failing, working):
            return answers.exact(failing, working, "sweep")
        return answers.bounds(failing, min(failing + self.dropped, 1.0), working, "bounds")

    def effects(self, weights: Mapping[int, float]) -> Effects:
        """On the weighted share of the nodes that is cut off. The weights sum to 1."""
        in_sweep = {node for edge in self._service.system.edges for node in edge[:2]}
        lost_anyway = math.fsum(weight for node, weight in weights.items() if node not in in_sweep)
        loss, found = self._sweep.effects(weights)
        by_component = {each: effect._replace(at_best=effect.at_best + lost_anyway) for each, effect in found.items()}
        return Effects(loss + lost_anyway, by_component, self.dropped / min(map(self._traced.least_priority, found)))


def _settled(service: ServiceProblem) -> dict[int, Answer]:
    found = dict.fromkeys(service.unreachable, answers.exact(1.0, 0.0, "sweep"))
    return found | dict.fromkeys(service.always_served, answers.exact(0.0, 1.0, "sweep"))


def exactly_served(sweep: Swept, cycle_rates: Mapping[int, float] | None) -> Served:
    """Tighten for as long as that makes more rows exact."""
    found = sweep.served(cycle_rates)
    while loose := [answer for answer in found.answers.values() if answer.status != "exact"]:
        before = sweep.dropped
        # An outcome that no kept history has is rarer than what was dropped.
        wanted = ROUNDING * min(min(answer.unreliability_low, answer.reliability) or before for answer in loose)
        sweep.tighten(wanted, wanted)
        if sweep.dropped >= before:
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
    sweep: Swept | None = None,
) -> Served:
    """Each customer's narrowest answer. The weights are for the summary, and sum to 1."""
    try:
        sweep = sweep or Swept(service, request, control, holds_modes=cycle_rates is not None)
        found = exactly_served(sweep, cycle_rates) if request.exact else sweep.served(cycle_rates)
    except LimitError:
        if request.exact:
            raise
        found = Served(dict.fromkeys(service.uncertain, _NOTHING_KNOWN) | _settled(service), {})
    if request.exact and any(answer.status != "exact" for answer in found.answers.values()):
        raise LimitError("the exact sweep would outgrow the memory or the time; leave --exact out for bounds")
    if any(
        answer.relative_gap > request.sampling_gap and answer.gap > _WORTH_SAMPLING for answer in found.answers.values()
    ):
        found = _with_samples(found, service, weights, request, control, cluster)
    return found


def _with_samples(
    found: Served,
    service: ServiceProblem,
    weights: Mapping[int, float],
    request: Request,
    control: Control,
    cluster: Workers | None,
) -> Served:
    from netrel_cli.algorithms.sampling.rounds import Target
    from netrel_cli.algorithms.sampling.service_sampler import sample_service
    from netrel_cli.analysis.workers.local import Threads

    most = MOST_SAMPLES if request.time_limit else max(_SAMPLING_WORK // len(service.system.modes), 1)
    target = Target(most, request.rel_error or DEFAULT_REL_ERROR, request.seed)
    watched = dict.fromkeys(service.uncertain, 0.0) | {node: w for node, w in weights.items() if w}
    sampled = sample_service(service.system, watched, target, control, (cluster or Threads(control)).map)
    narrowest = {
        node: answers.narrowed(answers.estimate(*sampled.by_node[node][:3]), answer)
        if node in watched and answer.gap
        else answer
        for node, answer in found.answers.items()
    }
    summary = answers.narrowed(answers.estimate(*sampled.summary[:3]), weighted_mean(weights, found.answers))
    return Served(narrowest, found.frequencies, summary)


def weighted_mean(weights: Mapping[int, float], guaranteed: Mapping[int, Answer]) -> Answer:
    """A row of bounds that hardly counts leaves the mean exact."""
    own = [(weight, guaranteed[node]) for node, weight in weights.items()]
    working = math.fsum(weight * answer.reliability for weight, answer in own)
    low = math.fsum(weight * answer.unreliability_low for weight, answer in own)
    high = math.fsum(weight * answer.unreliability_high for weight, answer in own)
    if high - low <= ROUNDING * min(low, working):
        return answers.exact(high, working, "sweep")
    return answers.bounds(low, high, working, "bounds")


def close_effects(sweep: Swept, weights: Mapping[int, float]) -> Effects:
    """Raises LimitError if not even the largest effects are known closely."""
    found = sweep.effects(weights)
    if found.is_too_loose:
        raise LimitError("the sweep cannot get close within its memory and work")
    return found
