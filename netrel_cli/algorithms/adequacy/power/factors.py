"""Transfer factors: what each line carries of the power that enters at each bus, with every line working."""

from __future__ import annotations

import numpy as np

from netrel_cli.algorithms.adequacy.power.grid import Grid
from netrel_cli.jit import Array
from netrel_cli.support.disjoint_sets import DisjointSets

_MOST_CELLS = 2 * 10**7  # buses times lines
_WIDEST_SPREAD = 1e6  # of the reactances. Past it, a line that is nearly a bridge could pass for one
_NOISE = 1e-12
_LARGEST_FACTOR = 100.0  # one is above 1 only where reactances of both signs nearly cancel
_MOST_ISLANDS = 16


def may_have_factors(buses: int, reactances: Array) -> bool:
    sizes = np.abs(reactances)
    return 0 < buses * len(sizes) <= _MOST_CELLS and bool(0 < sizes.max() <= _WIDEST_SPREAD * sizes.min())


def factors_of(grid: Grid) -> Array | None:
    """A row for each bus, with what each gauge shows of it. None if they would be too many, or not be sure.

    A *gauge* is a line's flow or, after those, the power that enters an island in all.
    """
    if not may_have_factors(grid.buses, grid.reactances):
        return None
    tails, heads, joined = grid.tails[grid.transfers :], grid.heads[grid.transfers :], DisjointSets()
    for ends in zip(tails.tolist(), heads.tolist(), strict=True):
        joined.join(*ends)
    _, firsts, islands = np.unique(
        [joined.find(bus) for bus in range(grid.buses)], return_index=True, return_inverse=True
    )
    if len(firsts) > _MOST_ISLANDS:
        return None
    susceptances, matrix = np.abs(grid.reactances).max() / grid.reactances, np.zeros((grid.buses, grid.buses))
    for rows, columns, sign in ((tails, tails, 1), (heads, heads, 1), (tails, heads, -1), (heads, tails, -1)):
        np.add.at(matrix, (rows, columns), sign * susceptances)
    free = np.ix_(*[np.delete(np.arange(grid.buses), firsts)] * 2)  # an island's first bus has the angle 0
    angles = np.zeros_like(matrix)
    try:
        angles[free] = np.linalg.inv(matrix[free])
    except np.linalg.LinAlgError:  # reactances of both signs can cancel
        return None
    flows = (angles[:, tails] - angles[:, heads]) * susceptances
    if not np.abs(flows).max() < _LARGEST_FACTOR:
        return None
    in_islands = islands[:, None] == np.delete(islands[firsts], islands[0])
    return np.ascontiguousarray(np.hstack([flows * (np.abs(flows) > _NOISE), in_islands]))
