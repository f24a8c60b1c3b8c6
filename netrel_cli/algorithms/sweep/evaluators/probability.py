"""The evaluator for reliability: the distribution of a system's value, exactly or between guaranteed bounds."""

from __future__ import annotations

import math
from typing import NamedTuple

from netrel_cli.algorithms.sweep.driver.routes import Outcomes
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.core import Core
from netrel_cli.algorithms.sweep.trees.reductions import factors
from netrel_cli.algorithms.system import Band, Modes, System, coarsened, total_rounding
from netrel_cli.control import Control, without_garbage_collection

_PARTS_A_LINK = 3  # itself, and as many nodes and gates again as is likely


class Bracket(NamedTuple):
    """Distributions that enclose that of a system's value."""

    pessimistic: Modes  # with the dropped histories at 0
    optimistic: Modes  # with them at the top of the band
    dropped: float  # at least what the two differ by, and less where other factors fail anyway


class ValueSweep:
    """A system reduced and laid out once, ready to be swept in full, or ever more closely."""

    def __init__(self, system: System, band: Band, control: Control) -> None:
        self._high = band.high
        with control.stage("reductions and the search for a layout"), without_garbage_collection():
            scaled, self._band, self._unit = coarsened(system.possible(), band)
            self._solved = Modes.fixed(self._band.high)
            cores = []
            for factor in factors(scaled, self._band.high):
                if isinstance(factor, Modes):
                    self._solved = self._solved.combined(factor, min)
                else:
                    cores.append(Core(factor, self._band, control))
        self._cores = sorted(cores, key=lambda core: core.links)

    def bracket(self) -> Bracket:
        """What the sweeps so far have shown."""
        low = high = self._solved
        dropped = 0.0
        for core in self._cores:
            worst, best = _enclosing(core.outcomes, self._band.high, core.links)
            dropped = dropped * self._working(*core.outcomes) + core.outcomes.dropped * self._working(low)
            low, high = low.combined(worst, min), high.combined(best, min)
        return Bracket(low.mapped(self._unscaled), high.mapped(self._unscaled), dropped)

    def in_full(self, effort: Effort) -> Modes:
        """The distribution, with every value that the system can take, however unlikely."""
        for core in self._cores:
            core.sweep_in_full(effort)
            core.rest()
        return self.bracket().pessimistic

    def make_exact(self, effort: Effort, plausible: float = math.inf) -> None:
        """Sweep until less is dropped than rounding could show. Raises LimitError if that does not fit.

        A core whose full sweep is predicted to take more effort than is `plausible` gets only cheap attempts.
        """
        failing = self._failing_anyway()
        for core in self._cores:
            core.make_exact(effort, plausible, len(self._cores), failing)
            core.rest()

    def tighten(self, share: float, effort: Effort, task: str) -> bool:
        """Sweep again each core that drops more than its part of this share of the rarest outcome.

        False if there is none. Raises LimitError when no closer sweep fits.
        """
        loose = self._loose_cores(share)
        for core, wanted in loose:
            core.tighten(wanted, effort, task)
        return bool(loose)

    def projected_effort(self, share: float) -> float:
        """What it would take to drop only this share of the rarest outcome, going by the sweeps so far."""
        return sum(core.projected_effort(wanted) for core, wanted in self._loose_cores(share))

    def rest(self) -> None:
        """Free the memory that is held for further sweeps."""
        for core in self._cores:
            core.rest()

    def _loose_cores(self, share: float) -> list[tuple[Core, float]]:
        failing = self._failing_anyway()
        wanted = ((core, core.negligible(share / len(self._cores), failing)) for core in self._cores)
        return [(core, weight) for core, weight in wanted if core.outcomes.dropped > weight]

    def _failing_anyway(self) -> float:
        known = (self._solved, *(core.outcomes.kept for core in self._cores))
        return max(modes.splits([self._band.low])[0][0] for modes in known)

    def _working(self, modes: Modes, unknown: float = 0.0) -> float:
        return min(modes.splits([self._band.low])[0][1] + unknown, 1.0)

    def _unscaled(self, value: int) -> int:
        return min(value * self._unit, self._high) if value >= self._band.low else 0


def _enclosing(outcomes: Outcomes, top: int, links: int) -> tuple[Modes, Modes]:
    """The outcomes with what was dropped at its worst, and at its best.

    Separate subtrees can drop the same history, so `dropped` may be more than what is missing from the total.
    """
    if not outcomes.dropped:
        return outcomes.kept, outcomes.kept
    missing = max(1.0 - math.fsum(outcomes.kept.probabilities), 0.0)
    at_worst, at_best = (
        (0, min(outcomes.dropped, missing + total_rounding(_PARTS_A_LINK * links))),
        (top, min(outcomes.dropped, missing)),
    )
    return Modes.of([*outcomes.kept.pairs(), at_worst]), Modes.of([*outcomes.kept.pairs(), at_best])
