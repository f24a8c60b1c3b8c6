"""Estimates of unreliability from importance sampling."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netrel_cli.algorithms.sampling.intervals import Estimate, error_to_reduce, moment_terms, weighted_estimate
from netrel_cli.algorithms.sampling.proposal import Proposal, sampler_for
from netrel_cli.algorithms.sampling.rounds import Batch, Runner, Sampling, Target, in_rounds
from netrel_cli.algorithms.sampling.sampler import failures
from netrel_cli.algorithms.system import Band, System, coarsened
from netrel_cli.control import Control
from netrel_cli.jit import Array

FIRST_ROUND = 16_384  # fewer samples judge their own error badly
_BATCH_WORK = 1 << 21  # samples times components
_LEAST_BATCH, _LARGEST_BATCH = 128, 8192


def estimates(system: System, levels: Sequence[int], target: Target, control: Control, run: Runner) -> list[Estimate]:
    """The levels ascend; the best possible state meets them all, and the worst none."""
    scaled, _, unit = coarsened(system.possible(), Band(levels[0], levels[-1]))
    wanted = [-(-level // unit) for level in levels]
    distinct = sorted(set(wanted))
    with control.stage("finding likely cuts"):
        proposal, blind_spots = sampler_for(scaled, distinct, control)

    def at_each_level(sums: Array, samples: int) -> list[Estimate]:
        failing = zip(np.cumsum(sums, axis=0), blind_spots, strict=True)
        return [weighted_estimate(moments, samples, blind_spot) for moments, blind_spot in failing]

    def worst_error(sums: Array, samples: int) -> float:
        return max(
            error_to_reduce(estimate.rel_error, estimate.unreliability, blind_spot, samples, target)
            for estimate, blind_spot in zip(at_each_level(sums, samples), blind_spots, strict=True)
        )

    sampling = Sampling(_sample_batch, proposal, batch_size(scaled), FIRST_ROUND, worst_error)
    by_level = dict(zip(distinct, at_each_level(*in_rounds(sampling, target, control, run)), strict=True))
    return [by_level[level] for level in wanted]


def batch_size(system: System) -> int:
    return min(max(_BATCH_WORK // len(system.modes), _LEAST_BATCH), _LARGEST_BATCH)


def _sample_batch(proposal: Proposal, batch: Batch) -> Array:
    """Row k has the moments of the failures that meet exactly k levels."""
    weights, levels_met = failures(proposal, batch)
    return np.column_stack([np.bincount(levels_met, terms, len(proposal.levels)) for terms in moment_terms(weights)])
