"""Circuits of systems with zones, run with the probabilities of the network's own components."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netrel_cli.algorithms.circuit import FAILING, Circuit
from netrel_cli.algorithms.system import Modes
from netrel_cli.algorithms.zones.members import Members, Odds
from netrel_cli.jit import Array


class Inputs:
    """Matrices have a row for each mode and a column for each set. The *own* ones have a row for each fault too."""

    def __init__(self, members: Members, modes: Sequence[Modes]) -> None:
        self.members, self.own_modes = members, members.own_modes(modes)
        self.starts, system_starts = (_starts(each) for each in (self.own_modes, modes))
        self._faults, self._gates = self.starts[members.listed.items], system_starts[members.gates]
        self._kept = np.delete(np.arange(self.starts[-1]), self._faults)  # the own row of each of the system's
        counts = np.diff(system_starts)[members.listed.items]
        self._owners, self._firsts = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts
        #: The system's rows of the members, and whether each is its member's best.
        self._rows = (system_starts[members.listed.items] - self._firsts)[self._owners] + np.arange(counts.sum())
        self._is_best = np.isin(np.arange(counts.sum()), self._firsts + counts - 1)

    def probabilities(self) -> Array:
        """The own ones, as the network has them."""
        return np.array([probability for modes in self.own_modes for probability in modes.probabilities])

    def for_the_system(self, own: Array) -> Array:
        if not self.members.gates:
            return own
        found, odds = own[self._kept], self._odds(own)
        up = odds.up[self._owners]
        with np.errstate(invalid="ignore"):
            found[self._rows] = np.where(up > 0, found[self._rows] / up, self._is_best[:, None])
        found[self._gates], found[self._gates + 1] = self.members.together(odds)[0]
        return np.asarray(found)

    def held(self, own: Array, failing: Array, held: Array, is_used: Array) -> Array:
        """From what `Circuit.held` gives. `is_used` says of each member whether the circuit has its capacity.

        A member that is never up gets its best mode's figure for all but its fault.
        """
        if not self.members.gates:
            return held
        odds = self._odds(own)
        others, gates = self.members.together(odds)[1], self._gates[self.members.listed.owners()]
        without_fault = others.down * held[gates] + others.up * held[gates + 1]
        up = odds.up[self._owners]
        counts = (own[self._kept[self._rows]] < up) & is_used[self._owners, None]
        by_capacity = np.where(counts, held[self._rows] - failing, 0.0) / np.where(counts, up, 1.0)
        found = np.empty_like(own)
        found[self._kept], found[self._faults] = held, held[gates]
        found[self._kept[self._rows]] = without_fault[self._owners] + by_capacity
        return found

    def _odds(self, own: Array) -> Odds:
        return Odds(own[self._faults], np.add.reduceat(own[self._kept[self._rows]], self._firsts))


def _starts(modes: Sequence[Modes]) -> Array:
    return np.cumsum([0, *(len(each.capacities) for each in modes)])


class OwnCircuit:
    """What a `Circuit` does, for own probabilities."""

    def __init__(self, circuit: Circuit, inputs: Inputs) -> None:
        self._circuit, self._inputs = circuit, inputs
        self.starts, self.size, self.dropped = inputs.starts, circuit.size, circuit.dropped
        in_use = (own for gate, own in inputs.members.of_gates().items() if gate in circuit.used)
        self.used = circuit.used.union(*in_use)
        self._has_capacity = np.isin(inputs.members.listed.items, list(circuit.used))

    @property
    def work_of_a_set(self) -> int:
        return self._circuit.work_of_a_set

    def outcomes(self, own: Array) -> tuple[Array, Array]:
        """Also at least what they lack."""
        probabilities = self._inputs.for_the_system(own)
        outcomes = self._circuit.outcomes(probabilities)
        return outcomes, self._circuit.missing(probabilities, outcomes)

    def held(self, own: Array, outcome: int = FAILING) -> tuple[Array, Array]:
        failing, held = self._circuit.held(self._inputs.for_the_system(own), outcome)
        return failing, self._inputs.held(own, failing, held, self._has_capacity)
