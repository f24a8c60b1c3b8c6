"""Reliability by the sweep: exactly, or within guaranteed bounds."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.probability import Bracket, ValueSweep
from netrel_cli.algorithms.system import Band, Modes, System
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

CLOSE_GAP = 1e-9  # bounds this close, relative to the unreliability, are not worth tightening

_MOST_SEPARATE_PASSES = 12  # a pass for one level prunes far better, but one for a band serves them all
_FIRST_LAYER_BYTES = 1 << 16
_GROWTH = 4  # of the layers from one sweep to the next; all earlier sweeps then cost a third of the last
_MEMORY_PER_LAYER_BYTE = 12  # a layer is built whole, beside its parents and arrows, before it is cut
_NOTHING_KNOWN = answers.bounds(0.0, 1.0, 0.0, "bounds")


def passes(levels: list[int]) -> list[list[int]]:
    """The ascending levels, grouped by the sweep that answers them."""
    return [[level] for level in levels] if len(levels) <= _MOST_SEPARATE_PASSES else [levels]


def read_off(distribution: Modes, levels: list[int], method: str = "sweep") -> dict[int, Answer]:
    """Exact answers, from the distribution of the system's value."""
    return {
        level: answers.exact(*split, method) for level, split in zip(levels, distribution.splits(levels), strict=True)
    }


def swept(system: System, levels: list[int], control: Control, effort: Effort | None = None) -> dict[int, Answer]:
    """Exact answers for ascending levels, from one pass. Raises LimitError if that does not fit."""
    return read_off(ValueSweep(system, Band(levels[0], levels[-1]), control).run(effort).pessimistic, levels)


def truncated(system: System, levels: list[int], gap: float, work: float, control: Control) -> dict[int, Answer]:
    """Bounds from sweeps that keep ever more states, until the relative gap, the work or a limit is reached."""
    found = dict.fromkeys(levels, _NOTHING_KNOWN)
    groups = passes(levels)
    for done, group in enumerate(groups):
        share = control.with_time_share(1 / (len(groups) - done))
        with suppress(LimitError):
            for bracket in _brackets(system, Band(group[0], group[-1]), Effort(work / len(groups)), share):
                for level, answer in _enclosed(bracket, group).items():
                    found[level] = answers.tighter(found[level], answer)
                if all(found[level].relative_gap <= gap for level in group):
                    break
    return found


def _brackets(system: System, band: Band, effort: Effort, control: Control) -> Iterator[Bracket]:
    sweep = ValueSweep(system, band, control)
    layer_bytes, cost = float(_FIRST_LAYER_BYTES), 0
    largest = control.spare_memory / _MEMORY_PER_LAYER_BYTE
    while effort.spent + _GROWTH * cost <= effort.limit:
        before = effort.spent
        yield sweep.run(effort, min(layer_bytes, largest))
        if layer_bytes >= largest:
            return
        layer_bytes, cost = _GROWTH * layer_bytes, effort.spent - before


def _enclosed(bracket: Bracket, levels: list[int]) -> dict[int, Answer]:
    if bracket.exact:
        return read_off(bracket.pessimistic, levels, "bounds")
    pairs = zip(levels, bracket.optimistic.splits(levels), bracket.pessimistic.splits(levels), strict=True)
    return {level: answers.bounds(best[0], *worst, "bounds") for level, best, worst in pairs}
