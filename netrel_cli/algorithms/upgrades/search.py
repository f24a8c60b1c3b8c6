"""Branch and bound over sets of candidates, the lowest floor first.

Upgrades interact, so their gains do not simply add. But a candidate makes no state more than its *ratio* times as
likely, and another's gain is a sum over states, so it grows by at most that ratio. A link raised from 0.99 to 0.999 has
a ratio of 1.009, and then the best knapsack of single gains, a little enlarged, bounds every set. A *wild* candidate,
such as a new link, has no useful ratio. The search decides those first, and until then takes them all as free.
"""

from __future__ import annotations

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.upgrades.choices import SAME, Choices, Outlook, Plan
from netrel_cli.algorithms.upgrades.starts import filled, pared, swapped, thinned
from netrel_cli.control import Control
from netrel_cli.jit import Array

_WILD_RATIO = 1.5
_NODES_AT_ONCE = 16  # their sets share the circuit's lanes
_NODE_WORK = 150_000  # what Python spends on one, in products of a circuit
_NODE_BYTES = 400
_FLOOR_SLACK = 1e-14  # of the unreliability that a floor is taken from


class Found(NamedTuple):
    plan: Plan
    floor: float  # no plan within the budget is below it


class _Branch(NamedTuple):
    """The plans that add some of the `rest` to the `chosen`."""

    floor: float
    serial: int
    chosen: tuple[int, ...]
    cost: int
    rest: Array


class Search:
    def __init__(self, choices: Choices, budget: int, most_work: float, control: Control) -> None:
        self._choices, self._budget, self._control = choices, budget, control
        self._last_work = choices.work + most_work
        self._is_wild = np.isin(
            choices.components, choices.components[(choices.ratios > _WILD_RATIO) & (choices.costs <= budget)]
        )
        self._serial = count()
        self._waiting: list[_Branch] = []

    def run(self, known: tuple[int, ...]) -> Found:
        """`known` is a set within the budget to start from, such as the best for a smaller one."""
        choices = self._choices
        self._best = swapped(choices, filled(choices, (), self._budget), self._budget, self._goes_on)
        starts = [filled(choices, known, self._budget)] if known else []
        for plan in starts + ([thinned(choices, self._budget)] if self._is_wild[choices.useful].any() else []):
            self._offer(swapped(choices, plan, self._budget, self._goes_on))
        self._queue(0.0, (), 0, choices.useful)
        self._take_some()
        while self._waiting and self._goes_on():
            self._take_some()
            gap = 1 - self._floor() / self._best.unreliability if self._best.unreliability else 0.0
            self._control.observer.progress(f"searching, with a gap of {gap:.1e}", 0, None)
        self._control.observer.note(f"{next(self._serial):,} branches")
        floor = self._floor()
        plan = pared(choices, sorted(self._best.chosen))
        return Found(plan, plan.unreliability if floor >= self._best.unreliability * (1 - SAME) else floor)

    def _goes_on(self) -> bool:
        has_room = _NODE_BYTES * len(self._waiting) < self._control.spare_memory / 2
        return self._choices.work < self._last_work and has_room and not self._control.expired

    def _floor(self) -> float:
        return min(self._waiting[0].floor if self._waiting else math.inf, self._best.unreliability)

    def _offer(self, plan: Plan) -> None:
        if plan.beats(self._best):
            self._best = plan

    def _may_win(self, floor: float, cost: int) -> bool:
        best = self._best
        return floor < best.unreliability * (1 - SAME) or (
            floor <= best.unreliability * (1 + SAME) and cost < best.cost
        )

    def _queue(self, floor: float, chosen: tuple[int, ...], cost: int, rest: Array) -> None:
        if self._may_win(floor, cost):
            heapq.heappush(self._waiting, _Branch(floor, next(self._serial), chosen, cost, rest))

    def _take_some(self) -> None:
        choices, sets = self._choices, []
        nodes: list[_Branch] = []
        while self._waiting and len(nodes) < _NODES_AT_ONCE:
            node = heapq.heappop(self._waiting)
            if self._may_win(node.floor, node.cost):
                rest = choices.open_to(node.chosen, node.rest, self._budget - node.cost)
                nodes.append(node._replace(rest=rest))
                wild = rest[self._is_wild[rest]]
                for_free = [None, rest, *[wild] * (0 < len(wild) < len(rest))]
                sets += [choices.probabilities(node.chosen, each) for each in for_free]
        outlooks = iter(choices.outlooks(sets) if sets else ())
        for node in nodes:
            now, with_all = next(outlooks), next(outlooks)
            wild_count = np.count_nonzero(self._is_wild[node.rest])
            with_wild = next(outlooks) if 0 < wild_count < len(node.rest) else with_all if wild_count else now
            self._branch(node._replace(floor=max(node.floor, with_all.unreliability)), now, with_wild)
            choices.work += _NODE_WORK

    def _branch(self, node: _Branch, now: Outlook, with_wild: Outlook) -> None:
        self._offer(Plan(node.chosen, node.cost, now.unreliability))
        if not len(node.rest):
            return
        self._offer_one_more(node, now)
        choices, money = self._choices, self._budget - node.cost
        is_wild = self._is_wild[node.rest]
        tame = choices.by_value(node.rest[~is_wild], with_wild.best_gains)
        knapsack = _Knapsack(choices, tame, with_wild, money)
        if is_wild.any():
            first = choices.by_value(node.rest[is_wild], now.best_gains + with_wild.best_gains)
            floors = knapsack.floors(np.zeros(len(first), int), money - choices.costs[first])
            if len(tame):
                self._queue(
                    max(node.floor, knapsack.floors(np.zeros(1, int), np.array([money]))[0]),
                    node.chosen,
                    node.cost,
                    tame,
                )
            self._queue_each(node, np.concatenate([first, tame]), floors)
        else:
            self._queue_each(node, tame, knapsack.floors(np.arange(len(tame)), np.full(len(tame), money)))

    def _offer_one_more(self, node: _Branch, now: Outlook) -> None:
        values = now.with_each[node.rest]
        equal = node.rest[values <= values.min() * (1 + SAME)]
        best = int(equal[np.argmin(self._choices.costs[equal])])
        self._offer(Plan((*node.chosen, best), node.cost + int(self._choices.costs[best]), float(now.with_each[best])))

    def _queue_each(self, node: _Branch, order: Array, floors: Array) -> None:
        """Branch i takes candidate i and none before it. One that can afford nothing more was offered already."""
        costs = self._choices.costs[order]
        cheapest_after = np.minimum.accumulate(costs[::-1])[::-1][1:]
        floors = np.maximum(floors[: len(cheapest_after)], node.floor)
        goes_on = (costs[:-1] + cheapest_after <= self._budget - node.cost)[: len(floors)]
        for index in np.flatnonzero(goes_on & (floors <= self._best.unreliability * (1 + SAME))).tolist():
            chosen = (*node.chosen, int(order[index]))
            self._queue(float(floors[index]), chosen, node.cost + int(costs[index]), order[index + 1 :])


