"""Aim each sweep that drops states from those before it.

The dropped weight and the effort both follow powers of the threshold, roughly. The last two sweeps give the powers.
Say that thresholds of 1e-6 and 1e-10 dropped 1e-3 and 1e-6, for efforts of 1e6 and 1e7. Dropping only 1e-9 should then
take a threshold of 1e-14, and an effort of 1e8.
"""

from __future__ import annotations

import math
from typing import NamedTuple

_OVERSHOOT = 4.0  # aim this many times below the wanted weight, since a near miss costs a whole sweep
_LARGEST_EXPONENT = 500  # keeps a projection finite

# The powers: a usual value, for after the first sweep, and the range that a measured one is held to.
_DROPPED_POWER = (0.8, 0.3, 1.0)
_EFFORT_POWER = (0.3, 0.08, 1.0)


class Round(NamedTuple):
    threshold: float  # or any measure of coarseness that falls from round to round
    dropped: float
    effort: int


class Pace:
    def __init__(self) -> None:
        self.rounds: list[Round] = []

    @property
    def spent(self) -> int:
        return sum(each.effort for each in self.rounds)

    def record(self, threshold: float, dropped: float, effort: int) -> None:
        self.rounds.append(Round(threshold, dropped, max(effort, 1)))

    def projected_effort(self, wanted: float) -> float:
        """What one sweep that drops only the `wanted` weight would take. Infinite if there is nothing to go by."""
        if not self.rounds or not wanted or not math.isfinite(self.rounds[-1].dropped):
            return math.inf
        last, (dropped_power, effort_power) = self.rounds[-1], self._powers()
        fall = math.log(max(last.dropped, wanted)) - math.log(wanted)
        return last.effort * math.exp(min(fall * effort_power / dropped_power, _LARGEST_EXPONENT))

    def threshold_for(self, wanted: float, effort: float) -> float:
        """The one that drops the `wanted` weight, or else the lowest that so much effort should buy."""
        last, (dropped_power, effort_power) = self.rounds[-1], self._powers()
        affordable = (last.effort / effort) ** (1 / effort_power)
        enough = ((wanted / last.dropped if wanted < last.dropped else 1.0) / _OVERSHOOT) ** (1 / dropped_power)
        return float(last.threshold * max(affordable, enough))

    def _powers(self) -> tuple[float, float]:
        """How the dropped weight falls with the threshold, and how the effort rises."""
        if len(self.rounds) < 2 or not all(0 < each.dropped < math.inf for each in self.rounds[-2:]):
            return _DROPPED_POWER[0], _EFFORT_POWER[0]
        before, last = self.rounds[-2:]
        step = math.log(before.threshold / last.threshold)
        dropped = (math.log(before.dropped) - math.log(last.dropped)) / step
        effort = math.log(last.effort / before.effort) / step
        return _within(dropped, *_DROPPED_POWER[1:]), _within(effort, *_EFFORT_POWER[1:])


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
