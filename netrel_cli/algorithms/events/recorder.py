"""Circuits of one system, each made for the probabilities that matter to its caller."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from netrel_cli.algorithms.circuit import Circuit
from netrel_cli.algorithms.structure import pruned, with_fixed_root
from netrel_cli.algorithms.sweep.driver.budgets import Budget
from netrel_cli.algorithms.sweep.driver.driver import Aim, Driver, Routes, Tracing
from netrel_cli.algorithms.sweep.driver.routes import Swept
from netrel_cli.algorithms.sweep.effort import OutOfEffort
from netrel_cli.algorithms.sweep.engine.traces import TreeTrace
from netrel_cli.algorithms.sweep.evaluators.recording import circuit_of, service_circuit
from netrel_cli.algorithms.sweep.evaluators.service import ServiceSweep
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.system import Band, System
from netrel_cli.control import Control
from netrel_cli.jit import Array

_HOPED_SHARE = 1e-18  # below rounding, even where other probabilities cut the unreliability a thousandfold
_LEAST_FOR_SERVICE = 1e-21  # of the dropped weight, where the unreliability can only be guessed
_TERMS_OF_A_PAIR = 10  # of states, in a circuit for service. From 7 to 13 on real networks


class Limits(NamedTuple):
    """Past either, a circuit would not be worth writing down."""

    dropped: float = math.inf
    terms: float = math.inf


NO_LIMITS = Limits()


class Customers(NamedTuple):
    """The circuit gives the share of them that is cut off."""

    shares: Mapping[int, float]
    least_mean: float  # a low guess at that


class Recorder:
    def __init__(self, system: System, band: Band, customers: Customers | None, control: Control) -> None:
        """With no customers, the circuit gives the chance of falling short of the band. No capacity may be above it."""
        self.system, self.band, self.customers = system, band, customers
        core = system if customers else pruned(with_fixed_root(system, band.high))
        self._layouts = Layouts(core, band, control) if core else None  # None if it can never work

    def circuit(
        self,
        priorities: Array,
        share: float,
        budget: Budget,
        control: Control,
        limits: Limits = NO_LIMITS,
        each_apart: bool = False,
    ) -> Circuit:
        """It drops at most this share of the unreliability, if the budget allows. Raises LimitError if none fits.

        With `each_apart`, it can also give each customer's own chance.
        """
        if self._layouts is None:
            return circuit_of(None, self.system.modes, 1, None, control)
        driver = Driver(self._layouts, Routes.TREE if self.customers else Routes.EITHER, Tracing(priorities))
        with control.stage("recording the sweep"):
            swept = driver.reach(self._aim(share), self._aim(_HOPED_SHARE), budget, control.deadline)
            if swept.dropped > limits.dropped:
                raise driver.obstacle
            if swept.trace and swept.trace.pairs * (_TERMS_OF_A_PAIR if self.customers else 1) > limits.terms:
                raise OutOfEffort
            dropped = None if driver.is_whole else swept.dropped
            if self.customers and isinstance(swept.trace, TreeTrace):
                return service_circuit(
                    ServiceSweep(swept.trace, control), self.customers.shares, dropped, control, each_apart
                )
            return circuit_of(swept.trace, self.system.modes, self.band.high, dropped, control)

    def _aim(self, share: float) -> Aim:
        if self.customers:
            wanted = max(share * self.customers.least_mean, _LEAST_FOR_SERVICE)
            return lambda _: wanted

        def aim(swept: Swept) -> float:
            # Priorities can sum to more than 1, which swells all weights alike.
            failing, working = swept.kept.splits([self.band.high])[0]
            return share * failing / max(failing + working, 1.0) if math.isfinite(failing + working) else 0.0

        return aim
