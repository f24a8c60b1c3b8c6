"""The two ways to weigh a core's outcomes, in full or ever more closely: along a chain, and up a tree."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.driver.pacing import Pace
from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort
from netrel_cli.algorithms.sweep.engine.layers import FAILS, FIRST_STATE, WORKS, StateKind, Sweep
from netrel_cli.algorithms.sweep.layouts import ChainLayout, TreeLayout
from netrel_cli.algorithms.system import Modes
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

if TYPE_CHECKING:
    from netrel_cli.algorithms.sweep.engine.climb import Climb

_FIRST_LAYER_BYTES = 1 << 16
_LAYER_GROWTH = 4  # from one sweep to the next; all earlier sweeps then cost a third of the last
_MEMORY_PER_LAYER_BYTE = 12  # a layer is built whole, beside its parents and arrows, before it is cut
_LEAST_ROOM = 8  # states
_KEPT_SHARE = 0.75  # of the room, when a layer is cut: less cuts more rarely, and more loses less weight
_BYTES_BESIDE_KEY = 16  # a state's weight and hash slots


class Outcomes(NamedTuple):
    """The probability of each value among the histories that a sweep kept, and a bound on that of the others."""

    kept: Modes
    dropped: float


class Route(ABC):
    def __init__(self, pace: Pace, top: int, control: Control) -> None:
        self.pace = pace
        self._top, self._control = top, control

    @abstractmethod
    def in_full(self, effort: Effort) -> Outcomes:
        """Drop nothing."""

    @abstractmethod
    def closer(self, wanted: float, effort: Effort, task: str) -> Outcomes:
        """Drop less than last time, and aim for the `wanted` weight. Raises LimitError if no such sweep fits."""

    @abstractmethod
    def rest(self) -> None:
        """Free what is held for the next sweep."""


class ChainRoute(Route):
    """A layer that outgrows its room loses its lightest states."""

    def __init__(self, layout: ChainLayout, top: int, control: Control) -> None:
        super().__init__(Pace(), top, control)
        self._layout = layout
        self._kind: StateKind | None = None
        self.layer_bytes = 0.0  # of the last sweep that dropped states

    def in_full(self, effort: Effort) -> Outcomes:
        return self.within(math.inf, effort)

    def closer(self, wanted: float, effort: Effort, task: str) -> Outcomes:
        largest = self._control.spare_memory / _MEMORY_PER_LAYER_BYTE
        if self.layer_bytes >= largest:
            self._control.reserve(math.inf, f"the exact sweep (frontier width {self._layout.width})")
        if self.pace.rounds and _LAYER_GROWTH * self.pace.rounds[-1].effort > effort.left:
            raise OutOfEffort
        layer_bytes = min(max(_LAYER_GROWTH * self.layer_bytes, _FIRST_LAYER_BYTES), largest)
        before = effort.spent
        outcomes = self.within(layer_bytes, effort, task)
        self.layer_bytes = layer_bytes
        self.pace.record(1 / layer_bytes, outcomes.dropped, effort.spent - before)
        return outcomes

    def rest(self) -> None:
        self._kind = None

    def within(self, layer_bytes: float, effort: Effort, task: str = "sweeping") -> Outcomes:
        self._kind = self._kind or self._layout.kind()
        sweep = Sweep(self._layout.plan, self._kind, self._control, effort, task)
        sweep.keeps_all = layer_bytes == math.inf
        with self._control.stage(f"sweep of {len(sweep.steps)} steps with {self._kind.name}"):
            outcomes = _weigh_layers(sweep, self._top, layer_bytes)
        _note(self._control, "frontier width", max(sweep.widths), sweep.peak, outcomes.dropped)
        return outcomes


class TreeRoute(Route):
    """A merge drops the pairs of states that are less likely than a threshold."""

    def __init__(self, layout: TreeLayout, top: int, control: Control) -> None:
        super().__init__(Pace(layout.overhead), top, control)
        self._layout = layout
        self._climb: Climb | None = None
        self.predicted_effort, self.predicted_pair_effort = layout.predicted_effort, layout.predicted_pair_effort

    def in_full(self, effort: Effort) -> Outcomes:
        return self.above(0.0, effort)

    def closer(self, wanted: float, effort: Effort, task: str) -> Outcomes:
        return self.pace.sweep(partial(self.above, task=task), wanted, effort)

    def rest(self) -> None:
        self._climb = None

    def above(self, threshold: float, effort: Effort, task: str = "sweeping") -> Outcomes:
        from netrel_cli.algorithms.sweep.engine.climb import Climb

        plan = self._layout.plan
        climb = self._climb = self._climb or Climb(plan, self._layout.kind(), self._control)
        with self._control.stage(f"sweep of {len(plan.children)} merges with {climb.kind.name}"):
            summit = climb.run(threshold, effort, task)
        _note(self._control, "tree width", plan.width, climb.peak, summit.dropped)
        self.pace.record(threshold, summit.dropped, summit.pair_effort)
        values = climb.final_values(summit.table, self._top)
        return Outcomes(Modes.of(zip(values, summit.table.weights.tolist(), strict=True)), summit.dropped)


def _note(control: Control, measure: str, width: int, peak: int, dropped: float) -> None:
    lost = f", a weight of {dropped:.2g} dropped" if dropped else ""
    control.observer.note(f"{measure} {width}, at most {peak:,} states{lost}")


def _weigh_layers(sweep: Sweep, top: int, layer_bytes: float) -> Outcomes:
    weights = np.array([0.0, 0.0, 1.0])
    outcomes: list[tuple[int, float]] = []
    dropped = []
    for index, step in enumerate(sweep.steps):
        weights = pushed(weights, sweep.advance(index), step.modes, sweep.size)
        # Emptying the outcomes at each step keeps tiny terms from vanishing beside a large total.
        outcomes += [(value, float(weights[row])) for value, row in ((0, FAILS), (top, WORKS)) if weights[row]]
        weights[:FIRST_STATE] = 0.0
        room = max(layer_bytes / (8 * sweep.words + _BYTES_BESIDE_KEY), _LEAST_ROOM)
        if len(weights) > room:
            kept = int(_KEPT_SHARE * room)
            keep = weights > np.partition(weights, -kept)[-kept]
            dropped.append(float(weights[~keep].sum()))
            sweep.keep(np.flatnonzero(keep))
            weights = np.concatenate([np.zeros(FIRST_STATE), weights[keep]])
    outcomes += zip(sweep.final_values(), weights[FIRST_STATE:].tolist(), strict=True)
    return Outcomes(Modes.of(outcomes), math.fsum(dropped))


def pushed(weights: Array, arrows: Array, modes: Modes, size: int) -> Array:
    """The weights of a chain's next layer."""
    children = np.zeros(size)
    _push(weights, arrows, np.array(modes.probabilities), children)
    return children


@kernel
def _push(weights: Array, arrows: Array, probabilities: Array, children: Array) -> None:
    for parent in range(len(weights)):
        for mode in range(len(probabilities)):
            children[unsigned(arrows[parent, mode])] += weights[parent] * probabilities[mode]
