"""Candidates, each of which gives one component other probabilities, and what a circuit says of sets of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.system import UNLIMITED
from netrel_cli.algorithms.zones.inputs import OwnCircuit
from netrel_cli.jit import Array

SAME = 1e-11  # unreliabilities within this share of each other are equal

_SET_WORK = 40_000  # what Python spends on one set, in products of a circuit


class Choice(NamedTuple):
    component: int
    probabilities: Array  # a row for each of the component's modes, and a column for each event
    cost: int


class Plan(NamedTuple):
    chosen: tuple[int, ...]
    cost: int
    unreliability: float

    def beats(self, other: Plan) -> bool:
        """Of equal plans the cheaper wins, and then the shorter."""
        if abs(self.unreliability - other.unreliability) > SAME * other.unreliability:
            return self.unreliability < other.unreliability
        return (self.cost, len(self.chosen)) < (other.cost, len(other.chosen))


class Outlook(NamedTuple):
    """From one set of probabilities. The arrays say what each candidate would do in place of its component's own."""

    unreliability: float
    with_each: Array
    gains: Array  # against the component as it is today
    best_gains: Array  # at least that: without any harm that it does in some modes, and with what was dropped


class Choices:
    """Arrays have a row for each candidate. Those of a component with fewer modes than others are padded.

    The unreliability is a weighted sum over events, which are the last axis. Without a hazard there is one.
    """

    def __init__(self, circuit: OwnCircuit, current: Array, weights: Array, choices: Sequence[Choice]) -> None:
        self._circuit, self._current, self.weights = circuit, current, weights
        self.components = np.array([choice.component for choice in choices], np.int64)
        costs = [choice.cost for choice in choices]
        self.costs = np.array(costs, np.int64 if sum(costs) < UNLIMITED else object)
        counts = np.diff(circuit.starts)[self.components][:, None]
        modes = np.arange(counts.max(initial=1))
        self._is_real = modes < counts
        self._inputs = circuit.starts[self.components][:, None] + np.minimum(modes, counts - 1)
        today = current[self._inputs] * self._is_real[:, :, None]
        self._shares = np.zeros_like(today)
        self._shares[self._is_real] = np.vstack([choice.probabilities for choice in choices])
        # The chances of being in each mode or a worse one.
        self._at_most, self._at_most_today = np.cumsum(self._shares, axis=1), np.cumsum(today, axis=1)
        self._relief = (self._at_most_today - self._at_most)[:, :-1] * self._is_real[:, 1:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            #: How many times likelier each candidate can make any state.
            self.ratios = np.where(self._shares > 0, self._shares / today, 1.0).max(axis=(1, 2), initial=1.0)
        can_help = (self._relief > 0).any(axis=(1, 2)) & np.isin(self.components, list(circuit.used))
        self.useful = np.flatnonzero(can_help)
        self._hidden_gain = 2 * circuit.dropped.weight * weights.sum() if circuit.dropped else 0.0
        self.work = 0

    def cost_of(self, chosen: Sequence[int]) -> int:
        return int(self.costs[list(chosen)].sum())

    def open_to(self, chosen: Sequence[int], among: Array, money: int) -> Array:
        """Those that the money buys, for components that have no candidate yet."""
        is_taken = np.zeros(len(self._circuit.starts), bool)
        is_taken[self.components[list(chosen)]] = True
        return np.asarray(among[(self.costs[among] <= money) & ~is_taken[self.components[among]]])

    def probabilities(self, chosen: Sequence[int], for_free: Array | None = None) -> Array:
        """Each component with candidates `for_free` gets the best of them all, and of what it has today."""
        probabilities, rows = self._current.copy(), list(chosen)
        probabilities[self._inputs[rows][self._is_real[rows]]] = self._shares[rows][self._is_real[rows]]
        if for_free is not None and len(for_free):
            inputs, is_real = self._inputs[for_free], self._is_real[for_free]
            least = np.ones_like(probabilities)
            np.minimum.at(least, inputs, np.minimum(self._at_most[for_free], self._at_most_today[for_free]))
            probabilities[inputs[is_real]] = np.diff(least[inputs], axis=1, prepend=0.0)[is_real]
        return probabilities

    def outlooks(self, sets: Sequence[Array]) -> list[Outlook]:
        """The unreliability is linear in each component's probabilities, so one pass back gives every single change."""
        events = len(self.weights)
        failing, held = self._circuit.held(np.hstack(sets))
        self.work += len(sets) * (events * self._circuit.work_of_a_set + _SET_WORK)
        held = np.moveaxis(held.reshape(len(held), len(sets), events)[self._inputs], 2, 0) * self.weights
        critical, modes_and_events = np.maximum(-np.diff(held, axis=2), 0.0), (2, 3)
        with_each, gains = (held * self._shares).sum(modes_and_events), (critical * self._relief).sum(modes_and_events)
        best_gains = (critical * np.maximum(self._relief, 0.0)).sum(modes_and_events) + self._hidden_gain
        totals = (failing.reshape(len(sets), events) * self.weights).sum(axis=1)
        return list(map(Outlook, totals.tolist(), with_each, gains, best_gains))

    def outlook(self, chosen: Sequence[int]) -> Outlook:
        return self.outlooks([self.probabilities(chosen)])[0]

    def by_value(self, among: Array, gains: Array) -> Array:
        """The most gain for the cost first."""
        return np.asarray(
            among[np.argsort(-gains[among] / np.maximum(self.costs[among].astype(float), 1e-9), kind="stable")]
        )
