"""The distribution that states are drawn from: a mixture of three, each covering the others' weakness.

- The true distribution, which bounds every sample's weight.
- The true distribution given that one likely cut falls short of one level (Karp and Luby).
- One in which every component degrades with a fixed chance. It gives each state odds that do not
  vanish as components get more reliable, so a cut that was missed can still show.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, Ragged, flow_graph
from netrel_cli.algorithms.sampling.blind_spots import BlindSpot, least_odds
from netrel_cli.algorithms.sampling.likely_cuts import RARE, Missed, likely_cuts
from netrel_cli.algorithms.sampling.shortfalls import Shortfall, shortfalls
from netrel_cli.algorithms.system import UNLIMITED, System
from netrel_cli.control import Control
from netrel_cli.jit import Array

_CUT_SHARE, _DEGRADED_SHARE = 0.65, 0.1
_MOST_CUTS = 16_384
_LEAST_RELEVANCE = 1e-7  # of a cut that is sampled: its share of the chance of all, at some level
_LEAST_CHANCE = 1e-300  # of the cuts that are sampled at a level. Weights would underflow
_LARGEST_TOTAL = 4 * UNLIMITED  # of a cut's loads, which kernels add in 64 bits
_CONVINCING_SHARE = 0.01  # of the cuts' chance. A search that may have missed more is not trusted at all
_FEW_FAILURES, _MOST_FAILURES = 2, 256  # in a degraded state. With more, the best state's odds would underflow
_MOST_ODDS = 1e308


class CutEvents(NamedTuple):
    """Shortfalls end to end. An *entry* is one member of one cut."""

    members: Ragged
    load_starts: Array  # of each entry, into `loads`
    loads: Array
    rest_spans: Array  # of each entry: the rows of `sums` that tabulate the members after it
    sums: Array
    cumulative: Array
    best_totals: Array  # of each cut, with all members at their best
    entries_of: Ragged  # each component's entries
    cut_of_entry: Array


class Degraded(NamedTuple):
    """The degraded distribution. A state's *odds* are its probability there over its true one."""

    probabilities: Array  # of each mode
    best_odds: float  # of the best state
    odds: Array  # what each mode multiplies them by: 1 for a best mode, and never less


class Proposal(NamedTuple):
    graph: FlowGraph
    table: ModeTable
    levels: Array
    cuts: CutEvents
    choices: Array  # cumulative odds: true, degraded, then each (cut, level)
    degraded: Degraded
    density_steps: Array  # what a cut that first falls short at each level adds to proposal / truth


class Sampler(NamedTuple):
    proposal: Proposal
    blind_spots: list[BlindSpot]  # of each level


def sampler_for(system: System, levels: Sequence[int], control: Control) -> Sampler:
    """For a system whose modes are all possible, and levels that its best state meets and its worst does not."""
    cuts, missed = likely_cuts(system, levels, control)
    return sampler_around(shortfalls(system, cuts, levels, at_least=True), missed, system, levels, control)


