"""Sample in rounds until a target is met, and turn the sums into estimates with 95% intervals."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sampling.proposal import Proposal, proposal_for
from netrel_cli.algorithms.sampling.sampler import SQUARE_SCALE, Batch, sample_batch
from netrel_cli.algorithms.system import Band, System, coarsened
from netrel_cli.control import Control
from netrel_cli.jit import Array

_Z = 1.959963984540054
_FIRST_ROUND = 16_384  # fewer samples judge their own error badly

#: Calls a function with the proposal and each batch, somewhere, and gives the results in order.
Runner = Callable[[Callable[[Proposal, Batch], Array], Proposal, Sequence[Batch]], Iterable[Array]]


class Target(NamedTuple):
    samples: int  # the most to draw
    rel_error: float | None
    seed: int


class Estimate(NamedTuple):
    unreliability: float
    low: float
    high: float
    rel_error: float


def estimates(system: System, levels: Sequence[int], target: Target, control: Control, run: Runner) -> list[Estimate]:
    """The levels ascend; the best possible state meets them all, and the worst none.

    Each batch has its own seed and rounds depend on results alone, so the answer is the same wherever
    the batches run.
    """
    scaled, _, unit = coarsened(system.possible(), Band(levels[0], levels[-1]))
    wanted = [-(-level // unit) for level in levels]
    distinct = sorted(set(wanted))
    with control.stage("finding likely cuts"):
        proposal = proposal_for(scaled, distinct, control)
    size = min(max((1 << 21) // len(scaled.modes), 128), 8192)
    sums = np.zeros((len(distinct) + 1, 2))
    drawn, goal = 0, min(_FIRST_ROUND, target.samples)
    while True:
        batches = [Batch(target.seed, start, min(size, goal - start)) for start in range(drawn, goal, size)]
        for batch, more in zip(batches, run(sample_batch, proposal, batches), strict=False):
            sums += more
            drawn += batch.samples
            control.observer.progress("sampling", drawn, goal if target.rel_error else target.samples)
            if control.expired:
                break
        failing = np.cumsum(sums, axis=0)[:-1].tolist()
        found = [_estimate(total, squares, drawn, proposal) for total, squares in failing]
        excess = max(estimate.rel_error for estimate in found) / target.rel_error if target.rel_error else math.inf
        if excess <= 1 or drawn >= target.samples or control.expired:
            control.observer.note(f"{drawn:,} samples")
            by_level = dict(zip(distinct, found, strict=True))
            return [by_level[level] for level in wanted]
        goal = min(int(drawn * min(1.1 * excess**2, 8.0)) + size, drawn + 2048 * size, target.samples)


def _estimate(total: float, scaled_squares: float, samples: int, proposal: Proposal) -> Estimate:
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
