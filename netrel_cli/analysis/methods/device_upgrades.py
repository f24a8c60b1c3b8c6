"""A network with all its candidates, in the terms of `SingleFaults`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from netrel_cli.algorithms.system import UNLIMITED
from netrel_cli.algorithms.upgrades.group_sets import Offers
from netrel_cli.algorithms.upgrades.single_faults import NO_LINK, Changes, Harm, Setup, SingleFaults
from netrel_cli.algorithms.zones.plant import ABSENT, SWITCH
from netrel_cli.analysis.frequency import cycle_rates, repair_hours
from netrel_cli.analysis.problems.circuits import any_distribution
from netrel_cli.analysis.problems.events import EVERY_DAY, chances_of_destruction
from netrel_cli.analysis.problems.problem import ends_of
from netrel_cli.analysis.problems.service import customers_of, node_weights
from netrel_cli.analysis.problems.zones import Equipment, kinds_of, switching_hours
from netrel_cli.control import Control
from netrel_cli.jit import Array
from netrel_cli.model.hazards import Events
from netrel_cli.model.network import Component, Network, Question
from netrel_cli.model.quantities import Settings, exact_sum
from netrel_cli.model.upgrades import Target, Upgrade, new_links_of, with_new_links


def offers_of(upgrades: Sequence[Upgrade], cost_unit: Fraction) -> Offers:
    costs, first_for = [int(each.candidate.cost / cost_unit) for each in upgrades], dict[Target, int]()
    rivals = [
        first_for.setdefault(each.target, index) if each.candidate.is_exclusive else index
        for index, each in enumerate(upgrades)
    ]
    return Offers(np.array(costs, np.int64 if sum(costs) < UNLIMITED else object), np.array(rivals, np.int64))


def single_faults(
    network: Network, events: Events, upgrades: Sequence[Upgrade], for_service: bool, control: Control
) -> SingleFaults:
    """Faults are those of the links, the nodes, the supplies and the risk groups, whether or not they can fail."""
    extended = with_new_links(network, new_links_of(upgrades))
    if network.question.terminals:
        extended = replace(extended, question=Question(tuple(ends_of(network)[0])))
    equipment, built = Equipment(extended), len(network.links)
    targets: list[Target] = [("link", link.id) for link in extended.links] + [("node", name) for name in extended.nodes]
    targets += [("supply", each.id) for each in network.supplies]
    strikes = equipment.strikes(range(len(targets)))
    targets += [("risk group", each.id) for each in network.risk_groups]
    settings = [*equipment.settings(), *(group.settings for group in network.risk_groups)]
    own_chance, is_every_day = cache(_chance_of_a_fault), events is EVERY_DAY

    def down_of(target: Target, settings: Settings) -> float:
        """The harm is linear in it, so a sum over the events serves for them all."""
        if is_every_day:
            return own_chance(settings)
        own, destroyed = own_chance(settings), chances_of_destruction(target, settings, events)
        return math.fsum((own + (1 - own) * destroyed) * events.weights) * settings.can_carry

    hours, changed_hours = _switching_hours(equipment, upgrades, for_service and is_every_day)
    today = Setup(
        equipment.kinds.copy(),
        hours,
        *np.array([(down_of(*each), repair_hours(each[1])) for each in zip(targets, settings, strict=True)]).T.copy(),
    )
    today.kinds[built:], today.down[built : len(extended.links)] = ABSENT, 0.0

    number = {target: fault for fault, target in enumerate(targets)}
    faults = np.array([number[each.target] for each in upgrades], np.int64)
    odds = [
        (down_of(each.target, each.settings), repair_hours(each.settings))
        if each.candidate.is_exclusive
        else (math.nan, math.nan)
        for each in upgrades
    ]
    kinds = np.array([kinds_of(each.candidate.devices) for each in upgrades], np.int64)
    changed = Setup(kinds, changed_hours, *np.array(odds).T.copy())
    changes = Changes(faults, np.where(faults < len(extended.links), faults, NO_LINK), changed)
    harm = Harm(equipment.plant, strikes, *_weights(network, equipment, for_service))
    found = SingleFaults(harm, equipment.carrying_plant, today, changes, control)
    if not is_every_day:  # in an event many faults overlap, so the harm only guides the search
        found.sure_share = found.lost_anyway = 0.0
    return found


def check_candidates(upgrades: Sequence[Upgrade], with_switching: bool) -> None:
    """Raises InputError if one lacks a probability, or a repair time that switching needs."""
    parts = [Component(each.candidate.id, each.target[0], each.settings, each.candidate.place) for each in upgrades]
    for part in parts:
        any_distribution(part)
    if with_switching:
        cycle_rates([part for part in parts if part.settings.can_fail], "switching")


def _chance_of_a_fault(settings: Settings) -> float:
    states, probabilities = settings.distribution(math.inf) if settings.has_distribution else ((1,), (1.0,))
    return probabilities[0] if states[0] == 0 and states[1:] else 0.0


def _switching_hours(equipment: Equipment, upgrades: Sequence[Upgrade], for_service: bool) -> tuple[Array, Array]:
    """Of each link, and of each candidate that states any. Only service counts them."""
    network, changed = equipment.network, np.full(len(upgrades), math.nan)
    if not for_service:
        return np.zeros(len(network.links)), changed
    must_be_stated = (equipment.kinds > SWITCH).any() or any(each.candidate.devices.breaker for each in upgrades)
    hours, number = (
        equipment.switching_hours(bool(must_be_stated)),
        {link.id: at for at, link in enumerate(network.links)},
    )
    for index, each in enumerate(upgrades):
        if each.link and each.candidate.devices.switching_time:
            changed[index] = switching_hours(each.link, network, False)
        elif each.link and each.link.devices.takes_time:
            hours[number[each.link.id]] = switching_hours(each.link, network, bool(must_be_stated))
    return hours, changed


def _weights(network: Network, equipment: Equipment, for_service: bool) -> tuple[Array, float]:
    """And the threshold. A question fails while a sink that it needs is cut off; of several sinks it needs one."""
    if for_service:
        names = list(customers_of(network))
        weights = node_weights(network, names)
        total = float(exact_sum(weights))
        return equipment.by_element(names, (float(weight) / total for weight in weights)), 0.0
    sinks = ends_of(network)[1]
    return equipment.by_element(sinks, [1.0] * len(sinks)), float(len(sinks) if network.question.sinks else 1)
