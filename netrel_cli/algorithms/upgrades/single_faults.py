"""What sets of candidates leave of the harm that single faults do. That guides the search for devices, and bounds it.

A device changes only what the faults near it do. So the candidates fall into *groups*, each with faults of its own,
and the harm is a sum over the groups. One survey of the network then measures a set from every group at once.
"""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.zones.outages import Outages
from netrel_cli.algorithms.zones.plant import ABSENT, AT_LAST, BREAKER, OPEN, Plant, Timing, fill_timing
from netrel_cli.algorithms.zones.survey import (
    IRREGULAR,
    UNREACHED,
    Survey,
    add_up_the_tree,
    search_without,
    take_survey,
)
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel
from netrel_cli.support.disjoint_sets import DisjointSets

NO_LINK = -1

_ELEMENT_EFFORT = 4  # of one survey, for each element
_EFFORT_AT_ONCE = 3_000_000  # Ctrl-C waits for it
_UNKNOWN = -1.0


class Setup(NamedTuple):
    """The network as it is, or as some candidates would make it. Each link is also the fault of the same number."""

    kinds: Array  # of each link's two ends
    switching_hours: Array  # of each link
    down: Array  # the chance of each fault
    repair_hours: Array


class Changes(NamedTuple):
    """A row for each candidate. NaN stands for no change."""

    faults: Array
    links: Array  # the same, or NO_LINK
    setup: Setup


class Harm(NamedTuple):
    """A fault does the weight that it cuts off; or, with a threshold, 1 if it cuts off so much and otherwise 0."""

    plant: Plant
    strikes: Ragged  # the elements of each fault
    weights: Array  # of each element
    threshold: float


class _Scratch(NamedTuple):
    setup: Setup
    timing: Timing
    survey: Survey
    by_rank: Array
    below: Array
    by_zone: Array  # what an irregular one cuts off, once that is known
    is_served: Array
    totals: Array  # of each group


