"""What switching adds to service: the outages that end before the repair does."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.evaluators.effects import Effect, Effects
from netrel_cli.algorithms.zones.plant import Plant, Timing
from netrel_cli.algorithms.zones.switching import Faults, Switching
from netrel_cli.analysis.frequency import cycle_rates, repair_hours
from netrel_cli.analysis.problems.service import ServiceProblem
from netrel_cli.analysis.problems.zones import Equipment
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.jit import Array
from netrel_cli.model.life import HOURS_A_YEAR
from netrel_cli.model.network import Component
from netrel_cli.model.quantities import Settings

FIRST_ORDER = "first-order"  # the status of a figure that has any such outages


class Added(NamedTuple):
    frequency: float = 0.0
    unreliability: float = 0.0


class ServiceSwitching:
    """Customers go by their numbers in the service problem. Those who share one share all their outages."""

    def __init__(self, service: ServiceProblem, control: Control) -> None:
        """Raises InputError if a switching time is missing, or a repair time that it needs."""
        self._control, self._switching = control, None
        if not service.problem.network.has_devices:
            return
        with without_garbage_collection():
            equipment = Equipment(service.problem.network)
            self._elements = {node: equipment.nodes[name] for name, node in service.customers.items()}
            if (timing := Timing.of(equipment.kinds, equipment.switching_hours())).times():
                components = service.problem.components
                self._switching = Switching(_plant(equipment, components), timing, _faults(equipment, components))

    def by_customer(self) -> dict[int, Added]:
        """For those who have any."""
        if self._switching is None:
            return {}
        with self._control.stage("switching"):
            outages, hours = (each[list(self._elements.values())] for each in self._switching.by_element(self._control))
        added = zip(self._elements, outages.tolist(), (hours / HOURS_A_YEAR).tolist(), strict=True)
        return {node: Added(frequency, unreliability) for node, frequency, unreliability in added if frequency}

    def added_to(self, every: Sequence[Effects], weights: Sequence[Mapping[int, float]]) -> list[Effects]:
        """Each of the effects is on the customers with its weights.

        At a fixed repair time, switching too is in proportion to a component's chance of being down. So the Birnbaum
        importance becomes the mean share that is out while it is down, which includes the time before switching.
        """
        if self._switching is None:
            return list(every)
        columns = np.zeros((self._switching.plant.size, len(weights)))
        for column, own in zip(columns.T, weights, strict=True):
            column[[self._elements[node] for node in own]] = list(own.values())
        hours = self._switching.by_fault(columns, self._control)
        return [_with_switching(found, own, self._switching.faults) for found, own in zip(every, hours.T, strict=True)]


def _with_switching(found: Effects, hours: Array, faults: Faults) -> Effects:
    gains, shares = faults.cycles * hours / HOURS_A_YEAR, hours / np.where(hours > 0, faults.repair_hours, 1.0)
    total, no_effect, by_component = math.fsum(gains), Effect(found.unreliability, 0.0, 0.0), {}
    for component, (gain, share) in enumerate(zip(gains.tolist(), shares.tolist(), strict=True)):
        at_best, improvement, birnbaum = found.by_component.get(component, no_effect)
        by_component[component] = Effect(at_best + (total - gain), improvement + gain, birnbaum + share)
    return Effects(found.unreliability + total, by_component, found.error)


def _faults(equipment: Equipment, components: list[Component]) -> Faults:
    rates, cycles = cycle_rates(components, "switching"), np.zeros(len(components))
    cycles[list(rates)] = list(rates.values())
    hours = {key: repair_hours(own) for key, own in {id(each.settings): each.settings for each in components}.items()}
    has_faults = np.array([each.settings.can_carry for each in components])
    of_each = np.array([hours[id(each.settings)] for each in components])
    return Faults(equipment.strikes(), cycles * has_faults, of_each * has_faults)


def _plant(equipment: Equipment, components: list[Component]) -> Plant:
    """What is never up keeps its zone out for good."""
    distinct = {id(each.settings): each.settings for each in components}
    never_up = {key for key, settings in distinct.items() if settings.can_carry and _is_never_up(settings)}
    if not never_up:
        return equipment.carrying_plant
    strikes, is_down = equipment.strikes(), np.array([id(each.settings) in never_up for each in components])
    dead_zones = equipment.zones[strikes.items[is_down[strikes.owners()]]]
    return equipment.carrying_plant.without(np.isin(equipment.zones, dead_zones))


def _is_never_up(settings: Settings) -> bool:
    if settings.states:
        return settings.states.states[0] == 0 and settings.states.probabilities[0] == 1
    return settings.odds()[1] == 0
