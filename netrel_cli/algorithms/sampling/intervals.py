"""From weighted samples to an estimate with a 95% interval."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sampling.blind_spots import BlindSpot
from netrel_cli.algorithms.sampling.rounds import Target
from netrel_cli.jit import Array

Z = 1.959963984540054  # standard errors on either side of a 95% interval

#: The sums that an interval needs: of the terms, of the squares of the larger, and of the scaled squares of the tiny.
MOMENTS = 3
_TINY, _TINY_SCALE = 1e-140, 1e280  # so that no square underflows, from the least double up to 1
_FEW_DIGITS = 1e-300  # a smaller mean is made of terms that have lost theirs


class Estimate(NamedTuple):
    unreliability: float
    low: float
    high: float
    rel_error: float  # the standard error's share
    allowance: float = 0.0  # the part of `high` that is for what the samples could not see

    @property
    def is_mostly_allowance(self) -> bool:
        return self.allowance > 2 * (self.high - self.allowance - self.low)


def moment_terms(terms: Array) -> Array:
    """A row for each of the MOMENTS, with what each term adds to it."""
    tiny = terms * (terms < _TINY)
    return np.array([terms, np.square(terms - tiny), np.square(tiny * _TINY_SCALE)])


def weighted_estimate(moments: Array, samples: int, blind_spot: BlindSpot, size: float = 1.0) -> Estimate:
    """Of a mean between 0 and 1. A state in the blind spot is taken to count for this `size`."""
    total, squares, tiny_squares = moments.tolist()
    allowance = size * blind_spot.allowance(samples)
    if not total:
        return Estimate(0.0, 0.0, min(max(allowance, _FEW_DIGITS), 1.0), math.inf)
    coin = squares / total + tiny_squares / (total * _TINY_SCALE) / _TINY_SCALE
    seen = wilson_estimate(total, max(coin, total / samples), samples)
    high = min(max(seen.high + allowance, _FEW_DIGITS), 1.0)
    return seen._replace(high=high, allowance=min(allowance, high - seen.high))


def wilson_estimate(total: float, coin: float, samples: int) -> Estimate:
    """Wilson's interval, for a coin that gives 0 or this value. The sum of squares over the total has their variance.

    Unlike the normal interval, it keeps a width when no sample fails, or when all do.
    """
    share = min(total / coin / samples, 1.0)
    spread = Z * Z / samples
    half = Z * math.sqrt(share * (1 - share) / samples + spread / (4 * samples))
    low, high = ((share + spread / 2 + sign * half) / (1 + spread) * coin for sign in (-1, 1))
    mean = min(total / samples, 1.0)
    error = math.sqrt((1 - share) / (share * samples)) if total else math.inf
    # Sampling noise can put the whole interval above 1; it is then moved down, keeping its width.
    overshoot = total / samples - mean
    low = max(min(low - overshoot, mean), 0.0) if mean > _FEW_DIGITS else 0.0
    return Estimate(mean, low, min(max(high, mean), 1.0), error)


def error_to_reduce(error: float, figure: float, blind_spot: BlindSpot, samples: int, target: Target) -> float:
    """The relative `error` of a figure, or more while the allowance is too wide and an affordable number would do.

    The figure is in units of what a state in the blind spot counts for.
    """
    if not target.rel_error:
        return error
    needed = blind_spot.samples_for(Z * target.rel_error * figure)
    return max(error, target.rel_error * math.sqrt(needed / samples)) if needed <= target.affordable else error