class SingleFaults:
    def __init__(self, harm: Harm, carrying: Plant, today: Setup, changes: Changes, control: Control) -> None:
        """The harm's plant carries all that any candidate could make it, and `carrying` only what it does today."""
        self._today, self._changes, self._control = today, changes, control
        worst, best = self._extreme(best=False), self._extreme(best=True)
        at_best = Outages(harm.plant, Timing.of(*best[:2]), AT_LAST, harm.strikes, control)
        #: The weight that nothing can ever reach. It has no part in the harm.
        self.lost_anyway = 0.0 if harm.threshold else float(harm.weights[~at_best.is_reached].sum())
        self._harm = harm if harm.threshold else harm._replace(weights=harm.weights * at_best.is_reached)
        hours = np.append(today.switching_hours, changes.setup.switching_hours)
        self._times = np.unique(np.append(0.0, hours[~np.isnan(hours)]))
        self.has_switching = len(self._times) > 1
        is_new = np.zeros(carrying.size, bool)
        is_new[np.flatnonzero(today.kinds[:, 0] == ABSENT)] = True
        at_worst = Outages(carrying.without(is_new), Timing.of(*worst[:2]), 0.0, harm.strikes, control)
        self._group_of_fault, self.group_of = self._groups(at_worst, worst.down > 0)
        #: The unreliability is at least this share of the harm. Faults overlap, and the harm counts each in full.
        self.sure_share = self._sure_share(at_worst, worst.down)
        #: The harm of each group, today and with all its candidates. The last group has none.
        self.today, self.at_best = self._totals(today), self._totals(best)
        searches = self._measure(today, Ragged.of([[]]), self._scratch(), np.empty(0))
        self.effort_of_a_row = _ELEMENT_EFFORT * harm.plant.size * (len(self._times) + searches // 4)

    def _extreme(self, best: bool) -> Setup:
        """No set of candidates does better, or worse. At their worst, new links pass faults on but do not carry."""
        (faults, links, changed), setup = self._changes, Setup(*map(np.copy, self._today))
        on_links = links != NO_LINK
        setup.kinds[self._today.kinds == ABSENT] = BREAKER if best else 0
        counts = on_links & (best | (self._today.kinds[links, 0] == ABSENT))
        np.maximum.at(setup.kinds, links[counts], changed.kinds[counts])
        lower, higher = (np.fmin, np.fmax) if best else (np.fmax, np.fmin)
        lower.at(setup.switching_hours, links[on_links], changed.switching_hours[on_links])
        lower.at(setup.down, faults, changed.down)
        higher.at(setup.repair_hours, faults, changed.repair_hours)
        return setup

    def _groups(self, at_worst: Outages, can_happen: Array) -> tuple[Array, Array]:
        """Of each fault, and of each candidate.

        What is done in a zone of the first moment matters only to the faults that strike it. But a new link, or a
        quicker tie, matters to every fault that puts one of its ends out.
        """
        harm, (faults, links, changed), size = self._harm, self._changes, self._harm.plant.size
        joined, owners = DisjointSets(), harm.strikes.owners()
        for fault, zone in zip(owners.tolist(), at_worst.zones[harm.strikes.items].tolist(), strict=True):
            if can_happen[fault]:
                joined.join(size + fault, zone)
        for link in np.unique(links[links != NO_LINK]).tolist():
            joined.join(size + link, int(at_worst.zones[link]))
        is_tie = (self._today.kinds[links] >= OPEN).any(axis=1) & (links != NO_LINK)
        is_new = self._today.kinds[links, 0] == ABSENT
        for link in np.unique(links[is_tie & (is_new | ~np.isnan(changed.switching_hours))]).tolist():
            ends = np.zeros((size, 1))
            ends[harm.plant.joints[2 * link : 2 * link + 2, 0]] = 1.0
            for fault in np.flatnonzero(can_happen & (at_worst.by_fault(ends)[:, 0] > 0)).tolist():
                joined.join(size + link, size + fault)
        sets = np.array([joined.find(size + fault) for fault in range(len(can_happen))])
        in_use, group_of = np.unique(sets[faults], return_inverse=True)
        return np.where(np.isin(sets, in_use), np.searchsorted(in_use, sets), len(in_use)), group_of

    def _sure_share(self, at_worst: Outages, down: Array) -> float:
        """If single faults add up to s for a customer, one of them is there with a chance of at least 1 - exp(-s)."""
        weights, threshold = self._harm.weights, self._harm.threshold
        if threshold:
            most = float(down[at_worst.by_fault(weights[:, None])[:, 0] >= threshold].sum())
        else:
            most = float(at_worst.by_element(down[:, None])[weights > 0].max(initial=0.0))
        # What is never up changes what every other fault does.
        return 0.0 if (down >= 1).any() else -math.expm1(-most) / most if most else 1.0

    def _scratch(self) -> _Scratch:
        setup, size = Setup(*map(np.copy, self._today)), self._harm.plant.size
        by_rank, below = np.zeros((2, size, 1))
        totals = np.zeros(self.group_of.max(initial=-1) + 2)
        survey = Survey.blank(self._harm.plant)
        return _Scratch(
            setup, Timing.of(*setup[:2]), survey, by_rank, below, np.zeros(size), np.zeros(size, np.bool_), totals
        )

    def _totals(self, setup: Setup) -> Array:
        self._measure(setup, Ragged.of([[]]), scratch := self._scratch(), np.empty(0))
        return scratch.totals

    def _measure(self, setup: Setup, rows: Ragged, scratch: _Scratch, found: Array) -> int:
        return _measure(self._harm, self._times, self._group_of_fault, setup, self._changes, rows, scratch, found)

    def measured(self, rows: Ragged) -> Array:
        """Each row lists candidates. For each of them, the harm of its group with all of its row applied."""
        found, count = np.empty(len(rows.items)), len(rows.starts) - 1
        marks = [*range(0, count, max(_EFFORT_AT_ONCE // self.effort_of_a_row, 1)), count]
        parts = [Ragged(rows.starts[first : last + 1], rows.items) for first, last in pairwise(marks)]
        for done, _ in enumerate(self._control.map(partial(self._measure_some, found), parts)):
            self._control.observer.progress("measuring sets of candidates", done, len(parts))
        return found

    def _measure_some(self, found: Array, rows: Ragged) -> None:
        self._measure(self._today, rows, self._scratch(), found)


@kernel
def _measure(
    harm: Harm,
    times: Array,
    groups: Array,
    start: Setup,
    changes: Changes,
    rows: Ragged,
    scratch: _Scratch,
    found: Array,
) -> int:
    """Gives the number of searches that irregular faults took."""
    searches = 0
    for row in range(len(rows.starts) - 1):
        picks = rows.items[rows.starts[row] : rows.starts[row + 1]]
        _apply(start, changes, picks, scratch.setup)
        fill_timing(scratch.setup.kinds, scratch.setup.switching_hours, scratch.timing)
        for group in range(len(scratch.totals)):
            scratch.totals[group] = 0.0
        for level in range(len(times)):
            until = times[level + 1] if level + 1 < len(times) else math.inf
            searches += _add_harm(harm, times[level], until, groups, scratch)
        for index in range(len(picks)):
            found[rows.starts[row] + index] = scratch.totals[groups[changes.faults[picks[index]]]]
    return searches


@inline_kernel
def _apply(start: Setup, changes: Changes, picks: Array, setup: Setup) -> None:
    for link in range(len(start.switching_hours)):
        setup.kinds[link, 0], setup.kinds[link, 1] = start.kinds[link, 0], start.kinds[link, 1]
        setup.switching_hours[link] = start.switching_hours[link]
    for fault in range(len(start.down)):
        setup.down[fault], setup.repair_hours[fault] = start.down[fault], start.repair_hours[fault]
    changed = changes.setup
    for pick in picks:
        fault, link = changes.faults[pick], changes.links[pick]
        if not np.isnan(changed.down[pick]):
            setup.down[fault], setup.repair_hours[fault] = changed.down[pick], changed.repair_hours[pick]
        if not np.isnan(changed.switching_hours[pick]):
            setup.switching_hours[link] = changed.switching_hours[pick]
        for side in range(2 if link != NO_LINK else 0):
            kind = setup.kinds[link, side]
            setup.kinds[link, side] = max(changed.kinds[pick, side], 0 if kind == ABSENT else kind)


@kernel
def _add_harm(harm: Harm, since: float, until: float, groups: Array, scratch: _Scratch) -> int:
    """What each fault does between these times after it, or until its repair."""
    survey, setup, searches = scratch.survey, scratch.setup, 0
    count = take_survey(harm.plant, scratch.timing, since, survey)
    unreached = _weigh_ranks(harm.weights, count, scratch)
    for fault in range(len(setup.down)):
        hours = setup.repair_hours[fault]
        share = (1.0 if until >= hours else until / hours) - (min(since / hours, 1.0) if hours else since > 0)
        faulted = harm.strikes.items[harm.strikes.starts[fault] : harm.strikes.starts[fault + 1]]
        if setup.down[fault] and share > 0 and len(faulted):
            zone = survey.zones[faulted[0]]
            entry = survey.entries[zone] if len(faulted) == 1 else IRREGULAR
            lost = scratch.below[entry, 0] if entry >= 0 else 0.0
            if entry == IRREGULAR:
                lost = scratch.by_zone[zone] if len(faulted) == 1 else _UNKNOWN
                if lost == _UNKNOWN:
                    lost, searches = _lost_without(faulted, count, scratch), searches + 1
                    scratch.by_zone[zone] = lost if len(faulted) == 1 else scratch.by_zone[zone]
            lost += unreached
            if harm.threshold:
                lost = 1.0 if lost >= harm.threshold else 0.0
            scratch.totals[groups[fault]] += setup.down[fault] * share * lost
    return searches


@inline_kernel
def _weigh_ranks(weights: Array, count: int, scratch: _Scratch) -> float:
    """Gives the weight that has none."""
    unreached = 0.0
    for element in range(len(weights)):
        scratch.by_rank[element, 0], scratch.by_zone[element] = 0.0, _UNKNOWN
    for element in range(len(weights)):
        if scratch.survey.ranks[element] == UNREACHED:
            unreached += weights[element]
        else:
            scratch.by_rank[scratch.survey.ranks[element], 0] += weights[element]
    for rank in range(count):
        scratch.below[rank, 0] = scratch.by_rank[rank, 0]
    add_up_the_tree(scratch.survey.above, scratch.below[:count])
    return unreached


@inline_kernel
def _lost_without(faulted: Array, count: int, scratch: _Scratch) -> float:
    search_without(scratch.survey, faulted, scratch.is_served[:count])
    lost = 0.0
    for rank in range(count):
        if not scratch.is_served[rank]:
            lost += scratch.by_rank[rank, 0]
    return lost
