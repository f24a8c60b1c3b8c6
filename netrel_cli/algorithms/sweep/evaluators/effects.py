"""What holding one component at its best or its worst does to the unreliability."""

from __future__ import annotations

from typing import NamedTuple

from netrel_cli.algorithms.sweep.engine.tables import BLOCKED
from netrel_cli.algorithms.system import Modes
from netrel_cli.jit import Array

_LOOSEST_ERROR = 0.01  # of the largest Birnbaum importance. A ranking with more would mislead
NOISE = 1e-29  # of a chance with 32 digits: what rounding leaves of a difference that is 0


class Effect(NamedTuple):
    """Each is found to its own digits, so that none is a difference of two rounded totals."""

    at_best: float  # the unreliability with the component held at its best
    improvement: float  # what the unreliability exceeds that by
    birnbaum: float  # what it exceeds it by with the component held at its worst


class Effects(NamedTuple):
    unreliability: float
    by_component: dict[int, Effect]  # those that can have one
    error: float = 0.0  # the most that dropped states can add to, or take from, any of the numbers

    @property
    def is_too_loose(self) -> bool:
        return self.error > _LOOSEST_ERROR * max((effect.birnbaum for effect in self.by_component.values()), default=0)


def effect_of_leaf(modes: Modes, rows: list[tuple[int, int]], failure: Array, compared: Array) -> Effect:
    """From a leaf's chances of failure. The differences are taken in `compared`, which rises and falls with them."""
    best = len(modes.capacities) - 1
    at_best = sum(
        chance for (_, mode), (chance, _) in zip(rows, failure.tolist(), strict=True) if mode in (best, BLOCKED)
    )
    *others, (best_high, best_low) = compared[: best + 1].tolist()
    differences = ((high - best_high) + (low - best_low) for high, low in others)
    losses = [loss if loss > NOISE * abs(best_high) else 0.0 for loss in differences]
    improvement = sum(share * loss for share, loss in zip(modes.probabilities, losses, strict=False))
    return Effect(at_best, float(improvement), losses[0] if losses else 0.0)