def sampler_around(
    found: Sequence[Shortfall], missed: Missed, system: System, levels: Sequence[int], control: Control
) -> Sampler:
    """A failure outside the events `found` is by a cut that was `missed`."""
    chances = np.array([shortfall.chances for shortfall in found]).reshape(len(found), len(levels))
    totals = chances.sum(axis=0)
    is_rare = (totals > _LEAST_CHANCE) & (totals < RARE)
    kept = _most_relevant(found, chances[:, is_rare] / totals[is_rare])
    is_sampled = np.outer(np.isin(np.arange(len(found)), kept), is_rare)
    sampled, left_out = chances * is_sampled, chances * ~is_sampled
    is_boosted = sampled.any(axis=0)
    boosts = np.zeros(len(levels))
    boosts[is_boosted] = _CUT_SHARE / max(is_boosted.sum(), 1) / sampled[:, is_boosted].sum(axis=0)
    cut_odds = (sampled[kept] * boosts).ravel()
    degraded_share = _DEGRADED_SHARE if (totals < RARE).any() else 0.0
    true_share = 1.0 - degraded_share - cut_odds.sum()
    if kept:
        control.observer.note(f"sampling with {len(kept):,} likely cuts")

    table = ModeTable.of(system)
    degraded = _degraded(table, _failures_needed(found[kept[0]]) if kept else _FEW_FAILURES)
    events = _events([found[index] for index in kept], len(system.modes))
    choices = np.cumsum([true_share, degraded_share, *cut_odds])
    steps = np.append(np.cumsum(boosts[::-1])[::-1], 0.0)
    proposal = Proposal(flow_graph(system), table, np.array(levels), events, choices, degraded, steps)

    outside = left_out.sum(axis=0) + np.where(missed.totals <= _CONVINCING_SHARE * totals, missed.totals, math.inf)
    likeliest_outside = np.minimum(np.maximum(missed.ceilings, left_out.max(axis=0, initial=0.0)), 1.0)
    weights = 1 / (true_share + degraded_share * _least_odds(likeliest_outside, table, degraded))
    weights_inside = is_boosted / (true_share + steps[:-1])
    return Sampler(proposal, list(map(BlindSpot, outside.tolist(), weights.tolist(), weights_inside.tolist())))


def _most_relevant(found: Sequence[Shortfall], shares: Array) -> list[int]:
    relevance = shares.max(axis=1, initial=0.0)
    ranked = np.argsort(-relevance, kind="stable")[:_MOST_CUTS].tolist()
    return [each for each in ranked if relevance[each] > _LEAST_RELEVANCE and found[each].best_total < _LARGEST_TOTAL]


def _least_odds(ceilings: Array, table: ModeTable, degraded: Degraded) -> Array:
    probabilities, odds = (np.delete(each, table.starts[1:] - 1) for each in (table.probabilities, degraded.odds))
    return np.asarray(degraded.best_odds * np.minimum(least_odds(ceilings, probabilities, odds), _MOST_ODDS))


def _failures_needed(cut: Shortfall) -> int:
    """A cut with fixed members, as for the demands of many sinks, is long, yet a few failures make it fall short."""
    return len(cut.members) if all(len(loads) > 1 for loads in cut.loads) else _FEW_FAILURES


def _degraded(table: ModeTable, failures: int) -> Degraded:
    """About so many components are put in a mode other than their best, chosen evenly."""
    counts = np.diff(table.starts)
    share = min(max(failures, 1), _MOST_FAILURES) / max(int(np.count_nonzero(counts > 1)), 1)
    chance = np.where(counts > 1, min(share, 0.5), 0.0)
    spread = np.repeat(chance / np.maximum(counts - 1, 1), counts)
    spread[table.starts[1:] - 1] = 0.0
    left_alone = np.repeat(1 - chance, counts)
    with np.errstate(over="ignore"):
        odds = np.minimum(1 + spread / left_alone / table.probabilities, _MOST_ODDS)
    return Degraded(left_alone * table.probabilities + spread, math.prod((1 - chance).tolist()), odds)


def _events(cuts: list[Shortfall], components: int) -> CutEvents:
    members = Ragged.of([cut.members for cut in cuts])
    load_starts, loads = Ragged.of([load for cut in cuts for load in cut.loads])
    tables = {id(table): table for cut in cuts for table in cut.tables}
    ends = np.cumsum([len(table.sums) for table in tables.values()], dtype=np.int64).tolist()
    span = {key: (end - len(table.sums), end) for (key, table), end in zip(tables.items(), ends, strict=True)}
    entries_of: list[list[int]] = [[] for _ in range(components)]
    for entry, member in enumerate(members.items.tolist()):
        entries_of[member].append(entry)
    return CutEvents(
        members,
        load_starts,
        loads,
        np.array([span[id(table)] for cut in cuts for table in cut.tables[1:]], np.int64).reshape(-1, 2),
        np.concatenate([np.zeros(0, np.int64), *(table.sums for table in tables.values())]),
        np.concatenate([np.zeros(0), *(table.cumulative for table in tables.values())]),
        np.array([cut.best_total for cut in cuts], np.int64),
        Ragged.of(entries_of),
        members.owners(),
    )
