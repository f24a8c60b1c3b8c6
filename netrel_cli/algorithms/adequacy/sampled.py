"""Risks from sampled states. Each state serves every period.

Plain samples come first, since one state meets so many loads that they are often enough. If losses prove rare, the
samples are drawn around the cuts that are likely to fall short at the peak, by a little or by much. So they are if
the losses are so small that one rare large one could outweigh them all.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.listed import work_of_a_state
from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.losses import LOSS, NEAR_TIE, SHORTFALL, Base, Losses, losses_of
from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.levels import value_range
from netrel_cli.algorithms.sampling.blind_spots import BlindSpot
from netrel_cli.algorithms.sampling.estimator import FIRST_ROUND, batch_size
from netrel_cli.algorithms.sampling.intervals import MOMENTS, Estimate, error_to_reduce, moment_terms, weighted_estimate
from netrel_cli.algorithms.sampling.likely_cuts import Missed, likely_cuts
from netrel_cli.algorithms.sampling.proposal import Proposal, Sampler, sampler_around
from netrel_cli.algorithms.sampling.rounds import Batch, Runner, Sampling, Target, in_rounds
from netrel_cli.algorithms.sampling.sampler import States, drawn_states
from netrel_cli.algorithms.sampling.shortfalls import failure_alone, shortfalls
from netrel_cli.control import Control
from netrel_cli.jit import Array

_BATCH_WORK = 1 << 23  # as `work_of_a_state` predicts it. Ctrl-C waits for this much
_PILOT, _PILOT_BATCHES = 4096, 8  # the samples, and the most batches, that show how rare losses are
_LEAST_LOSSES = 20  # in a pilot whose own error can be believed
_SEARCH_WORK = 10**6  # for each edge: about what it takes to find the likely cuts
_USUAL_ERROR = 0.01  # that the samples are planned for, if the target has none
_LEVEL_SHARES = (0.4, 0.86, 0.93, 0.99, 0.999)  # of the peak. A state that misses a lower level loses far more
_WIDEST_PLAIN_ALLOWANCE = 0.25  # of the demand unserved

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
    """Samples measure only what a state loses beyond the best one, whose losses are known."""

    proposal: Proposal
    blind_spot: BlindSpot
    base: Base
    at_best: Losses
    periods: float
    energy: float


def sampled_risks(loaded: Loaded, target: Target, most_work: float, control: Control, run: Runner) -> SampledRisks:
    base = Base.of(loaded, ModeTable.of(loaded.system).best())
    no_changes = np.zeros(0, np.int64)
    at_best = losses_of(base, States(np.zeros(2, np.int64), no_changes, no_changes, np.ones(1)))
    size = max(min(batch_size(loaded.system), _BATCH_WORK // work_of_a_state(loaded)), 1)
    proposal, (*_, blind_spot) = _sampler(loaded, base, at_best, target, size, control)
    setting = _Setting(proposal, blind_spot, base, at_best, float(loaded.counts.sum()), _energy(loaded))

    def rel_error(sums: Array, samples: int) -> float:
        return max(
            error_to_reduce(figure.rel_error, figure.in_sizes, blind_spot, samples, target)
            for figure in _figures(setting, sums, samples)
        )

    sampling = Sampling(_sample_batch, setting, size, FIRST_ROUND, rel_error, lambda sums: sums[_WORK] > most_work)
    return _risks(setting, *in_rounds(sampling, target, control, run))


def _energy(loaded: Loaded) -> float:
    return float(loaded.counts @ loaded.totals.astype(float))


def _sampler(loaded: Loaded, base: Base, at_best: Losses, target: Target, size: int, control: Control) -> Sampler:
    worst, best = value_range(loaded.system)
    plain = sampler_around([], Missed.anything(1), loaded.system, [max(best, 1)], control)
    terms, work = [], 0
    for start in range(0, min(_PILOT, _PILOT_BATCHES * size), size):
        # These batches are numbered past all that count.
        states = drawn_states(plain.proposal, Batch(target.seed, target.samples + start, size))
        losses = losses_of(base, states)
        terms.append(states.weights * np.maximum(losses.unserved - at_best.unserved, 0.0))
        work += losses.work
        control.observer.progress("sampling", 0, None)
    pilot = np.concatenate(terms)
    squared_error = np.square(pilot / pilot.sum()).sum() if np.count_nonzero(pilot) >= _LEAST_LOSSES else np.inf
    growth = squared_error / (target.rel_error or _USUAL_ERROR) ** 2  # of the samples, from the pilot's
    allowance = plain.blind_spots[0].allowance(int(min(max(growth * len(pilot), FIRST_ROUND), target.samples)))
    is_small = allowance * _energy(loaded) > _WIDEST_PLAIN_ALLOWANCE * (pilot.mean() + at_best.unserved[0])
    if worst == best or control.expired or not (is_small or growth * work > _SEARCH_WORK * len(loaded.system.edges)):
        return plain
    levels = sorted({best, *(int(share * best) for share in _LEVEL_SHARES)})
    levels = [level for level in levels if level > worst]
    with control.stage("finding likely cuts"):
        cuts, missed = likely_cuts(loaded.system, levels, control)
        events = shortfalls(loaded.system, cuts, levels, at_least=True)
        fatal = _fatal_alone(loaded, base, at_best, size, control)
        events += [failure_alone(loaded.system, component, modes, levels) for component, modes in fatal.items()]
    if best < loaded.peaks.sum():  # a state may then carry as much at the peak, and still lose more at lower loads
        missed = Missed.anything(len(levels))
    return sampler_around(events, missed, loaded.system, levels, control)


def _fatal_alone(loaded: Loaded, base: Base, at_best: Losses, size: int, control: Control) -> Counter[int]:
    """How many of each component's modes lose load with all else at its best. A search for cuts may miss hundreds."""
    table = ModeTable.of(loaded.system)
    components = np.repeat(np.arange(len(table.starts) - 1), np.diff(table.starts) - 1)
    capacities = np.delete(table.capacities, table.starts[1:] - 1)
    fatal: Counter[int] = Counter()
    for first in range(0, len(components), size):
        starts = np.arange(first, min(first + size, len(components)) + 1)
        losses = losses_of(base, States(starts, components, capacities, np.zeros(len(starts) - 1)))
        fatal.update(components[starts[:-1][losses.unserved > at_best.unserved]].tolist())
        control.observer.progress("finding likely cuts", first, len(components))
    return fatal


