"""A network in its events: the probabilities that each gives to the modes of one system."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.events.damage import Damage, at_least_one_break, either, lognormal
from netrel_cli.algorithms.system import Modes
from netrel_cli.analysis.problems.circuits import CircuitProblem, Extension, any_distribution, circuit_problem
from netrel_cli.control import Control
from netrel_cli.errors import Place, located, shown
from netrel_cli.jit import Array
from netrel_cli.model.hazards import Curve, Events, curve_of
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import ZERO, Availability, Capacity, Distribution, Settings, State
from netrel_cli.model.upgrades import Target, Upgrade, new_links_of, parts_of

#: For questions that have no events.
EVERY_DAY = Events(["every day"], np.ones(1), False, {}, {})

_NO_CURVE = Curve((), 0.0, 1.0)


class EventProblem(NamedTuple):
    circuits: CircuitProblem
    damage: Damage
    #: For each candidate: its component, and a row for each mode of that with its probability in each event.
    candidates: list[tuple[int, Array]]


def failing_only_by_damage(network: Network) -> Network:
    """In an event, a component that has no distribution needs none."""
    links = tuple(link._replace(settings=with_odds(link.settings)) for link in network.links)
    nodes = {node.name: node._replace(settings=with_odds(node.settings)) for node in network.failing_nodes()}
    supplies = (
        each._replace(settings=with_odds(each.settings)) if each.settings.can_fail else each
        for each in network.supplies
    )
    groups = tuple(group._replace(settings=with_odds(group.settings)) for group in network.risk_groups)
    return replace(network, links=links, nodes={**network.nodes, **nodes}, supplies=tuple(supplies), risk_groups=groups)


def with_odds(settings: Settings) -> Settings:
    return settings if settings.has_distribution else settings._replace(availability=Availability(0.0, 1.0, ()))


class _Exposure(NamedTuple):
    """Of one component, as it is or as a candidate would make it."""

    target: Target
    curve: Curve
    capacities: list[Fraction]  # that damage can leave, below its best


def event_problem(
    network: Network, events: Events, upgrades: Sequence[Upgrade], for_service: bool, control: Control
) -> EventProblem:
    parts = parts_of(network) if events is not EVERY_DAY else {}
    struck = (target for target in dict.fromkeys((*events.chances, *events.intensities)) if target in parts)
    today = [own for target in struck if (own := _exposure(target, parts[target], events)).capacities]
    afters = [Component(each.candidate.id, each.target[0], each.settings, each.candidate.place) for each in upgrades]
    later = [_exposure(each.target, after, events) for each, after in zip(upgrades, afters, strict=True)]
    distributions = list(map(any_distribution, afters))
    states: defaultdict[Target, set[State]] = defaultdict(set)
    for exposure in (*today, *later):
        states[exposure.target].update(exposure.capacities)
    for each, distribution in zip(upgrades, distributions, strict=True):
        states[each.target].update(distribution.states)
    left = sorted({capacity for exposure in (*today, *later) for capacity in exposure.capacities})
    distributions += [Distribution((capacity,), (1.0,)) for capacity in left]
    problem = circuit_problem(network, Extension(new_links_of(upgrades), states, distributions), for_service, control)
    value_of = {
        capacity: modes.capacities[0] for capacity, modes in zip(left, problem.scaled[len(upgrades) :], strict=True)
    }

    own_modes, starts, count = problem.inputs.own_modes, problem.inputs.starts, len(events.names)
    components = [problem.numbers[exposure.target] for exposure in today]
    rows = [row for component in components for row in range(starts[component], starts[component + 1] - 1)]
    control.reserve(8 * len(rows) * count, "the damage of every event")
    at_most, done = np.empty((len(rows), count)), 0
    for exposure, component in zip(today, components, strict=True):
        its_rows = _at_most(exposure, own_modes[component], value_of, events)
        at_most[done : (done := done + len(its_rows))] = its_rows
        control.observer.progress("working out the damage", done, len(rows))
    candidates = [
        (
            component := problem.numbers[exposure.target],
            _damaged(after, own_modes[component], exposure, value_of, events),
        )
        for exposure, after in zip(later, problem.scaled, strict=False)
    ]
    return EventProblem(problem, Damage.of(own_modes, np.array(rows, np.int64), at_most.T), candidates)


def chances_of_destruction(target: Target, settings: Settings, events: Events) -> Array:
    """In each event."""
    exposure = _exposure(target, Component(target[1], target[0], with_odds(settings), Place()), events)
    value_of = {capacity: int(capacity > 0) for capacity in exposure.capacities}
    return np.asarray(_at_most(exposure, Modes((0, 1), (0.0, 1.0)), value_of, events)[0])


def _exposure(target: Target, part: Component, events: Events) -> _Exposure:
    curve = _NO_CURVE
    if target in events.intensities and part.settings.life.has_curve:
        with located(part.place, f"{part.kind} {shown(part.id)}"):
            curve = curve_of(part.settings.life)
    left = {state.capacity for state in curve.states} | ({ZERO} if curve.breaks or target in events.chances else set())
    best = _best(part) if left else ZERO
    return _Exposure(target, curve, [capacity for capacity in left if capacity < best])


def _best(part: Component) -> Capacity:
    best = any_distribution(part).states[-1]
    assert not isinstance(best, str)
    return best


def _at_most(exposure: _Exposure, modes: Modes, value_of: Mapping[Fraction, int], events: Events) -> Array:
    """For each mode but the best, the chance in each event that damage leaves that or less."""
    curve, nothing = exposure.curve, np.zeros(len(events.names))
    felt, destroyed = events.intensities.get(exposure.target, nothing), nothing
    if ZERO in exposure.capacities:
        destroyed = events.chances.get(exposure.target, nothing)
        destroyed = (
            either(destroyed, at_least_one_break(felt, curve.breaks, curve.exponent)) if curve.breaks else destroyed
        )
    reached = [
        (value_of[state.capacity], lognormal(felt, state.median, state.beta))
        for state in curve.states
        if state.capacity in exposure.capacities
    ]
    rows = np.empty((len(modes.capacities) - 1, len(nothing)))
    for row, capacity in zip(rows, modes.capacities, strict=False):
        # Curves can cross, and a worse state includes the milder ones.
        chances = [chance for value, chance in reached if value <= capacity]
        row[:] = either(destroyed, np.max(chances, axis=0)) if chances else destroyed
    return rows


def _damaged(
    after: Modes, modes: Modes, exposure: _Exposure, value_of: Mapping[Fraction, int], events: Events
) -> Array:
    """A candidate's own distribution among all the `modes` of its component, in each event."""
    share_of = dict(after.pairs())
    own = Modes(modes.capacities, tuple(share_of.get(capacity, 0.0) for capacity in modes.capacities))
    at_most = _at_most(exposure, modes, value_of, events)
    return Damage.of([own], np.arange(len(at_most)), at_most.T).probabilities(np.arange(len(events.names)))
