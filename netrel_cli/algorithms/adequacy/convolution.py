"""When no link can bind, all supplies add up, and one distribution of their sum answers every period."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded, Risks, Span
from netrel_cli.algorithms.system import Modes
from netrel_cli.control import Control
from netrel_cli.jit import Array
from netrel_cli.support.disjoint_sets import DisjointSets

# More of any of these gives an exact answer on more systems, later.
_MOST_CELLS = 1 << 24  # of a grid of sums
_GRID_WORK = 2 * 10**9  # cells times modes
_LIST_WORK = 3 * 10**7  # sums that are sorted


class _Sums(NamedTuple):
    """The totals below the peak load that the supplies can have, ascending, and their probabilities."""

    values: Array
    chances: Array

    def chance_below(self, loads: Array) -> Array:
        return np.append(0.0, np.cumsum(self.chances))[np.searchsorted(self.values, loads)]

    def shortfall_at(self, loads: Array) -> Array:
        """The area under the distribution function, which is a sum of positive terms."""
        values, below = np.append(0, self.values), np.append(0.0, np.cumsum(self.chances))
        area = np.append(0.0, np.cumsum(below[:-1] * np.diff(values)))
        at = np.searchsorted(self.values, loads)
        return np.asarray(area[at] + below[at] * (loads - values[at]))


def pooled_supplies(loaded: Loaded) -> list[Modes] | None:
    """The supplies, if links that never fail or fill join them to every load."""
    system, top = loaded.system, int(loaded.peaks.sum())
    joined, supplies, ends = DisjointSets(), [], []
    for edge in system.edges:
        is_plain = not edge.gates and not {edge.tail, edge.head} & system.node_components.keys()
        if edge.tail == system.root or edge.head == system.terminals[1]:
            if not is_plain:
                return None
            ends.append(edge.head if edge.tail == system.root else edge.tail)
            supplies += [system.modes[edge.component]] * (edge.tail == system.root)
        elif is_plain and not edge.directed and system.modes[edge.component].capacities[0] >= top:
            joined.join(edge.tail, edge.head)
    return supplies if len(set(map(joined.find, ends))) == 1 else None


def convolved(loaded: Loaded, supplies: list[Modes], control: Control) -> Risks:
    """Exact, unless the supplies have too many different totals. They are then rounded up and down to a grid."""
    loads, top = loaded.totals, int(loaded.totals[-1])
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
    loss = Span(best.chance_below(loads), worst.chance_below(loads))
    shortfall = Span(best.shortfall_at(loads), worst.shortfall_at(loads))
    return Risks(loss, shortfall, loss.low - best.chance_below(loads - loaded.slack))


def _on_a_grid(supplies: list[Modes], top: int, step: int, control: Control) -> _Sums:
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
    return _Sums(possible * step, chances[possible])


def _listed(supplies: list[Modes], top: int, control: Control) -> _Sums | None:
    """None if the different totals are too many."""
    sums, work = _Sums(np.zeros(1, np.int64), np.ones(1)), 0
    for done, modes in enumerate(sorted(supplies)):
        size = len(sums.values) * len(modes.capacities)
        work += size
        if work > _LIST_WORK or 64 * size > control.spare_memory:
            return None
        totals = np.add.outer(modes.capacities, sums.values).ravel()
        chances = np.outer(modes.probabilities, sums.chances).ravel()
        values, position = np.unique(totals[totals < top], return_inverse=True)
        sums = _Sums(values, np.bincount(position, chances[totals < top], len(values)).astype(float))
        control.tick("adding the supplies", done, len(supplies))
    return sums
