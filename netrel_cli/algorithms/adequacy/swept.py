"""Risks from sweeps of single periods, each of which gives the whole distribution of the flow.

All periods share one tree. Where one factor scales all loads, risk rises with it, so a period that was not swept lies
between its neighbours that were. Each step goes where most of the gap is.
"""

from __future__ import annotations

import math

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded, Risks, Span
from netrel_cli.algorithms.sweep.driver.budgets import MOST_EXCESS
from netrel_cli.algorithms.sweep.driver.driver import NOTHING_YET, Driver, Routes
from netrel_cli.algorithms.sweep.driver.routes import Swept
from netrel_cli.algorithms.sweep.effort import MERGE_EFFORT, Effort, OutOfEffort
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.system import Band, coarsened
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array


def effort_to_prepare(loaded: Loaded) -> int:
    """Of one period's tables."""
    return MERGE_EFFORT * len(loaded.system.edges)


class PeriodSweeps:
    def __init__(self, loaded: Loaded, control: Control) -> None:
        """Raises LimitError if the network is too wide."""
        self._loaded, self._control = loaded, control
        self._totals = loaded.totals
        system, band, _ = coarsened(loaded.system, Band(1, int(loaded.peaks.sum())))
        self._layouts = Layouts(system, band, control)
        with control.stage("the search for a tree"):
            if self._layouts.tree is None:
                raise LimitError("the network is too wide to sweep")
        self._swept = Risks.unknown(loaded)
        self._dropped = np.where(self._totals > 0, np.inf, 0.0)  # by each row's last sweep
        self._drivers: dict[int, tuple[Driver, int]] = {}  # with the unit of each
        self._last_driver: Driver | None = None

    def risks(self) -> Risks:
        if not self._loaded.is_scaled:
            return self._swept
        loss, shortfall = (
            Span(np.maximum.accumulate(span.low), np.minimum.accumulate(span.high[::-1])[::-1]).within(span)
            for span in self._swept[:2]
        )
        # A bound that is taken from a lower row has that row's near ties in it.
        clear = np.maximum.accumulate(self._swept.loss.low - self._swept.near_ties)
        return Risks(loss, shortfall, np.maximum(loss.low - clear, 0.0) * bool(self._loaded.slack))

    def tighten(self, share: float, each_row: bool, effort: Effort, insists: bool = True) -> None:
        """Until the gaps are this share of the sums, or else of each row. Raises LimitError if that does not fit.

        A caller that `insists` has a use for any closer bounds on the way.
        """
        while step := (self._loosest_row if each_row else self._loosest_part)(share):
            self._sweep(*step, effort, insists)

    def _loosest_row(self, share: float) -> tuple[int, float] | None:
        """A row to sweep next, and the weight that it may drop."""
        risks = self.risks()
        wanted = share / 2 * np.minimum(risks.loss.low, risks.shortfall.low / np.maximum(self._totals, 1))
        loose = np.flatnonzero(self._dropped > wanted)
        return (int(loose[0]), float(wanted[loose[0]])) if len(loose) else None

    def _loosest_part(self, share: float) -> tuple[int, float] | None:
        risks, counts = self.risks(), self._loaded.counts
        lole, unserved, _ = whole = risks.summed(counts)
        if whole.relative_gaps[0] <= share:
            return None
        energy = counts @ self._totals.astype(float)
        wanted = float(share / 2 * min(lole.low[0] / counts.sum(), unserved.low[0] / energy))
        gaps = sum((own.high - own.low) / total.high for own, total in zip(risks[:2], whole[:2], strict=True))
        loose, parts = self._dropped > wanted, self._parts()
        if not loose.any():
            return None
        rows = np.flatnonzero(parts == np.argmax(np.bincount(parts, loose * (counts * gaps + math.ulp(0.0)))))
        return int(rows[len(rows) // 2]), wanted

    def _parts(self) -> Array:
        """A number for each row, which neighbours that were not swept share."""
        stands_alone = np.isfinite(self._dropped) | (not self._loaded.is_scaled)
        return np.cumsum(stands_alone | np.append(True, stands_alone[:-1]))

    def _sweep(self, row: int, wanted: float, effort: Effort, insists: bool) -> None:
        """One turn for this row, after which another may be the loosest."""
        driver, unit = self._driver(row)
        if driver is not self._last_driver:
            effort.spend(effort_to_prepare(self._loaded))
            if self._last_driver:
                self._last_driver.rest()
            self._last_driver = driver
        if wanted and driver.has_had_trials and driver.expected(wanted) > MOST_EXCESS * effort.left:
            raise OutOfEffort
        gap = self.risks().summed(self._loaded.counts).relative_gaps[0]
        if not driver.give_a_turn(wanted, effort, insists, task=f"tightening a relative gap of {gap:.1e}"):
            raise driver.obstacle
        if driver.closest is not NOTHING_YET:
            self._record(row, driver.closest, unit)

    def _driver(self, row: int) -> tuple[Driver, int]:
        if row not in self._drivers:
            system, band, unit = coarsened(
                self._loaded.with_loads(self._loaded.rows[row]), Band(1, int(self._totals[row]))
            )
            self._drivers[row] = Driver(self._layouts.with_modes(system, band), Routes.TREE), unit
        return self._drivers[row]

    def _record(self, row: int, outcomes: Swept, unit: int) -> None:
        total, swept = int(self._totals[row]), self._swept
        short = [(total - value * unit, chance) for value, chance in outcomes.kept.pairs() if value * unit < total]
        loss = min(math.fsum(chance for _, chance in short), 1.0)
        shortfall = math.fsum(size * chance for size, chance in short)
        self._dropped[row] = outcomes.dropped
        swept.loss.low[row], swept.loss.high[row] = loss, min(loss + outcomes.dropped, 1.0)
        swept.shortfall.low[row], swept.shortfall.high[row] = (
            shortfall,
            min(shortfall + outcomes.dropped * total, total),
        )
        swept.near_ties[row] = math.fsum(chance for size, chance in short if size <= self._loaded.slack)
