"""Where the load is lost, and which links are full when it is.

Outages, each a state in a period, are drawn in proportion to what they add to the unserved demand, and each is solved
as a linear program. That fixes the total, but not who loses it where several loads compete for the same power. Each
of those is taken to lose the same share of itself, as far as the links between them allow.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.drawing import Drawing, drawing_for, drawn
from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.periods import SHORTFALL, Fineness
from netrel_cli.algorithms.adequacy.power.grid import GROUND, Grid
from netrel_cli.algorithms.adequacy.power.losses import work_of_a_program
from netrel_cli.algorithms.adequacy.power.program import Program, Solution
from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.sampling.rounds import Batch, Target
from netrel_cli.algorithms.sampling.sampler import States
from netrel_cli.control import Control
from netrel_cli.jit import Array
from netrel_cli.support.disjoint_sets import DisjointSets

_MOST_STATES, _DRAWING_WORK = 100_000, 3e8
_MOST_OUTAGES, _FEWEST_OUTAGES, _SOLVING_WORK = 2000, 20, 1e8
_ROUGH_ERROR = 0.03
_MOST_CORRECTIONS = 4
_NOISE = 1e-7


class Places(NamedTuple):
    """Shares of the unserved demand."""

    lost: Array  # at each real load
    while_full: Array  # while each component was, and more of it would have helped
    outages: int  # that these come from


class _Outage(NamedTuple):
    state: States
    row: int
    draws: int


def places_of_losses(loaded: Loaded, seed: int, control: Control) -> Places:
    grid, best = Grid.of(loaded), ModeTable.of(loaded.system).best()
    count = int(np.clip(_SOLVING_WORK / work_of_a_program(len(grid.pairs)), _FEWEST_OUTAGES, _MOST_OUTAGES))
    drawing = drawing_for(loaded, Fineness.IN_SUM, Target(_MOST_STATES, _ROUGH_ERROR, seed), control)
    lost, while_full, done = np.zeros(loaded.rows.shape[1] - len(loaded.varying)), np.zeros(len(best)), 0
    program, loads = Program(grid), np.flatnonzero(grid.is_load)
    for state, row, draws in _outages(drawing, count, seed, control):
        limits = grid.limits(best, state, 0, row)
        solution = program.solve(limits)
        if (shed := _fair_shed(grid, program, limits, solution)).any():
            lost[grid.columns[loads]] += draws * shed / shed.sum()
            is_full = (solution.gains > _NOISE) & (np.abs(solution.flows) > _NOISE)
            while_full[np.unique(grid.graph.owners[grid.pairs[is_full]])] += draws
            done += draws
        control.observer.progress("finding where the load is lost", done, count)
    return Places(lost / max(done, 1), while_full / max(done, 1), done)


def _outages(drawing: Drawing, count: int, seed: int, control: Control) -> Iterator[_Outage]:
    def batch(number: int) -> tuple[States, Array]:
        return drawn(drawing.proposal, Batch(seed, number, drawing.batch_size))

    sizes, work, random = list[Array](), 0, np.random.default_rng(seed)
    while work < _DRAWING_WORK and len(sizes) * drawing.batch_size < _MOST_STATES:
        states, offsets = batch(len(sizes))
        losses = drawing.weigher.losses(states, offsets)
        sizes.append(states.weights * losses.unserved)
        work += losses.work
        control.observer.progress("drawing outages", work, _DRAWING_WORK)
    picks = _evenly(np.concatenate(sizes), count, random)
    for number in sorted({pick // drawing.batch_size for pick in picks}):
        states, offsets = batch(number)
        for index in (index for index in range(drawing.batch_size) if number * drawing.batch_size + index in picks):
            state = states._replace(starts=states.starts[index : index + 2], weights=np.ones(1))
            by_row = drawing.weigher.losses(state, offsets[index : index + 1]).by_row[SHORTFALL]
            rows = _evenly(by_row * drawing.weigher.periods.counts, picks[number * drawing.batch_size + index], random)
            yield from (_Outage(state, row, draws) for row, draws in rows.items())


def _evenly(sizes: Array, count: int, random: np.random.Generator) -> Counter[int]:
    """How often each is drawn, in proportion to its size."""
    sums = np.cumsum(np.maximum(sizes, 0.0))
    marks = (np.arange(count) + random.random()) / count * sums[-1]
    return Counter(np.searchsorted(sums, marks, side="right").tolist() if sums[-1] else ())


def _fair_shed(grid: Grid, program: Program, limits: Array, solution: Solution) -> Array:
    """What each load loses. Those that cannot get the rest of their load then lose more, and the others less."""
    loads, shed = np.flatnonzero(grid.is_load), _shared(grid, limits, solution)
    for _ in range(_MOST_CORRECTIONS):
        lowered = limits.copy()
        lowered[1, loads] = np.maximum(lowered[1, loads] - shed, 0.0)
        more = _shared(grid, lowered, program.solve(lowered))
        if not more.any():
            return shed
        spare = shed * (more == 0)
        if spare.sum() < more.sum():
            break
        shed = shed + more - spare * (more.sum() / spare.sum())
    return np.asarray(np.maximum(limits[1, loads] - solution.flows[loads], 0.0))  # uneven, but sure to be possible


def _shared(grid: Grid, limits: Array, solution: Solution) -> Array:
    """In equal shares among neighbours that compete: at each, one more unit of power would serve just one more."""
    loads, competes, joined = np.flatnonzero(grid.is_load), np.abs(np.abs(solution.prices) - 1) < _NOISE, DisjointSets()
    competes[GROUND] = False
    joining = np.flatnonzero(competes[grid.tails] & competes[grid.heads] & (limits[1] > 0))
    for ends in zip(grid.tails[joining].tolist(), grid.heads[joining].tolist(), strict=True):
        joined.join(*ends)
    areas, wanted = np.array(list(map(joined.find, grid.tails[loads].tolist()))), limits[1, loads]
    shed = wanted - solution.flows[loads]
    shares = np.bincount(areas, shed * (shed > _NOISE)) / np.maximum(np.bincount(areas, wanted), _NOISE)
    return np.asarray(wanted * shares[areas])
