"""A network with all its candidates as one circuit, in which a plan is only other sets of probabilities."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.exactness import ROUNDING
from netrel_cli.algorithms.upgrades.choices import Choice, Choices
from netrel_cli.algorithms.zones.inputs import OwnCircuit
from netrel_cli.analysis.problems.circuits import CircuitProblem
from netrel_cli.analysis.problems.events import event_problem
from netrel_cli.analysis.problems.scale import common_divisor
from netrel_cli.control import Control
from netrel_cli.errors import listing
from netrel_cli.jit import Array
from netrel_cli.model.hazards import Events
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import ONE, Capacity
from netrel_cli.model.upgrades import Upgrade

_SEARCH_SHARE = 1e-10  # of the unreliability, that a circuit may drop: close enough to prove a plan best
_COPIES = 60  # of the probabilities in every event, while the search weighs some plans side by side


class UpgradeProblem(NamedTuple):
    circuit: OwnCircuit
    choices: Choices
    circuits: CircuitProblem

    def circuit_for(self, probabilities: Array, control: Control) -> OwnCircuit:
        """Another, for one plan alone."""
        return _circuit(self.circuits, probabilities, ROUNDING, control)


def upgrade_problem(
    network: Network,
    events: Events,
    upgrades: Sequence[Upgrade],
    most_money: Capacity,
    for_service: bool,
    control: Control,
) -> UpgradeProblem:
    circuits, damage, candidates = event_problem(network, events, upgrades, for_service, control)
    control.reserve(8 * _COPIES * len(damage.own) * (len(events.names) - 1), "weighing plans in every event")
    cost_unit, today = cost_unit_of(upgrades), damage.probabilities(np.arange(len(events.names)))
    listed = [
        Choice(*own, int(each.candidate.cost / cost_unit)) for own, each in zip(candidates, upgrades, strict=True)
    ]
    # No plan makes any mode likelier than these, so what they let the sweep drop is negligible in all.
    highest, starts = today.copy(), circuits.inputs.starts
    for component, probabilities, _ in (each for each in listed if each.cost * cost_unit <= most_money):
        own = highest[starts[component] : starts[component + 1]]
        np.maximum(own, probabilities, out=own)
    circuit = _circuit(circuits, highest, _SEARCH_SHARE, control)
    control.observer.note(f"a circuit of {circuit.size:,} terms")
    choices = Choices(circuit, today, events.weights, listed)
    if idle := sorted(set(range(len(upgrades))) - set(choices.useful.tolist())):
        ids = listing((upgrades[index].candidate.id for index in idle), 5)
        control.observer.warn(
            f"{upgrades[idle[0]].candidate.place}: no better than what there is, or of no use to this question: {ids}"
        )
    return UpgradeProblem(circuit, choices, circuits)


def _circuit(problem: CircuitProblem, own: Array, share: float, control: Control) -> OwnCircuit:
    """For the highest of these probabilities in any event."""
    priorities = problem.inputs.for_the_system(own).max(axis=1)
    return OwnCircuit(problem.recorder.circuit(priorities, share, budgets.UPGRADE, control), problem.inputs)


def cost_unit_of(upgrades: Sequence[Upgrade]) -> Fraction:
    return common_divisor([each.candidate.cost for each in upgrades]) or ONE
