"""A system's reliability at any times, from circuits that are recorded once."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.circuit import FAILING, WORKING, Circuit
from netrel_cli.algorithms.flow_graph import ModeTable, Ragged
from netrel_cli.algorithms.structure import pruned, relevant_blocks, with_fixed_root
from netrel_cli.algorithms.sweep.driver.budgets import Budget
from netrel_cli.algorithms.sweep.driver.driver import NOTHING_YET, Aim, Driver, Routes, Tracing
from netrel_cli.algorithms.sweep.driver.exactness import CLOSE_GAP, ROUNDING, is_exact
from netrel_cli.algorithms.sweep.driver.routes import Swept
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.recording import circuit_of
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.system import Band, Modes, System, coarsened
from netrel_cli.algorithms.zones.inputs import Inputs
from netrel_cli.algorithms.zones.members import NO_MEMBERS, Members
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

_MOST_SWEEPS = 12  # for times of their own, where one in full does not fit
_EFFORT_SHARE = 0.2  # of what is left, for one of them
_TIMES_AT_ONCE = 64  # each takes a probability for every mode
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
        return np.asarray(is_exact(self.missing, self.failing, self.working))


class Survival:
    """Bridges are a product of their own. In a real network it soon falls so far that the rest needs few digits."""

    def __init__(
        self, system: System, level: int, lives: Mapping[int, Weibull], control: Control, members: Members = NO_MEMBERS
    ) -> None:
        """Components with `lives` have two modes, down and up. The others keep their probabilities."""
        system, band, _ = coarsened(system, Band(level, level))
        self._system = with_gates_spread(with_fixed_root(system, band.high), band.high)
        self._top, self._control = band.high, control
        rest, bridges = _without_bridges(self._system, band.high)
        self._layouts = Layouts(rest, band, control) if rest else None
        self._modes = (rest or self._system).modes
        self._table = table = ModeTable.of(rest or self._system)
        self._bridges = Ragged.of([range(table.starts[each], table.starts[each + 1]) for each in bridges])
        self._inputs = Inputs(members, self._modes)
        self._steady, self._down = self._inputs.probabilities(), self._inputs.starts[list(lives)]
        scales, self._shapes = np.array([*lives.values()] or [Weibull(1.0, 1.0)]).T[:, :, None]  # a row for each
        self._log_scales = np.log(scales)
        self._circuits: list[Circuit] = []
        self.is_whole = False

    def record_in_full(self, budget: Budget) -> bool:
        """One circuit for all times. False if that does not fit, or if it was there already."""
        driver = Driver(self._layouts, tracing=Tracing()) if self._layouts else None
        if self.is_whole or (driver and not driver.try_in_full(budget.exact, self._control.deadline)):
            return False
        self._record(driver)
        return self.is_whole

    def _record(self, driver: Driver | None) -> None:
        is_whole = driver is None or driver.is_whole
        _, dropped, trace = driver.closest if driver else NOTHING_YET
        with suppress(LimitError), self._control.stage("recording the sweep"):
            circuit = circuit_of(trace, self._modes, self._top, None if is_whole else dropped, self._control)
            self._circuits, self.is_whole = [circuit] if is_whole else [*self._circuits, circuit], is_whole

    def can_work_for_ever(self) -> bool:
        """However unlikely that is. The circuits may have dropped it."""
        from netrel_cli.algorithms.levels import value_range

        at_last = np.split(self.probabilities(np.array([math.inf]))[:, 0], self._table.starts[1:-1])
        modes = (
            Modes(old.capacities, tuple(new.tolist())) for old, new in zip(self._system.modes, at_last, strict=False)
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
        probabilities = np.repeat(self._steady[:, None], len(times), axis=1)
        probabilities[self._down], probabilities[self._down + 1] = -np.expm1(-hazards), np.exp(-hazards)
        return self._inputs.for_the_system(probabilities)

    def at(self, times: Array) -> Points:
        some = (self._at(times[first : first + _TIMES_AT_ONCE]) for first in range(0, len(times), _TIMES_AT_ONCE))
        found = Points(*np.hstack(list(some)))
        return found if self.is_whole else _narrowed(found, np.argsort(times, kind="stable"))

    def _at(self, times: Array) -> Points:
        rest = Points(np.zeros(len(times)), np.zeros(len(times)), np.ones(len(times)))
        probabilities = self.probabilities(times)
        for circuit in self._circuits:
            outcomes = circuit.outcomes(probabilities)
            own = Points(outcomes[FAILING], outcomes[WORKING], circuit.missing(probabilities, outcomes))
            rest = Points(*np.where(own.missing < rest.missing, own, rest))
        failing, working = self._of_bridges(probabilities)
        return Points(failing + working * rest.failing, working * rest.working, working * rest.missing)

    def _of_bridges(self, probabilities: Array) -> tuple[Array, Array]:
        """The chance that one of them falls short, and that none does."""
        starts, modes = self._bridges
        if not len(modes):
            return np.zeros(probabilities.shape[1]), np.ones(probabilities.shape[1])
        is_enough = (self._table.capacities[modes] >= self._top)[:, None]
        down, up = (np.add.reduceat(probabilities[modes] * each, starts[:-1]) for each in (~is_enough, is_enough))
        with np.errstate(divide="ignore"):
            logarithm = np.where(down < up, np.log1p(-np.minimum(down, 1.0)), np.log(up)).sum(axis=0)
        return -np.expm1(logarithm), np.exp(logarithm)

    def tighten(self, times: Array, budget: Budget, tolerances: Array | None = None) -> None:
        """Sweep with the probabilities of some of these ascending times, until all are close or the budget is spent.

        Each may lack its tolerance, or else as little of its unreliability as can be had.
        """
        effort, is_tried = Effort(budget.bounds, self._control.deadline), np.zeros(len(times), bool)
        while self._layouts and not self.is_whole and np.count_nonzero(is_tried) < _MOST_SWEEPS:
            points = self.at(times)
            loose = np.flatnonzero(
                ~is_tried & (points.missing > (CLOSE_GAP * points.failing if tolerances is None else tolerances))
            )
            if not len(loose):
                return
            is_tried[chosen := loose[(len(loose) - 1) // 2]] = True
            probabilities = self.probabilities(times[[chosen]])
            driver = Driver(self._layouts, Routes.TREE, Tracing(probabilities[:, 0]))
            with effort.part(_EFFORT_SHARE * effort.left) as own:
                driver.close_in(
                    self._aim(probabilities, None if tolerances is None else tolerances[chosen]), own, insists=True
                )
            if driver.closest is not NOTHING_YET:
                self._record(driver)

    def _aim(self, probabilities: Array, tolerance: float | None) -> Aim:
        failing, working = (float(each[0]) for each in self._of_bridges(probabilities))

        def aim(swept: Swept) -> float:
            if tolerance is None:
                return ROUNDING * max(failing, swept.kept.splits([self._top])[0][0])
            return tolerance / working

        return aim


def _without_bridges(system: System, top: int) -> tuple[System | None, list[int]]:
    """With a link that never fails for each bridge, and their own components. None if it can never work."""
    core = pruned(system)
    blocks = (core and relevant_blocks(core)) or []
    bridges = [block.edges[0].component for block in blocks if len(block.edges) == 1]
    if core is None or not bridges:
        return core, []
    stand_in = {component: number for number, component in enumerate(bridges, len(core.modes))}
    edges = (edge._replace(component=stand_in.get(edge.component, edge.component)) for edge in core.edges)
    return replace(core, modes=(*core.modes, *[Modes.fixed(top)] * len(bridges)), edges=tuple(edges)), bridges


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
