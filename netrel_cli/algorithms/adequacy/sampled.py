"""Risks from sampled states. Each state serves every period.

Plain samples come first, since one state meets so many loads that they are often enough. If losses prove rare, the
samples are drawn around the cuts that are likely to fall short at the peak.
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
from netrel_cli.algorithms.sampling.estimator import FIRST_ROUND, Estimate, batch_size, weighted_estimate
from netrel_cli.algorithms.sampling.likely_cuts import likely_cuts
from netrel_cli.algorithms.sampling.proposal import Proposal, proposal_around
from netrel_cli.algorithms.sampling.rounds import Batch, Runner, Sampling, Target, in_rounds
from netrel_cli.algorithms.sampling.sampler import SQUARE_SCALE, States, drawn_states
from netrel_cli.algorithms.sampling.shortfalls import failure_alone, shortfalls
from netrel_cli.control import Control
from netrel_cli.jit import Array

_BATCH_WORK = 1 << 23  # as `work_of_a_state` predicts it. Ctrl-C waits for this much
_PILOT, _PILOT_BATCHES = 4096, 8  # the samples, and the most batches, that show how rare losses are
_LEAST_LOSSES = 20  # in a pilot whose own error can be believed
_SEARCH_WORK = 10**6  # for each edge: about what it takes to find the likely cuts
_USUAL_ERROR = 0.01  # that the samples are planned for, if the target has none
_LEVEL_SHARES = (0.86, 0.93)  # of the peak. A state that misses a lower level loses in many more periods

# A batch gives these sums, and then those of each row. The first four are of shares of the most that could be lost.
_LOST, _LOST_SQUARES, _UNSERVED, _UNSERVED_SQUARES, _WEIGHT, _WORK, _FIRST_ROW = range(7)


class Interval(NamedTuple):
    value: float
    low: float
    high: float


class SampledRisks(NamedTuple):
    lole: Interval
    unserved: Interval
    rel_error: float  # the larger of the two
    loss: Array  # for each row
    shortfall: Array
    near_ties: Array


class _Setting(NamedTuple):
    """Samples measure only what a state loses beyond the best one, whose losses are known."""

    proposal: Proposal
    base: Base
    at_best: Losses
    periods: float
    energy: float


def sampled_risks(loaded: Loaded, target: Target, most_work: float, control: Control, run: Runner) -> SampledRisks:
    base = Base.of(loaded, ModeTable.of(loaded.system).best())
    no_changes = np.zeros(0, np.int64)
    at_best = losses_of(base, States(np.zeros(2, np.int64), no_changes, no_changes, np.ones(1)))
    energy = float(loaded.counts @ loaded.totals.astype(float))
    size = max(min(batch_size(loaded.system), _BATCH_WORK // work_of_a_state(loaded)), 1)
    proposal = _proposal(loaded, base, at_best, target, size, control)
    setting = _Setting(proposal, base, at_best, float(loaded.counts.sum()), energy)

    def rel_error(sums: Array, samples: int) -> float:
        return _risks(setting, sums, samples).rel_error

    sampling = Sampling(_sample_batch, setting, size, FIRST_ROUND, rel_error, lambda sums: sums[_WORK] > most_work)
    return _risks(setting, *in_rounds(sampling, target, control, run))


def _proposal(loaded: Loaded, base: Base, at_best: Losses, target: Target, size: int, control: Control) -> Proposal:
    worst, best = value_range(loaded.system)
    plain = proposal_around([], loaded.system, [max(best, 1)], control)
    terms, work = [], 0
    for start in range(0, min(_PILOT, _PILOT_BATCHES * size), size):
        # These batches are numbered past all that count.
        states = drawn_states(plain, Batch(target.seed, target.samples + start, size))
        losses = losses_of(base, states)
        terms.append(states.weights * np.maximum(losses.unserved - at_best.unserved, 0.0))
        work += losses.work
        control.observer.progress("sampling", 0, None)
    pilot = np.concatenate(terms)
    squared_error = np.square(pilot / pilot.sum()).sum() if np.count_nonzero(pilot) >= _LEAST_LOSSES else np.inf
    plain_work = work * squared_error / (target.rel_error or _USUAL_ERROR) ** 2
    if worst == best or plain_work <= _SEARCH_WORK * len(loaded.system.edges) or control.expired:
        return plain
    levels = sorted({best, *(int(share * best) for share in _LEVEL_SHARES if len(loaded.rows) > 1)})
    levels = [level for level in levels if level > worst]
    with control.stage("finding likely cuts"):
        events = shortfalls(loaded.system, likely_cuts(loaded.system, levels, control), levels)
        fatal = _fatal_alone(loaded, base, at_best, size, control)
        events += [failure_alone(loaded.system, component, modes, levels) for component, modes in fatal.items()]
    return proposal_around(events, loaded.system, levels, control)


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
        terms = states.weights * np.maximum(own - least, 0.0) / most
        sums += [terms.sum(), np.square(terms * SQUARE_SCALE).sum()]
    return np.concatenate([sums, [states.weights.sum(), losses.work], losses.by_row.ravel()])


def _risks(setting: _Setting, sums: Array, samples: int) -> SampledRisks:
    at_best = setting.at_best

    def estimate(at: int) -> Estimate:
        return weighted_estimate(float(sums[at]), float(sums[at + 1]), samples, setting.proposal)

    lole, lole_error = _above(float(at_best.periods_lost[0]), estimate(_LOST), setting.periods)
    unserved, unserved_error = _above(float(at_best.unserved[0]), estimate(_UNSERVED), setting.energy)
    beyond = sums[_FIRST_ROW:].reshape(at_best.by_row.shape) - sums[_WEIGHT] * at_best.by_row
    by_row = at_best.by_row + np.maximum(beyond / samples, 0.0)
    loss = np.minimum(by_row[LOSS], 1.0)
    near_ties = np.maximum(sums[_FIRST_ROW:].reshape(by_row.shape)[NEAR_TIE] / samples, 0.0)
    lole = lole._replace(low=max(lole.low - float(near_ties @ setting.base.periods.counts), 0.0))
    return SampledRisks(lole, unserved, max(lole_error, unserved_error), loss, by_row[SHORTFALL], near_ties)


def _above(least: float, share: Estimate, most: float) -> tuple[Interval, float]:
    """The interval of a figure that exceeds the `least` by a share of the `most`, and its relative error."""
    interval = Interval(*(min(least + each * most, most) for each in share[:3]))
    if share.unreliability:
        return interval, share.rel_error * share.unreliability * most / interval.value
    return interval, (interval.high - least) / least if least else share.rel_error
