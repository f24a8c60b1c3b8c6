"""The load that can be added until the unserved demand is back at a given level. That is convex in the added load."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.drawing import drawing_for, drawn
from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.periods import Fineness
from netrel_cli.algorithms.adequacy.weighing import Weigher, from_the_best
from netrel_cli.algorithms.sampling.estimator import FIRST_ROUND
from netrel_cli.algorithms.sampling.intervals import Z
from netrel_cli.algorithms.sampling.proposal import Proposal
from netrel_cli.algorithms.sampling.rounds import Batch, Runner, Sampling, Target, in_rounds
from netrel_cli.control import Control
from netrel_cli.jit import Array

_MOST_TRIALS = 80
_MOST_GROWTH = 16.0  # of the samples, from one search to the next
_PILOT_TOLERANCE, _SHARE_OF_THE_ERROR = 0.01, 0.1  # of a search on samples
_LEAST_STEP = 0.02  # of the credit, over which its slope is taken
_NEXT_TO_NOTHING = 0.05  # of the first guess. A smaller credit needs no smaller error than this one
_LEAST_LOSSES = 20  # in samples whose own error can be believed
_DIFFERENCE, _SQUARES, _LOSSES, _WORK = range(4)


class OutOfRoom(Exception):
    """Even the most load that can be added leaves less unserved."""


def last_root(
    excess: Callable[[float], float], known: dict[float, float], first: float, most: float, tolerance: float
) -> float:
    """The highest load at which a convex `excess` is not above 0, or less by that share. It is not above 0 at 0.

    A chord never meets 0 too late, and a secant from either side never too early. Each trial is half way between.
    """
    trial = first
    for _ in range(_MOST_TRIALS):
        known[trial] = excess(trial)
        over = sorted(load for load in known if known[load] > 0)[:2]
        under = sorted(load for load in known if load < min(over, default=math.inf))[-2:]
        if not over and trial >= most:
            raise OutOfRoom
        if not over or not under:
            if not under and not trial:
                return 0.0
            trial = min(2 * max(trial, first), most) if under else 0.0
            continue
        low = _meeting(known, under[-1], over[0])
        high = min([over[0], *(_meeting(known, *pair) for pair in (under, over) if len(pair) == 2)])
        if high - low <= tolerance * max(high, tolerance * first):
            return low
        trial = (low + high) / 2
    return low


def _meeting(known: dict[float, float], left: float, right: float) -> float:
    rise = known[right] - known[left]
    return left - known[left] * (right - left) / rise if rise > 0 else math.inf


class SampledCredit(NamedTuple):
    value: float
    margin: float  # of its 95% interval. Infinite if the samples saw too few losses to tell


class _Sides(NamedTuple):
    proposal: Proposal
    without: Weigher
    raised: Weigher


class CreditSampler:
    """Every trial of an added load meets the same states, as does the system without the supplies."""

    def __init__(
        self, without: Loaded, raised: Callable[[float], Loaded], target: Target, control: Control, run: Runner
    ) -> None:
        self._raised, self._target, self._control, self._run = raised, target, control, run
        self._drawing = drawing_for(without, Fineness.IN_SUM, target, control)
        self._sums: dict[float, Array] = {}
        self._samples, self._work = 0, 0.0

    def credit(self, first: float, most: float, most_work: float) -> SampledCredit:
        target, size = self._target, self._drawing.batch_size
        samples, tolerance = (
            FIRST_ROUND if target.rel_error or self._control.deadline else target.samples,
            _PILOT_TOLERANCE,
        )
        least = _NEXT_TO_NOTHING * first
        while True:
            self._samples, self._sums, work = min(samples + -samples % size, target.samples), {}, self._work
            if self._samples == target.samples:
                tolerance = min(tolerance, _SHARE_OF_THE_ERROR / math.sqrt(self._samples))
            found = self._search(first, most, tolerance)
            error = found.margin / Z / max(found.value, least)
            growth = min(1.2 * (error / target.rel_error) ** 2 if target.rel_error else math.inf, _MOST_GROWTH)
            growth = min(growth, (most_work - self._work) / (self._work - work + 1))
            if (
                error <= (target.rel_error or 0)
                or self._samples == target.samples
                or growth < 1
                or self._control.expired
            ):
                self._control.observer.note(f"{self._samples:,} samples")
                return found
            samples, first = int(self._samples * max(growth, 1.5)), max(found.value, least)
            tolerance = min(_SHARE_OF_THE_ERROR * error / math.sqrt(growth), _PILOT_TOLERANCE)

    def _search(self, first: float, most: float, tolerance: float) -> SampledCredit:
        known: dict[float, float] = {}
        self._excess_near(first, most, known)
        value = last_root(self._excess, known, first, most, tolerance)
        step = _LEAST_STEP * max(value, first)
        nearest = min(known, key=lambda load: abs(load - value))
        nearest = nearest if abs(nearest - value) <= step else value  # the spread is that near the root
        others = (load for load in known if step / 2 <= abs(load - nearest) <= 4 * step)
        other = next(others, nearest + step if nearest + step <= most else nearest - step)
        slope, sums = (self._excess(other) - self._excess(nearest)) / (other - nearest), self._sums[nearest]
        if slope <= 0 or sums[_LOSSES] < _LEAST_LOSSES:
            return SampledCredit(value, math.inf)
        variance = max(sums[_SQUARES] / self._samples - self._excess(nearest) ** 2, 0.0) / self._samples
        return SampledCredit(value, Z * math.sqrt(variance) / slope + tolerance * value)

    def _excess_near(self, first: float, most: float, known: dict[float, float]) -> None:
        """A good guess then has a neighbour on the side of the root, so the search need not go far."""
        known[first] = self._excess(first)
        other = min(first * (1 + _LEAST_STEP * (-2 if known[first] > 0 else 2)), most)
        known[other] = self._excess(other)

    def _excess(self, added: float) -> float:
        if added not in self._sums:
            sides = _Sides(
                self._drawing.proposal, self._drawing.weigher, from_the_best(self._raised(added), Fineness.IN_SUM)[0]
            )
            sampling = Sampling(_sample_batch, sides, self._drawing.batch_size, self._samples, lambda *_: 0.0)
            target = self._target._replace(samples=self._samples, rel_error=None)
            self._sums[added] = in_rounds(sampling, target, replace(self._control, deadline=None), self._run)[0]
            self._work += self._sums[added][_WORK]
        return float(self._sums[added][_DIFFERENCE] / self._samples)


def _sample_batch(sides: _Sides, batch: Batch) -> Array:
    states, offsets = drawn(sides.proposal, batch)
    without, raised = (each.losses(states, offsets) for each in (sides.without, sides.raised))
    terms = states.weights * (raised.unserved - without.unserved)
    return np.array(
        [terms.sum(), np.square(terms).sum(), np.count_nonzero(without.unserved), without.work + raised.work]
    )
