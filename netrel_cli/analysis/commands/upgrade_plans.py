"""What the two searches of `upgrade` share."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from netrel_cli.analysis.problems.events import EVERY_DAY
from netrel_cli.analysis.problems.upgrade import cost_unit_of
from netrel_cli.control import Control
from netrel_cli.model.hazards import Events
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Capacity, exact_sum, plain
from netrel_cli.model.upgrades import Upgrade


class Asked(NamedTuple):
    network: Network
    events: Events  # EVERY_DAY where there is no hazard
    for_service: bool

    @property
    def counts_switching(self) -> bool:
        return self.for_service and self.events is EVERY_DAY


class Best(NamedTuple):
    """For one budget."""

    chosen: list[Upgrade]
    unreliability: float
    floor: float
    is_optimal: bool
    status: str
    was_stopped: bool  # a longer search could do better, or prove more


def money_for(budget: Capacity, upgrades: Sequence[Upgrade]) -> int:
    """In the unit of the costs."""
    return math.floor(min(budget, exact_sum(each.candidate.cost for each in upgrades)) / cost_unit_of(upgrades))


def shares_of_the_work(
    budgets: list[Capacity], upgrades: Sequence[Upgrade], control: Control
) -> Iterator[tuple[Capacity, int, float]]:
    """The budgets in rising order, each with its money and its share of the work that is left."""
    ascending = sorted(set(budgets))
    for done, budget in enumerate(ascending):
        with control.stage(f"the search for a budget of {plain(budget)}"):
            yield budget, money_for(budget, upgrades), 1 / (len(ascending) - done)
