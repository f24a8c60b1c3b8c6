"""A network with all its candidates as one circuit, in which a plan is only another set of probabilities."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from netrel_cli.algorithms.circuit import Circuit
from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.recording import Recorder, service_circuit
from netrel_cli.algorithms.sweep.evaluators.traced import Probabilities
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.system import Band, System, coarsened
from netrel_cli.algorithms.upgrades.choices import Choice, Choices
from netrel_cli.analysis.problems.demands import Level, levels_in, stated_levels
from netrel_cli.analysis.problems.problem import distribution_of, exactly_scaled, problem_of, require_links
from netrel_cli.analysis.problems.scale import Rounding, common_divisor
from netrel_cli.analysis.problems.service import (
    customers_of,
    node_weights,
    require_some_weight,
    service_problem_of,
    shares_of,
)
from netrel_cli.control import Control
from netrel_cli.errors import InputError, LimitError, listing
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import ONE, ZERO, Distribution, Settings, State
from netrel_cli.model.upgrades import Target, Upgrade, with_changed, with_new_links

# The search runs its circuit thousands of times, so a small one that drops states beats a large one that does not.
_FEW_TERMS, _MOST_TERMS = 1_000_000, 50_000_000
_DROPPING_EFFORT = 500_000_000
_DROPPED_SHARE = 1e-18  # of today's unreliability: below rounding even after upgrades cut that a thousandfold
_SEARCH_SHARE = 1e-10
_DROPPED_FOR_SERVICE = 1e-21
_USELESS_LOSS = 1e-6  # a circuit that drops more is worth less than a slow one

_ABSENT = Distribution((ZERO,), (1.0,))


class UpgradeProblem(NamedTuple):
    circuit: Circuit
    choices: Choices
    cost_unit: Fraction
    circuit_for: Callable[
        [Probabilities, float, Control], Circuit
    ]  # another, which drops only what these make unlikely


def upgrade_problem(
    network: Network, upgrades: Sequence[Upgrade], for_service: bool, control: Control
) -> UpgradeProblem:
    require_links(network)
    level = None if for_service else _only_level(network)
    afters = [
        _distribution(Component(each.candidate.id, each.target[0], each.settings, each.candidate.place))
        for each in upgrades
    ]
    extended = _with_every_mode(network, upgrades, afters)
    components = list(extended.components())
    if level is None:
        names = customers_of(network)
        service, weights = service_problem_of(extended, names, afters), node_weights(network, list(names))
        require_some_weight(network, weights)
        system = service.system
    else:
        problem = exactly_scaled(extended, [*(distribution_of(each, True) for each in components), *afters])
        value = levels_in(problem, [level])[0].value
        system, band, _ = coarsened(problem.system, Band(value, value))
        system = with_gates_spread(system, band.high)
    cost_unit = common_divisor([each.candidate.cost for each in upgrades]) or ONE
    listed = _choices(system, _numbers(extended), upgrades, cost_unit)

    def circuit_for(priorities: Probabilities, share: float, control: Control) -> Circuit:
        effort = Effort(_DROPPING_EFFORT, control.deadline)
        with control.stage("recording the sweep"):
            if level is None:
                shares = shares_of(service, weights)
                return service_circuit(system, shares, priorities, _DROPPED_FOR_SERVICE, effort, control)
            return _circuit(Recorder(system, band.high, control), priorities, share, effort)

    circuit = circuit_for(_priorities(system, listed), _SEARCH_SHARE, control)
    control.observer.note(f"a circuit of {circuit.size:,} terms")
    choices = Choices(circuit, ModeTable.of(system).probabilities, listed)
    if idle := sorted(set(range(len(upgrades))) - set(choices.useful.tolist())):
        ids = listing((upgrades[index].candidate.id for index in idle), 5)
        control.observer.warn(
            f"{upgrades[idle[0]].candidate.place}: no better than what there is, or of no use to this question: {ids}"
        )
    return UpgradeProblem(circuit, choices, cost_unit, circuit_for)


def _only_level(network: Network) -> Level:
    levels = stated_levels(problem_of(network, need_probabilities=False, rounding=Rounding.DOWN))
    if not levels or len(levels) > 1:
        raise InputError("upgrades are chosen for one demand; pass --demand with a number", network.place)
    return levels[0]


def _distribution(part: Component) -> Distribution:
    """Also of a node or a supply that never fails."""
    if part.kind == "link" or part.settings.can_fail:
        return distribution_of(part, True)
    return Distribution((math.inf if part.settings.capacity is None else part.settings.capacity,), (1.0,))


def _with_every_mode(network: Network, upgrades: Sequence[Upgrade], afters: list[Distribution]) -> Network:
    """As it is today, but with the new links, and with modes of probability 0 for all that a candidate could bring."""
    shares: defaultdict[Target, dict[State, float]] = defaultdict(dict)
    for upgrade, after in zip(upgrades, afters, strict=True):
        today = _distribution(upgrade.before) if upgrade.before else _ABSENT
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
    system: System, numbers: dict[Target, int], upgrades: Sequence[Upgrade], cost_unit: Fraction
) -> list[Choice]:
    """The candidates' own modes follow the components' in the system, and so were scaled like them."""
    choices = []
    for index, upgrade in enumerate(upgrades, len(numbers)):
        component, share_of = numbers[upgrade.target], dict(system.modes[index].pairs())
        shares = tuple(share_of.get(capacity, 0.0) for capacity in system.modes[component].capacities)
        choices.append(Choice(component, shares, int(upgrade.candidate.cost / cost_unit)))
    return choices


def _priorities(system: System, choices: list[Choice]) -> Probabilities:
    """No plan makes any mode likelier than these, so what they let the sweep drop is negligible in all."""
    priorities = [modes.probabilities for modes in system.modes]
    for choice in choices:
        priorities[choice.component] = tuple(map(max, priorities[choice.component], choice.probabilities))
    return priorities


def _circuit(recorder: Recorder, priorities: Probabilities, share: float, effort: Effort) -> Circuit:
    with suppress(LimitError):
        return recorder.in_full(_FEW_TERMS)
    try:
        circuit = recorder.closely(priorities, share, effort, _DROPPED_SHARE)
    except LimitError:
        return recorder.in_full(_MOST_TERMS)
    if circuit.dropped and circuit.dropped.weight > _USELESS_LOSS:
        with suppress(LimitError):
            return recorder.in_full(_MOST_TERMS)
    return circuit
