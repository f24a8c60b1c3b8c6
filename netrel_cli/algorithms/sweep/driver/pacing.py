"""Aim each sweep that drops states from those before it.

The dropped weight and the effort both follow powers of the threshold, roughly. The last two sweeps give the powers.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort

#: A sweep that drops less than this share of the smaller outcome is exact: no sum of doubles could show the rest.
ROUNDING = 1e-15
#: The effort that an exact answer is always worth, however close the bounds are already.
CHEAP_FINISH = 60_000_000
#: The predicted effort for its pairs up to which a sweep that keeps its arrows drops nothing.
CHEAP_IN_FULL = 100_000_000

_FIRST_THRESHOLD = 1e-6
_FREE_EFFORT = 10_000_000  # a sweep may always aim this high: a tenth of a second
_MOST_GROWTH = 8.0  # of the effort, from one sweep to the next. More wastes less on early sweeps, and aims worse
_LEAST_GROWTH = 1.3  # a sweep that cannot spend this much more than the last is not worth its while
_MARGIN = 0.7  # aim to spend only this share of what is left, since a sweep that runs out gives nothing
_OVERSHOOT = 4.0  # aim this many times below the wanted weight, since a near miss costs a whole sweep
_OVERRUN = 4.0  # times the effort aimed at, where a sweep is stopped
_LEAST_STEP = 4.0  # from one threshold to a stopped one, that is still worth halving
_LEAST_THRESHOLD = 1e-300

# The powers: a usual value, for after the first sweep, and the range that a measured one is held to.
_DROPPED_POWER = (0.8, 0.3, 1.0)
_EFFORT_POWER = (0.3, 0.08, 1.0)

Found = TypeVar("Found")


class Round(NamedTuple):
    threshold: float  # or any measure of coarseness that falls from round to round
    dropped: float
    effort: int


class Pace:
    def __init__(self, overhead: int = 0) -> None:
        """`overhead` is the effort of a sweep that keeps next to nothing."""
        self._overhead = overhead
        self._too_low = 0.0  # a threshold whose sweep was stopped since the last one that ended
        self.rounds: list[Round] = []

    @property
    def spent(self) -> int:
        return sum(each.effort for each in self.rounds)

    def record(self, threshold: float, dropped: float, effort: int) -> None:
        self.rounds.append(Round(threshold, dropped, max(effort, 1)))
        self._too_low = 0.0

    def _powers(self) -> tuple[float, float]:
        """How the dropped weight falls with the threshold, and how the effort rises."""
        if len(self.rounds) < 2 or not self.rounds[-1].dropped:
            return _DROPPED_POWER[0], _EFFORT_POWER[0]
        before, last = self.rounds[-2:]
        step = math.log(before.threshold / last.threshold)
        dropped, effort = math.log(before.dropped / last.dropped) / step, math.log(last.effort / before.effort) / step
        return _within(dropped, *_DROPPED_POWER[1:]), _within(effort, *_EFFORT_POWER[1:])

    def projected_effort(self, wanted: float) -> float:
        """What one sweep that drops only the `wanted` weight would take, going by the last ones."""
        last = self.rounds[-1]
        if not wanted or not last.dropped:
            return math.inf if last.dropped else last.effort
        dropped_power, effort_power = self._powers()
        return last.effort * math.exp(
            min((math.log(last.dropped) - math.log(wanted)) * effort_power / dropped_power, 500)
        )

    def sweep(self, run: Callable[[float, Effort], Found], wanted: float, effort: Effort) -> Found:
        """Call `run` with the threshold that drops the `wanted` weight, or else the lowest that seems affordable.

        A sweep that turns out far dearer than it was aimed to be is stopped, and tried again with a shorter step.
        """
        while True:
            threshold, aimed = self._aim(wanted, effort.left)
            with effort.at_most(_OVERRUN * aimed + self._overhead) as allowed:
                try:
                    return run(threshold, allowed)
                except OutOfEffort:
                    if not self.rounds:
                        raise
                    self._too_low = max(threshold, _LEAST_THRESHOLD)

    def _aim(self, wanted: float, effort_left: float) -> tuple[float, float]:
        """The next threshold, and the effort that it should take at most."""
        if not self.rounds:
            return _FIRST_THRESHOLD, CHEAP_FINISH
        last = self.rounds[-1]
        allowed = min(max(_MOST_GROWTH * last.effort, _FREE_EFFORT), _MARGIN * effort_left)
        if allowed < _LEAST_GROWTH * last.effort or self._too_low * _LEAST_STEP > last.threshold:
            raise OutOfEffort
        dropped_power, effort_power = self._powers()
        affordable = (last.effort / allowed) ** (1 / effort_power)
        enough = (min(wanted / last.dropped, 1.0) / _OVERSHOOT) ** (1 / dropped_power)
        threshold = max(last.threshold * max(affordable, enough), math.sqrt(last.threshold) * math.sqrt(self._too_low))
        return threshold if threshold > _LEAST_THRESHOLD else 0.0, allowed


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
