"""The ways to get closer to an answer: each route can be swept in full, or again and again with ever less dropped.

A contender says what it expects to need, and takes one *turn* at a time. A turn is stopped at a few times what was
expected. So a wrong forecast costs little, and is put right before the next choice.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

from netrel_cli.algorithms.sweep.driver.budgets import CHEAP_FINISH
from netrel_cli.algorithms.sweep.driver.pacing import Pace
from netrel_cli.algorithms.sweep.driver.routes import ChainRoute, Swept, TreeRoute
from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort

SHORT_TURN = 10_000_000  # any turn may take this long: a tenth of a second
TRIAL = 3_000_000  # of the sweeps that show how quickly the dropped weight falls

_OVERRUN = 4.0  # times the effort expected, where a turn is stopped
_TRIAL_SHARE = 1 / 30  # of a rival's turn: what a trial before it may take
_MOST_FEARED = 4e9  # past it, long shots would delay the refusal of a sweep that cannot fit
_TREE_PRICE = 2.5  # how many times longer a tree takes for a unit of effort than a chain does

# From one sweep that drops states to the next.
_MOST_GROWTH = 8.0  # of a tree's effort. More wastes less on early sweeps, and aims worse
_LEAST_GROWTH = 1.3  # a sweep that cannot spend this much more than the last is not worth its while
_AIMED_SHARE = 0.7  # aim to spend only this share of what is left, since a sweep that runs out gives nothing
_FIRST_THRESHOLD, _LEAST_THRESHOLD = 1e-6, 1e-300
_LEAST_STEP = 4.0  # a threshold between the last and one that was stopped is tried only if they are this far apart
_FIRST_LAYER_BYTES = 1 << 16
_LAYER_GROWTH = 4  # all earlier sweeps of a chain then cost a third of the last
_MEMORY_PER_LAYER_BYTE = 12  # a layer is built whole, beside its parents and arrows, before it is cut


class Contender(ABC):
    def __init__(self, route: ChainRoute | TreeRoute) -> None:
        self.route = route
        #: What a unit of its effort counts for against a budget for an exact answer, so that units take equally long.
        self.price = _TREE_PRICE if isinstance(route, TreeRoute) else 1 / route.layout.word_effort

    @abstractmethod
    def expected(self, wanted: float) -> float:
        """The effort that it still needs, to drop no more than the `wanted` weight."""

    @abstractmethod
    def turn_length(self, room: float) -> float:
        """The limit of its next turn, if there is room for so much. It is 0 if no turn would be of use."""

    @abstractmethod
    def take_turn(self, wanted: float, turn: Effort, task: str) -> Swept:
        """Raises OutOfEffort if the turn ends first, and any other LimitError if no further turn can succeed."""


class InFull(Contender):
    def __init__(self, route: ChainRoute | TreeRoute, predicted: float) -> None:
        super().__init__(route)
        self.predicted = self._expected = predicted
        self.was_stopped = False

    def forecast(self, effort: float) -> None:
        """A better prediction. What a turn has shown counts for more."""
        self.predicted = effort
        self._expected = self._expected if self.was_stopped else effort

    def expected(self, wanted: float) -> float:
        return self._expected + self.route.overhead

    def turn_length(self, room: float) -> float:
        return min(max(_OVERRUN * self.expected(0.0), SHORT_TURN), room)

    def take_turn(self, wanted: float, turn: Effort, task: str) -> Swept:
        try:
            return self.route.in_full(turn)
        except OutOfEffort as stop:
            self._expected, self.was_stopped = max(stop.needed, 2 * turn.limit, self._expected), True
            self.route.start_afresh()
            raise


class Dropping(Contender):
    def __init__(self, route: ChainRoute | TreeRoute, in_full: InFull) -> None:
        super().__init__(route)
        self.in_full, self.pace = in_full, Pace()

    def is_worth_a_trial(self, wanted: float, at_stake: float, feared: float) -> bool:
        """Before a rival's turn, whose effort at its price is expected to be `at_stake` and may be what is `feared`.

        It is, while too little is known of it. It also is while it may yet win, since projections fall as ever less is
        dropped. If its next sweep takes a tenth of the rival's effort, it may be projected to need ten times that.
        """
        if _TRIAL_SHARE * at_stake <= TRIAL:
            return False
        following = self.price * _MOST_GROWTH * self.pace.rounds[-1].effort if self.pace.rounds else 0
        if self.pace.spent < TRIAL and following < _TRIAL_SHARE * at_stake:
            return True
        projected = self.price * self.pace.projected_effort(wanted)
        return min(following, projected) / feared * projected < feared < _MOST_FEARED

    def expected(self, wanted: float) -> float:
        return self.pace.projected_effort(wanted)


class DroppingPairs(Dropping):
    route: TreeRoute
    _too_low = 0.0  # a threshold whose sweep was stopped since the last one that ended

    def expected(self, wanted: float) -> float:
        """No more than the sweep in full, for as long as that forecast has not been disproved."""
        projected, in_full = self.pace.projected_effort(wanted) + self.route.overhead, self.in_full.expected(0.0)
        return min(projected, in_full) if in_full > self.pace.spent else projected

    def turn_length(self, room: float) -> float:
        overhead = self.route.overhead
        if not self.pace.rounds:
            return 0 if self._too_low else min(_OVERRUN * CHEAP_FINISH + _OVERRUN * overhead, room)
        last = self.pace.rounds[-1]
        if (
            _AIMED_SHARE * (room - overhead) < _LEAST_GROWTH * last.effort
            or self._too_low * _LEAST_STEP > last.threshold
        ):
            return 0
        return min(_OVERRUN * self._usual_aim() + overhead, room)

    def take_turn(self, wanted: float, turn: Effort, task: str) -> Swept:
        threshold = self._next_threshold(wanted, turn.limit)
        try:
            swept = self.route.above(threshold, turn, task)
        except OutOfEffort:
            self._too_low = max(threshold, _LEAST_THRESHOLD)
            raise
        self.pace.record(threshold, swept.dropped, self.route.pair_effort)
        self._too_low = 0.0
        return swept

    def _usual_aim(self) -> float:
        """Where the merges themselves take long, a sweep may as well spend as much on its pairs."""
        return max(_MOST_GROWTH * self.pace.rounds[-1].effort, TRIAL, self.route.overhead)

    def _next_threshold(self, wanted: float, limit: float) -> float:
        if not self.pace.rounds:
            return _FIRST_THRESHOLD
        aimed = self.pace.threshold_for(wanted, min(self._usual_aim(), _AIMED_SHARE * (limit - self.route.overhead)))
        threshold = max(aimed, math.sqrt(self.pace.rounds[-1].threshold) * math.sqrt(self._too_low))
        return threshold if threshold > _LEAST_THRESHOLD else 0.0


class CuttingLayers(Dropping):
    route: ChainRoute
    _layer_bytes = 0.0  # of the last sweep that ended
    _too_short = 0.0  # the last turn, if it was stopped

    def expected(self, wanted: float) -> float:
        """Each sweep is only so much larger than the last, so those on the way count too."""
        return _LAYER_GROWTH * self.pace.projected_effort(wanted)

    def turn_length(self, room: float) -> float:
        least = _LAYER_GROWTH * self.pace.rounds[-1].effort if self.pace.rounds else 0
        return room if room > max(least, self._too_short) else 0

    def take_turn(self, wanted: float, turn: Effort, task: str) -> Swept:
        control = self.route.control
        largest = control.spare_memory / _MEMORY_PER_LAYER_BYTE
        if self._layer_bytes >= largest:
            control.reserve(math.inf, f"the exact sweep (frontier width {self.route.layout.width})")
        layer_bytes = min(max(_LAYER_GROWTH * self._layer_bytes, _FIRST_LAYER_BYTES), largest)
        self._too_short = 2 * turn.limit
        swept = self.route.within(layer_bytes, turn, task)
        self._layer_bytes, self._too_short = layer_bytes, 0.0
        self.pace.record(1 / layer_bytes, swept.dropped, turn.spent)
        return swept
