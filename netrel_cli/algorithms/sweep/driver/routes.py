"""The two ways to run one sweep: along a chain, and up a tree."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.effort import MERGE_EFFORT, Effort
from netrel_cli.algorithms.sweep.engine.layers import FAILS, FIRST_STATE, WORKS, Layers, StateKind
from netrel_cli.algorithms.sweep.layouts import ChainLayout, TreeLayout
from netrel_cli.algorithms.system import Modes
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

if TYPE_CHECKING:
    from netrel_cli.algorithms.sweep.engine.climb import Climb
    from netrel_cli.algorithms.sweep.engine.traces import ChainTrace, TreeTrace

_LEAST_ROOM = 8  # states
_KEPT_SHARE = 0.75  # of the room, when a layer is cut: less cuts more rarely, and more loses less weight
_BYTES_BESIDE_KEY = 16  # a state's weight and hash slots
_MERGES_TO_A_LARGE_ONE = 4  # as a rule


class Swept(NamedTuple):
    kept: Modes  # the weight of each value, among the histories that the sweep kept
    dropped: float  # at least the weight of the others
    trace: ChainTrace | TreeTrace | None = None


class ChainRoute:
    """A layer that outgrows its room loses its lightest states."""

    overhead = 0  # its steps take some, but are not counted

    def __init__(self, layout: ChainLayout, top: int, control: Control, keeps_arrows: bool = False) -> None:
        self.layout, self.control = layout, control
        self._top, self._keeps_arrows = top, keeps_arrows
        self._kind: StateKind | None = None

    def in_full(self, effort: Effort) -> Swept:
        return self.within(math.inf, effort)

    def within(self, layer_bytes: float, effort: Effort, task: str = "sweeping") -> Swept:
        """Only a sweep in full can keep its arrows. It then weighs nothing."""
        self._kind = self._kind or self.layout.kind()
        layers = Layers(self.layout.plan, self._kind, self.control, effort, task)
        layers.keeps_all = layer_bytes == math.inf
        with self.control.stage(f"sweep of {len(layers.steps)} steps with {self._kind.name}"):
            swept = _trace(layers, self._top) if self._keeps_arrows else _weigh(layers, self._top, layer_bytes)
        _note(self.control, "frontier width", max(layers.widths), layers.peak, swept.dropped)
        return swept

    def start_afresh(self) -> None:
        """No sweep of a chain owes anything to the last."""

    def rest(self) -> None:
        self._kind = None


class TreeRoute:
    """A merge drops the pairs of states that are less likely than a threshold."""

    def __init__(
        self,
        layout: TreeLayout,
        top: int,
        control: Control,
        keeps_arrows: bool = False,
        priorities: Array | None = None,
    ) -> None:
        self.layout, self._control = layout, control
        self._top, self._keeps_arrows, self._priorities = top, keeps_arrows, priorities
        self._climb: Climb | None = None
        self._last_trace_bytes = 0  # the driver holds it until a closer sweep has ended
        self.pair_effort = 0  # of the last sweep

    @property
    def overhead(self) -> int:
        """The effort of a sweep that keeps next to nothing. It is a guess until the tree has been prepared."""
        return (
            self._climb.overhead
            if self._climb
            else MERGE_EFFORT * len(self.layout.pieces.listed) // _MERGES_TO_A_LARGE_ONE
        )

    def in_full(self, effort: Effort) -> Swept:
        return self.above(0.0, effort)

    def prepared(self) -> Climb:
        from netrel_cli.algorithms.sweep.engine.climb import Climb

        if self._climb is None:
            layout = self.layout
            priorities = layout.pieces.probabilities() if self._priorities is None else self._priorities
            self._climb = Climb(
                layout.plan, layout.kind, layout.small_merges, priorities, self._keeps_arrows, self._control
            )
        return self._climb

    def above(self, threshold: float, effort: Effort, task: str = "sweeping") -> Swept:
        climb = self.prepared()
        with self._control.stage(f"sweep of {len(climb.plan.children)} merges with {climb.kind.name}"):
            last = climb.run(threshold, self._top, effort, task, self._last_trace_bytes)
        _note(self._control, "tree width", climb.plan.width, climb.peak, last.dropped)
        self.pair_effort, self._last_trace_bytes = last.pair_effort, last.trace.nbytes if last.trace else 0
        return Swept(Modes.of(zip(last.values, last.weights.tolist(), strict=True)), last.dropped, last.trace)

    def start_afresh(self) -> None:
        """Forget the subtrees that were swept in full, whose tables would weigh on every sweep that drops states."""
        self._climb = None

    def rest(self) -> None:
        self.start_afresh()
        self.layout.rest()


def _note(control: Control, measure: str, width: int, peak: int, dropped: float) -> None:
    lost = f", a weight of {dropped:.2g} dropped" if dropped else ""
    control.observer.note(f"{measure} {width}, at most {peak:,} states{lost}")


def _trace(layers: Layers, top: int) -> Swept:
    from netrel_cli.algorithms.sweep.engine.traces import ChainTrace

    arrows = []
    for index in range(len(layers.steps)):
        arrows.append(layers.advance(index))
        layers.held_bytes += arrows[-1].nbytes
    outcomes = {FAILS: 0, WORKS: top}
    values = [*(outcomes[row] for row in range(FIRST_STATE)), *layers.final_values()]
    return Swept(Modes((), ()), 0.0, ChainTrace(layers.steps, arrows, values))


def _weigh(layers: Layers, top: int, layer_bytes: float) -> Swept:
    weights = first_weights()
    outcomes: list[tuple[int, float]] = []
    dropped = []
    for index, step in enumerate(layers.steps):
        weights = pushed(weights, layers.advance(index), step.modes, layers.size)
        # Emptying the outcomes at each step keeps tiny terms from vanishing beside a large total.
        outcomes += [(value, float(weights[row])) for value, row in ((0, FAILS), (top, WORKS)) if weights[row]]
        weights[:FIRST_STATE] = 0.0
        room = max(layer_bytes / (8 * layers.words + _BYTES_BESIDE_KEY), _LEAST_ROOM)
        if len(weights) > room:
            kept = int(_KEPT_SHARE * room)
            keep = weights > np.partition(weights, -kept)[-kept]
            dropped.append(float(weights[~keep].sum()))
            layers.keep(np.flatnonzero(keep))
            weights = np.concatenate([np.zeros(FIRST_STATE), weights[keep]])
    outcomes += zip(layers.final_values(), weights[FIRST_STATE:].tolist(), strict=True)
    return Swept(Modes.of(outcomes), math.fsum(dropped))


def first_weights() -> Array:
    """Of the layer before any step: nothing has failed or worked, and there is one state."""
    return np.append(np.zeros(FIRST_STATE), 1.0)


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
