"""Every component's effect, from one pass up a tree and one back down."""

from __future__ import annotations

import math
import statistics

import numpy as np

from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine.climb import Climb, Summit
from netrel_cli.algorithms.sweep.engine.tables import BLOCKED, leaf_rows
from netrel_cli.algorithms.sweep.evaluators.effects import Effect, Effects
from netrel_cli.algorithms.sweep.evaluators.pacing import CHEAP_FINISH, ROUNDING, Pace
from netrel_cli.algorithms.sweep.evaluators.replay import chances_at_leaves, weights_under
from netrel_cli.algorithms.sweep.prepare import TreeLayout
from netrel_cli.algorithms.system import Modes
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

_HIGHEST_FLOOR = 1e-3  # a higher one would keep far more states, for little more precision
_RARE_SUCCESS = 1e-3  # below it, differences have more digits between chances of success, which takes a second pass
_NOISE = 1e-29  # of a chance: what rounding leaves of a difference that is 0


class TreeEffects:
    def __init__(self, layout: TreeLayout, top: int, control: Control) -> None:
        self._top, self._control = top, control
        plan = layout.plan
        self._modes = [plan.pieces.modes[piece.component] for piece in plan.pieces.listed]
        # A component is held in its worst mode however unlikely that is, so no mode may count as too rare to keep.
        floor = _usual_least_probability(self._modes)
        priorities = [tuple(max(p, floor) for p in modes.probabilities) for modes in plan.pieces.modes]
        self._least_priority = min(min(priorities[piece.component]) for piece in plan.pieces.listed)
        self._climb = Climb(plan, layout.kind(), control, priorities, keep_arrows=True)
        self._pace = Pace(layout.overhead)

    def above(self, threshold: float, effort: Effort) -> Effects:
        """With the pairs of states that are less likely than the threshold dropped."""
        return self._effects(self._climb.run(threshold, effort))

    def closely(self, effort: Effort) -> Effects:
        """Drop ever less, until the error is below rounding and more digits for the small effects would be dear."""
        summit = self._pace.sweep(self._sweep, 0.0, effort)
        while True:
            rarer = min(self._outcomes(summit, summit.table.weights)) * self._least_priority
            if summit.dropped <= _NOISE * rarer:
                return self._effects(summit)
            is_close = summit.dropped <= ROUNDING * rarer
            try:
                with effort.at_most(CHEAP_FINISH - self._pace.spent if is_close else math.inf) as allowed:
                    summit = self._pace.sweep(self._sweep, (_NOISE if is_close else ROUNDING) * rarer, allowed)
            except LimitError:
                if self._climb.has_all_traces:
                    return self._effects(summit)
                return self.above(self._pace.rounds[-1].threshold, Effort())

    def _sweep(self, threshold: float, effort: Effort) -> Summit:
        summit = self._climb.run(threshold, effort)
        self._pace.record(threshold, summit.dropped, summit.pair_effort)
        return summit

    def _fails(self, summit: Summit) -> Array:
        return np.array(self._climb.final_values(summit.table, self._top)) < self._top

    def _outcomes(self, summit: Summit, weights: Array) -> tuple[float, float]:
        fails = self._fails(summit)
        return math.fsum(weights[fails]), math.fsum(weights[~fails])

    def _effects(self, summit: Summit) -> Effects:
        climb, plan = self._climb, self._climb.plan
        self._control.observer.note(f"tree width {plan.width}, at most {climb.peak:,} states with {climb.kind.name}")
        weights = weights_under(climb, [modes.probabilities for modes in plan.pieces.modes], self._control)
        failing, working = self._outcomes(summit, weights[-1])
        failure = compared = chances_at_leaves(climb, weights, self._fails(summit), self._control)
        if working < _RARE_SUCCESS:
            compared = [-each for each in chances_at_leaves(climb, weights, ~self._fails(summit), self._control)]
        found = {
            piece.component: _effect(self._modes[leaf], leaf_rows(plan, leaf), failure[leaf], compared[leaf])
            for leaf, piece in enumerate(plan.pieces.listed)
        }
        error = summit.dropped / self._least_priority + _NOISE * min(failing, working) if summit.dropped else 0.0
        return Effects(failing, found, error)


def _usual_least_probability(components: list[Modes]) -> float:
    least = [min(modes.probabilities) for modes in components if 0 < min(modes.probabilities) < 1]
    return min(statistics.median_low(least), _HIGHEST_FLOOR) if least else _HIGHEST_FLOOR


def _effect(modes: Modes, rows: list[tuple[int, int]], failure: Array, compared: Array) -> Effect:
    """From a leaf's chances of failure. The differences are taken in `compared`, which rises and falls with them."""
    best = len(modes.capacities) - 1
    at_best = sum(
        chance for (_, mode), (chance, _) in zip(rows, failure.tolist(), strict=True) if mode in (best, BLOCKED)
    )
    *others, (best_high, best_low) = compared[: best + 1].tolist()
    differences = ((high - best_high) + (low - best_low) for high, low in others)
    losses = [loss if loss > _NOISE * abs(best_high) else 0.0 for loss in differences]
    improvement = sum(share * loss for share, loss in zip(modes.probabilities, losses, strict=False))
    return Effect(at_best, float(improvement), losses[0] if losses else 0.0)
