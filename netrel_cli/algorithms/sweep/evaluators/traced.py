"""A sweep up a tree that keeps its arrows, for the evaluators that then go over them again."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Sequence

from netrel_cli.algorithms.sweep.driver.pacing import CHEAP_FINISH, Pace
from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort
from netrel_cli.algorithms.sweep.engine.climb import Climb, Summit
from netrel_cli.algorithms.sweep.layouts import TreeLayout
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

_HIGHEST_FLOOR = 1e-3  # a higher one would keep far more states, for little more precision

Probabilities = Sequence[tuple[float, ...]]  # of each component's modes
Aim = Callable[[Summit], float]  # the weight that may be dropped, given the last sweep


def raised_to_a_floor(layout: TreeLayout) -> Probabilities:
    """For holding a component in a mode however unlikely: no mode counts as rarer than is usual in the network."""
    pieces = layout.plan.pieces
    least = [min(pieces.modes[piece.component].probabilities) for piece in pieces.listed]
    floor = min(statistics.median_low([each for each in least if 0 < each < 1] or [1.0]), _HIGHEST_FLOOR)
    return [tuple(max(p, floor) for p in modes.probabilities) for modes in pieces.modes]


class TracedSweep:
    def __init__(self, layout: TreeLayout, control: Control, priorities: Probabilities | None = None) -> None:
        """The `priorities` decide what is dropped. None may be below a probability that it will stand for."""
        self.plan = layout.plan
        self.climb = Climb(self.plan, layout.kind(), control, priorities, keep_arrows=True)
        self._control, self._pace = control, Pace(layout.overhead)
        self._summit: Summit | None = None
        self.obstacle: LimitError = OutOfEffort()  # what last stopped a closer sweep

    def least_priority(self, component: int) -> float:
        """With the component held in any mode, at most the dropped weight over this is missing."""
        return min(self.climb.probabilities[component])

    def above(self, threshold: float, effort: Effort) -> Summit:
        """Drop the pairs of states that are less likely than the threshold."""
        task = f"tightening a gap of {self._summit.dropped:.1e}" if self._summit else "sweeping"
        summit = self._summit = self.climb.run(threshold, effort, task)
        self._pace.record(threshold, summit.dropped, summit.pair_effort)
        lost = f", a weight of {summit.dropped:.2g} dropped" if summit.dropped else ""
        self._control.observer.note(
            f"tree width {self.plan.width}, at most {self.climb.peak:,} {self.climb.kind.name}{lost}"
        )
        return summit

    def closely(self, needed: Aim, hoped: Aim, effort: Effort, cheap: float = CHEAP_FINISH) -> Summit:
        """Drop ever less: to the `needed` weight if the limits allow, and on to the `hoped` while that is `cheap`."""
        summit = self._summit or self._pace.sweep(self.above, 0.0, effort)
        while summit.dropped > min(needed(summit), hoped(summit)):
            is_close = summit.dropped <= needed(summit)
            try:
                with effort.at_most(cheap - self._pace.spent if is_close else math.inf) as allowed:
                    summit = self._pace.sweep(self.above, (hoped if is_close else needed)(summit), allowed)
            except LimitError as error:
                self.obstacle = error
                # A sweep that was stopped has taken the arrows of the last whole one with it.
                return (
                    summit if self.climb.has_all_traces else self.climb.run(self._pace.rounds[-1].threshold, Effort())
                )
        return summit
