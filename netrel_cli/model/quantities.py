"""Capacities, and how a component's capacity is distributed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from netrel_cli.model.life import NO_LIFE, Life, long_run_odds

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
    life: Life = NO_LIFE  # it says how often the component fails only if there is no availability and no states

    @property
    def has_distribution(self) -> bool:
        return self.availability is not None or self.states is not None or self.life.failures is not None

    @property
    def can_fail(self) -> bool:
        return self.has_distribution or self.life.weibull_scale is not None

    @property
    def states_capacity(self) -> bool:
        return self.capacity is not None or self.states is not None

    @property
    def can_carry(self) -> bool:
        """At its best."""
        return bool(self.states.states[-1]) if self.states else self.capacity != 0

    @property
    def best(self) -> Capacity | None:
        """Its highest capacity, if it states any."""
        best = self.states.states[-1] if self.states else self.capacity
        return None if isinstance(best, str) else best

    def odds(self) -> tuple[float, float]:
        """The probabilities of being down and up, which are NaN if nothing gives them. Raises BadValue."""
        if self.availability:
            return self.availability[:2]
        return long_run_odds(self.life) if self.life.failures else (math.nan, math.nan)

    def distribution(self, unstated_capacity: Capacity, odds: tuple[float, float] | None = None) -> Distribution:
        """With these `odds` in place of its own, for one that is either down or up."""
        if self.states:
            return self.states
        capacity = unstated_capacity if self.capacity is None else self.capacity
        return Distribution((ZERO, capacity), odds or self.odds()) if capacity else Distribution((ZERO,), (1.0,))

    def life_over(self, base: Settings) -> Life:
        """Its life, completed from the base's. A distribution of its own takes the place of the base's rate."""
        return self.life.over(base.life.without_failures() if self.has_distribution else base.life)

    def replaced_by(self, other: Settings) -> Settings:
        """With what the other states. A plain probability, or a rate, keeps the capacity, or the best state's."""
        kind, life = other.type or self.type, other.life_over(self)
        if other.states or (self.states and not other.has_distribution and other.capacity is None):
            return Settings(None, None, other.states or self.states, kind, life)
        capacity = self.best if other.capacity is None else other.capacity
        return Settings(other.availability if other.has_distribution else self.availability, capacity, None, kind, life)


def plain(state: State) -> int | float | Decimal | str:
    """The simplest Python value that prints as the state exactly."""
    if not isinstance(state, Fraction):
        return state
    if state.denominator == 1:
        return state.numerator
    if Decimal(repr(float(state))).as_integer_ratio() == state.as_integer_ratio():
        return float(state)
    places = state.denominator.bit_length()
    if 10**places % state.denominator:  # such as a third, which no decimal is
        return float(state)
    digits = str(state.numerator * 10**places // state.denominator)
    significant = digits.rstrip("0")
    return Decimal(f"{significant}e{len(digits) - len(significant) - places}")


def exact_sum(values: Iterable[Fraction]) -> Fraction:
    """Like `sum`, which spends most of its time on reducing each partial sum."""
    numerators: defaultdict[int, int] = defaultdict(int)
    for value in values:
        numerators[value.denominator] += value.numerator
    return sum((Fraction(numerator, denominator) for denominator, numerator in numerators.items()), ZERO)
