"""Sample in rounds, each sized from the error of the last, until a target is met.

Each batch has its own seed, and rounds depend on results alone, so the answer is the same wherever the batches run.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from netrel_cli.control import Control
from netrel_cli.jit import Array

_MOST_GROWTH = 8.0  # of the samples, from one round to the next
_MARGIN = 1.1  # aim a little past the target, since a near miss costs a round
_MOST_BATCHES = 2048  # in a round


class Target(NamedTuple):
    samples: int  # the most to draw
    rel_error: float | None
    seed: int
    affordable: int = 0  # the samples that a narrower allowance for missed cuts is worth


class Batch(NamedTuple):
    seed: int
    number: int
    samples: int


#: Calls a function with what all batches share and each batch, somewhere, and gives the results in order.
Runner = Callable[[Callable[[Any, Batch], Array], Any, Sequence[Batch]], Iterable[Array]]


class Sampling(NamedTuple):
    sample: Callable[[Any, Batch], Array]  # gives sums, which add up over the batches
    shared: Any
    batch_size: int
    first_round: int
    rel_error: Callable[[Array, int], float]  # of the sums of so many samples
    is_spent: Callable[[Array], bool] = lambda _: False  # for a limit on work that the sums count
    grain: int = 1  # it ends only at a multiple of this, which is itself one of the batch size


def in_rounds(sampling: Sampling, target: Target, control: Control, run: Runner) -> tuple[Array, int]:
    """The sums, and the number of samples."""
    size, sums = sampling.batch_size, None
    drawn, goal = 0, min(sampling.first_round, target.samples)
    while True:
        goal += -goal % sampling.grain
        batches = [Batch(target.seed, start, min(size, goal - start)) for start in range(drawn, goal, size)]
        for batch, more in zip(batches, run(sampling.sample, sampling.shared, batches), strict=False):
            sums = more if sums is None else sums + more
            drawn += batch.samples
            control.observer.progress("sampling", drawn, goal if target.rel_error else target.samples)
            if must_stop := not drawn % sampling.grain and (control.expired or sampling.is_spent(sums)):
                break
        assert sums is not None
        excess = sampling.rel_error(sums, drawn) / target.rel_error if target.rel_error else math.inf
        if excess <= 1 or drawn >= target.samples or must_stop:
            control.observer.note(f"{drawn:,} samples")
            return sums, drawn
        growth = min(_MARGIN * min(excess, _MOST_GROWTH) ** 2, _MOST_GROWTH)
        goal = min(int(drawn * growth) + size, drawn + _MOST_BATCHES * size, target.samples)
