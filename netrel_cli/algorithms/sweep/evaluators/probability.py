"""The evaluator for reliability: push probabilities through a sweep."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine import FAILS, FIRST_STATE, WORKS, Sweep
from netrel_cli.algorithms.sweep.prepare import set_up
from netrel_cli.algorithms.sweep.trees.reductions import factors
from netrel_cli.algorithms.system import Band, Modes, System, coarsened
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.jit import Array, kernel

_LEAST_ROOM = 8  # states
_KEPT_SHARE = 0.75  # of the room, when a layer is cut: less cuts more rarely, and more loses less weight
_BYTES_BESIDE_KEY = 16  # a state's weight and hash slots


class Bracket(NamedTuple):
    """Distributions that enclose that of a system's value. They are equal when nothing was dropped."""

    pessimistic: Modes
    optimistic: Modes
    exact: bool


class ValueSweep:
    """A system reduced and ordered once, ready to be swept in full or within a budget."""

    def __init__(self, system: System, band: Band, control: Control) -> None:
        self._high = band.high
        self._control = control
        with control.stage("reductions and order search"), without_garbage_collection():
            scaled, self._band, self._unit = coarsened(system.possible(), band)
            self._solved = Modes.fixed(self._band.high)
            cores = []
            for factor in factors(scaled, self._band.high):
                if isinstance(factor, Modes):
                    self._solved = self._solved.combined(factor, min)
                else:
                    cores.append(factor)
            self._setups = [set_up(core, self._band, control) for core in cores]

    def run(self, effort: Effort | None = None, layer_bytes: float = math.inf) -> Bracket:
        """The value's distribution. A layer larger than `layer_bytes` loses its lightest states."""
        low = high = self._solved
        exact = True
        for plan, kind in self._setups:
            sweep = Sweep(plan, kind, self._control, effort)
            sweep.keeps_all = layer_bytes == math.inf
            with self._control.stage(f"sweep of {len(plan.steps)} steps with {kind.name}"):
                outcomes, dropped = _weigh(sweep, self._band.high, layer_bytes)
            self._control.observer.note(f"frontier width {max(sweep.widths)}, at most {sweep.peak:,} states")
            exact = exact and not dropped
            low = low.combined(Modes.of([*outcomes, *((0, weight) for weight in dropped)]), min)
            high = high.combined(Modes.of([*outcomes, *((self._band.high, weight) for weight in dropped)]), min)
        return Bracket(low.mapped(self._unscaled), high.mapped(self._unscaled), exact)

    def _unscaled(self, value: int) -> int:
        return min(value * self._unit, self._high) if value >= self._band.low else 0


def _weigh(sweep: Sweep, top: int, layer_bytes: float) -> tuple[list[tuple[int, float]], list[float]]:
    """The (value, probability) pairs that the sweep reaches, and the weights that it drops."""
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
    return outcomes, dropped


def pushed(weights: Array, arrows: Array, modes: Modes, size: int) -> Array:
    """The weights of the next layer."""
    children = np.zeros(size)
    _push(weights, arrows, np.array(modes.probabilities), children)
    return children


@kernel
def _push(weights: Array, arrows: Array, probabilities: Array, children: Array) -> None:
    for parent in range(len(weights)):
        for mode in range(len(probabilities)):
            children[unsigned(arrows[parent, mode])] += weights[parent] * probabilities[mode]