class _Knapsack:
    """Floors from tame candidates in order of their value, when a part of one may be bought."""

    def __init__(self, choices: Choices, order: Array, outlook: Outlook, money: int) -> None:
        costs = choices.costs[order]
        self._spent = np.append(0.0, np.cumsum(costs.astype(float)))
        self._gained = np.append(0.0, np.cumsum(outlook.best_gains[order]))
        self._rates = np.append(outlook.best_gains[order] / np.maximum(costs.astype(float), 1.0), 0.0)
        self._unreliability = outlook.unreliability
        most = int(np.count_nonzero(np.cumsum(np.sort(costs)) <= money))
        # Taken by falling gain, the i-th grows by the ratios of those before it. The mean of that serves for all.
        ratios = np.sort(choices.ratios[order])[::-1][: max(most - 1, 0)]
        self._growth = float(np.exp(np.minimum(np.cumsum(np.log(np.append(1.0, ratios))), 300.0)).mean())

    def floors(self, firsts: Array, money: Array) -> Array:
        """When the candidates before each of the `firsts` are left out, and so much can be spent."""
        reach = self._spent[firsts] + money.astype(float)
        last = np.searchsorted(self._spent, reach, side="right") - 1
        gains = self._gained[last] + self._rates[last] * (reach - self._spent[last]) - self._gained[firsts]
        return np.asarray(
            self._unreliability * (1 - _FLOOR_SLACK) - self._growth * (gains + _FLOOR_SLACK * self._gained[-1])
        )
