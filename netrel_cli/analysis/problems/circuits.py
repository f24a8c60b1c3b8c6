"""A question as a circuit's system, with a mode for every capacity that a candidate or an event could bring."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from netrel_cli.algorithms.events.recorder import Customers, Recorder
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.system import Band, Modes, coarsened
from netrel_cli.algorithms.zones.inputs import Inputs
from netrel_cli.analysis.problems.demands import stated_levels
from netrel_cli.analysis.problems.problem import distribution_of, exactly_scaled, problem_of, require_links
from netrel_cli.analysis.problems.scale import Rounding
from netrel_cli.analysis.problems.service import (
    ServiceProblem,
    customers_of,
    node_weights,
    require_some_weight,
    service_problem_of,
    shares_of,
)
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.errors import InputError
from netrel_cli.model.network import Component, Link, Network
from netrel_cli.model.quantities import ZERO, Capacity, Distribution, Settings, State
from netrel_cli.model.upgrades import Target, parts_of, with_changed, with_new_links

_ABSENT = Distribution((ZERO,), (1.0,))


class Extension(NamedTuple):
    new_links: Sequence[Link]  # they are absent today
    states: Mapping[Target, Iterable[State]]  # that these components, and all the new links, could have
    distributions: Sequence[Distribution]  # to be scaled as the components' are


class CircuitProblem(NamedTuple):
    ids: list[str]  # of the components
    numbers: dict[Target, int]
    recorder: Recorder
    inputs: Inputs
    scaled: Sequence[Modes]  # the extension's distributions
    service: ServiceProblem | None
    demand: Capacity | None = None  # where the question is about flow


@without_garbage_collection()
def circuit_problem(network: Network, extension: Extension, for_service: bool, control: Control) -> CircuitProblem:
    require_links(network)
    network = network if for_service else at_one_demand(network)
    extended, more = _extended(network, extension), list(extension.distributions)
    components, service, demand = list(extended.components()), None, None
    if for_service:
        names = customers_of(network)
        service, weights = service_problem_of(extended, names, more), node_weights(network, list(names))
        require_some_weight(network, weights)
        problem, shares = service.problem, shares_of(service, weights)
        recorder = Recorder(service.system, Band(1, 1), Customers(shares, service.least_mean(shares)), control)
    else:
        problem = exactly_scaled(extended, [*(distribution_of(each, True) for each in components), *more])
        demand, value = (stated_levels(problem) or [])[0]
        system, band, _ = coarsened(problem.system, Band(value, value))
        recorder = Recorder(with_gates_spread(system, band.high), band, None, control)
    modes, nodes = recorder.system.modes, iter(extended.failing_nodes())
    numbers = {
        (each.kind, next(nodes).name if each.kind == "node" else each.id): at for at, each in enumerate(components)
    }
    scaled = modes[len(components) : len(components) + len(more)]
    return CircuitProblem(problem.ids, numbers, recorder, Inputs(problem.members, modes), scaled, service, demand)


def at_one_demand(network: Network) -> Network:
    """With it stated, so that no candidate's capacity changes it."""
    if network.question.terminals or network.question.sink_demands:
        return network
    levels = stated_levels(problem_of(network, need_probabilities=False, rounding=Rounding.DOWN))
    if not levels or len(levels) > 1 or not levels[0].demand:
        raise InputError("this is asked for one demand; pass --demand with a number", network.place)
    return replace(network, question=replace(network.question, demand=(levels[0].demand,)))


def any_distribution(part: Component) -> Distribution:
    """Also of a node or a supply that never fails."""
    if part.kind == "link" or part.settings.can_fail:
        return distribution_of(part, True)
    return Distribution((math.inf if part.settings.capacity is None else part.settings.capacity,), (1.0,))


def _extended(network: Network, extension: Extension) -> Network:
    """As it is today: the further modes have a probability of 0."""
    parts, settings = parts_of(network), {}
    known: dict[tuple[Distribution, frozenset[State]], Settings] = {}  # most components share theirs
    for target, states in extension.states.items():
        today, more = any_distribution(parts[target]) if target in parts else _ABSENT, frozenset(states)
        if (today, more) not in known:
            shares = dict.fromkeys(more, 0.0) | dict(zip(*today, strict=True))
            known[today, more] = Settings(states=Distribution(*zip(*sorted(shares.items()), strict=True)))
        settings[target] = known[today, more]
    return with_changed(with_new_links(network, extension.new_links), settings)
