"""The outages that end when someone has switched, counted one fault at a time.

Zones only shrink with time, and ties only close. So those who are first served at a time are those who were out at the
time before, less those who still are. A count goes beside each sum, so that a difference of 0 is exactly 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.zones.outages import Outages
from netrel_cli.algorithms.zones.plant import Plant, Timing
from netrel_cli.control import Control
from netrel_cli.jit import Array


class Faults(NamedTuple):
    """One for each component."""

    strikes: Ragged  # its elements
    cycles: Array  # of failure and repair, in a year
    repair_hours: Array


class Switching(NamedTuple):
    plant: Plant
    timing: Timing
    faults: Faults

    def by_element(self, control: Control) -> tuple[Array, Array]:
        """How many such outages each has in a year, and how many hours they take together."""
        cycles, totals = self.faults.cycles, np.zeros((self.plant.size, 2))
        for hours, before, after in self._steps(control):
            values = np.column_stack([cycles > 0, cycles, cycles * hours])
            totals += _difference(before.by_element(values), after.by_element(values))
        return totals[:, 0], totals[:, 1]

    def by_fault(self, weights: Array, control: Control) -> Array:
        """From columns of weights for the elements, the weighted hours of such outages after one fault of each."""
        totals = np.zeros((len(self.faults.cycles), weights.shape[1]))
        for hours, before, after in self._steps(control):
            for index, own in enumerate(weights.T):
                counted = np.column_stack([own > 0, own])
                totals[:, index] += hours * _difference(before.by_fault(counted), after.by_fault(counted))[:, 0]
        return totals

    def _steps(self, control: Control) -> Iterator[tuple[Array, Outages, Outages]]:
        """For each time: how long each fault's outages have lasted, and who is out just before it and just after."""
        times = self.timing.times()
        before = Outages(self.plant, self.timing, 0.0, self.faults.strikes, control)
        for done, time in enumerate(times):
            control.observer.progress("switching", done, len(times))
            after = Outages(self.plant, self.timing, time, self.faults.strikes, control)
            yield np.minimum(self.faults.repair_hours, time), before, after
            before = after


def _difference(before: Array, after: Array) -> Array:
    """Without the first column, which counts the terms."""
    return np.where(before[:, :1] > after[:, :1], np.maximum(before[:, 1:] - after[:, 1:], 0.0), 0.0)
