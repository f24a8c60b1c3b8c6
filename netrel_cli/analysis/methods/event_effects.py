"""Each component's effect on the risk from events. Held at its best, it neither fails nor is damaged."""

from __future__ import annotations

import math

import numpy as np

from netrel_cli.algorithms.circuit import WORKING
from netrel_cli.algorithms.events.effects import EffectSums
from netrel_cli.algorithms.events.recorder import Limits
from netrel_cli.algorithms.sweep.driver.exactness import ROUNDING
from netrel_cli.algorithms.sweep.effort import OutOfEffort
from netrel_cli.algorithms.sweep.evaluators.effects import Effects
from netrel_cli.algorithms.system import total_rounding
from netrel_cli.algorithms.zones.inputs import OwnCircuit
from netrel_cli.analysis.methods.events import (
    PASSES_FOR_SLOPES,
    USELESS_DROP,
    budget_for,
    effort_for_circuits,
    in_parts,
)
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.events import EventProblem
from netrel_cli.control import Control
from netrel_cli.jit import Array

_LEAST_PRIORITY = 1e-4  # so that a component which no event touches can still be held down


def event_effects(problem: EventProblem, weights: Array, control: Control) -> Effects:
    """Raises LimitError if not even the largest effects can be found closely."""
    inputs, events = problem.circuits.inputs, np.flatnonzero(weights)
    if not len(events):
        return Effects(0.0, {})
    parts = in_parts(problem, events, "weighing the events", control)
    mean = sum(inputs.for_the_system(own).sum(axis=1) for _, own in parts) / len(events)
    budget = budget_for(len(events) * PASSES_FOR_SLOPES, effort_for_circuits(Request()))
    recorded = problem.circuits.recorder.circuit(
        np.maximum(mean, _LEAST_PRIORITY), ROUNDING, budget, control, Limits(USELESS_DROP)
    )
    circuit, sums, risk = OwnCircuit(recorded, inputs), EffectSums(inputs.starts), 0.0
    missing = np.zeros(inputs.starts[-1])  # with a component held in each mode
    for some, own in in_parts(problem, events, "weighing the events", control):
        failing, held = circuit.held(own)
        sums.add(own, held, weights[some])
        risk += math.fsum(failing * weights[some])
        if circuit.dropped:
            lacking = np.maximum(1 - held - circuit.held(own, WORKING)[1], 0.0) + total_rounding(len(circuit.used))
            missing += (lacking * weights[some]).sum(axis=1)
    used = [component for component in sorted(circuit.used) if component < len(problem.circuits.ids)]
    error = float(np.maximum.reduceat(missing, inputs.starts[:-1])[used].max(initial=0.0))
    found = Effects(risk, sums.of(used), error)
    if error and found.is_too_loose:
        raise OutOfEffort
    return found
