"""The rows of a profile as the kernels need them, and the form in which they give what states lose.

A sampled state need not meet every row. Rows of like totals form a *stratum*, and it meets one of each, which counts
for them all. The strata are single rows at the top, where the losses are, and grow below.
"""

from __future__ import annotations

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.jit import Array, inline_kernel

#: The rows of `Losses.by_row`, which are sums over the states by their weights.
LOSS, NEAR_TIE, SHORTFALL = range(3)

_MOST_ROWS_ALL_MET = 200
_GROWTH = 0.5  # a stratum's size, over the number of rows above it
_BLOCK_ROWS, _BLOCK_STRATA = 32, 4  # that are first tried together, whichever is more
_GOLDEN_STEP = 0.6180339887498949  # from one stratum's offset to the next, so that they do not all err the same way


class Fineness(Enum):
    """The most rows in a stratum."""

    EVERY_ROW = 1
    BY_PERIOD = 16
    IN_SUM = math.inf


class Periods(NamedTuple):
    rows: Array
    totals: Array
    counts: Array
    strata: Array  # the first row of each, and then the end
    blocks: Array  # likewise, their first strata
    peaks: Array  # of each block, and lastly of all
    counts_from: Array  # of each row and those after it
    areas: Array  # the sum, over the periods, of what their totals exceed each row's by
    is_scaled: bool
    slack: int

    @staticmethod
    def of(loaded: Loaded, fineness: Fineness) -> Periods:
        rows, totals, strata = loaded.rows, loaded.totals, strata_of(loaded, fineness)
        blocks = [0]
        for stratum in range(1, len(strata) - 1):
            if stratum - blocks[-1] >= _BLOCK_STRATA and strata[stratum] - strata[blocks[-1]] >= _BLOCK_ROWS:
                blocks.append(stratum)
        peaks = np.vstack([np.maximum.reduceat(rows, strata[blocks]), loaded.peaks])
        counts_from = np.cumsum(loaded.counts[::-1])[::-1].astype(float)
        areas = np.append(np.cumsum((counts_from[1:] * np.diff(totals))[::-1])[::-1], 0.0)
        grouped = strata, np.array([*blocks, len(strata) - 1]), peaks
        return Periods(
            rows, totals, loaded.counts.astype(float), *grouped, counts_from, areas, loaded.is_scaled, loaded.slack
        )


class Losses(NamedTuple):
    by_row: Array
    periods_lost: Array  # in each state
    unserved: Array  # in each state, over all periods
    work: int


def strata_of(loaded: Loaded, fineness: Fineness) -> Array:
    count = len(loaded.rows)
    if loaded.is_scaled or count <= _MOST_ROWS_ALL_MET or fineness is Fineness.EVERY_ROW:
        return np.arange(count + 1)
    from_the_top = [0]
    while from_the_top[-1] < count:
        from_the_top.append(min(from_the_top[-1] + int(min(1 + _GROWTH * from_the_top[-1], fineness.value)), count))
    return np.array([count - rows for rows in reversed(from_the_top)])


@inline_kernel
def row_met(strata: Array, stratum: int, offset: float) -> tuple[int, int]:
    """And how many it counts for. The `offset` is the state's own, from 0 to 1."""
    size, turned = strata[stratum + 1] - strata[stratum], offset + stratum * _GOLDEN_STEP
    return strata[stratum] + int((turned - np.floor(turned)) * size), size
