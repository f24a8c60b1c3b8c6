"""The arrows of many merges end to end, so that one call of a kernel goes over them all."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.engine.merge import Arrows
from netrel_cli.algorithms.sweep.engine.tables import Runs
from netrel_cli.jit import Array, inline_kernel

#: What a merge has a span of: three parts of the arrows, and the states of its three tables.
RUNS, PARTNERS, PAIRS, OUTER, INNER, MERGED = range(6)


class Tape(NamedTuple):
    """Merges come after their children. Those that are alike share their arrows."""

    arrows: Arrows
    spans: Array  # [merge, what] is a start and a stop
    tables: Array  # that each merge makes

    @staticmethod
    def of_a_block(arrows: Arrows, sizes: tuple[int, int, int], table: int) -> Tape:
        """`sizes` are those of the merge's outer, inner and new table."""
        stops = len(arrows.outer), len(arrows.inner), len(arrows.merged), *sizes
        return Tape(arrows, np.array([[(0, stop) for stop in stops]]), np.array([table]))

    def lengths(self, what: int) -> Array:
        return np.asarray(self.spans[:, what, 1] - self.spans[:, what, 0])


class OfSides(NamedTuple):
    """An array for each of a merge's tables, with a row for each state. Small tables all lie in the same one."""

    outer: Array
    inner: Array
    merged: Array


@inline_kernel
def span_of(tape: Tape, merge: int, what: int) -> slice:
    return slice(tape.spans[merge, what, 0], tape.spans[merge, what, 1])


@inline_kernel
def arrows_of(tape: Tape, merge: int) -> Arrows:
    every, runs = tape.arrows, span_of(tape, merge, RUNS)
    partners, merged = every.inner[span_of(tape, merge, PARTNERS)], every.merged[span_of(tape, merge, PAIRS)]
    return Arrows(every.outer[runs], partners, Runs(every.runs.starts[runs], every.runs.stops[runs]), merged)


@inline_kernel
def sides_of(tape: Tape, merge: int, arrays: OfSides) -> OfSides:
    outer, inner = arrays.outer[span_of(tape, merge, OUTER)], arrays.inner[span_of(tape, merge, INNER)]
    return OfSides(outer, inner, arrays.merged[span_of(tape, merge, MERGED)])
