"""Events, and the curves that turn what a component feels in one into damage."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from netrel_cli.errors import BadValue
from netrel_cli.model.life import Life, Stated
from netrel_cli.model.quantities import ZERO
from netrel_cli.model.upgrades import Target

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Events(NamedTuple):
    """Each array has a number for every event."""

    names: list[str]
    weights: NDArray[Any]  # times a year if it `has_rates`, and otherwise equal shares of 1
    has_rates: bool
    chances: dict[Target, NDArray[Any]]  # of being destroyed, as they were given
    intensities: dict[Target, NDArray[Any]]  # of those that have a curve


class DamageState(NamedTuple):
    """It, or a worse one, is reached with a chance of Φ(ln(intensity / median) / beta)."""

    median: float
    beta: float
    capacity: Fraction  # that is left


class Curve(NamedTuple):
    """A link is also destroyed with a chance of 1 - exp(-breaks * intensity ** exponent)."""

    states: tuple[DamageState, ...]
    breaks: float
    exponent: float


@lru_cache(maxsize=4096)
def curve_of(life: Life) -> Curve:
    """Raises BadValue."""
    breaks = ZERO
    if life.damage_per_km:
        if not life.length:
            raise BadValue("damage_per_km needs a link's length, or longitudes and latitudes at both its ends")
        breaks = life.damage_per_km.value() * life.length.value()
    exponent = life.damage_exponent.value() if life.damage_exponent else 1
    return Curve(damage_states(life), float(min(breaks, Fraction(10) ** 300)), float(exponent))


def damage_states(life: Life) -> tuple[DamageState, ...]:
    """Raises BadValue."""
    medians, betas, capacities = map(_numbers, (life.fragility_median, life.fragility_beta, life.fragility_capacity))
    if len(betas) != len(medians) or len(capacities) not in (0, len(medians)):
        raise BadValue("a fragility needs a median and a beta for each state of damage")
    states = tuple(map(DamageState, map(float, medians), map(float, betas), capacities or [ZERO] * len(medians)))
    if any(later.median < state.median or later.capacity > state.capacity for state, later in pairwise(states)):
        raise BadValue("the states of a fragility go by growing damage: medians must not fall, nor capacities rise")
    return states


def _numbers(listed: Stated | None) -> list[Fraction]:
    return [listed.parse(text, listed.key) for text in listed.text.split("|")] if listed else []
