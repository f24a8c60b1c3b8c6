"""Count the working sets of each size on a tree, where a branching network has far fewer states than on a chain.

With a weight of 1 for down and x for up, a circuit gives the polynomial whose coefficients are the counts. It is found
at enough points, modulo enough primes, and put together by Newton's interpolation and the Chinese remainder theorem.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

import numpy as np

from netrel_cli.algorithms.circuit import LARGEST_PRIME, WORKING, Circuit
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.control import Control
from netrel_cli.jit import Array

_PRODUCTS_A_UNIT = 25  # of effort


def working_counts(circuit: Circuit, counted: Collection[int], control: Control, effort: Effort) -> list[int]:
    """For 0..n working. The counted components have the modes down and up, and all others one mode."""
    points, primes = np.arange(len(counted) + 1), list(_primes_past(1 << len(counted)))
    effort.spend(circuit.size * len(points) * len(primes) // _PRODUCTS_A_UNIT)
    weights = np.ones((circuit.starts[-1], len(points)), np.int64)
    weights[circuit.starts[list(counted)] + 1] = points
    idle = len(set(counted) - circuit.used)  # either mode of these will do
    values = []
    for prime in primes:
        by_idle = np.array([pow(1 + point, idle, prime) for point in points.tolist()])
        values.append(circuit.residues(weights, prime)[WORKING] * by_idle % prime)
        control.tick("counting", len(values), len(primes))
    product = math.prod(primes)
    lifts = [product // prime * pow(product // prime, -1, prime) for prime in primes]
    residues = _interpolated(np.column_stack(values), primes, control).tolist()
    return [sum(residue * lift for residue, lift in zip(own, lifts, strict=True)) % product for own in residues]


def _primes_past(largest_count: int) -> Iterator[int]:
    candidate, product = LARGEST_PRIME - 1, 1
    while product <= largest_count:
        if (candidate % np.arange(3, math.isqrt(candidate) + 1, 2)).all():
            product *= candidate
            yield candidate
        candidate -= 2


def _interpolated(values: Array, primes: list[int], control: Control) -> Array:
    """The coefficients, lowest first, of the polynomial with these values at 0, 1, 2... Each prime has a column."""
    moduli, count = np.array(primes), len(values)
    for order in range(1, count):
        inverses = np.array([pow(order, -1, prime) for prime in primes])
        values[order:] = (values[order:] - values[order - 1 : -1]) * inverses % moduli
        control.tick("interpolating", order, 2 * count)
    for point in reversed(range(count - 1)):
        values[point:-1] = (values[point:-1] - point * values[point + 1 :]) % moduli
        control.tick("interpolating", 2 * count - point, 2 * count)
    return values
