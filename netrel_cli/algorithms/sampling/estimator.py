"""Estimates of unreliability from importance sampling, with 95% intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sampling.proposal import Proposal, proposal_for
from netrel_cli.algorithms.sampling.rounds import Runner, Sampling, Target, in_rounds
from netrel_cli.algorithms.sampling.sampler import SQUARE_SCALE, sample_batch
from netrel_cli.algorithms.system import Band, System, coarsened
from netrel_cli.control import Control
from netrel_cli.jit import Array

_Z = 1.959963984540054
FIRST_ROUND = 16_384  # fewer samples judge their own error badly
_BATCH_WORK = 1 << 21  # samples times components
_LEAST_BATCH, _LARGEST_BATCH = 128, 8192


class Estimate(NamedTuple):
    unreliability: float
    low: float
    high: float
    rel_error: float


def estimates(system: System, levels: Sequence[int], target: Target, control: Control, run: Runner) -> list[Estimate]:
    """The levels ascend; the best possible state meets them all, and the worst none."""
    scaled, _, unit = coarsened(system.possible(), Band(levels[0], levels[-1]))
    wanted = [-(-level // unit) for level in levels]
    distinct = sorted(set(wanted))
    with control.stage("finding likely cuts"):
        proposal = proposal_for(scaled, distinct, control)

    def at_each_level(sums: Array, samples: int) -> list[Estimate]:
        failing = np.cumsum(sums, axis=0)[:-1].tolist()
        return [weighted_estimate(total, squares, samples, proposal) for total, squares in failing]

    def worst_error(sums: Array, samples: int) -> float:
        return max(estimate.rel_error for estimate in at_each_level(sums, samples))

    sampling = Sampling(sample_batch, proposal, batch_size(scaled), FIRST_ROUND, worst_error)
    by_level = dict(zip(distinct, at_each_level(*in_rounds(sampling, target, control, run)), strict=True))
    return [by_level[level] for level in wanted]


def batch_size(system: System) -> int:
    return min(max(_BATCH_WORK // len(system.modes), _LEAST_BATCH), _LARGEST_BATCH)


def weighted_estimate(total: float, scaled_squares: float, samples: int, proposal: Proposal) -> Estimate:
    """Of a mean between 0 and 1, from the sum of the weighted samples and that of their scaled squares."""
    heaviest = 1.0 / float(proposal.choices[0])
    coin = max(scaled_squares / SQUARE_SCALE / (total * SQUARE_SCALE), total / samples) if total else heaviest
    return wilson_estimate(total, coin, samples)


def wilson_estimate(total: float, coin: float, samples: int) -> Estimate:
    """Wilson's interval, for a coin that gives 0 or this value. The sum of squares over the total has their variance.

    Unlike the normal interval, it keeps a width when no sample fails, or when all do.
    """
    share = min(total / samples / coin, 1.0)
    spread = _Z * _Z / samples
    half = _Z * math.sqrt(share * (1 - share) / samples + spread / (4 * samples))
    low, high = ((share + spread / 2 + sign * half) / (1 + spread) * coin for sign in (-1, 1))
    mean = min(total / samples, 1.0)
    error = math.sqrt((1 - share) / (share * samples)) if total else math.inf
    # Sampling noise can put the whole interval above 1; it is then moved down, keeping its width.
    overshoot = total / samples - mean
    return Estimate(
        mean, max(min(low - overshoot, mean), 0.0) if mean > 1e-300 else 0.0, min(max(high, mean), 1.0), error
    )
