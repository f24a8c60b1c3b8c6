"""What states lose, by maximum flow or by DC power flow, whichever the problem asks for."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.losses import Base
from netrel_cli.algorithms.adequacy.periods import Fineness, Losses, Periods, strata_of
from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.sampling.sampler import States
from netrel_cli.jit import Array

RANKING_WORK = 30  # what it takes to find each state, in the units of `Losses.work`
_DISPATCHES_UNDER_A_FACTOR = 3  # as is usual


class Weigher(Protocol):
    @property
    def periods(self) -> Periods: ...

    def losses(self, states: States, offsets: Array) -> Losses:
        """Each state has an offset from 0 to 1, which picks the row that it meets in each stratum."""


def weigher_of(loaded: Loaded, capacities: Array, fineness: Fineness = Fineness.EVERY_ROW) -> Weigher:
    """For states that are told by their differences from these capacities."""
    if loaded.lines is None:
        return Base.of(loaded, capacities, fineness)
    from netrel_cli.algorithms.adequacy.power.losses import PowerBase

    return PowerBase.of(loaded, capacities, fineness)


def from_the_best(loaded: Loaded, fineness: Fineness) -> tuple[Weigher, Losses]:
    """For states that are told from the best one; and what all of them lose at least.

    Under DC flow that is nothing, since losing a line can help.
    """
    weigher = weigher_of(loaded, ModeTable.of(loaded.system).best(), fineness)
    if not isinstance(weigher, Base):
        return weigher, Losses(np.zeros((3, len(loaded.rows))), np.zeros(1), np.zeros(1), 0)
    in_full = weigher._replace(periods=Periods.of(loaded, Fineness.EVERY_ROW))
    at_best = in_full.losses(States.unchanged(), np.zeros(1))
    return weigher._replace(known=at_best.by_row), at_best


def work_of_a_state(loaded: Loaded, fineness: Fineness = Fineness.EVERY_ROW) -> int:
    """A rough guess. Loads that are not scaled may need a row of each stratum tried."""
    strata, drawing = len(strata_of(loaded, fineness)) - 1, RANKING_WORK + 2 * len(loaded.system.modes)
    if loaded.lines is None:
        return drawing + (0 if loaded.is_scaled else strata)
    from netrel_cli.algorithms.adequacy.power.losses import work_of_a_dispatch

    return drawing + work_of_a_dispatch(loaded) * (
        min(strata, _DISPATCHES_UNDER_A_FACTOR) if loaded.is_scaled else strata
    )
