"""Good plans, found quickly, for the search to beat."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from netrel_cli.algorithms.upgrades.choices import SAME, Choices, Plan

_STRIDE = 10  # a step takes or drops one candidate for each so many that are still to come

GoOn = Callable[[], bool]


def filled(choices: Choices, chosen: Sequence[int], budget: int) -> Plan:
    """Add what gains most for its cost, while anything gains."""
    taken = list(chosen)
    while True:
        outlook, money = choices.outlook(taken), budget - choices.cost_of(taken)
        ranked = choices.by_value(choices.open_to(taken, choices.useful, money), outlook.gains)
        ranked = ranked[outlook.gains[ranked] > SAME * outlook.unreliability]
        if not len(ranked):
            return Plan(tuple(taken), budget - money, outlook.unreliability)
        to_come = int(np.count_nonzero(np.cumsum(choices.costs[ranked]) <= money))
        stride = ranked[: max(to_come // _STRIDE, 1)]
        taken += stride[np.sort(np.unique(choices.components[stride], return_index=True)[1])].tolist()


def thinned(choices: Choices, budget: int) -> Plan:
    """Take all, and drop what is missed least for its cost. That keeps candidates that help only together."""
    affordable = choices.open_to((), choices.useful, budget)
    ranked = choices.by_value(affordable, choices.outlooks([choices.probabilities((), affordable)])[0].gains)
    taken = ranked[np.unique(choices.components[ranked], return_index=True)[1]]
    while choices.cost_of(taken.tolist()) > budget:
        taken = choices.by_value(taken, choices.outlook(taken.tolist()).gains)
        to_come = int(np.count_nonzero(np.cumsum(choices.costs[taken]) > budget))
        taken = taken[: -max(to_come // _STRIDE, 1)]
    return filled(choices, pared(choices, taken.tolist()).chosen, budget)


def pared(choices: Choices, chosen: Sequence[int]) -> Plan:
    """Without the candidates that add nothing, the dearest first."""
    taken = list(chosen)
    while True:
        outlook = choices.outlook(taken)
        idle = [each for each in taken if outlook.gains[each] <= SAME * outlook.unreliability]
        if not idle:
            return Plan(tuple(taken), choices.cost_of(taken), outlook.unreliability)
        taken.remove(max(idle, key=choices.costs.__getitem__))


def swapped(choices: Choices, plan: Plan, budget: int, go_on: GoOn) -> Plan:
    """Exchange one candidate for another, for as long as that helps."""
    while plan.chosen and go_on():
        best = plan
        rests = [plan.chosen[:index] + plan.chosen[index + 1 :] for index in range(len(plan.chosen))]
        for rest, outlook in zip(rests, choices.outlooks(list(map(choices.probabilities, rests))), strict=True):
            cost = choices.cost_of(rest)
            others = choices.open_to(rest, choices.useful, budget - cost)
            other = int(others[np.argmin(outlook.with_each[others])])
            exchanged = Plan((*rest, other), cost + int(choices.costs[other]), float(outlook.with_each[other]))
            best = exchanged if exchanged.unreliability < best.unreliability * (1 - SAME) else best
        if best is plan:
            break
        plan = filled(choices, best.chosen, budget)
    return plan
