"""The one loop that runs sweeps: give a turn to the contender that promises most, until the answer is close enough.

Forecasts only say who goes first. A route that is cheap to plan and looks quick goes alone. If it is not, or proves
not to be, all contenders are planned, and each that drops states gets a short trial before any long turn is given.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Flag, auto
from functools import cached_property
from typing import NamedTuple

from netrel_cli.algorithms.sweep.driver.budgets import CHEAP_FINISH, Budget
from netrel_cli.algorithms.sweep.driver.contenders import (
    SHORT_TURN,
    Contender,
    CuttingLayers,
    Dropping,
    DroppingPairs,
    InFull,
)
from netrel_cli.algorithms.sweep.driver.routes import ChainRoute, Swept, TreeRoute
from netrel_cli.algorithms.sweep.effort import MERGE_EFFORT, Effort, OutOfEffort
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.system import Modes
from netrel_cli.control import OutOfTime
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

_QUICK = 5_000_000  # effort. Such a sweep ends before planning a rival would have paid
_MOST_LINKS_FOR_A_CHAIN_FIRST = 2000  # past it, a tree's small merges beat a chain's steps
_MOST_LINKS_FOR_A_CHAIN = 30_000  # the search for its order is not linear
_CHAIN_ADVANTAGE = 3  # how many times quicker a chain's kernels are for each pair of states
_OUT_OF_THE_RACE = 1000  # times more pairs than the tree: no further search will make up for that

# A *prediction* comes from a layout's widths, and a *projection* from the sweeps so far. Each can be so many times too
# large, so a contender may look that far past its budget and still go on.
_PREDICTION_ERROR, _PROJECTION_ERROR = 5.0, 30.0
_PROJECTIONS_TRUSTED_FROM = 300_000_000  # effort spent
_FLOW_OVERRUN = 10.0  # times its prediction, that a sweep of cut tables in full often takes
_TREES_TRUSTED_UP_TO = 100_000_000  # effort predicted
_HOPELESS = 1e12  # hours, even for --exact
_GAMBLE = 0.25  # of a budget for bounds: the most that may go on a sweep in full, which leaves nothing if it is stopped

#: The weight that may be dropped, given the closest sweep so far.
Aim = Callable[[Swept], float]

NOTHING_YET = Swept(Modes((), ()), math.inf)


class Routes(Flag):
    CHAIN = auto()
    TREE = auto()
    EITHER = CHAIN | TREE


class Tracing(NamedTuple):
    """For questions that go over a sweep again. A chain keeps its arrows only in full."""

    priorities: Array | None = None  # of all the modes, in place of their probabilities, to decide what is dropped
    chain_advantage: float = _CHAIN_ADVANTAGE  # how many times quicker the question is on a chain, for each pair


class Driver:
    def __init__(self, layouts: Layouts, routes: Routes = Routes.EITHER, tracing: Tracing | None = None) -> None:
        """With `tracing`, each sweep leaves a trace."""
        self.closest = NOTHING_YET
        self.obstacle: LimitError = OutOfEffort()  # why the last attempt fell short
        self._layouts, self._routes, self._tracing = layouts, routes, tracing
        self.is_whole = False  # the closest is a sweep in full
        self._retired: set[Contender] = set()
        self._failed_prediction = math.inf  # of a sweep in full that was given all it could have, and did not end

    def reach(self, needed: Aim, hoped: Aim, budget: Budget, deadline: float | None = None) -> Swept:
        """In full if that is within the budget. Otherwise as close as is `needed`, and as is `hoped` if that is cheap.

        Raises LimitError if no sweep fits at all.
        """
        if not self.try_in_full(budget.exact, deadline) and self.close_in(
            needed, Effort(budget.bounds, deadline), True
        ):
            self.close_in(hoped, Effort(budget.polish, deadline), insists=False)
        if self.closest is NOTHING_YET:
            raise self.obstacle
        return self.closest

    def try_in_full(self, most_predicted: float, deadline: float | None = None) -> bool:
        """For callers that can do with less. Whether a sweep in full was tried, and ended.

        It is tried if it is predicted to take no more than this, or so little that no rival has been planned.
        """
        try:
            first = self._first_in_full()
        except LimitError as error:
            self.obstacle = error
            return False
        if first is None or not (first is self._opening or self._looks_cheap(first, most_predicted)):
            return False
        effort = Effort(_PREDICTION_ERROR * max(most_predicted, first.expected(0.0)), deadline, may_finish=True)
        return self.close_in(None, effort, insists=False)

    def in_full(self, effort: Effort) -> Swept:
        """Nothing is dropped, however unlikely. Raises LimitError if that does not fit."""
        if not self.close_in(None, effort, insists=False):
            raise self.obstacle
        return self.closest

    def close_in(self, aim: Aim | None, effort: Effort, insists: bool) -> bool:
        """Whether the aim was met. None asks for a sweep in full.

        A caller that `insists` has a use for any closer bounds. Any other wants no effort spent on what looks hopeless.
        """
        while True:
            wanted = 0.0 if aim is None or self.closest is NOTHING_YET else aim(self.closest)
            if self.is_whole or (aim and self.closest.dropped <= wanted):
                return True
            if not self.give_a_turn(None if aim is None else wanted, effort, insists):
                return False

    def give_a_turn(self, wanted: float | None, effort: Effort, insists: bool, task: str = "") -> bool:
        """False if no contender is worth one."""
        contender = None
        try:
            if not (choice := self._choose(wanted, effort, insists)):
                return False
            contender, length = choice
            with effort.part(length, self._price(contender, effort, insists), isinstance(contender, InFull)) as turn:
                try:
                    self._take(contender, contender.take_turn(wanted or 0.0, turn, task or self._task()))
                finally:
                    self._layouts.control.tally.effort += turn.spent
        except OutOfEffort:
            self._layouts.control.observer.note("a sweep was stopped, since it would take far longer than was expected")
        except LimitError as error:
            self.obstacle = error
            if isinstance(error, OutOfTime) or contender is None:
                return False
            self._retire(contender, turn.spent)
        return True

    def expected(self, wanted: float) -> float:
        """The least effort that any contender still needs, as far as the sweeps so far show."""
        try:
            return min((each.expected(wanted) for each in self._in_the_race()), default=math.inf)
        except LimitError:  # met in planning
            return math.inf

    @property
    def has_had_trials(self) -> bool:
        """Whether what it expects rests on enough sweeps to give up on."""
        return all(each.pace.spent >= SHORT_TURN for each in self._dropping)

    @property
    def width(self) -> int | None:
        """Of the route that would be swept in full."""
        first = self._first_in_full()
        return first.route.layout.width if first else None

    def rest(self) -> None:
        """Free the memory that is held for further sweeps."""
        for name in ("_chain", "_tree"):
            if planned := vars(self).get(name):
                planned.route.rest()

    def _take(self, contender: Contender, swept: Swept) -> None:
        if swept.dropped <= self.closest.dropped or self.closest is NOTHING_YET:
            self.closest, self.is_whole = swept, isinstance(contender, InFull)

    def _task(self) -> str:
        return "sweeping" if self.closest is NOTHING_YET else f"tightening a gap of {self.closest.dropped:.1e}"

    def _retire(self, contender: Contender, spent: int) -> None:
        """It has met a limit that no later turn would avoid. What it held is not needed by any other."""
        self._retired.add(contender)
        contender.route.rest()
        if isinstance(contender, InFull) and spent:
            self._failed_prediction = min(self._failed_prediction, contender.predicted)

    @staticmethod
    def _price(contender: Contender, effort: Effort, insists: bool) -> float:
        return 1.0 if insists or effort.limit <= CHEAP_FINISH else contender.price

    def _choose(self, wanted: float | None, effort: Effort, insists: bool) -> tuple[Contender, float] | None:
        """Who has the next turn, and its length."""
        goal = wanted or 0.0

        def room(contender: Contender) -> float:
            price = self._price(contender, effort, insists)
            is_nearly_done = contender.expected(goal) * price <= effort.left_to_finish
            left = (effort.left_to_finish if is_nearly_done else effort.left) / price
            return _GAMBLE * left if insists and isinstance(contender, InFull) else left

        def is_within_reach(contender: Contender) -> bool:
            hope = contender.expected(goal) if insists else self._least_expected(contender, goal)
            return hope <= min(room(contender), _HOPELESS)

        if effort.left_to_finish <= 0:
            return None
        opening = self._opening
        if opening and not opening.was_stopped and opening not in self._retired and is_within_reach(opening):
            return opening, opening.turn_length(room(opening))
        able = [each for each in self._in_the_race() if each.turn_length(room(each)) > 0]
        dropping = [each for each in able if isinstance(each, Dropping) and wanted is not None]
        # A tree that drops ever less ends as one in full does, at little more cost and as a rule far sooner.
        outdone = {each.in_full for each in dropping if isinstance(each, DroppingPairs)}
        in_full = [each for each in able if isinstance(each, InFull) and each not in outdone]
        hopeful = filter(is_within_reach, [*in_full, *dropping])
        leader = min(hopeful, key=lambda each: each.expected(goal), default=None)
        at_stake = leader.expected(goal) * leader.price if leader else math.inf
        is_untried_flow = isinstance(leader, InFull) and not leader.was_stopped and self._layouts.band.high > 1
        feared = at_stake * (_FLOW_OVERRUN if is_untried_flow else 1)
        leader = next((each for each in dropping if each.is_worth_a_trial(goal, at_stake, feared)), leader)
        if leader is None and insists:  # then the one that drops least for its effort
            leader = min(dropping, key=lambda each: each.pace.projected_effort(self.closest.dropped), default=None)
        return (leader, leader.turn_length(room(leader))) if leader else None

    def _least_expected(self, contender: Contender, wanted: float) -> float:
        """What it needs if the forecasts are as far off as they can be. Infinite if it is not worth a try."""
        expected = contender.expected(wanted)
        if expected <= CHEAP_FINISH + contender.route.overhead:
            return expected
        in_full = contender.in_full if isinstance(contender, Dropping) else contender
        assert isinstance(in_full, InFull)
        if in_full.predicted > self._failed_prediction:  # it would fail in the same way, only later
            return math.inf
        if contender is in_full:
            return expected if in_full.was_stopped else expected / _PREDICTION_ERROR
        assert isinstance(contender, Dropping)
        is_judged = contender.pace.spent >= _PROJECTIONS_TRUSTED_FROM
        return max(in_full.predicted / _PREDICTION_ERROR, expected / _PROJECTION_ERROR if is_judged else 0.0)

    def _looks_cheap(self, first: InFull, most: float) -> bool:
        """A large tree's prediction can be a hundred times too low.

        So it counts only if the chain is not far out of reach either: that prediction is sound, and the tree was
        chosen because it takes less.
        """
        if isinstance(first.route, ChainRoute) or first.predicted <= _TREES_TRUSTED_UP_TO:
            return first.predicted <= most
        return first.predicted <= most and any(each.predicted <= _CHAIN_ADVANTAGE * most for each in self._in_full[1:])

    def _first_in_full(self) -> InFull | None:
        return self._opening or next(iter(self._in_full), None)

    def _in_the_race(self) -> list[Contender]:
        return [each for each in (*self._in_full, *self._dropping) if each not in self._retired]

    @cached_property
    def _opening(self) -> InFull | None:
        """The route that is cheapest to plan, if it looks so quick that no other need be."""
        links = len(self._layouts.system.edges)
        has_chain_first = Routes.TREE not in self._routes or links <= _MOST_LINKS_FOR_A_CHAIN_FIRST
        first = (self._chain if has_chain_first else None) or self._tree
        return first if first and first.predicted <= max(_QUICK, MERGE_EFFORT * links) else None

    @cached_property
    def _chain(self) -> InFull | None:
        if Routes.CHAIN not in self._routes:
            return None
        layouts = self._layouts
        route = ChainRoute(layouts.chain, layouts.band.high, layouts.control, self._tracing is not None)
        return InFull(route, layouts.chain.predicted_effort)

    @cached_property
    def _tree(self) -> InFull | None:
        layouts, tracing = self._layouts, self._tracing
        if Routes.TREE not in self._routes or layouts.tree is None:
            return None
        route = TreeRoute(
            layouts.tree, layouts.band.high, layouts.control, tracing is not None, tracing and tracing.priorities
        )
        return InFull(route, layouts.tree.predicted_effort)

    @cached_property
    def _in_full(self) -> list[InFull]:
        """Each route that has a chance. The two cost models differ, so one that costs both alike ranks them."""
        layouts, tree = self._layouts, self._tree
        if tree and (Routes.CHAIN not in self._routes or self._chain_is_out_of_the_race()):
            return [tree]
        if not (chain := self._chain):
            self.obstacle = LimitError("the network is too wide to sweep")
            return []
        layouts.chain.search.best_order()
        chain.forecast(layouts.chain.predicted_effort)
        if not tree:
            return [chain]
        advantage = self._tracing.chain_advantage if self._tracing else _CHAIN_ADVANTAGE
        better, worse = (tree, chain) if layouts.tree_gain() > advantage else (chain, tree)
        worse.forecast(max(worse.predicted, 2 * better.predicted))
        return [better, worse]

    def _chain_is_out_of_the_race(self) -> bool:
        layouts = self._layouts
        return len(layouts.system.edges) > _MOST_LINKS_FOR_A_CHAIN or layouts.tree_gain() > _OUT_OF_THE_RACE

    @cached_property
    def _dropping(self) -> list[Dropping]:
        """The tree comes first, since its trial is the shorter. Over one-way links a chain's states are far dearer."""
        found: list[Dropping] = [DroppingPairs(self._tree.route, self._tree)] if self._tree else []
        chain_can_drop = self._tracing is None and not (found and self._layouts.is_one_way)
        if chain_can_drop and len(self._in_full) > len(found) and self._chain:
            found.append(CuttingLayers(self._chain.route, self._chain))
        return found
