"""The measures of every event: exact where that fits, and otherwise bounds, or an estimate where that is narrower.

An event whose outcome is certain takes one search. The others go through circuits; for the sizes of outages, which no
circuit gives, their likeliest states are listed. Those that are still wide are sampled.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from netrel_cli.algorithms.circuit import FAILING, Circuit
from netrel_cli.algorithms.events.outcomes import Gauge
from netrel_cli.algorithms.events.recorder import Limits
from netrel_cli.algorithms.events.sampled import Estimates, sample_events
from netrel_cli.algorithms.sampling.rounds import Target
from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.budgets import Budget
from netrel_cli.algorithms.sweep.driver.exactness import CLOSE_GAP, ROUNDING, is_exact
from netrel_cli.algorithms.sweep.effort import OutOfEffort
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import DEFAULT_REL_ERROR, MOST_SAMPLES, Request
from netrel_cli.analysis.problems.events import EventProblem
from netrel_cli.analysis.workers import Workers
from netrel_cli.analysis.workers.local import Threads
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

# Efforts, for all events together.
_CIRCUITS, _LISTING, _SAMPLING = 8e8, 4e8, 1.2e9
_TERMS_AN_EFFORT = 15  # products of a circuit, in lanes
_EFFORT_OF_A_PAIR = 0.1  # in one event, for each unit that its sweep took
_EFFORT_OF_A_SECOND = 1e8
_MOST_CIRCUITS = 8
PASSES_FOR_SLOPES = 3  # over a circuit
USELESS_DROP = 0.05  # a circuit that lacks more for the probabilities that it was made for would tell little
_WORTH_SAMPLING = 1e-4  # of what an event lacks. Samples would not tell smaller chances apart
_RANKING_EFFORT, _SETTING_UP_EFFORT = 25, 300  # for each state of a list; and for each component, once
_MOST_LISTED = 4_000_000
_MOST_CHANGES_LISTED = 6.0  # in a state, on average. A list of such states would cover next to nothing
_CELLS_AT_ONCE = 1 << 22


def effort_for_circuits(request: Request) -> float:
    if request.exact:
        return math.inf
    return _EFFORT_OF_A_SECOND * budgets.TIME_SHARE * request.time_limit if request.time_limit else _CIRCUITS


def budget_for(runs: int, effort: float) -> Budget:
    """Of a sweep whose circuit is to be run so many times for that effort."""
    budget = budgets.HAZARD.lifted() if effort > _CIRCUITS else budgets.HAZARD
    return Budget(*(min(each, effort / (_EFFORT_OF_A_PAIR * runs)) for each in budget))


def in_parts(problem: EventProblem, events: Array, task: str, control: Control) -> Iterator[tuple[Array, Array]]:
    """Some of the events at a time, with their own probabilities."""
    at_once = max(_CELLS_AT_ONCE // len(problem.damage.own), 1)
    for first in range(0, len(events), at_once):
        control.observer.progress(task, first, len(events))
        yield events[first : first + at_once], problem.damage.probabilities(events[first : first + at_once])


class EventRisks:
    def __init__(self, problem: EventProblem, gauge: Gauge, weights: Array, request: Request, control: Control) -> None:
        self._problem, self._gauge, self._request, self._control = problem, gauge, request, control
        self._total = math.fsum(weights)
        self._shares = weights / (self._total or 1.0)
        control.reserve(16 * len(weights) * gauge.measures, "the figures of every event")
        self._low, self._missing = np.zeros((len(weights), gauge.measures)), np.ones(len(weights))
        self._sampled: Array = np.empty(0, int)
        self._together: Estimates | None = None
        self._apart: Estimates | None = None
        self.obstacle: LimitError = OutOfEffort()

    def close_in(self, has_circuit: bool, each_apart: bool, cluster: Workers | None) -> None:
        """With `each_apart`, every event's own figure matters, and not only their sum."""
        with self._control.stage("events that are certain"):
            mean, changes = self._settle_the_certain()
        sweeping = self._control.with_time_share(budgets.TIME_SHARE)
        if has_circuit:
            self._by_circuits(mean, each_apart, sweeping)
        else:
            self._by_lists(changes, sweeping)
        if self._request.exact:
            return
        figures = self.by_event() if each_apart else self.together()
        is_wide = (self._missing > _WORTH_SAMPLING) & (each_apart | (self._shares > 0))
        if is_wide.any() and any(answer.relative_gap > self._request.sampling_gap for answer in figures):
            self._sample(np.flatnonzero(is_wide), each_apart, cluster)

    def _for_the_system(self, events: Array, task: str) -> Iterator[tuple[Array, Array]]:
        for some, own in in_parts(self._problem, events, task, self._control):
            yield some, self._problem.circuits.inputs.for_the_system(own)

    def _settle_the_certain(self) -> tuple[Array, Array]:
        """Gives the mean probabilities of the others, and how many components are usually off their likeliest mode."""
        sums, changes, random = np.zeros(len(self._gauge.modes.capacities)), [], np.random.default_rng(0)
        for some, probabilities in self._for_the_system(np.arange(len(self._missing)), "settling certain events"):
            is_certain = ((probabilities == 0) | (probabilities == 1)).all(axis=0)
            for event, own in zip(some[is_certain].tolist(), probabilities.T[is_certain], strict=True):
                self._low[event], self._missing[event] = (
                    self._gauge.sampled(np.ascontiguousarray(own), random, 1)[0],
                    0.0,
                )
            sums += probabilities[:, ~is_certain].sum(axis=1)
            changes.append(np.minimum(probabilities, 1 - probabilities).sum(axis=0) / 2)
        return sums / max(int(np.count_nonzero(self._missing)), 1), np.concatenate(changes)

    def _loose(self, each_apart: bool) -> Array:
        """The events whose figures are worth more work, the one that lacks most first."""
        least = self._low.min(axis=1, where=self._low > 0, initial=1.0) * self._low.any(axis=1)
        is_loose = ~is_exact(self._missing, least, np.maximum(1 - self._low.max(axis=1), 0.0))
        lacks = self._missing * (1.0 if each_apart else self._shares)
        loose = np.flatnonzero(is_loose & (lacks > 0))
        return np.asarray(loose[np.argsort(-lacks[loose], kind="stable")])

    def _by_circuits(self, priorities: Array, each_apart: bool, control: Control) -> None:
        """The first is for the mean event, and each further one for the event that then lacks most."""
        request, recorder, is_by_node = self._request, self._problem.circuits.recorder, self._gauge.nodes is not None
        effort, start, spent, tried = effort_for_circuits(request), control.tally.effort, 0.0, set[int]()
        while len(loose := self._loose(each_apart)):
            runs = len(loose) * (PASSES_FOR_SLOPES if is_by_node else 1)
            limits = Limits(USELESS_DROP, _TERMS_AN_EFFORT * effort / runs)
            try:
                circuit = recorder.circuit(priorities, ROUNDING, budget_for(runs, effort), control, limits, is_by_node)
                with control.stage(f"a circuit of {circuit.size:,} terms for {len(loose):,} events"):
                    self._run(circuit, np.sort(loose))
            except LimitError as error:
                self.obstacle = error
                return
            spent += circuit.size * runs / _TERMS_AN_EFFORT
            untried = [event for event in self._loose(each_apart).tolist() if event not in tried]
            has_room = len(tried) < _MOST_CIRCUITS and spent + control.tally.effort - start < effort / 2
            if not untried or len(self._missing) == 1 or control.expired or not (has_room or request.exact):
                return
            if not request.exact and self._is_close(each_apart, tried):
                return
            tried.add(untried[0])
            priorities = next(self._for_the_system(np.array(untried[:1]), "sweeping"))[1][:, 0].copy()

    def _is_close(self, each_apart: bool, tried: set[int]) -> bool:
        """Or will never be: a few more circuits cannot settle many events that are far apart."""
        wanted = self._request.rel_error or (CLOSE_GAP if len(self._loose(each_apart)) > _MOST_CIRCUITS else 0.0)
        figures = self.by_event() if each_apart else self.together()
        is_hopeless = int(np.count_nonzero(self._missing > USELESS_DROP)) > _MOST_CIRCUITS - len(tried)
        return is_hopeless or all(answer.relative_gap <= wanted for answer in figures)

    def _run(self, circuit: Circuit, events: Array) -> None:
        nodes, row_of = self._gauge.nodes, {node: row for row, node in enumerate(circuit.marked)}
        rows = [] if nodes is None else [row_of.get(node, len(row_of)) for node in nodes.tolist()]
        for some, probabilities in self._for_the_system(events, "weighing the events"):
            if nodes is None:
                outcomes = circuit.outcomes(probabilities)
                low = outcomes[[FAILING]]
            else:  # one that is not in the sweep is cut off in every history that was kept
                outcomes, slopes = circuit.slopes_of_marked(probabilities)
                low = np.vstack([slopes, outcomes.sum(axis=0)])[rows]
            self._keep(some, low.T, circuit.missing(probabilities, outcomes))
            if self._control.expired:
                return

    def _keep(self, events: Array, low: Array, missing: Array) -> None:
        is_closer = missing < self._missing[events]
        self._low[events[is_closer]], self._missing[events[is_closer]] = (
            np.clip(low[is_closer], 0, 1),
            missing[is_closer],
        )

    def _by_lists(self, changes: Array, control: Control) -> None:
        """Each event gets an equal share of the work that is left."""
        gauge, events, left = self._gauge, np.flatnonzero(self._missing * (changes <= _MOST_CHANGES_LISTED)), _LISTING
        state_effort = _RANKING_EFFORT + gauge.effort_of_a_state / 3
        with suppress(LimitError), control.stage("listing the likeliest states"):
            for done, event in enumerate(events.tolist()):
                effort = left / (len(events) - done) - _SETTING_UP_EFFORT * len(gauge.modes.starts)
                most = _MOST_LISTED if self._request.exact else int(min(effort / state_effort, _MOST_LISTED))
                if most < 1 or control.expired:
                    return
                _, probabilities = next(self._for_the_system(np.array([event]), "listing states"))
                own_time = control.with_time_share(1 / (len(events) - done))
                means, unseen, count = gauge.listed(probabilities[:, 0], most, own_time)
                self._keep(np.array([event]), means[None, :], np.array([unseen]))
                left -= count * state_effort + _SETTING_UP_EFFORT * len(gauge.modes.starts)

    def _sample(self, events: Array, each_apart: bool, cluster: Workers | None) -> None:
        request, control, problem = self._request, self._control, self._problem
        others = np.delete(np.arange(len(self._shares)), events)
        with control.stage(f"sampling {len(events):,} events"):
            self._sampled, (self._together, self._apart) = (
                events,
                sample_events(
                    self._gauge,
                    problem.circuits.inputs,
                    problem.damage,
                    dict(zip(events.tolist(), self._shares[events].tolist(), strict=True)),
                    each_apart,
                    self._sums(others)[0],
                    Target(MOST_SAMPLES, request.rel_error or DEFAULT_REL_ERROR, request.seed),
                    _SAMPLING * (math.inf if request.time_limit else 1),
                    control,
                    (cluster or Threads(control)).map,
                ),
            )

    def _sums(self, events: Array) -> tuple[Array, float]:
        """Of each measure, and of what they lack."""
        shares = self._shares[events]
        return (self._low[events] * shares[:, None]).sum(axis=0), math.fsum(self._missing[events] * shares)

    def by_event(self) -> list[Answer]:
        """Of the one measure."""
        found = list(map(_guaranteed, self._low[:, 0].tolist(), self._missing.tolist()))
        if self._apart:
            for event, value, margin in zip(self._sampled.tolist(), self._apart.value, self._apart.margin, strict=True):
                found[event] = answers.narrowed(_estimate(value, value - margin, value + margin), found[event])
        return found

    def together(self) -> list[Answer]:
        """Each measure's risk: its sum over the events, by their weights."""
        every = np.arange(len(self._shares))
        low, missing = self._sums(every)
        found = [_guaranteed(each, missing) for each in low.tolist()]
        if self._together:
            known, lacking = self._sums(np.delete(every, self._sampled))
            for measure, (value, margin) in enumerate(
                zip(known + self._together.value, self._together.margin, strict=True)
            ):
                estimate = _estimate(value + lacking / 2, value - margin, value + margin + lacking)
                found[measure] = answers.narrowed(estimate, found[measure])
        return [answers.scaled(answer, self._total) for answer in found]


def _guaranteed(low: float, missing: float) -> Answer:
    low = min(low, 1.0)
    return answers.from_kept(low, max(1 - low - missing, 0.0), missing)


def _estimate(value: float, low: float, high: float) -> Answer:
    return answers.estimate(*(min(max(float(each), 0.0), 1.0) for each in (value, low, high)))
