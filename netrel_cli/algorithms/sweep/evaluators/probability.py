"""The evaluator for reliability: the distribution of a system's value, exactly or between guaranteed bounds."""

from __future__ import annotations

import math
from typing import NamedTuple

from netrel_cli.algorithms.sweep.driver.contenders import SHORT_TURN
from netrel_cli.algorithms.sweep.driver.driver import NOTHING_YET, Aim, Driver
from netrel_cli.algorithms.sweep.driver.exactness import ROUNDING
from netrel_cli.algorithms.sweep.driver.routes import Swept
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.sweep.trees.gates import in_series
from netrel_cli.algorithms.sweep.trees.reductions import factors
from netrel_cli.algorithms.system import Band, Modes, System, coarsened, total_rounding
from netrel_cli.control import Control, without_garbage_collection

_PARTS_A_LINK = 3  # itself, and as many nodes and gates again as is likely


class Bracket(NamedTuple):
    """Distributions that enclose that of a system's value."""

    pessimistic: Modes  # with the dropped histories at 0
    optimistic: Modes  # with them at the top of the band
    dropped: float  # at least what the two differ by, and less where other factors fail anyway


class _Core(NamedTuple):
    driver: Driver
    links: int

    @property
    def outcomes(self) -> Swept:
        closest = self.driver.closest
        return closest._replace(dropped=1.0) if closest is NOTHING_YET else closest


class ValueSweep:
    """A system reduced to independent factors, whose cores are swept in full, or ever more closely."""

    def __init__(self, system: System, band: Band, control: Control) -> None:
        self._high = band.high
        with control.stage("reductions"), without_garbage_collection():
            scaled, self._band, self._unit = coarsened(system.possible(), band)
            found = factors(scaled, self._band.high)
            self._solved = in_series(
                [Modes.fixed(self._band.high), *(each for each in found if isinstance(each, Modes))]
            )
            cores = sorted((each for each in found if isinstance(each, System)), key=lambda core: len(core.edges))
        self._cores = [_Core(Driver(Layouts(core, self._band, control)), len(core.edges)) for core in cores]

    def bracket(self) -> Bracket:
        """What the sweeps so far have shown."""
        low = high = self._solved
        dropped = 0.0
        for core in self._cores:
            kept, own_dropped, _ = core.outcomes
            worst, best = _enclosing(core.outcomes, self._band.high, core.links)
            dropped = dropped * self._working(kept, own_dropped) + own_dropped * self._working(low)
            low, high = low.combined(worst, min), high.combined(best, min)
        return Bracket(low.mapped(self._unscaled), high.mapped(self._unscaled), dropped)

    def in_full(self, effort: Effort) -> Modes:
        """The distribution, with every value that the system can take, however unlikely."""
        for core in self._cores:
            core.driver.in_full(effort)
            core.driver.rest()
        return self.bracket().pessimistic

    def make_exact(self, effort: Effort) -> None:
        """Until less is dropped than rounding could show. Raises LimitError as soon as that looks out of reach."""
        aim = self._aim(ROUNDING, of_both=True)
        for core in self._cores:
            if not core.driver.close_in(aim, effort, insists=False):
                raise core.driver.obstacle
            core.driver.rest()

    def tighten(self, share: float, effort: Effort) -> bool:
        """Whether the dropped weight got down to this share of failing. The cores share the effort."""
        aim, links_left, all_are_close = self._aim(share), sum(core.links for core in self._cores), True
        for core in self._cores:
            own_share = max(effort.left * (core.links / links_left), min(effort.left, SHORT_TURN))
            with effort.part(own_share) as own:
                all_are_close &= core.driver.close_in(aim, own, insists=True)
            links_left -= core.links
            if links_left:
                core.driver.rest()
        return all_are_close

    def expected_effort(self, share: float) -> float:
        """What it would take to drop only this share of failing, going by the sweeps so far."""
        aim = self._aim(share)
        wanted = ((core, aim(core.outcomes)) for core in self._cores)
        return sum(core.driver.expected(weight) for core, weight in wanted if core.outcomes.dropped > weight)

    def rest(self) -> None:
        """Free the memory that is held for further sweeps."""
        for core in self._cores:
            core.driver.rest()

    def _aim(self, share: float, of_both: bool = False) -> Aim:
        """A share of failing, or of the rarer of both outcomes, in equal parts for the cores.

        A core's own failure may be far rarer than another factor's, and then counts for as little.
        """
        known = (self._solved, *(core.outcomes.kept for core in self._cores))
        failing_anyway = max(modes.splits([self._band.low])[0][0] for modes in known)

        def aim(swept: Swept) -> float:
            (failing, _), (_, working) = swept.kept.splits(self._band)
            return share / len(self._cores) * min(max(failing, failing_anyway), working if of_both else 1.0)

        return aim

    def _working(self, modes: Modes, unknown: float = 0.0) -> float:
        return min(modes.splits([self._band.low])[0][1] + unknown, 1.0)

    def _unscaled(self, value: int) -> int:
        return min(value * self._unit, self._high) if value >= self._band.low else 0


def _enclosing(outcomes: Swept, top: int, links: int) -> tuple[Modes, Modes]:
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
