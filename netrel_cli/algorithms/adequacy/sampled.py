"""Risks from sampled states. Each state serves many periods."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.drawing import Drawing, drawing_for, drawn, energy_of
from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.periods import LOSS, NEAR_TIE, SHORTFALL, Fineness
from netrel_cli.algorithms.sampling.estimator import FIRST_ROUND
from netrel_cli.algorithms.sampling.intervals import MOMENTS, Estimate, error_to_reduce, moment_terms, weighted_estimate
from netrel_cli.algorithms.sampling.rounds import Batch, Runner, Sampling, Target, in_rounds
from netrel_cli.control import Control
from netrel_cli.jit import Array

# A batch gives sums for the periods lost and for the demand unserved, both as shares of the most that could be: their
# moments, and that of the weighted squares. Then come the weight, the work, and the sums of each row.
_LOST, _UNSERVED = 0, MOMENTS + 1
_WEIGHT, _WORK, _FIRST_ROW = range(2 * _UNSERVED, 2 * _UNSERVED + 3)


class Interval(NamedTuple):
    value: float
    low: float
    high: float


class SampledRisks(NamedTuple):
    lole: Interval
    unserved: Interval
    rel_error: float  # the larger of the two
    is_mostly_allowance: bool  # for cuts that may have been missed
    loss: Array  # for each row
    shortfall: Array
    near_ties: Array


class _Figure(NamedTuple):
    interval: Interval
    rel_error: float
    in_sizes: float  # its value over that of a usual loss
    is_mostly_allowance: bool


class _Setting(NamedTuple):
    drawing: Drawing
    periods: float
    energy: float


def sampled_risks(
    loaded: Loaded, fineness: Fineness, target: Target, most_work: float, control: Control, run: Runner
) -> SampledRisks:
    drawing = drawing_for(loaded, fineness, target, control)
    setting = _Setting(drawing, float(loaded.counts.sum()), energy_of(loaded))

    def rel_error(sums: Array, samples: int) -> float:
        return max(
            error_to_reduce(figure.rel_error, figure.in_sizes, drawing.blind_spot, samples, target)
            for figure in _figures(setting, sums, samples)
        )

    size = drawing.batch_size
    sampling = Sampling(_sample_batch, setting, size, FIRST_ROUND, rel_error, lambda sums: sums[_WORK] > most_work)
    return _risks(setting, *in_rounds(sampling, target, control, run))


def _sample_batch(setting: _Setting, batch: Batch) -> Array:
    states, offsets = drawn(setting.drawing.proposal, batch)
    losses, at_best, sums = setting.drawing.weigher.losses(states, offsets), setting.drawing.at_least, []
    for own, least, most in (
        (losses.periods_lost, at_best.periods_lost, setting.periods),
        (losses.unserved, at_best.unserved, setting.energy),
    ):
        shares = np.maximum(own - least, 0.0) / most
        sums += [*moment_terms(states.weights * shares).sum(axis=1), (states.weights * np.square(shares)).sum()]
    return np.concatenate([sums, [states.weights.sum(), losses.work], losses.by_row.ravel()])


def _risks(setting: _Setting, sums: Array, samples: int) -> SampledRisks:
    at_best, (lost, unserved) = setting.drawing.at_least, _figures(setting, sums, samples)
    of_rows = sums[_FIRST_ROW:].reshape(at_best.by_row.shape)
    by_row = at_best.by_row + np.maximum((of_rows - sums[_WEIGHT] * at_best.by_row) / samples, 0.0)
    near_ties = np.maximum(of_rows[NEAR_TIE] / samples, 0.0)
    lole = lost.interval._replace(
        low=max(lost.interval.low - float(near_ties @ setting.drawing.weigher.periods.counts), 0.0)
    )
    return SampledRisks(
        lole,
        unserved.interval,
        max(lost.rel_error, unserved.rel_error),
        lost.is_mostly_allowance or unserved.is_mostly_allowance,
        np.minimum(by_row[LOSS], 1.0),
        by_row[SHORTFALL],
        near_ties,
    )


def _figures(setting: _Setting, sums: Array, samples: int) -> tuple[_Figure, _Figure]:
    """The periods lost, and the demand unserved."""

    def figure(first: int, least: float, most: float) -> _Figure:
        """It exceeds the `least` by a share of the `most`.

        A loss that no sample showed may be of everything. But where the large ones were sought by their cuts, it is
        taken to be of the usual size.
        """
        total, weighted_squares = float(sums[first]), float(sums[first + MOMENTS])
        size = weighted_squares / total if weighted_squares and len(setting.drawing.proposal.cuts.best_totals) else 1.0
        share = weighted_estimate(sums[first : first + MOMENTS], samples, setting.drawing.blind_spot, size)
        interval = Interval(*(min(least + each * most, most) for each in share[:3]))
        in_sizes = interval.value / most / size
        return _Figure(interval, _rel_error(interval, least, share), in_sizes, share.is_mostly_allowance and not least)

    return (
        figure(_LOST, float(setting.drawing.at_least.periods_lost[0]), setting.periods),
        figure(_UNSERVED, float(setting.drawing.at_least.unserved[0]), setting.energy),
    )


def _rel_error(interval: Interval, least: float, share: Estimate) -> float:
    if share.unreliability and interval.value > least:
        return share.rel_error * (1 - least / interval.value)
    return (interval.high - least) / least if least else share.rel_error
