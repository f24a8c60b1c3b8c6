"""The choice of method for `adequacy`: exact where that fits, and otherwise the closer of bounds and samples."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.convolution import convolved, pooled_supplies
from netrel_cli.algorithms.adequacy.loads import Loaded, Risks
from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.exactness import ROUNDING
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.analysis.methods.answers import SUM_ERROR
from netrel_cli.analysis.methods.request import DEFAULT_REL_ERROR, MOST_SAMPLES, Request
from netrel_cli.analysis.workers import Workers
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

if TYPE_CHECKING:
    from netrel_cli.algorithms.adequacy.sampled import SampledRisks

# Limits on work, each some seconds' worth. Larger ones give closer answers, later.
_LISTING_WORK = 500_000_000
_SAMPLING_WORK = 4_000_000_000
_ALLOWANCE_WORK = 300_000_000  # that a narrower allowance for missed cuts is worth

_TRIAL_WORK = 3_000_000  # of a listing, which goes on only if that leaves less than this gap:
_PROMISING_GAP = 1e-3
_SWEEPS_A_PERIOD = 6  # as is usual. With too many periods for that, `auto` sweeps none
_GAP_OF_A_PERIOD = 1e-8  # sweeps go past it only while that is cheap
_STAGES = (1e-2, 1e-4, 1e-6)  # gaps that all periods reach before any goes further


class Found(NamedTuple):
    risks: Risks
    method: str
    sampled: SampledRisks | None = None  # if that is closer than the bounds


def best_risks(loaded: Loaded, each_row: bool, request: Request, control: Control, cluster: Workers | None) -> Found:
    """With `each_row`, every period's risk is wanted closely, and not just their sum."""
    bounds = _Bounds(loaded, each_row, request)
    if request.method != "mc":
        bounds.tighten(control.with_time_share(budgets.TIME_SHARE) if request.method == "auto" else control)
    gap = bounds.found.risks.summed(loaded.counts).relative_gaps[0]
    if request.method == "sweep" or gap <= (request.sampling_gap if request.method == "auto" else 0):
        return bounds.found
    sampled, known = _sampled(loaded, request, control, cluster), bounds.found.risks.unrounded()
    within = _within(sampled, known, loaded)
    widest = max((each.high - each.low) / each.high if each.high else 0.0 for each in (within or sampled)[:2])
    if within is None or (request.method == "auto" and gap <= widest < 1):
        return bounds.found
    return Found(bounds.found.risks, "mc", within)


def _within(sampled: SampledRisks, known: Risks, loaded: Loaded) -> SampledRisks | None:
    """With no figure outside the guaranteed bounds. None if an interval lies wholly outside them."""
    from netrel_cli.algorithms.adequacy.sampled import Interval

    intervals = []
    for interval, span in zip(sampled[:2], known.summed(loaded.counts)[:2], strict=True):
        low, high = float(span.low[0]) * (1 - SUM_ERROR), float(span.high[0]) * (1 + SUM_ERROR)
        if interval.low > high or interval.high < low:
            return None
        intervals.append(Interval(*(min(max(each, low), high) for each in interval)))
    loss, shortfall = np.clip(sampled.loss, *known.loss), np.clip(sampled.shortfall, *known.shortfall)
    return sampled._replace(lole=intervals[0], unserved=intervals[1], loss=loss, shortfall=shortfall)


class _Bounds:
    def __init__(self, loaded: Loaded, each_row: bool, request: Request) -> None:
        self._loaded, self._each_row, self._request = loaded, each_row, request
        self._goal = ROUNDING if request.exact else request.rel_error or _GAP_OF_A_PERIOD
        self.found = Found(Risks.unknown(loaded), "sweep")

    def _gap(self, risks: Risks | None = None) -> float:
        risks = risks or self.found.risks
        return float((risks if self._each_row else risks.summed(self._loaded.counts)).relative_gaps.max())

    def _take(self, risks: Risks, method: str) -> None:
        is_closer = self._gap(risks) < self._gap()
        self.found = Found(self.found.risks.within(risks), method if is_closer else self.found.method)

    def tighten(self, control: Control) -> None:
        """Each method in turn, until one is close enough."""
        for method in (self._convolve, self._list_if_few, self._sweep, self._list_if_promising):
            if self._gap() > self._goal:
                try:
                    method(control)
                except LimitError as error:
                    control.observer.note(str(error))

    def _convolve(self, control: Control) -> None:
        if supplies := pooled_supplies(self._loaded):
            with control.stage("convolution"):
                self._take(convolved(self._loaded, supplies, control), "convolution")

    def _list_if_few(self, control: Control) -> None:
        from netrel_cli.algorithms.adequacy.listed import Listing, state_count, work_of_a_state

        if state_count(self._loaded) * work_of_a_state(self._loaded) <= _LISTING_WORK:
            self._take(Listing(self._loaded, control).go_on(4 * _LISTING_WORK), "states")

    def _list_if_promising(self, control: Control) -> None:
        from netrel_cli.algorithms.adequacy.listed import Listing

        listing = Listing(self._loaded, control)
        self._take(risks := listing.go_on(_TRIAL_WORK), "states")
        if self._goal < self._gap() and self._gap(risks) < _PROMISING_GAP:
            self._take(listing.go_on(_LISTING_WORK), "states")

    def _sweep(self, control: Control) -> None:
        from netrel_cli.algorithms.adequacy.swept import PeriodSweeps, effort_to_prepare

        request, loaded = self._request, self._loaded
        least = _SWEEPS_A_PERIOD * effort_to_prepare(loaded) * len(loaded.rows)
        if request.method == "auto" and (least > budgets.ADEQUACY.bounds or self.found.method == "convolution"):
            return
        is_told = request.method == "sweep" and request.rel_error
        budget = budgets.ADEQUACY.lifted() if is_told else request.within(budgets.ADEQUACY)
        effort = Effort(budget.bounds, control.deadline)
        sweeps = PeriodSweeps(loaded, control)
        try:
            for share in (*(stage for stage in _STAGES if stage > self._goal), self._goal):
                sweeps.tighten(share, self._each_row, effort)
            with (
                suppress(LimitError),
                effort.part(0 if request.rel_error else min(budget.polish, effort.left)) as cheap,
            ):
                sweeps.tighten(ROUNDING, self._each_row, cheap, insists=False)
        finally:
            self._take(sweeps.risks(), "sweep")


def _sampled(loaded: Loaded, request: Request, control: Control, cluster: Workers | None) -> SampledRisks:
    from netrel_cli.algorithms.adequacy.listed import work_of_a_state
    from netrel_cli.algorithms.adequacy.sampled import sampled_risks
    from netrel_cli.algorithms.sampling.rounds import Target
    from netrel_cli.analysis.methods.sampling import warn_of_wide_intervals
    from netrel_cli.analysis.workers.local import Threads

    is_told = request.samples or request.rel_error or request.time_limit
    rel_error = request.rel_error if is_told else DEFAULT_REL_ERROR
    target = Target(
        request.samples or MOST_SAMPLES, rel_error, request.seed, _ALLOWANCE_WORK // work_of_a_state(loaded)
    )
    found = sampled_risks(
        loaded, target, math.inf if is_told else _SAMPLING_WORK, control, (cluster or Threads(control)).map
    )
    warn_of_wide_intervals(target, found.rel_error, found.is_mostly_allowance, control)
    return found
