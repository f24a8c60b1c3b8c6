"""A network with all its candidates as one circuit, in which a plan is only another set of probabilities."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.circuit import Circuit
from netrel_cli.algorithms.structure import pruned, with_fixed_root
from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.driver import Aim, Driver, Routes, Tracing
from netrel_cli.algorithms.sweep.driver.exactness import ROUNDING
from netrel_cli.algorithms.sweep.driver.routes import Swept
from netrel_cli.algorithms.sweep.engine.traces import TreeTrace
from netrel_cli.algorithms.sweep.evaluators.recording import circuit_of, service_circuit
from netrel_cli.algorithms.sweep.evaluators.service import ServiceSweep
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.system import Band, Modes, System, coarsened
from netrel_cli.algorithms.upgrades.choices import Choice, Choices
from netrel_cli.algorithms.zones.inputs import Inputs, OwnCircuit
from netrel_cli.analysis.problems.demands import Level, levels_in, stated_levels
from netrel_cli.analysis.problems.problem import distribution_of, exactly_scaled, problem_of, require_links
from netrel_cli.analysis.problems.scale import Rounding, common_divisor
from netrel_cli.analysis.problems.service import (
    ServiceProblem,
    customers_of,
    node_weights,
    require_some_weight,
    service_problem_of,
    shares_of,
)
from netrel_cli.control import Control
from netrel_cli.errors import InputError, listing
from netrel_cli.jit import Array
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import ONE, ZERO, Capacity, Distribution, Settings, State
from netrel_cli.model.upgrades import Target, Upgrade, with_changed, with_new_links

# Shares of the unreliability that a circuit may drop.
_SEARCH_SHARE = 1e-10  # close enough to prove a plan best
_HOPED_SHARE = 1e-18  # below rounding, even after upgrades have cut it a thousandfold
_LEAST_FOR_SERVICE = 1e-21  # of the dropped weight, where the unreliability can only be guessed

_ABSENT = Distribution((ZERO,), (1.0,))


class _Sweeps(NamedTuple):
    """Of the network's question, or else of its `service`, with these shares for the customers."""

    layouts: Layouts | None  # None if it can never work
    service: ServiceProblem | None
    shares: Mapping[int, float]

    def own_circuit(
        self, system: System, inputs: Inputs, priorities: Array, share: float, control: Control
    ) -> OwnCircuit:
        """It drops at most this share of the unreliability, if the budget allows."""
        return OwnCircuit(
            self._circuit(system, inputs.for_the_system(priorities[:, None])[:, 0], share, control), inputs
        )

    def _circuit(self, system: System, priorities: Array, share: float, control: Control) -> Circuit:
        if self.layouts is None:
            return circuit_of(None, system.modes, 1, None, control)
        driver = Driver(self.layouts, Routes.TREE if self.service else Routes.EITHER, Tracing(priorities))
        with control.stage("recording the sweep"):
            swept = driver.reach(self._aim(share), self._aim(_HOPED_SHARE), budgets.UPGRADE, control.deadline)
            dropped = None if driver.is_whole else swept.dropped
            if self.service and isinstance(swept.trace, TreeTrace):
                return service_circuit(ServiceSweep(swept.trace, control), self.shares, dropped, control)
            return circuit_of(swept.trace, system.modes, self.layouts.band.high, dropped, control)

    def _aim(self, share: float) -> Aim:
        if self.service:
            guess = self.service.least_mean(self.shares)
            return lambda _: max(share * guess, _LEAST_FOR_SERVICE)

        def aim(swept: Swept) -> float:
            # Priorities can sum to more than 1, which swells all weights alike.
            failing, working = swept.kept.splits([self.layouts.band.high if self.layouts else 1])[0]
            return share * failing / max(failing + working, 1.0) if math.isfinite(failing + working) else 0.0

        return aim


class UpgradeProblem(NamedTuple):
    circuit: OwnCircuit
    choices: Choices
    cost_unit: Fraction
    sweeps: _Sweeps
    system: System
    inputs: Inputs

    def circuit_for(self, probabilities: Array, control: Control) -> OwnCircuit:
        """Another, for one plan alone."""
        return self.sweeps.own_circuit(self.system, self.inputs, probabilities, ROUNDING, control)


