"""Sample many events side by side. A *pass* gives each some slots of states, by its weight, and at least one.

Events are strata, so only the spread within each counts. The interval is the normal one, with an allowance at both ends
for an outcome that no sample has shown: three samples of the kind that weighs most.
"""

from __future__ import annotations

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.events.damage import Damage
from netrel_cli.algorithms.events.outcomes import Gauge
from netrel_cli.algorithms.sampling.blind_spots import MISSED_HITS
from netrel_cli.algorithms.sampling.intervals import Z
from netrel_cli.algorithms.sampling.rounds import Batch, Runner, Sampling, Target, in_rounds
from netrel_cli.algorithms.words import WORD_BITS
from netrel_cli.algorithms.zones.inputs import Inputs
from netrel_cli.control import Control
from netrel_cli.jit import Array

_BATCH_EFFORT = 4e6
_MOST_SLOTS_IN_A_BATCH = 256
_FEWEST_IN_A_SLOT = 2  # states, for a spread


class Estimates(NamedTuple):
    value: Array
    spread: Array  # the standard error
    allowance: Array | float

    @property
    def margin(self) -> Array:
        return np.asarray(Z * self.spread + self.allowance)

    @property
    def rel_error(self) -> float:
        """The median, where anything was seen."""
        errors = np.maximum(self.spread, self.allowance / Z)[self.value > 0] / self.value[self.value > 0]
        return float(np.median(errors)) if len(errors) else math.inf


class _Pass(NamedTuple):
    gauge: Gauge
    inputs: Inputs
    damage: Damage
    events: Array
    weights: Array  # of one state of each event
    owners: Array  # of each slot: its place among the events
    states: int  # in a slot
    each_apart: bool


class Sampled(NamedTuple):
    together: Estimates  # of each measure's weighted sum over the events
    apart: Estimates | None  # of each event's one measure


def sample_events(
    gauge: Gauge,
    inputs: Inputs,
    damage: Damage,
    weights: dict[int, float],
    each_apart: bool,
    known: Array,
    target: Target,
    effort: float,
    control: Control,
    run: Runner,
) -> Sampled:
    """With `each_apart`, all get as many states. `known` is what other events add to each measure."""
    events, own = np.array(list(weights)), np.array(list(weights.values()))
    states = int(min(max(effort / gauge.effort_of_a_state / len(events), _FEWEST_IN_A_SLOT), WORD_BITS))
    slot_effort = states * gauge.effort_of_a_state
    size = int(min(max(_BATCH_EFFORT / slot_effort, 1), _MOST_SLOTS_IN_A_BATCH))
    slots = _slots(
        np.ones(len(own)) if each_apart else own, size, 2 * len(own) * slot_effort < effort and not each_apart
    )
    owners = np.repeat(np.arange(len(events)), slots)
    shared = _Pass(gauge, inputs, damage, events, own / (slots * states), owners, states, each_apart)

    def estimates(sums: Array, drawn: int) -> Sampled:
        passes = drawn // len(owners)
        (totals, variances), of_each = (
            sums[: 2 * gauge.measures].reshape(2, -1),
            sums[2 * gauge.measures :].reshape(2, -1),
        )
        together = Estimates(totals / passes, np.sqrt(variances) / passes, MISSED_HITS * shared.weights.max() / passes)
        counts = passes * states * slots
        apart = (
            Estimates(of_each[0] / counts, np.sqrt(of_each[1]) / counts, MISSED_HITS / counts) if each_apart else None
        )
        return Sampled(together, apart)

    def rel_error(sums: Array, drawn: int) -> float:
        together, apart = estimates(sums, drawn)
        return (apart or together._replace(value=together.value + known)).rel_error

    most = int(min(effort / slot_effort, target.samples))
    most = max(most - most % len(owners), len(owners))
    sampling = Sampling(sample_batch, shared, size, len(owners), rel_error, grain=len(owners))
    return estimates(*in_rounds(sampling, target._replace(samples=most), control, run))


def _slots(weights: Array, batch_size: int, has_room: bool) -> Array:
    """For each event. They fill whole batches."""
    total = len(weights) * (2 if has_room else 1)
    spare = total + -total % batch_size - len(weights)
    shares = np.cumsum(weights) / weights.sum()
    return np.asarray(1 + np.diff(np.round(spare * shares / shares[-1]), prepend=0), int)


def sample_batch(shared: _Pass, batch: Batch) -> Array:
    """The weighted sums of the measures and their variances; then, if they are wanted, the same for each event."""
    random, first = np.random.default_rng(batch[:2]), batch.number % len(shared.owners)
    runs = [(owner, len(list(own))) for owner, own in groupby(shared.owners[first : first + batch.samples].tolist())]
    probabilities = shared.inputs.for_the_system(
        shared.damage.probabilities(shared.events[[owner for owner, _ in runs]])
    )
    together, apart = np.zeros((2, shared.gauge.measures)), np.zeros((2, len(shared.events) * shared.each_apart))
    for (owner, slots), own in zip(runs, np.ascontiguousarray(probabilities.T), strict=True):
        count, weight = slots * shared.states, shared.weights[owner]
        totals, squares = shared.gauge.sampled(own, random, count)
        variances = np.maximum(squares - totals * totals / count, 0.0) * count / (count - 1)
        together += weight * totals, weight * weight * variances
        if shared.each_apart:
            apart[:, owner] = totals[0], variances[0]
    return np.append(together, apart)
