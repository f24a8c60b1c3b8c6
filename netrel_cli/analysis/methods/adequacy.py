"""The choice of method for `adequacy`: exact where that fits, and otherwise the closer of bounds and samples."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.convolution import convolved, pooled_supplies
from netrel_cli.algorithms.adequacy.loads import Loaded, Risks
from netrel_cli.algorithms.adequacy.periods import Fineness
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
    from netrel_cli.algorithms.sampling.rounds import Target

# Limits on work, each some seconds' worth. Larger ones give closer answers, later.
_LISTING_WORK = 500_000_000
_SAMPLING_WORK = 4_000_000_000
_ALLOWANCE_WORK = 300_000_000  # that a narrower allowance for missed cuts is worth

_PATIENCE_IF_TOLD = 100.0
_FIRST_STATES = 1024  # that even the shortest listing takes
_LIKELY = 0.5  # a chance of the likeliest state that makes a dear trial worth while
_TRIAL_WORK = 3_000_000  # of a listing, which goes on only if that leaves less than this gap:
_PROMISING_GAP = 1e-3
_GROWTH = 4  # of its work, from one look at the gap to the next
_SWEEPS_A_PERIOD = 6  # as is usual. With too many periods for that, `auto` sweeps none
_GAP_OF_A_PERIOD = 1e-8  # sweeps go past it only while that is cheap
_STAGES = (1e-2, 1e-4, 1e-6)  # gaps that all periods reach before any goes further


class Found(NamedTuple):
    risks: Risks
    method: str
    sampled: SampledRisks | None = None  # if that is closer than the bounds


def best_risks(loaded: Loaded, each_row: bool, request: Request, control: Control, cluster: Workers | None) -> Found:
    """With `each_row`, every period's risk is wanted closely, and not just their sum."""
    bounds = guaranteed_risks(loaded, each_row, request, control)
    gap = bounds.risks.summed(loaded.counts).relative_gaps[0]
    if request.method == "sweep" or gap <= (request.sampling_gap if request.method == "auto" else 0):
        return bounds
    sampled, known = _sampled(loaded, each_row, request, control, cluster), bounds.risks.unrounded()
    within = _within(sampled, known, loaded)
    widest = max((each.high - each.low) / each.high if each.high else 0.0 for each in (within or sampled)[:2])
    if within is None or (request.method == "auto" and gap <= widest < 1):
        return bounds
    return Found(bounds.risks, "mc", within)


def guaranteed_risks(loaded: Loaded, each_row: bool, request: Request, control: Control) -> Found:
    bounds = _Bounds(loaded, each_row, request)
    if request.method != "mc":
        bounds.tighten(control.with_time_share(budgets.TIME_SHARE) if request.method == "auto" else control)
    return bounds.found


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
        self.found = Found(Risks.unknown(loaded), "states" if loaded.lines else "sweep")

    def _gap(self, risks: Risks | None = None) -> float:
        risks = risks or self.found.risks
        return float((risks if self._each_row else risks.summed(self._loaded.counts)).relative_gaps.max())

    def _take(self, risks: Risks, method: str) -> None:
        is_closer = self._gap(risks) < self._gap()
        self.found = Found(self.found.risks.within(risks), method if is_closer else self.found.method)

    def tighten(self, control: Control) -> None:
        """Each method in turn, until one is close enough. Only a list of states can follow the angles."""
        by_any_route = self._convolve, self._list_if_few, self._sweep, self._list_if_promising
        for method in (self._list_if_few, self._list_if_promising) if self._loaded.lines else by_any_route:
            if self._gap() > self._goal:
                try:
                    method(control)
                except LimitError as error:
                    control.observer.note(str(error))

    def _convolve(self, control: Control) -> None:
        if supplies := pooled_supplies(self._loaded):
            patience = _PATIENCE_IF_TOLD if self._request.exact or self._request.rel_error else 1.0
            with control.stage("convolution"):
                self._take(convolved(self._loaded, supplies, control, patience), "convolution")

    def _list_if_few(self, control: Control) -> None:
        from netrel_cli.algorithms.adequacy.listed import Listing, state_count
        from netrel_cli.algorithms.adequacy.weighing import work_of_a_state

        if state_count(self._loaded) * work_of_a_state(self._loaded) <= _LISTING_WORK:
            self._take(Listing(self._loaded, control).go_on(4 * _LISTING_WORK), "states")

    def _list_if_promising(self, control: Control) -> None:
        from netrel_cli.algorithms.adequacy.listed import Listing
        from netrel_cli.algorithms.adequacy.weighing import work_of_a_state

        is_all_there_is = self._loaded.lines is not None and self._request.method == "sweep"
        is_likely = math.prod(max(modes.probabilities) for modes in self._loaded.system.modes) >= _LIKELY
        most = _LISTING_WORK if is_likely else _TRIAL_WORK
        if _FIRST_STATES * work_of_a_state(self._loaded) > most and not is_all_there_is:
            return
        listing = Listing(self._loaded, control)
        self._take(risks := listing.go_on(_TRIAL_WORK), "states")
        work = _TRIAL_WORK
        while (
            self._goal < self._gap() and work < _LISTING_WORK and (is_all_there_is or self._gap(risks) < _PROMISING_GAP)
        ):
            self._take(listing.go_on(work := min(_GROWTH * work, _LISTING_WORK)), "states")

    def _sweep(self, control: Control) -> None:
        from netrel_cli.algorithms.adequacy.swept import PeriodSweeps, effort_to_prepare

        request, loaded = self._request, self._loaded
        least = _SWEEPS_A_PERIOD * effort_to_prepare(loaded) * len(loaded.rows)
        if request.method == "auto" and (least > budgets.ADEQUACY.bounds or self.found.method == "convolution"):
            return
        is_told = request.method == "sweep" and request.rel_error
        if least > budgets.ADEQUACY.bounds and not (is_told or request.exact or request.time_limit):
            control.observer.warn(
                f"{len(loaded.rows):,} different periods are too many to sweep within the usual work, so the bounds "
                "may be wide; --rel-error 0.01 goes on until they are within 1%, and --method auto is quicker"
            )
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


def sampling_plan(loaded: Loaded, fineness: Fineness, request: Request) -> tuple[Target, float]:
    """And the most work."""
    from netrel_cli.algorithms.adequacy.weighing import work_of_a_state
    from netrel_cli.algorithms.sampling.rounds import Target

    is_told = request.samples or request.rel_error or request.time_limit
    rel_error = request.rel_error if is_told else DEFAULT_REL_ERROR
    affordable = _ALLOWANCE_WORK // work_of_a_state(loaded, fineness)
    target = Target(request.samples or MOST_SAMPLES, rel_error, request.seed, affordable)
    return target, math.inf if is_told else _SAMPLING_WORK


def _sampled(
    loaded: Loaded, each_row: bool, request: Request, control: Control, cluster: Workers | None
) -> SampledRisks:
    from netrel_cli.algorithms.adequacy.sampled import sampled_risks
    from netrel_cli.analysis.methods.sampling import warn_of_wide_intervals
    from netrel_cli.analysis.workers.local import Threads

    # With neither lines nor supplies that vary, most rows pass in blocks, so every row costs little.
    by_period = Fineness.BY_PERIOD if loaded.lines or loaded.varying else Fineness.EVERY_ROW
    target, most_work = sampling_plan(loaded, fineness := by_period if each_row else Fineness.IN_SUM, request)
    found = sampled_risks(loaded, fineness, target, most_work, control, (cluster or Threads(control)).map)
    warn_of_wide_intervals(target, found.rel_error, found.is_mostly_allowance, control)
    return found
