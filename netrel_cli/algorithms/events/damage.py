"""The probabilities of every mode in some events. Damage comes on top of a component's own distribution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.system import Modes
from netrel_cli.jit import Array


class Damage(NamedTuple):
    """A component has the lower of its own capacity and that which damage leaves it."""

    own: Array  # the probability of each mode, end to end
    own_above: Array  # that of its component's better modes
    rows: Array  # the modes, other than the best, of the components that can be damaged
    at_most: Array  # a row for each event: the chance that damage leaves each of those or less

    @staticmethod
    def of(modes: Sequence[Modes], rows: Array, at_most: Array) -> Damage:
        above = {own: [math.fsum(own.probabilities[at + 1 :]) for at in range(len(own[0]))] for own in set(modes)}
        listed = ([each for own in modes for each in own.probabilities], [each for own in modes for each in above[own]])
        return Damage(np.array(listed[0]), np.array(listed[1]), rows, at_most)

    def probabilities(self, events: Array) -> Array:
        """A row for each mode, and a column for each of these events."""
        at_most = np.zeros((len(self.own) + 1, len(events)))  # a best mode's row stays 0, for the next one's worst
        at_most[self.rows + 1] = self.at_most[events].T
        return self.own[:, None] * (1 - at_most[:-1]) + self.own_above[:, None] * np.diff(at_most, axis=0)


def lognormal(intensities: Array, median: float, beta: float) -> Array:
    """Φ(ln(intensity / median) / beta), with its digits in the lower tail."""
    chances, is_felt = np.zeros(len(intensities)), intensities > 0
    with np.errstate(over="ignore"):
        arguments = (math.log(median) - np.log(intensities[is_felt])) / beta / math.sqrt(2)
    chances[is_felt] = np.fromiter(map(math.erfc, arguments.tolist()), float, len(arguments)) / 2
    return chances


def at_least_one_break(intensities: Array, breaks: float, exponent: float) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(-np.expm1(-breaks * intensities**exponent)) if breaks else np.zeros(len(intensities))


def either(first: Array, second: Array) -> Array:
    """Of two independent causes."""
    return np.asarray(first + (1 - first) * second)
