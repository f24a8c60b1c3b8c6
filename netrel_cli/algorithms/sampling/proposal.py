"""The distribution that states are drawn from: a mixture of three, each covering the others' weakness.

- The true distribution, which bounds every sample's weight.
- The true distribution given that one likely cut falls short of one level (Karp and Luby).
- One in which every component degrades with a fixed chance. It gives each state odds that do not
  vanish as components get more reliable, so the relative error stays bounded even if a cut was missed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, Ragged, flow_graph
from netrel_cli.algorithms.sampling.likely_cuts import RARE, likely_cuts
from netrel_cli.algorithms.sampling.shortfalls import Shortfall, shortfalls
from netrel_cli.algorithms.system import System
from netrel_cli.control import Control
from netrel_cli.jit import Array

_CUT_SHARE, _DEGRADED_SHARE = 0.65, 0.1
_MOST_CUTS = 4096
_FEW_FAILURES = 2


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


class Proposal(NamedTuple):
    graph: FlowGraph
    table: ModeTable
    levels: Array
    cuts: CutEvents
    choices: Array  # cumulative odds: true, degraded, then each (cut, level)
    degraded: Array  # the modes' probabilities in the degraded distribution
    density_steps: Array  # what a cut that first falls short at each level adds to proposal / truth


def proposal_for(system: System, levels: Sequence[int], control: Control) -> Proposal:
    """For a system whose modes are all possible, and levels that its best state meets and its worst does not."""
    return proposal_around(shortfalls(system, likely_cuts(system, levels, control), levels), system, levels, control)


def proposal_around(found: Sequence[Shortfall], system: System, levels: Sequence[int], control: Control) -> Proposal:
    chances = np.array([shortfall.chances for shortfall in found]).reshape(len(found), len(levels))
    totals = chances.sum(axis=0)
    rare = (totals > 1e-300) & (totals < RARE)
    relevance = (chances[:, rare] / totals[rare]).max(axis=1, initial=0.0)
    kept = [index for index in np.argsort(-relevance, kind="stable")[:_MOST_CUTS] if relevance[index] > 1e-6]
    chances = chances[kept]
    boost = np.zeros(len(levels))
    boost[rare] = _CUT_SHARE / max(rare.sum(), 1) / chances[:, rare].sum(axis=0)
    degraded_share = _DEGRADED_SHARE if (totals < RARE).any() else 0.0
    cut_odds = (chances * boost).ravel()
    choices = np.cumsum([1.0 - degraded_share - cut_odds.sum(), degraded_share, *cut_odds])
    table = ModeTable.of(system)
    cut_size = _failures_needed(found[kept[0]]) if kept else _FEW_FAILURES
    if kept:
        control.observer.note(f"sampling with {len(kept):,} likely cuts")
    events = _events([found[index] for index in kept], len(system.modes))
    steps = np.append(np.cumsum(boost[::-1])[::-1], 0.0)
    return Proposal(flow_graph(system), table, np.array(levels), events, choices, _degraded(table, cut_size), steps)


def _failures_needed(cut: Shortfall) -> int:
    """A cut with fixed members, as for the demands of many sinks, is long, yet a few failures make it fall short."""
    return len(cut.members) if all(len(loads) > 1 for loads in cut.loads) else _FEW_FAILURES


def _degraded(table: ModeTable, cut_size: int) -> Array:
    """About `cut_size` components are put in a mode other than their best, chosen evenly."""
    counts = np.diff(table.starts)
    chance = np.where(counts > 1, min(0.5, max(cut_size, 1) / max(int(np.count_nonzero(counts > 1)), 1)), 0.0)
    spread = np.repeat(chance / np.maximum(counts - 1, 1), counts)
    spread[table.starts[1:] - 1] = 0.0
    return np.asarray(np.repeat(1 - chance, counts) * table.probabilities + spread)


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
        np.array([sum(load[-1] for load in cut.loads) for cut in cuts], np.int64),
        Ragged.of(entries_of),
        np.repeat(np.arange(len(cuts)), np.diff(members.starts)),
    )
