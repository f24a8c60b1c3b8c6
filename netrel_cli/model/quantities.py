"""Capacities, and how a component's capacity is distributed."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

#: An exact decimal, or `math.inf`.
Capacity = Fraction | float
#: A capacity, or any label in a components file.
State = Capacity | str

ZERO, ONE = Fraction(0), Fraction(1)


class Distribution(NamedTuple):
    """Capacities ascend; labels keep the file's order."""

    states: tuple[State, ...]
    probabilities: tuple[float, ...]


class Availability(NamedTuple):
    """The odds of a component that is either up or down. Both are kept, since 1 - p loses digits."""

    down: float
    up: float
    written: tuple[tuple[str, str], ...]  # the keys and values that gave them, for writing back


class Settings(NamedTuple):
    """What a file or an option says about one component."""

    availability: Availability | None = None
    capacity: Capacity | None = None
    states: Distribution | None = None
    type: str | None = None

    @property
    def has_distribution(self) -> bool:
        return self.availability is not None or self.states is not None

    @property
    def states_capacity(self) -> bool:
        return self.capacity is not None or self.states is not None

    def distribution(self, unstated_capacity: Capacity) -> Distribution:
        """The probabilities are NaN when none were given."""
        if self.states:
            return self.states
        capacity = unstated_capacity if self.capacity is None else self.capacity
        odds = self.availability[:2] if self.availability else (math.nan, math.nan)
        return Distribution((ZERO, capacity), odds) if capacity else Distribution((ZERO,), (1.0,))

    def replaced_by(self, other: Settings) -> Settings:
        """With the other's distribution. A plain probability keeps the capacity, or the best state's."""
        kind = other.type or self.type
        if other.states:
            return Settings(states=other.states, type=kind)
        best = self.states.states[-1] if self.states else self.capacity
        kept = None if isinstance(best, str) else best
        capacity = kept if other.capacity is None else other.capacity
        return Settings(other.availability or self.availability, capacity, None, kind)


def plain(state: State) -> int | float | Decimal | str:
    """The simplest Python value that prints as the state exactly."""
    if not isinstance(state, Fraction):
        return state
    if state.denominator == 1:
        return state.numerator
    if Fraction(repr(float(state))) == state:
        return float(state)
    places = state.denominator.bit_length()
    digits = str(state.numerator * 10**places // state.denominator)
    significant = digits.rstrip("0")
    return Decimal(f"{significant}e{len(digits) - len(significant) - places}")
