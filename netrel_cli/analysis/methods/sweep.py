"""Reliability by the sweep: exactly, or within guaranteed bounds."""

from __future__ import annotations

from contextlib import suppress

from netrel_cli.algorithms.sweep.driver.budgets import MOST_EXCESS, Budget
from netrel_cli.algorithms.sweep.driver.exactness import CLOSE_GAP, ROUNDING, is_exact
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.probability import ValueSweep
from netrel_cli.algorithms.system import Band, Modes, System
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

_MOST_SEPARATE_PASSES = 12  # a pass for one level prunes far better, but one for a band serves them all
_AIM = 0.5  # of the gap asked for, which leaves room for the widening against rounding
_FIRST_SHARE = 1 / 8  # of the effort, which shows whether the rest would be of any use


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
        self.found = dict.fromkeys(levels, answers.NOTHING_KNOWN)
        self._system, self._control = system, control
        self._sweep: ValueSweep | None = None

    @property
    def is_exact(self) -> bool:
        return all(answer.status == "exact" for answer in self.found.values())

    def _prepared(self) -> ValueSweep:
        self._sweep = self._sweep or ValueSweep(self._system, Band(self.levels[0], self.levels[-1]), self._control)
        return self._sweep

    def make_exact(self, effort: Effort) -> None:
        """Raises LimitError if that looks out of reach, or proves to be."""
        sweep = self._prepared()
        sweep.make_exact(effort)
        self.found = read_off(sweep.bracket().pessimistic, self.levels)

    def tighten(self, gap: float, effort: Effort, polish: float, exact_method: str, useless_gap: float) -> None:
        """Drop ever less, until the relative `gap` or a limit is reached, or it would stay above the `useless_gap`."""
        sweep = self._prepared()
        is_close = _may_get_to(useless_gap, sweep, effort) and sweep.tighten(max(_AIM * gap, ROUNDING), effort)
        if is_close and gap <= CLOSE_GAP:
            with suppress(LimitError):
                sweep.make_exact(Effort(polish, effort.deadline))
        self._read(sweep, exact_method)
        sweep.rest()

    def rest(self) -> None:
        """Free the memory that is held for further sweeps."""
        if self._sweep:
            self._sweep.rest()

    def _read(self, sweep: ValueSweep, exact_method: str) -> None:
        bracket = sweep.bracket()
        ends = zip(bracket.optimistic.splits(self.levels), bracket.pessimistic.splits(self.levels), strict=True)
        for level, ((least_failing, _), (failing, working)) in zip(self.levels, ends, strict=True):
            answer = answers.bounds(least_failing, failing, working, "bounds")
            if is_exact(bracket.dropped, least_failing, working):
                answer = answers.exact(failing, working, exact_method)
            self.found[level] = answers.tighter(self.found[level], answer)


def _may_get_to(gap: float, sweep: ValueSweep, effort: Effort) -> bool:
    if gap >= 1:
        return True
    with effort.part(_FIRST_SHARE * effort.left) as first:
        sweep.tighten(gap, first)
    return sweep.expected_effort(gap) <= MOST_EXCESS * effort.left


def swept(system: System, levels: list[int], control: Control, effort: Effort | None = None) -> dict[int, Answer]:
    """Exact answers for ascending levels, from one pass. Raises LimitError if that does not fit."""
    one = Pass(system, levels, control)
    one.make_exact(effort or Effort())
    return one.found


def tighten_all(
    some: list[Pass], gap: float, budget: Budget, control: Control, exact_method: str, useless_gap: float = 1.0
) -> dict[int, Answer]:
    """Tighten each pass with an equal share of the work and time that those before it have left."""
    work = budget.bounds
    for done, each in enumerate(some):
        effort = Effort(work / (len(some) - done), control.with_time_share(1 / (len(some) - done)).deadline)
        each.tighten(gap, effort, budget.polish, exact_method, useless_gap)
        work -= effort.spent
    return {level: answer for each in some for level, answer in each.found.items()}


def truncated(system: System, levels: list[int], gap: float, budget: Budget, control: Control) -> dict[int, Answer]:
    """Bounds from sweeps that keep ever more states, until the relative gap, the budget or a limit is reached."""
    return tighten_all([Pass(system, group, control) for group in passes(levels)], gap, budget, control, "bounds")
