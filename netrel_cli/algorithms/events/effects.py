"""Each component's effect on a weighted sum over events, from what a circuit gives with it held in each mode."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from netrel_cli.algorithms.sweep.evaluators.effects import Effect
from netrel_cli.jit import Array

#: Of the unreliability: what rounding may leave in a difference of two held chances.
DIFFERENCE_ERROR = 1e-15


class EffectSums:
    def __init__(self, starts: Array, worst_rows: Array | None = None) -> None:
        """Component c has the rows from starts[c] on. By default the first is its worst."""
        self._starts, self._best = starts[:-1], starts[1:] - 1
        self._worst = self._starts if worst_rows is None else worst_rows
        self._best_of_row = np.repeat(self._best, np.diff(starts))
        self._sums = np.zeros((3, len(self._best)))

    def add(self, probabilities: Array, held: Array, weights: Array) -> None:
        """The matrices have a column for each event."""
        losses = held - held[self._best_of_row]
        losses[losses <= DIFFERENCE_ERROR * held] = 0.0
        parts = held[self._best], np.add.reduceat(probabilities * losses, self._starts), losses[self._worst]
        self._sums += [(part * weights).sum(axis=1) for part in parts]

    def of(self, components: Collection[int]) -> dict[int, Effect]:
        return {component: Effect(*self._sums[:, component].tolist()) for component in components}
