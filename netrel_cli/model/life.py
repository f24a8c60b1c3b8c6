"""How long a component lasts, how long its repair takes, and how a hazard damages it."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from netrel_cli.errors import BadValue

HOURS_A_YEAR = 8766


class Stated(NamedTuple):
    """A quantity as a file wrote it. It is parsed only when needed, since its column may mean something else."""

    key: str
    text: str  # with its unit, if it has one
    parse: Callable[[str, str], Fraction]

    def value(self) -> Fraction:
        """Raises BadValue."""
        return self.parse(self.text, self.key)


class Life(NamedTuple):
    """Times are hours, rates are for a year, and lengths are kilometres. Of the first three, the first given counts."""

    mttf: Stated | None = None
    failure_rate: Stated | None = None
    failure_rate_per_km: Stated | None = None
    mttr: Stated | None = None
    length: Stated | None = None
    weibull_scale: Stated | None = None
    weibull_shape: Stated | None = None
    # Each of these three lists a number for each state of damage, with | between.
    fragility_median: Stated | None = None
    fragility_beta: Stated | None = None
    fragility_capacity: Stated | None = None
    damage_per_km: Stated | None = None
    damage_exponent: Stated | None = None

    @property
    def failures(self) -> Stated | None:
        """What says how often the component fails."""
        return self.mttf or self.failure_rate or self.failure_rate_per_km

    @property
    def has_curve(self) -> bool:
        """Of damage against intensity."""
        return bool(self.fragility_median or self.fragility_beta or self.damage_per_km)

    @property
    def needs_length(self) -> bool:
        return bool(self.failure_rate_per_km or self.damage_per_km)

    def without_failures(self) -> Life:
        return self._replace(mttf=None, failure_rate=None, failure_rate_per_km=None) if self.failures else self

    def over(self, base: Life) -> Life:
        """With what it does not state taken from the base."""
        if base is NO_LIFE or self is NO_LIFE:
            return base if self is NO_LIFE else self
        base = base.without_failures() if self.failures else base
        base = base._replace(fragility_capacity=None) if self.fragility_median else base
        return Life(*(own or inherited for own, inherited in zip(self, base, strict=True)))

    def mean_life(self) -> Fraction | float:
        """The mean time to failure, which is infinite at a rate of 0. Something must say how often it fails."""
        if self.mttf:
            return self.mttf.value()
        assert self.failures
        rate = self.failures.value()
        if not self.failure_rate:
            if not self.length:
                raise BadValue("failure_rate_per_km needs a length, or longitudes and latitudes at both ends")
            rate *= self.length.value()
        return HOURS_A_YEAR / rate if rate else math.inf


NO_LIFE = Life()


@lru_cache(maxsize=4096)
def long_run_odds(life: Life) -> tuple[float, float]:
    """The shares of the time that a repaired component is down and up. Raises BadValue."""
    working = life.mean_life()
    if not life.mttr:
        assert life.failures
        raise BadValue(f"{life.failures.key} needs mttr beside it, the mean time to repair")
    repairing = life.mttr.value()
    if not working + repairing:
        raise BadValue("mttf and mttr cannot both be 0")
    if working == math.inf:
        return 0.0, 1.0
    return float(repairing / (working + repairing)), float(working / (working + repairing))


@lru_cache(maxsize=4096)
def cycles_a_year(life: Life) -> float:
    """Of failure and repair, for a life that has long-run odds."""
    assert life.mttr
    return HOURS_A_YEAR / float(life.mean_life() + life.mttr.value())
