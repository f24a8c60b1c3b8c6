"""Capacities as whole numbers, so that the algorithms can add them exactly."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from enum import Enum
from fractions import Fraction

from netrel_cli.algorithms.system import UNLIMITED, Modes
from netrel_cli.errors import LimitError
from netrel_cli.model.quantities import ONE, ZERO, Capacity, Distribution, State

_LARGEST_SUM = UNLIMITED // 2
_STANDS_FOR_UNLIMITED = 2**62  # programs write the largest integer that they have


class Rounding(Enum):
    NONE = "exactly, or not at all"
    ORDER = "only their order is kept, which is all that connection needs"
    DOWN = "capacities down and demands up, if they must be: the network is no better than it really is"
    UP = "the other way"


class TooFine(LimitError):
    def __init__(self) -> None:
        super().__init__("the capacities span more than 17 digits, too many to add exactly; round them")


class Scale:
    """Whole multiples of the greatest common divisor, or of a power of ten if that would make them too large."""

    def __init__(
        self,
        distributions: Sequence[Distribution],
        fixed: Iterable[Capacity],
        rounding: Rounding,
        largest_demand: Capacity | None,
    ) -> None:
        """Where capacities are too fine, those that could carry the `largest_demand` alone count as unlimited."""
        # Components mostly share a few distributions, and fractions are slow to hash.
        states = {id(state): state for distribution in distributions for state in distribution.states}
        fixed = list(fixed)
        finite = sorted({value for value in (*states.values(), *fixed) if isinstance(value, Fraction) and value})
        self.unit, self.is_rounded = ONE, False
        self._rounding = rounding
        self._cap: Capacity = math.inf
        self._values: dict[State, int] = {value: rank for rank, value in enumerate(finite, 1)}
        if rounding is not Rounding.ORDER and finite:
            tops = [*(_largest_finite(distribution) for distribution in distributions), *fixed]
            self._choose_unit(finite, tops, largest_demand)
            whole: Callable[[Fraction], int] = math.ceil if rounding is Rounding.UP else math.floor
            self._values = {value: whole(value / self.unit) if value < self._cap else UNLIMITED for value in finite}
        self._values |= {0: 0, math.inf: UNLIMITED}
        self._by_identity = {key: self._values[state] for key, state in states.items()}

    def _choose_unit(self, finite: list[Fraction], tops: list[State], largest_demand: Capacity | None) -> None:
        """`tops` holds each component's largest finite capacity."""
        if self._fits(finite, tops):
            return
        if self._rounding is Rounding.NONE:
            raise TooFine
        self._cap = _STANDS_FOR_UNLIMITED if largest_demand is None else largest_demand
        finite = [value for value in finite if value < self._cap]
        if largest_demand is not None and largest_demand < math.inf:
            finite, tops = [*finite, Fraction(largest_demand)], [*tops, *[largest_demand] * 2]
        if finite and not self._fits(finite, tops):
            self.is_rounded = True
            self.unit = Fraction(10) ** math.ceil(math.log10(_total(finite, tops) * 2 / _LARGEST_SUM))

    def _fits(self, finite: list[Fraction], tops: list[State]) -> bool:
        self.unit = common_divisor(finite)
        return _total(finite, tops) / self.unit < _LARGEST_SUM

    def value(self, capacity: Capacity) -> int:
        return self._values[capacity]

    def demand_value(self, amount: Capacity) -> int:
        """A sink's own demand, which is rounded against the capacities and never counts as unlimited."""
        if self._rounding is Rounding.ORDER:
            return self._values[amount]
        return (math.floor if self._rounding is Rounding.UP else math.ceil)(amount / self.unit)

    def modes(self, distribution: Distribution) -> Modes:
        capacities = tuple(self._by_identity[id(state)] for state in distribution.states)
        if self.is_rounded or self._cap < math.inf:  # some may have become equal
            return Modes.of(zip(capacities, distribution.probabilities, strict=True))
        return Modes(capacities, distribution.probabilities)


def common_divisor(values: Collection[Fraction]) -> Fraction:
    """The greatest; 0 if all the values are."""
    return Fraction(
        math.gcd(*(value.numerator for value in values)), math.lcm(*(value.denominator for value in values))
    )


def _largest_finite(distribution: Distribution) -> State:
    return next((state for state in reversed(distribution.states) if isinstance(state, Fraction)), ZERO)


def _total(finite: list[Fraction], tops: list[State]) -> Fraction:
    """At least the sum of the capacities that are in `finite`."""
    counts = Counter(map(id, tops))
    distinct = {id(top): top for top in tops if isinstance(top, Fraction)}
    return sum((min(top, finite[-1]) * counts[key] for key, top in distinct.items()), ZERO)
