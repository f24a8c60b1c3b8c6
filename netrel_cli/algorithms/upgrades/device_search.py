"""The best plan where candidates change the zones, so that no one circuit serves them all.

Each plan's figure takes a sweep of its own. But the harm of single faults is quick to find and is nearly all of it, and
a sure share of that harm is a floor. So plans are tried by rising harm, until the floor passes the best figure.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.upgrades.choices import SAME, Plan
from netrel_cli.algorithms.upgrades.group_sets import Offers, measured_sets
from netrel_cli.algorithms.upgrades.least_harm import LeastHarm
from netrel_cli.algorithms.upgrades.search import Found
from netrel_cli.algorithms.upgrades.single_faults import SingleFaults
from netrel_cli.control import Control

_SHARE_WITHOUT_A_PROOF = 0.25  # of the effort, for plans of about the least harm, once no proof can come of them
_SHARE_FOR_A_PROOF = 0.7  # the rest is kept for small changes to the best plan
_WELL_EXPLAINED = 0.95  # where single faults make up this much of a figure, they are guide enough
_ROUNDING = 1e-13  # of a floor


class Figure(NamedTuple):
    unreliability: float
    low: float  # it is surely no less
    status: str
    effort: int  # that it took


class DeviceSearch:
    def __init__(
        self,
        faults: SingleFaults,
        offers: Offers,
        figure_of: Callable[[tuple[int, ...]], Figure],
        most_money: int,
        effort: float,
        control: Control,
    ) -> None:
        """The `effort` is for measuring sets, for all budgets together."""
        self._faults, self._offers, self._figure_of = faults, offers, figure_of
        self._groups = measured_sets(faults, offers, most_money, effort, control)
        self.figures: dict[tuple[int, ...], Figure] = {}
        self.spent = 0

    def run(self, money: int, known: tuple[int, ...], effort: float, control: Control) -> Found:
        """`known` is a set within the budget to start from."""
        start, plans, lowest = self.spent, LeastHarm(self._groups, money), math.inf
        best = self._plan(known)

        def has_room(share: float) -> bool:
            return self.spent - start < share * effort and not control.expired

        is_first, least_harm = True, self._floor(plans.next_floor)
        while (floor := self._floor(plans.next_floor)) < best.unreliability * (1 + SAME):
            can_prove = self._floor(plans.unseen_floor) >= best.unreliability
            if not is_first and not has_room(_SHARE_FOR_A_PROOF if can_prove else _SHARE_WITHOUT_A_PROOF):
                break
            plan, is_first = self._plan(plans.next_plan()), False
            best, lowest = plan if plan.beats(best) else best, min(lowest, max(floor, self.figures[plan.chosen].low))
            control.observer.progress(
                f"trying plans, with a gap of {1 - floor / (best.unreliability or 1):.1e}", 0, None
            )
        floor = min(lowest, floor, self._floor(plans.unseen_floor))
        is_explained = least_harm > _WELL_EXPLAINED * best.unreliability
        while floor < best.unreliability * (1 - SAME) and not is_explained and has_room(1):
            if (better := self._best_nearby(best, money, effort - (self.spent - start), control)) is best:
                break
            best = better
        return Found(best, best.unreliability if floor >= best.unreliability * (1 - SAME) else floor)

    def _floor(self, harm: float) -> float:
        faults = self._faults
        if harm == math.inf:
            return harm
        return (faults.lost_anyway + faults.sure_share * max(harm + float(faults.today[-1]), 0.0)) * (1 - _ROUNDING)

    def _plan(self, chosen: tuple[int, ...]) -> Plan:
        if chosen not in self.figures:
            self.figures[chosen] = self._figure_of(chosen)
            self.spent += self.figures[chosen].effort
        return Plan(chosen, int(self._offers.costs[list(chosen)].sum()), self.figures[chosen].unreliability)

    def _best_nearby(self, plan: Plan, money: int, effort: float, control: Control) -> Plan:
        """With one candidate more, one fewer, or one exchanged: as many of these kinds as the effort allows in full.

        That finds what single faults do not show, such as a lack of capacity.
        """
        costs, rivals = self._offers
        rests = [plan.chosen[:at] + plan.chosen[at + 1 :] for at in range(len(plan.chosen))]
        trials_left, best = effort / self.figures[plan.chosen].effort, plan

        def with_one_more(chosen: tuple[int, ...]) -> list[tuple[int, ...]]:
            is_open = (costs <= money - costs[list(chosen)].sum()) & ~np.isin(rivals, rivals[list(chosen)])
            return [tuple(sorted((*chosen, each))) for each in np.flatnonzero(is_open).tolist()]

        for nearby in (rests, *map(with_one_more, (plan.chosen, *rests)))[: 2 + int(trials_left)]:
            if len(nearby) <= trials_left:
                trials_left -= len(nearby)
                for other in (self._plan(chosen) for chosen in nearby if not control.expired):
                    best = other if other.beats(best) else best
                    control.observer.progress("trying nearby plans", 0, None)
        return best
