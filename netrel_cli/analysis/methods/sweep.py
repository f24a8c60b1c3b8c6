"""Reliability by the sweep: exactly, or within guaranteed bounds."""

from __future__ import annotations

import math
from contextlib import suppress

from netrel_cli.algorithms.sweep.driver.pacing import CHEAP_FINISH, ROUNDING
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.probability import ValueSweep
from netrel_cli.algorithms.system import Band, Modes, System
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

CLOSE_GAP = 1e-9  # bounds this close, relative to the unreliability, are not worth tightening

_MOST_SEPARATE_PASSES = 12  # a pass for one level prunes far better, but one for a band serves them all
_AIM = 0.5  # of the gap asked for, which leaves room for the widening against rounding
_PATIENCE = 1 / 8  # of the effort, before a projection is trusted to give up on
_PROJECTION_ERROR = 10.0  # how many times too large it can be
_NOTHING_KNOWN = answers.bounds(0.0, 1.0, 0.0, "bounds")


def passes(levels: list[int]) -> list[list[int]]:
    """The ascending levels, grouped by the sweep that answers them."""
    return [[level] for level in levels] if len(levels) <= _MOST_SEPARATE_PASSES else [levels]


def read_off(distribution: Modes, levels: list[int], method: str = "sweep") -> dict[int, Answer]:
    """Exact answers, from the distribution of the system's value."""
    splits = zip(levels, distribution.splits(levels), strict=True)
    return {level: answers.exact(failing, working, method) for level, (failing, working) in splits}


class Pass:
    """The sweeps that answer some ascending levels together, and what they have shown so far."""

    def __init__(self, system: System, levels: list[int], control: Control) -> None:
        self.levels = levels
        self.found = dict.fromkeys(levels, _NOTHING_KNOWN)
        self._system, self._control = system, control
        self._sweep: ValueSweep | None = None

    @property
    def gap(self) -> float:
        return max(answer.relative_gap for answer in self.found.values())

    @property
    def is_exact(self) -> bool:
        return all(answer.status == "exact" for answer in self.found.values())

    def _prepared(self) -> ValueSweep:
        self._sweep = self._sweep or ValueSweep(self._system, Band(self.levels[0], self.levels[-1]), self._control)
        return self._sweep

    def make_exact(self, effort: Effort, plausible: float = math.inf) -> None:
        """Raises LimitError if that does not fit. It is not tried if its predicted effort is past the `plausible`."""
        sweep = self._prepared()
        sweep.make_exact(effort, plausible)
        self.found = read_off(sweep.bracket().pessimistic, self.levels)

    def tighten(self, gap: float, effort: Effort, exact_method: str, useless_gap: float = math.inf) -> None:
        """Drop ever less, until the relative `gap` or a limit is reached, or it would stay above the `useless_gap`."""
        with suppress(LimitError):
            sweep = self._prepared()
            try:
                self._read(sweep, exact_method)
                while (share := self._aim(sweep, gap, effort, useless_gap)) is not None:
                    if not sweep.tighten(share, effort, f"tightening a gap of {self.gap:.1e}"):
                        break
                    self._read(sweep, exact_method)
            finally:
                self._read(sweep, exact_method)
                sweep.rest()

    def rest(self) -> None:
        """Free the memory that is held for further sweeps."""
        if self._sweep:
            self._sweep.rest()

    def _aim(self, sweep: ValueSweep, gap: float, effort: Effort, useless_gap: float) -> float | None:
        """The share of the rarest outcome that the next sweep should drop, or None to stop."""
        if self.is_exact:
            return None
        if gap <= CLOSE_GAP and sweep.projected_effort(ROUNDING) <= CHEAP_FINISH:
            return ROUNDING
        is_failing = self.gap > useless_gap and effort.spent >= _PATIENCE * effort.limit
        if is_failing and sweep.projected_effort(useless_gap) > _PROJECTION_ERROR * effort.left:
            return None
        return max(_AIM * gap, ROUNDING) if self.gap > gap else None

    def _read(self, sweep: ValueSweep, exact_method: str) -> None:
        bracket = sweep.bracket()
        ends = zip(bracket.optimistic.splits(self.levels), bracket.pessimistic.splits(self.levels), strict=True)
        for level, ((least_failing, _), (failing, working)) in zip(self.levels, ends, strict=True):
            answer = answers.bounds(least_failing, failing, working, "bounds")
            if bracket.dropped <= ROUNDING * min(least_failing, working):
                answer = answers.exact(failing, working, exact_method)
            self.found[level] = answers.tighter(self.found[level], answer)


def swept(system: System, levels: list[int], control: Control, effort: Effort | None = None) -> dict[int, Answer]:
    """Exact answers for ascending levels, from one pass. Raises LimitError if that does not fit."""
    one = Pass(system, levels, control)
    one.make_exact(effort or Effort())
    return one.found


def tighten_all(
    some: list[Pass], gap: float, work: float, control: Control, exact_method: str, useless_gap: float = math.inf
) -> dict[int, Answer]:
    """Tighten each pass with an equal share of the work and time that those before it have left."""
    for done, each in enumerate(some):
        effort = Effort(work / (len(some) - done), control.with_time_share(1 / (len(some) - done)).deadline)
        each.tighten(gap, effort, exact_method, useless_gap)
        work -= effort.spent
    return {level: answer for each in some for level, answer in each.found.items()}


def truncated(system: System, levels: list[int], gap: float, work: float, control: Control) -> dict[int, Answer]:
    """Bounds from sweeps that keep ever more states, until the relative gap, the work or a limit is reached."""
    return tighten_all([Pass(system, group, control) for group in passes(levels)], gap, work, control, "bounds")
