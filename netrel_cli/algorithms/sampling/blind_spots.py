"""What an interval must allow for failures that no sample has shown.

Samples around the likely cuts agree closely with each other, however much those cuts leave out. Only the rest of the
mixture can show that. A set of states that none of n samples has hit is, with 95% confidence, drawn with a chance
below 3 / n. Its true chance is at most that times the most that one of its states can weigh.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.jit import Array

MISSED_HITS = 3.0  # events that are due this often all fail to come once in 20 times


class BlindSpot(NamedTuple):
    """At one level."""

    chance: float  # at most that of the failures outside the cuts that are sampled; infinite if unknown
    weight: float  # the most that one of those can weigh
    weight_inside: float  # the same for the others

    def allowance(self, samples: int) -> float:
        return min(self.chance, MISSED_HITS * self.weight / samples) + MISSED_HITS * self.weight_inside / samples

    def samples_for(self, allowance: float) -> float:
        """How many bring the allowance for the failures outside down to this."""
        return 0.0 if self.chance <= allowance else MISSED_HITS * self.weight / allowance if allowance else math.inf


def least_odds(ceilings: Array, probabilities: Array, odds: Array) -> Array:
    """The least product of the odds of some modes whose probabilities multiply to at most each ceiling.

    A state that fails by a missed cut has such modes. In logarithms this is a knapsack, which is filled with the modes
    that give the least odds for their rarity, and a part of the last.
    """
    is_rare = probabilities < 1
    rarities, log_odds = -np.log(probabilities[is_rare]), np.log(odds[is_rare])
    order = np.argsort(log_odds / rarities, kind="stable")
    filled, gained = (np.append(0.0, np.cumsum(each[order])) for each in (rarities, log_odds))
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.exp(np.interp(-np.log(ceilings), filled, gained)))
