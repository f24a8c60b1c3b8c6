"""The mean life and the quantiles of a curve, and times that show its fall. All work in the logarithm of time."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.lifetimes.survival import Survival
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

_UNNOTICED_HAZARD = 1e-18  # of a component that may as well be new
_CERTAIN_HAZARD = 750.0  # its chance of being up is then 0, as a double
# Pilot times run from when the components' hazards sum to the first of these, until each has reached the second.
_PILOT_HAZARDS = (0.01, 30.0)
_PILOT_TIMES = 24
_SAME_CHANCE = 1e-14

_SECTIONS = 16  # into which a quantile's bracket is cut in each round
_QUANTILE_ERROR = 1e-11

_FIRST_PANELS, _RULE_ORDER = 12, 16
_MEAN_ERROR = 1e-8  # as the rule of half the order shows it. That of the full rule is about its square
_MOST_ROUNDS = 40
_SURE_GAP = 5e-8  # that dropped states may leave in a figure with seven digits

_SUMMARY_TOLERANCE = 1e-11
_USUAL_FALL = 1e4  # times the first pilot time, by when a real network has nearly always failed

_SHOWN_FALL = 0.999
_EVEN_STEPS = 20  # at least
_LONG_TAIL = 30  # from the middle of the fall to its end. Past it, even steps would show nothing
_ROUND_STEPS = (1, 2, 5)


class Figure(NamedTuple):
    """With dropped states, the value is the pessimistic end."""

    value: float
    is_sure: bool


def pilot_times(survival: Survival) -> Array:
    """Ascending times over which any system falls, for sweeps that must drop states."""
    first, last = _PILOT_HAZARDS
    lowest = survival.log_times(first / len(survival.log_times(first))).min()
    return np.array([0.0, *np.exp(np.linspace(lowest, survival.log_times(last).max(), _PILOT_TIMES)), math.inf])


def tolerances_for_a_summary(times: Array) -> Array:
    """What each of the pilot times may lack. A later one stands for a longer stretch of the area, and may lack less."""
    return np.asarray(_SUMMARY_TOLERANCE * _USUAL_FALL * times[1] / np.clip(times, _USUAL_FALL * times[1], times[-2]))


def _span(survival: Survival) -> tuple[float, float]:
    return float(survival.log_times(_UNNOTICED_HAZARD).min()), float(survival.log_times(_CERTAIN_HAZARD).max())


def quantile(survival: Survival, share: float, error: float = _QUANTILE_ERROR) -> Figure:
    """When this share has failed."""

    def most_failing(times: Array) -> Array:
        points = survival.at(times)
        return np.asarray(points.failing + points.missing)

    at_first, at_last = most_failing(np.array([0.0, math.inf]))
    if at_first >= share - _SAME_CHANCE:
        return Figure(0.0, bool(survival.at(np.zeros(1)).failing[0] >= share - _SAME_CHANCE))
    if at_last <= share + _SAME_CHANCE:
        return Figure(math.inf, True)
    low, high = _span(survival)
    earliest, latest = most_failing(np.exp([low, high]))
    if not earliest < share <= latest:
        raise LimitError("the curve falls outside the range from 1e-300 to 1e300 hours; check the Weibull lives")
    while high - low > error:
        marks = np.linspace(low, high, _SECTIONS + 1)
        before = int(np.count_nonzero(most_failing(np.exp(marks[1:-1])) < share))
        low, high = marks[before], marks[before + 1]
    time = math.exp((low + high) / 2)
    return Figure(time, survival.is_whole or bool(survival.at(np.array([time * (1 + _SURE_GAP)])).failing[0] >= share))


@cache
def _rule(order: int) -> tuple[Array, Array]:
    """Clenshaw and Curtis's points and weights on 0 to 1. They include the ends, so no step of a curve goes unseen."""
    angles, degrees = np.linspace(np.pi, 0, order + 1), np.arange(order + 1)
    integrals = [0.0 if degree % 2 else 1 / (1 - degree**2) for degree in degrees.tolist()]
    return (1 + np.cos(angles)) / 2, np.linalg.solve(np.cos(np.outer(degrees, angles)), integrals)


def mean_life(survival: Survival) -> Figure:
    """The area under the curve. Panels are halved until two rules agree on each."""
    low, high = _span(survival)
    ends = survival.at(np.array([math.exp(low), math.exp(high), math.inf]))
    if ends.working[2] or (ends.missing[2] and survival.can_work_for_ever()):
        return Figure(math.inf, True)
    if ends.working[1]:
        raise LimitError("the mean life is beyond 1e300 hours; check the Weibull shapes")
    (places, weights), coarse_weights = _rule(_RULE_ORDER), _rule(_RULE_ORDER // 2)[1]
    width = (high - low) / _FIRST_PANELS
    starts = low + width * np.arange(_FIRST_PANELS)
    area, gap = math.exp(low) * ends.working[0], 0.0
    doubt = 0.0  # of the panels that were not halved, since their gaps are wider still
    for _ in range(_MOST_ROUNDS):
        times = np.exp(starts[:, None] + width * places)
        points = survival.at(times.ravel())
        heights, unknown = (width * times * each.reshape(times.shape) for each in (points.working, points.missing))
        fine, gaps = heights @ weights, unknown @ weights
        errors, allowed = np.abs(fine - heights[:, ::2] @ coarse_weights), _MEAN_ERROR * (area + fine.sum())
        is_done = errors <= allowed + gaps
        area, gap = area + fine[is_done].sum(), gap + gaps[is_done].sum()
        doubt += errors[is_done & (errors > allowed)].sum()
        if is_done.all():
            is_sure = bool(gap <= _SURE_GAP * area)
            return Figure(float(area if is_sure else max(area - doubt, 0.0)), is_sure)
        width /= 2
        starts = np.concatenate([starts[~is_done], starts[~is_done] + width])
    raise LimitError("the curve falls too steeply to find its mean; check the Weibull shapes")


def covering_times(survival: Survival) -> list[float]:
    """Round times from 0 until nearly all of the fall is over."""
    at_first, at_last = survival.at(np.array([0.0, math.inf])).failing
    shares = (at_first + part * (at_last - at_first) for part in (1 - _SHOWN_FALL, 0.5, _SHOWN_FALL))
    start, middle, end = (quantile(survival, share, 0.01).value for share in shares)
    if not 0 < middle <= end < math.inf:  # nothing falls, so the components' own lives set the scale
        start = middle = end = math.exp(survival.log_times(1.0).max())
    if end > _LONG_TAIL * middle:
        return [0.0, *_round_numbers(start or middle, end)]
    step = _round_numbers(end / _EVEN_STEPS, end)[0]
    return [float(f"{step * count:.12g}") for count in range(math.ceil(end / step) + 1)]


def _round_numbers(low: float, high: float) -> list[float]:
    """From the last that is at most `low` to the first that is at least `high`."""
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    every = [float(f"{step}e{power}") for power in powers for step in _ROUND_STEPS]
    return every[int(np.searchsorted(every, low, "right")) - 1 : int(np.searchsorted(every, high)) + 1]
