"""For a convolution, the supplies that both vary and fail. Each period has its own distribution of what they lose."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.convolution import Sums
from netrel_cli.algorithms.adequacy.periods import LOSS, NEAR_TIE, SHORTFALL
from netrel_cli.algorithms.sampling.sampler import count_at_most
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_WORK = 3 * 10**8  # amounts that are merged. More gives closer bounds where there are too many to be exact
_MOST_AMOUNTS = 1 << 22  # in one period
_WORK_AT_ONCE = 10**7  # Ctrl-C waits for it


class _Lost(NamedTuple):
    outputs: Array  # a row for each period
    odds: Array  # of each supply being down, and up
    most_amounts: int


def with_lost_outputs(
    best: Sums, worst: Sums, left: Array, outputs: Array, odds: Array, slack: int, patience: float, control: Control
) -> tuple[Array, Array]:
    """The least and the most risk, with the rows of `Losses.by_row`. The others must meet what is `left` at best."""
    periods, supplies = outputs.shape
    total, step = int(outputs.sum(axis=1).max()), int(np.gcd.reduce(outputs, axis=None)) or 1
    room = min(max(int(patience * _WORK) // (periods * supplies), 2), _MOST_AMOUNTS)
    amounts = min(2**supplies, total // step + 1)
    if amounts > max(room, min(room * supplies // 2, _MOST_AMOUNTS) * (amounts == 2**supplies)):
        step, amounts = -(-total // room), room + supplies + 1

    def risks(sums: Sums, rounded: Array) -> Array:
        size = max(_WORK_AT_ONCE // (amounts * supplies), 1)
        parts = [slice(first, first + size) for first in range(0, periods, size)]
        found = []
        for some in control.map(partial(_risks, sums, _Lost(rounded, odds, amounts), left, slack), parts):
            found.append(some)
            control.tick("adding the supplies that vary", len(found), len(parts))
        return np.hstack(found)

    down, up = outputs // step * step, -(-outputs // step) * step
    low = risks(best, down)
    return low, low if best is worst and (down == up).all() else risks(worst, up)


def _risks(sums: Sums, lost: _Lost, left: Array, slack: int, part: slice) -> Array:
    found, shape = np.zeros((3, len(left[part]))), (2, lost.most_amounts)
    own = lost._replace(outputs=np.ascontiguousarray(lost.outputs[part]))
    _add_risks(sums, own, left[part], slack, np.zeros(shape, np.int64), np.zeros(shape), found)
    return found


@kernel
def _add_risks(sums: Sums, lost: _Lost, left: Array, slack: int, amounts: Array, chances: Array, found: Array) -> None:
    """`amounts` and `chances` have two rows, which take turns."""
    for period in range(len(left)):
        amounts[0, 0], chances[0, 0], count, side = 0, 1.0, 1, 0
        for supply in range(len(lost.odds)):
            if lost.outputs[period, supply]:
                count = _merged(amounts, chances, side, count, lost.outputs[period, supply], lost.odds[supply])
                side = 1 - side
        for index in range(count):
            load, chance = left[period] + amounts[side, index], chances[side, index]
            at = _below(sums.values, load)
            if at:
                found[LOSS, period] += chance * sums.below[at]
                found[SHORTFALL, period] += chance * (sums.areas[at] + sums.below[at] * (load - sums.values[at]))
                if slack:
                    found[NEAR_TIE, period] += chance * (sums.below[at] - sums.below[_below(sums.values, load - slack)])


@inline_kernel
def _below(values: Array, load: int) -> int:
    """How many of the real totals are."""
    return count_at_most(values, 1, len(values), load - 1) - 1


@inline_kernel
def _merged(amounts: Array, chances: Array, side: int, count: int, output: int, odds: Array) -> int:
    """Write the ascending amounts with one more supply on the other side, and give their number."""
    kept = shifted = written = 0
    while shifted < count:
        amount, chance = amounts[side, shifted] + output, 0.0
        if kept < count and amounts[side, kept] <= amount:
            amount, chance, kept = amounts[side, kept], chances[side, kept] * odds[1], kept + 1
        if amount == amounts[side, shifted] + output:
            chance, shifted = chance + chances[side, shifted] * odds[0], shifted + 1
        amounts[1 - side, written], chances[1 - side, written] = amount, chance
        written += 1
    return written