def upgrade_problem(
    network: Network, upgrades: Sequence[Upgrade], most_money: Capacity, for_service: bool, control: Control
) -> UpgradeProblem:
    require_links(network)
    level = None if for_service else only_level(network)
    afters = [
        any_distribution(Component(each.candidate.id, each.target[0], each.settings, each.candidate.place))
        for each in upgrades
    ]
    extended = _with_every_mode(network, upgrades, afters)
    components = list(extended.components())
    if level is None:
        names = customers_of(network)
        service, weights = service_problem_of(extended, names, afters), node_weights(network, list(names))
        require_some_weight(network, weights)
        problem, system = service.problem, service.system
    else:
        problem = exactly_scaled(extended, [*(distribution_of(each, True) for each in components), *afters])
        value = levels_in(problem, [level])[0].value
        system, band, _ = coarsened(problem.system, Band(value, value))
        system = with_gates_spread(system, band.high)
    cost_unit = cost_unit_of(upgrades)
    inputs = Inputs(problem.members, system.modes)
    listed = _choices(inputs.own_modes, _numbers(extended), upgrades, cost_unit)

    if level is None:
        sweeps = _Sweeps(Layouts(system, Band(1, 1), control), service, shares_of(service, weights))
    else:
        core = pruned(with_fixed_root(system, band.high))
        sweeps = _Sweeps(Layouts(core, band, control) if core else None, None, {})
    affordable = [each for each in listed if each.cost * cost_unit <= most_money]
    circuit = sweeps.own_circuit(system, inputs, _priorities(inputs, affordable), _SEARCH_SHARE, control)
    control.observer.note(f"a circuit of {circuit.size:,} terms")
    choices = Choices(circuit, inputs.probabilities(), listed)
    if idle := sorted(set(range(len(upgrades))) - set(choices.useful.tolist())):
        ids = listing((upgrades[index].candidate.id for index in idle), 5)
        control.observer.warn(
            f"{upgrades[idle[0]].candidate.place}: no better than what there is, or of no use to this question: {ids}"
        )
    return UpgradeProblem(circuit, choices, cost_unit, sweeps, system, inputs)


def cost_unit_of(upgrades: Sequence[Upgrade]) -> Fraction:
    return common_divisor([each.candidate.cost for each in upgrades]) or ONE


def only_level(network: Network) -> Level:
    levels = stated_levels(problem_of(network, need_probabilities=False, rounding=Rounding.DOWN))
    if not levels or len(levels) > 1:
        raise InputError("upgrades are chosen for one demand; pass --demand with a number", network.place)
    return levels[0]


def any_distribution(part: Component) -> Distribution:
    """Also of a node or a supply that never fails."""
    if part.kind == "link" or part.settings.can_fail:
        return distribution_of(part, True)
    return Distribution((math.inf if part.settings.capacity is None else part.settings.capacity,), (1.0,))


def _with_every_mode(network: Network, upgrades: Sequence[Upgrade], afters: list[Distribution]) -> Network:
    """As it is today, but with the new links, and with modes of probability 0 for all that a candidate could bring."""
    shares: defaultdict[Target, dict[State, float]] = defaultdict(dict)
    for upgrade, after in zip(upgrades, afters, strict=True):
        today = any_distribution(upgrade.before) if upgrade.before else _ABSENT
        shares[upgrade.target] |= dict.fromkeys(after.states, 0.0) | dict(zip(*today, strict=True))
    settings = {
        target: Settings(states=Distribution(*zip(*sorted(own.items()), strict=True))) for target, own in shares.items()
    }
    new_links = [each.link for each in upgrades if each.link and not each.before]
    return with_changed(with_new_links(network, new_links), settings)


def _numbers(network: Network) -> dict[Target, int]:
    """Of the components."""
    names = iter(node.name for node in network.failing_nodes())
    return {
        (each.kind, next(names) if each.kind == "node" else each.id): index
        for index, each in enumerate(network.components())
    }


def _choices(
    modes: Sequence[Modes], numbers: dict[Target, int], upgrades: Sequence[Upgrade], cost_unit: Fraction
) -> list[Choice]:
    """The candidates' own modes follow the components' in the system, and so were scaled like them."""
    choices = []
    for index, upgrade in enumerate(upgrades, len(numbers)):
        component, share_of = numbers[upgrade.target], dict(modes[index].pairs())
        shares = tuple(share_of.get(capacity, 0.0) for capacity in modes[component].capacities)
        choices.append(Choice(component, shares, int(upgrade.candidate.cost / cost_unit)))
    return choices


def _priorities(inputs: Inputs, choices: list[Choice]) -> Array:
    """No plan makes any mode likelier than these, so what they let the sweep drop is negligible in all."""
    starts, priorities = inputs.starts, inputs.probabilities()
    for choice in choices:
        own = priorities[starts[choice.component] : starts[choice.component + 1]]
        np.maximum(own, choice.probabilities, out=own)
    return priorities
