"""How often things fail, and for how long.

A component that is repaired goes through a cycle of up and down, so many times a year. The system fails that often
times the component's Birnbaum importance, summed over the components.
"""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

from netrel_cli.errors import BadValue, InputError, shown
from netrel_cli.model.life import HOURS_A_YEAR, cycles_a_year
from netrel_cli.model.network import Component
from netrel_cli.model.quantities import Settings

SURE_SHARE = 1e-6  # a frequency that may be off by more than this is left out: a table shows six digits


class Frequency(NamedTuple):
    value: float  # failures a year
    error: float = 0.0  # the most that dropped states can change it by

    @property
    def sure_value(self) -> float | None:
        return max(self.value, 0.0) if self.error <= SURE_SHARE * max(self.value, 0.0) else None


def cycle_rates(components: list[Component], purpose: str = "a frequency") -> dict[int, float]:
    """Each component's cycles a year, by its number. One that never changes is left out."""
    rates = {}
    for index, component in enumerate(components):
        try:
            if rate := _cycle_rate(component.settings, purpose):
                rates[index] = rate
        except BadValue as error:
            advice = "; --link-rate and --link-mttr give every link them" if component.kind == "link" else ""
            raise InputError(f"{component.kind} {shown(component.id)}: {error}{advice}", component.place) from None
    return rates


def _cycle_rate(settings: Settings, purpose: str) -> float:
    life = settings.life
    if settings.states:
        if max(settings.states.probabilities) < 1:
            raise BadValue(f"it has states, and {purpose} needs components that are up or down, with mttf and mttr")
        return 0.0
    down, up = settings.odds()
    if life.failures and life.mttr:
        return cycles_a_year(life)
    if not down or not up:
        return 0.0
    if not life.mttr or not life.mttr.value():
        raise BadValue(f"{purpose} needs its mttr, above 0, beside its probability or its rate")
    return HOURS_A_YEAR * down / float(life.mttr.value())


def faults_a_year(settings: Settings) -> float:
    """While it is up. It needs no repair time if it states a rate. Raises BadValue."""
    if settings.life.failures and not (settings.availability or settings.states):
        hours = settings.life.mean_life()
        return float(HOURS_A_YEAR / hours) if hours else math.inf
    if not settings.has_distribution:
        raise BadValue("it has no probability")
    cycles = _cycle_rate(settings, "a rate")
    return cycles and cycles / settings.odds()[1]


def repair_hours(settings: Settings) -> float:
    """0 if it states none that can be read. `cycle_rates` has refused that where it matters."""
    with suppress(BadValue):
        return float(settings.life.mttr.value()) if settings.life.mttr else 0.0
    return 0.0


def mean_hours(share: float, frequency: float | None) -> float | None:
    """The mean length of the spells that take this share of the time, and come so often."""
    if frequency is None or not (share or frequency):
        return None
    return HOURS_A_YEAR * share / frequency if frequency else math.inf
