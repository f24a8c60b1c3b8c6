"""The demand levels that a question asks about."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import NamedTuple

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.probability import ValueSweep
from netrel_cli.algorithms.system import Band, Modes
from netrel_cli.analysis.problems.builder import Problem, asks_for_a_demand_of_one
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.quantities import ONE, Capacity, plain

_SAMPLE_LEVELS = 10  # that a method which need not be exact settles for, if it cannot find them all


class Level(NamedTuple):
    demand: Capacity | None  # None for connectivity
    value: int

    @property
    def cell(self) -> object:
        return None if self.demand is None else plain(self.demand)


class Demands(NamedTuple):
    levels: list[Level]
    every_level: bool = False
    distribution: Modes | None = None  # of the value, when finding the levels gave that too

    @property
    def values(self) -> list[int]:
        return sorted({level.value for level in self.levels})


def stated_levels(problem: Problem) -> list[Level] | None:
    """None if the question asks for all of them."""
    question = problem.network.question
    if problem.is_connectivity:
        return [Level(None, 1)]
    demand = question.demand
    if question.sink_demands:
        return [Level(sum(amount for _, amount in question.sink_demands), problem.total_demand)]
    if asks_for_a_demand_of_one(problem.network):
        demand = (ONE,)
    return None if demand is None or demand == "all" else [Level(each, problem.level(each)) for each in demand]


def levels_in(problem: Problem, levels: list[Level]) -> list[Level]:
    """The same demands, with their values in another rounding of the problem."""
    if problem.total_demand:
        return [level._replace(value=problem.total_demand) for level in levels]
    return [level._replace(value=problem.level(level.demand)) if level.demand else level for level in levels]


def demands_of(problem: Problem, control: Control, may_sample: bool = False) -> Demands:
    """With `may_sample`, levels too many to find are replaced by a few, with a warning."""
    if stated := stated_levels(problem):
        return Demands(stated)
    from netrel_cli.algorithms.levels import witnessed_levels

    values, complete = witnessed_levels(problem.system.possible(), control)
    distribution = None
    if not complete and values:
        try:
            sweep = ValueSweep(
                problem.system,
                Band(1, values[-1]),
                control.with_time_share(budgets.FOLLOWED_TIME_SHARE) if may_sample else control,
            )
            distribution = sweep.in_full(Effort(budgets.EVERY_LEVEL.exact if may_sample else math.inf))
            values, complete = [value for value in distribution.capacities if value], True
        except LimitError as error:
            if not may_sample:
                raise error.because(f"while finding every demand level, {error}").advised(
                    "list some with --demand"
                ) from None
            marks = (values[-1] * step // _SAMPLE_LEVELS for step in range(1, _SAMPLE_LEVELS + 1))
            values = sorted({values[bisect_left(values, mark)] for mark in marks})
            control.observer.warn(
                f"the flow has too many levels to find them all, so {len(values)} are shown; --demand picks others"
            )
    levels = [Level(problem.capacity(value), value) for value in values]
    return Demands(levels or [Level(ONE, problem.level(ONE))], complete, distribution)