def _sample_batch(setting: _Setting, batch: Batch) -> Array:
    states = drawn_states(setting.proposal, batch)
    losses, at_best, sums = losses_of(setting.base, states), setting.at_best, []
    for own, least, most in (
        (losses.periods_lost, at_best.periods_lost, setting.periods),
        (losses.unserved, at_best.unserved, setting.energy),
    ):
        shares = np.maximum(own - least, 0.0) / most
        sums += [*moment_terms(states.weights * shares).sum(axis=1), (states.weights * np.square(shares)).sum()]
    return np.concatenate([sums, [states.weights.sum(), losses.work], losses.by_row.ravel()])


def _risks(setting: _Setting, sums: Array, samples: int) -> SampledRisks:
    at_best, (lost, unserved) = setting.at_best, _figures(setting, sums, samples)
    of_rows = sums[_FIRST_ROW:].reshape(at_best.by_row.shape)
    by_row = at_best.by_row + np.maximum((of_rows - sums[_WEIGHT] * at_best.by_row) / samples, 0.0)
    near_ties = np.maximum(of_rows[NEAR_TIE] / samples, 0.0)
    lole = lost.interval._replace(low=max(lost.interval.low - float(near_ties @ setting.base.periods.counts), 0.0))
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
        size = weighted_squares / total if weighted_squares and len(setting.proposal.cuts.best_totals) else 1.0
        share = weighted_estimate(sums[first : first + MOMENTS], samples, setting.blind_spot, size)
        interval = Interval(*(min(least + each * most, most) for each in share[:3]))
        in_sizes = interval.value / most / size
        return _Figure(interval, _rel_error(interval, least, share), in_sizes, share.is_mostly_allowance and not least)

    return (
        figure(_LOST, float(setting.at_best.periods_lost[0]), setting.periods),
        figure(_UNSERVED, float(setting.at_best.unserved[0]), setting.energy),
    )


def _rel_error(interval: Interval, least: float, share: Estimate) -> float:
    if share.unreliability and interval.value > least:
        return share.rel_error * (1 - least / interval.value)
    return (interval.high - least) / least if least else share.rel_error
