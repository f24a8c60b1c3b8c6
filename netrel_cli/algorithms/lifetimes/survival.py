"""A system's reliability at any times, from circuits that are recorded once."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.circuit import FAILING, WORKING, Circuit
from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.sweep.driver.pacing import ROUNDING
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.recording import Recorder
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.system import Band, Modes, System, coarsened
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

_MOST_TERMS = 120_000_000  # of a circuit that drops nothing
_DROPPING_EFFORT = 1_000_000_000  # for all the sweeps that drop states, if that one does not fit
_MOST_SWEEPS = 12
_EFFORT_SHARE = 0.2  # of what is left, for one of them
_CLOSE_GAP = 1e-9  # of the unreliability

_LONGEST_LOG_TIME = 690.0  # doubles end soon after


class Weibull(NamedTuple):
    """A component is still up at time t with a chance of exp(-(t / scale) ** shape)."""

    scale: float
    shape: float


class Points(NamedTuple):
    """At each time: the least chances of having failed and of still working, and the most that both can lack."""

    failing: Array
    working: Array
    missing: Array

    @property
    def are_exact(self) -> Array:
        return np.asarray(self.missing <= ROUNDING * np.minimum(self.failing, self.working))


class Survival:
    def __init__(self, system: System, level: int, lives: Mapping[int, Weibull], control: Control) -> None:
        """Components with `lives` have two modes, down and up. The others keep their probabilities."""
        system, band, _ = coarsened(system, Band(level, level))
        self._system = system = with_gates_spread(system, band.high)
        self._top = band.high
        self._control, self._table = control, ModeTable.of(system)
        self._recorder = Recorder(system, band.high, control)
        self._down = self._table.starts[list(lives)]
        scales, self._shapes = np.array([*lives.values()] or [Weibull(1.0, 1.0)]).T[:, :, None]  # a row for each
        self._log_scales = np.log(scales)
        self._circuits: list[Circuit] = []
        self._effort = Effort(_DROPPING_EFFORT, control.deadline)
        self.is_whole = False

    def record_in_full(self, most_terms: float = _MOST_TERMS) -> None:
        """One circuit for all times, if that fits."""
        with suppress(LimitError), self._control.stage("recording the sweep"):
            self._circuits, self.is_whole = [self._recorder.in_full(most_terms)], True

    def can_work_for_ever(self) -> bool:
        """However unlikely that is. The circuits may have dropped it."""
        from netrel_cli.algorithms.levels import value_range

        at_last = np.split(self.probabilities(np.array([math.inf]))[:, 0], self._table.starts[1:-1])
        modes = (
            Modes(old.capacities, tuple(new.tolist())) for old, new in zip(self._system.modes, at_last, strict=True)
        )
        return value_range(replace(self._system, modes=tuple(modes)).possible())[1] >= self._top

    def log_times(self, hazard: float) -> Array:
        """When each component's chance of being up has fallen to exp(-hazard)."""
        return np.asarray(
            np.clip(self._log_scales + math.log(hazard) / self._shapes, -_LONGEST_LOG_TIME, _LONGEST_LOG_TIME)
        )

    def probabilities(self, times: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            hazards = np.exp(self._shapes * (np.log(times) - self._log_scales))
        probabilities = np.repeat(self._table.probabilities[:, None], len(times), axis=1)
        probabilities[self._down], probabilities[self._down + 1] = -np.expm1(-hazards), np.exp(-hazards)
        return probabilities

    def at(self, times: Array) -> Points:
        found = Points(np.zeros(len(times)), np.zeros(len(times)), np.ones(len(times)))
        probabilities = self.probabilities(times)
        for circuit in self._circuits:
            outcomes = circuit.outcomes(probabilities)
            own = Points(outcomes[FAILING], outcomes[WORKING], circuit.missing(probabilities, outcomes))
            found = Points(*np.where(own.missing < found.missing, own, found))
        return found if self.is_whole else _narrowed(found, np.argsort(times, kind="stable"))

    def tighten(self, times: Array) -> None:
        """Sweep with the probabilities of some of these ascending times, until all are close or the effort is spent."""
        is_tried = np.zeros(len(times), bool)
        for _ in range(0 if self.is_whole else _MOST_SWEEPS):
            points = self.at(times)
            loose = np.flatnonzero(~is_tried & (points.missing > _CLOSE_GAP * points.failing))
            if not len(loose):
                return
            chosen = loose[(len(loose) - 1) // 2]
            is_tried[chosen] = True
            own = np.split(self.probabilities(times[[chosen]])[:, 0], self._table.starts[1:-1])
            with suppress(LimitError), self._effort.at_most(_EFFORT_SHARE * self._effort.left) as allowed:
                self._circuits.append(self._recorder.closely([tuple(each.tolist()) for each in own], ROUNDING, allowed))


def _narrowed(points: Points, order: Array) -> Points:
    """Nothing is repaired, so what has failed by one time has failed by all later ones."""
    failing, working = np.empty((2, len(order)))
    failing[order] = np.maximum.accumulate(points.failing[order])
    working[order[::-1]] = np.maximum.accumulate(points.working[order[::-1]])
    most_working = np.minimum.accumulate((points.working + points.missing)[order])[np.argsort(order)]
    most_failing = np.minimum.accumulate((points.failing + points.missing)[order[::-1]])[np.argsort(order[::-1])]
    is_narrower = (failing > points.failing) | (working > points.working)
    by_others = np.maximum(most_working - working, most_failing - failing)
    is_narrower &= (by_others < points.missing) & ~points.are_exact
    return Points(*np.where(is_narrower, (failing, working, np.maximum(by_others, ROUNDING)), points))
