"""The evaluator for importance: every component's effect, exactly where that fits, and otherwise within a bound."""

from __future__ import annotations

import math

import numpy as np

from netrel_cli.algorithms.structure import pruned, with_fixed_root
from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.budgets import Budget
from netrel_cli.algorithms.sweep.driver.driver import Aim, Driver, Tracing
from netrel_cli.algorithms.sweep.driver.exactness import ROUNDING
from netrel_cli.algorithms.sweep.driver.routes import Swept
from netrel_cli.algorithms.sweep.engine.traces import ChainTrace, TreeTrace
from netrel_cli.algorithms.sweep.evaluators.chain_effects import chain_effects
from netrel_cli.algorithms.sweep.evaluators.effects import NOISE, Effects, Floored, effects_at_leaves
from netrel_cli.algorithms.sweep.evaluators.replay import chances_of, wide_weights
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.system import Band, System, coarsened
from netrel_cli.control import Control

_RARE_SUCCESS = 1e-3  # below it, differences have more digits between chances of success, which takes a second pass


def effects(system: System, demand: int, control: Control, budget: Budget = budgets.IMPORTANCE) -> Effects:
    """Raises LimitError if not even the largest effects can be found closely.

    Modes of probability 0 stay, since a component may be held in one, and so does each link: merging series and
    parallel links would hide them.
    """
    scaled, band, _ = coarsened(system, Band(demand, demand))
    core = pruned(with_fixed_root(scaled, band.high))
    if core is None:
        return Effects(1.0, {})
    core = with_gates_spread(core, band.high)
    floored = Floored.of(core)
    least_priority = float(floored.least.min())

    def share(part: float) -> Aim:
        return lambda swept: part * min(swept.kept.splits([band.high])[0]) * least_priority

    driver = Driver(Layouts(core, band, control), tracing=Tracing(floored.priorities))
    swept = driver.reach(share(ROUNDING), share(NOISE), budget)
    found = effects_of(swept, band.high, least_priority, control)
    if found.is_too_loose:
        raise driver.obstacle
    return found


def effects_of(swept: Swept, top: int, least_priority: float, control: Control) -> Effects:
    """From one pass forward over the sweep's arrows, and one back."""
    trace = swept.trace
    if isinstance(trace, ChainTrace):
        return chain_effects(trace, control)
    assert isinstance(trace, TreeTrace)
    weights, fails = wide_weights(trace, control), np.array(trace.values) < top
    failing, working = math.fsum(weights[trace.top][fails, 0]), math.fsum(weights[trace.top][~fails, 0])
    failure = chances_of(trace, weights, fails, control)
    compared = -chances_of(trace, weights, ~fails, control) if working < _RARE_SUCCESS else failure
    error = swept.dropped / least_priority + NOISE * min(failing, working) if swept.dropped else 0.0
    return Effects(failing, effects_at_leaves(trace, failure, compared), error)
