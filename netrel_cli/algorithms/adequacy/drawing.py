"""Where the sampled states of a profile come from.

Plain samples come first, since one state meets so many loads that they are often enough. If losses prove rare, the
samples are drawn around the cuts that are likely to fall short at the peak, by a little or by much. So they are if
the losses are so small that one rare large one could outweigh them all.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.periods import Fineness, Losses
from netrel_cli.algorithms.adequacy.systems import at_a_usual_peak
from netrel_cli.algorithms.adequacy.weighing import Weigher, from_the_best, work_of_a_state
from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.levels import value_range
from netrel_cli.algorithms.sampling.blind_spots import BlindSpot
from netrel_cli.algorithms.sampling.estimator import FIRST_ROUND, batch_size
from netrel_cli.algorithms.sampling.likely_cuts import Missed, likely_cuts
from netrel_cli.algorithms.sampling.proposal import Proposal, Sampler, sampler_around
from netrel_cli.algorithms.sampling.rounds import Batch, Target
from netrel_cli.algorithms.sampling.sampler import States, drawn_states
from netrel_cli.algorithms.sampling.shortfalls import failure_alone, shortfalls
from netrel_cli.algorithms.system import System
from netrel_cli.control import Control
from netrel_cli.jit import Array

_BATCH_WORK = 1 << 23  # as `work_of_a_state` predicts it. Ctrl-C waits for this much
_PILOT, _PILOT_BATCHES = 4096, 8  # the samples, and the most batches, that show how rare losses are
_LEAST_LOSSES = 20  # in a pilot whose own error can be believed
_SEARCH_WORK = 10**6  # for each edge: about what it takes to find the likely cuts
_USUAL_ERROR = 0.01  # that the samples are planned for, if the target has none
_LEVEL_SHARES = (0.4, 0.86, 0.93, 0.99, 0.999)  # of the peak. A state that misses a lower level loses far more
_WIDEST_PLAIN_ALLOWANCE = 0.25  # of the demand unserved
_HIGH_IN_A_STRATUM = 0.9


class Drawing(NamedTuple):
    """Samples measure only what a state loses beyond `at_least`, which is known."""

    proposal: Proposal
    blind_spot: BlindSpot
    weigher: Weigher
    at_least: Losses
    batch_size: int


def drawn(proposal: Proposal, batch: Batch) -> tuple[States, Array]:
    """With their offsets."""
    return drawn_states(proposal, batch), np.random.default_rng([*batch[:2], 1]).random(batch.samples)


def energy_of(loaded: Loaded) -> float:
    return float(loaded.counts @ loaded.demanded.astype(float))


def drawing_for(loaded: Loaded, fineness: Fineness, target: Target, control: Control) -> Drawing:
    size = max(min(batch_size(loaded.system), _BATCH_WORK // work_of_a_state(loaded, fineness)), 1)
    worst, best = value_range(guide := at_a_usual_peak(loaded) if loaded.varying else loaded.system)
    proposal, (blind_spot,) = sampler_around([], Missed.anything(1), loaded.system, [max(best, 1)], control)
    plain = Drawing(proposal, blind_spot, *from_the_best(loaded, fineness), size)
    if worst == best or _is_good_enough(plain, loaded, target, control) or control.expired:
        return plain
    proposal, (*_, blind_spot) = _around_cuts(plain, loaded, guide, worst, best, control)
    return plain._replace(proposal=proposal, blind_spot=blind_spot)


def _is_good_enough(plain: Drawing, loaded: Loaded, target: Target, control: Control) -> bool:
    terms, work, size = [], 0, plain.batch_size
    for start in range(0, min(_PILOT, _PILOT_BATCHES * size), size):
        # These batches are numbered past all that count.
        states, offsets = drawn(plain.proposal, Batch(target.seed, target.samples + start, size))
        losses = plain.weigher.losses(states, offsets)
        terms.append(states.weights * np.maximum(losses.unserved - plain.at_least.unserved, 0.0))
        work += losses.work
        control.observer.progress("sampling", 0, None)
    pilot = np.concatenate(terms)
    squared_error = np.square(pilot / pilot.sum()).sum() if np.count_nonzero(pilot) >= _LEAST_LOSSES else np.inf
    growth = squared_error / (target.rel_error or _USUAL_ERROR) ** 2  # of the samples, from the pilot's
    allowance = plain.blind_spot.allowance(int(min(max(growth * len(pilot), FIRST_ROUND), target.samples)))
    is_small = allowance * energy_of(loaded) > _WIDEST_PLAIN_ALLOWANCE * (pilot.mean() + plain.at_least.unserved[0])
    return not (is_small or growth * work > _SEARCH_WORK * len(loaded.system.edges))


def _around_cuts(plain: Drawing, loaded: Loaded, guide: System, worst: int, best: int, control: Control) -> Sampler:
    levels = sorted({best, *(int(share * best) for share in _LEVEL_SHARES)})
    levels = [level for level in levels if level > worst]
    with control.stage("finding likely cuts"):
        cuts, missed = likely_cuts(guide, levels, control)
        events = shortfalls(guide, cuts, levels, at_least=True)
        fatal = _fatal_alone(plain, loaded, control)
        events += [failure_alone(guide, component, modes, levels) for component, modes in fatal.items()]
    # A state may then pass every cut at the peak, and still lose more in another period, or by the angles.
    if best < loaded.peaks.sum() or loaded.lines or loaded.varying:
        missed = Missed.anything(len(levels))
    return sampler_around(events, missed, guide, levels, control)


def _fatal_alone(plain: Drawing, loaded: Loaded, control: Control) -> Counter[int]:
    """How many of each component's modes lose more with all else at its best. A search for cuts may miss hundreds."""
    table, size = ModeTable.of(loaded.system), plain.batch_size
    components = np.repeat(np.arange(len(table.starts) - 1), np.diff(table.starts) - 1)
    capacities = np.delete(table.capacities, table.starts[1:] - 1)

    def unserved(starts: Array) -> Array:
        offsets = np.full(len(starts) - 1, _HIGH_IN_A_STRATUM)
        return plain.weigher.losses(States(starts, components, capacities, np.zeros(len(offsets))), offsets).unserved

    fatal, at_best = Counter[int](), unserved(np.zeros(2, np.int64)) * (1 + 1e-9)
    for first in range(0, len(components), size):
        starts = np.arange(first, min(first + size, len(components)) + 1)
        fatal.update(components[starts[:-1][unserved(starts) > at_best]].tolist())
        control.observer.progress("finding likely cuts", first, len(components))
    return fatal
