"""Every component's effect, from one pass up a tree and one back down."""

from __future__ import annotations

import math

import numpy as np

from netrel_cli.algorithms.sweep.driver.pacing import ROUNDING
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine.climb import Summit
from netrel_cli.algorithms.sweep.engine.tables import leaf_rows
from netrel_cli.algorithms.sweep.evaluators.effects import NOISE, Effects, effect_of_leaf
from netrel_cli.algorithms.sweep.evaluators.replay import chances_at_leaves, weights_under
from netrel_cli.algorithms.sweep.evaluators.traced import Aim, TracedSweep, raised_to_a_floor
from netrel_cli.algorithms.sweep.layouts import TreeLayout
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

_RARE_SUCCESS = 1e-3  # below it, differences have more digits between chances of success, which takes a second pass


class TreeEffects:
    def __init__(self, layout: TreeLayout, top: int, control: Control) -> None:
        self._top, self._control = top, control
        self._sweep = TracedSweep(layout, control, raised_to_a_floor(layout))
        self._climb = self._sweep.climb
        self._least_priority = min(self._sweep.least_priority(piece.component) for piece in layout.plan.pieces.listed)

    @property
    def obstacle(self) -> LimitError:
        return self._sweep.obstacle

    def above(self, threshold: float, effort: Effort) -> Effects:
        """With the pairs of states that are less likely than the threshold dropped."""
        return self._effects(self._sweep.above(threshold, effort))

    def closely(self, effort: Effort, small_ones_too: bool) -> Effects:
        """Drop ever less, until the error is below rounding. For the small effects, go on while that is cheap."""

        def share(part: float) -> Aim:
            return lambda summit: part * min(self._outcomes(summit, summit.table.weights)) * self._least_priority

        return self._effects(self._sweep.closely(share(ROUNDING), share(NOISE if small_ones_too else ROUNDING), effort))

    def _fails(self, summit: Summit) -> Array:
        return np.array(self._climb.final_values(summit.table, self._top)) < self._top

    def _outcomes(self, summit: Summit, weights: Array) -> tuple[float, float]:
        fails = self._fails(summit)
        return math.fsum(weights[fails]), math.fsum(weights[~fails])

    def _effects(self, summit: Summit) -> Effects:
        climb, plan = self._climb, self._climb.plan
        weights = weights_under(climb, [modes.probabilities for modes in plan.pieces.modes], self._control)
        failing, working = self._outcomes(summit, weights[-1])
        failure = compared = chances_at_leaves(climb, weights, self._fails(summit), self._control)
        if working < _RARE_SUCCESS:
            compared = [-each for each in chances_at_leaves(climb, weights, ~self._fails(summit), self._control)]
        found = {
            piece.component: effect_of_leaf(
                plan.pieces.modes[piece.component], leaf_rows(plan, leaf), failure[leaf], compared[leaf]
            )
            for leaf, piece in enumerate(plan.pieces.listed)
        }
        error = summit.dropped / self._least_priority + NOISE * min(failing, working) if summit.dropped else 0.0
        return Effects(failing, found, error)
