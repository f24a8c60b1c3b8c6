"""A system whose demands change from period to period, and what is known of each period's risk."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.driver.exactness import is_exact
from netrel_cli.algorithms.system import Modes, System
from netrel_cli.jit import Array


class Varying(NamedTuple):
    """A supply that varies has a node of its own. That always gets its peak, and has a load of what it then lacks.

    Its failures are those of the edge from there to where it stands. Shortfalls come out the same.
    """

    node: int
    peak: int


class Lines(NamedTuple):
    """For each of the first components, which are the links."""

    reactances: Array  # NaN where its flow can be set at will
    most_back: Array  # that it carries from its head to its tail, whatever its capacity


class Loaded(NamedTuple):
    """Supplies are the edges from the root, and loads those into the sink. No capacity exceeds the sum of the peaks.

    Equal periods are one row, and the rows are sorted by their totals. The last columns are those of `varying`.
    """

    system: System  # with every load at its own peak, and only possible modes
    load_components: list[int]  # of each column
    rows: Array
    counts: Array  # how many periods each row stands for, or the sum of their weights
    is_scaled: bool  # each row is the last one times a factor
    slack: int  # rounding may have added this much to a shortfall
    varying: tuple[Varying, ...] = ()
    lines: Lines | None = None  # for DC power flow. Its system has each link as it is, whatever its capacity

    @property
    def totals(self) -> Array:
        return np.asarray(self.rows.sum(axis=1))

    @property
    def demanded(self) -> Array:
        """The totals of the real loads."""
        return np.asarray(self.rows[:, : self.rows.shape[1] - len(self.varying)].sum(axis=1))

    @property
    def ceilings(self) -> Array:
        """The rows, with what each varying supply gives in place of what it lacks."""
        peaks, first = [each.peak for each in self.varying], self.rows.shape[1] - len(self.varying)
        return np.hstack([self.rows[:, :first], np.array(peaks, np.int64) - self.rows[:, first:]])

    @property
    def peaks(self) -> Array:
        return np.asarray(self.rows.max(axis=0))

    def with_loads(self, loads: Array) -> System:
        modes = list(self.system.modes)
        for component, load in zip(self.load_components, loads.tolist(), strict=True):
            modes[component] = Modes.fixed(load)
        return replace(self.system, modes=tuple(modes))

    def raised(self, more: Array) -> Loaded:
        """With so much more load in each real column, in every period. Capacities must have been left the room."""
        rows = self.rows + np.append(more, np.zeros(len(self.varying), np.int64))
        return self._replace(system=self.with_loads(rows.max(axis=0)), rows=rows)

    def without(self, components: Collection[int]) -> Loaded:
        """Without their edges. They stay as components, so that a state means the same to both."""
        edges = tuple(edge for edge in self.system.edges if edge.component not in components)
        return self._replace(system=replace(self.system, edges=edges))


class Span(NamedTuple):
    """Guaranteed bounds, for each row."""

    low: Array
    high: Array

    def within(self, other: Span) -> Span:
        high = np.minimum(self.high, other.high)
        return Span(np.minimum(np.maximum(self.low, other.low), high), high)

    def summed(self, counts: Array) -> Span:
        return Span(*(np.array([(end * counts).sum()]) for end in self))

    @property
    def relative_gaps(self) -> Array:
        return np.asarray((self.high - self.low) / np.where(self.high > 0, self.high, 1.0))


class Risks(NamedTuple):
    """Of the system as it was rounded, which is no better than the real one."""

    loss: Span  # the chance of a shortfall
    shortfall: Span  # its expected size
    near_ties: Array  # the chance of a shortfall so small that rounding may have made it

    @staticmethod
    def unknown(loaded: Loaded) -> Risks:
        zeros, totals = np.zeros(len(loaded.rows)), loaded.demanded.astype(float)
        return Risks(Span(zeros, np.sign(totals)), Span(zeros.copy(), totals), zeros.copy())

    def within(self, other: Risks) -> Risks:
        near_ties = np.maximum(self.near_ties, other.near_ties)
        return Risks(self.loss.within(other.loss), self.shortfall.within(other.shortfall), near_ties)

    def summed(self, counts: Array) -> Risks:
        """With one row, for all periods together."""
        return Risks(self.loss.summed(counts), self.shortfall.summed(counts), np.array([self.near_ties @ counts]))

    @property
    def relative_gaps(self) -> Array:
        return np.asarray(np.maximum(self.loss.relative_gaps, self.shortfall.relative_gaps))

    @property
    def are_exact(self) -> Array:
        return np.asarray(is_exact(self.relative_gaps, 1.0))

    def unrounded(self) -> Risks:
        """Of the real system, in which a near tie may be no loss."""
        return self._replace(loss=Span(np.maximum(self.loss.low - self.near_ties, 0.0), self.loss.high))
