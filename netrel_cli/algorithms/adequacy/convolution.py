"""When no link can bind, all supplies add up, and one distribution of their sum answers every period."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded, Risks, Span
from netrel_cli.algorithms.adequacy.periods import LOSS, NEAR_TIE, SHORTFALL
from netrel_cli.algorithms.system import Modes
from netrel_cli.control import Control
from netrel_cli.jit import Array
from netrel_cli.support.disjoint_sets import DisjointSets

# More of any of these gives an exact answer on more systems, later.
_MOST_CELLS = 1 << 24  # of a grid of sums
_GRID_WORK = 2 * 10**9  # cells times modes
_LIST_WORK = 3 * 10**7  # sums that are sorted

_NOTHING = Modes.fixed(0)


class Sums(NamedTuple):
    """The totals below the peak load that the supplies can have, ascending, after a 0 that stands for none."""

    values: Array
    below: Array  # the chance of each or less
    areas: Array  # under that, up to each: the shortfall at that load, as a sum of positive terms

    @staticmethod
    def of(values: Array, chances: Array) -> Sums:
        values, below = np.append(0, values), np.append(0.0, np.cumsum(chances))
        return Sums(values, below, np.append(0.0, np.cumsum(below[:-1] * np.diff(values))))

    def risks_at(self, loads: Array, slack: int) -> Array:
        """With the rows of `Losses.by_row`."""
        at, clear = (np.searchsorted(self.values[1:], each) for each in (loads, loads - slack))
        shortfall = self.areas[at] + self.below[at] * (loads - self.values[at])
        return np.array([self.below[at], self.below[at] - self.below[clear], shortfall])


class Pool(NamedTuple):
    steady: list[Modes]
    varying: list[Modes]  # of the edge from each one's own node


def pooled_supplies(loaded: Loaded) -> Pool | None:
    """The supplies, if links that never fail or fill join them to every load."""
    system, top, sink = loaded.system, int(loaded.peaks.sum()), loaded.system.terminals[1]
    joined, steady, ends, varying = (
        DisjointSets(),
        [],
        [],
        dict.fromkeys((each.node for each in loaded.varying), _NOTHING),
    )
    for edge in (
        edge for edge in system.edges if edge.head not in varying and not (edge.tail in varying and edge.head == sink)
    ):
        is_plain = not edge.gates and not {edge.tail, edge.head} & system.node_components.keys()
        if edge.tail == system.root or edge.head == sink or edge.tail in varying:
            if not is_plain:
                return None
            ends.append(edge.tail if edge.head == sink else edge.head)
            if edge.tail in varying:
                varying[edge.tail] = system.modes[edge.component]
            steady += [system.modes[edge.component]] * (edge.tail == system.root)
        elif is_plain and not edge.directed and system.modes[edge.component].capacities[0] >= top:
            joined.join(edge.tail, edge.head)
    return Pool(steady or [_NOTHING], list(varying.values())) if len(set(map(joined.find, ends))) == 1 else None


def convolved(loaded: Loaded, pool: Pool, control: Control, patience: float = 1.0) -> Risks:
    """Exact, unless the supplies have too many different totals. They are then rounded up and down to a grid.

    More `patience` allows so many times more work for the supplies that vary.
    """
    top, supplies = max(int(loaded.demanded.max()), 1), pool.steady
    step = math.gcd(*(capacity for modes in supplies for capacity in modes.capacities if capacity < top)) or top
    cells = max(min(_MOST_CELLS, _GRID_WORK // sum(len(modes.capacities) for modes in supplies)), 1)
    cells = min(cells, control.spare_memory // 64)
    worst = best = _on_a_grid(supplies, top, step, control) if top // step < cells else _listed(supplies, top, control)
    if worst is None or best is None:
        step = -(-top // (cells // 2))
        worst = _on_a_grid(supplies, top, step, control)
        best = _on_a_grid(
            [modes.mapped(lambda each: -(-each // step) * step) for modes in supplies], top, step, control
        )
    outputs = loaded.ceilings[:, loaded.rows.shape[1] - len(pool.varying) :]
    odds = np.array([modes.splits([1])[0] for modes in pool.varying]).reshape(-1, 2)
    left = loaded.demanded - outputs[:, odds[:, 1] > 0].sum(axis=1)
    if (can_fail := odds.all(axis=1)).any():
        from netrel_cli.algorithms.adequacy.lost_outputs import with_lost_outputs

        low, high = with_lost_outputs(
            best, worst, left, outputs[:, can_fail], odds[can_fail], loaded.slack, patience, control
        )
    else:
        low, high = (each.risks_at(np.maximum(left, 0), loaded.slack) for each in (best, worst))
    return Risks(Span(low[LOSS], high[LOSS]), Span(low[SHORTFALL], high[SHORTFALL]), low[NEAR_TIE])


def _on_a_grid(supplies: list[Modes], top: int, step: int, control: Control) -> Sums:
    """With each capacity below the top rounded down to a multiple of the step."""
    cells = -(-top // step)
    chances = np.ones(1)
    for done, modes in enumerate(supplies):
        shifts = [(capacity // step, chance) for capacity, chance in modes.pairs() if capacity < top]
        summed = np.zeros(min(len(chances) + max((shift for shift, _ in shifts), default=0), cells))
        for shift, chance in shifts:
            reached = summed[shift : shift + len(chances)]
            reached += chance * chances[: len(reached)]
        chances = summed
        control.tick("adding the supplies", done, len(supplies))
    possible = np.flatnonzero(chances)
    return Sums.of(possible * step, chances[possible])


def _listed(supplies: list[Modes], top: int, control: Control) -> Sums | None:
    """None if the different totals are too many."""
    values, chances, work = np.zeros(1, np.int64), np.ones(1), 0
    for done, modes in enumerate(sorted(supplies)):
        size = len(values) * len(modes.capacities)
        work += size
        if work > _LIST_WORK or 64 * size > control.spare_memory:
            return None
        totals = np.add.outer(modes.capacities, values).ravel()
        chances = np.outer(modes.probabilities, chances).ravel()
        values, position = np.unique(totals[totals < top], return_inverse=True)
        chances = np.bincount(position, chances[totals < top], len(values)).astype(float)
        control.tick("adding the supplies", done, len(supplies))
    return Sums.of(values, chances)
