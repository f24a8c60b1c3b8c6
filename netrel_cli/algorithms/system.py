"""The numbered form of a network and its question, which every algorithm takes.

All questions are one question here: the *value* of a state is the least, over the other terminals,
of the maximum flow from the first terminal. Several sources or sinks hang on an added node, and
connectivity is a demand of 1 on capacities of 0 and 1.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

from netrel_cli.algorithms.words import MASK_BITS

#: Stands for an infinite capacity. Finite ones sum to less than half of it, and a few times it still fit a word.
UNLIMITED = 1 << (MASK_BITS - 3)


class Modes(NamedTuple):
    """A component's integer capacities, ascending, and their probabilities."""

    capacities: tuple[int, ...]
    probabilities: tuple[float, ...]

    @staticmethod
    def of(pairs: Iterable[tuple[int, float]]) -> Modes:
        """From (capacity, probability) pairs in any order; equal capacities merge."""
        shares: defaultdict[int, list[float]] = defaultdict(list)
        for capacity, probability in pairs:
            shares[capacity].append(probability)
        capacities = tuple(sorted(shares))
        return Modes(capacities, tuple(math.fsum(shares[capacity]) for capacity in capacities))

    @staticmethod
    def fixed(capacity: int) -> Modes:
        return Modes((capacity,), (1.0,))

    def pairs(self) -> Iterable[tuple[int, float]]:
        return zip(self.capacities, self.probabilities, strict=True)

    def mapped(self, change: Callable[[int], int]) -> Modes:
        return Modes.of((change(capacity), probability) for capacity, probability in self.pairs())

    def possible(self) -> Modes:
        """Without the modes of probability 0."""
        return self if all(self.probabilities) else Modes.of(pair for pair in self.pairs() if pair[1] > 0)

    def combined(self, other: Modes, join: Callable[[int, int], int]) -> Modes:
        return Modes.of((join(a, b), p * q) for a, p in self.pairs() for b, q in other.pairs())

    def splits(self, demands: Iterable[int]) -> list[tuple[float, float]]:
        """For each demand, the probabilities of falling short and of meeting it, each summed on its own."""
        below = [0.0, *accumulate(self.probabilities)]
        above = [*reversed([*accumulate(reversed(self.probabilities))]), 0.0]
        return [(below[at], above[at]) for at in (bisect_left(self.capacities, demand) for demand in demands)]


class Edge(NamedTuple):
    tail: int
    head: int
    directed: bool
    component: int
    gates: tuple[int, ...] = ()  # components that take the edge down while their own capacity is 0

    def arcs(self) -> tuple[tuple[int, int], ...]:
        forward = (self.tail, self.head)
        return (forward,) if self.directed else (forward, (self.head, self.tail))

    def other(self, node: int) -> int:
        return self.head if node == self.tail else self.tail


@dataclass(frozen=True)
class System:
    node_count: int
    modes: tuple[Modes, ...]  # of each component
    edges: tuple[Edge, ...]  # no self-loops
    terminals: tuple[int, ...]
    node_components: Mapping[int, int] = field(default_factory=dict)  # for nodes that fail or limit flow

    @property
    def root(self) -> int:
        return self.terminals[0]

    @property
    def groups(self) -> list[int]:
        """The components that act as gates."""
        return sorted({gate for edge in self.edges for gate in edge.gates})

    def with_modes(self, change: Callable[[Modes], Modes]) -> System:
        changed = {modes: change(modes) for modes in set(self.modes)}
        return replace(self, modes=tuple(changed[modes] for modes in self.modes))

    def possible(self) -> System:
        return self.with_modes(Modes.possible)


class Band(NamedTuple):
    """The values to tell apart: less than `low` counts as 0, and more than `high` as `high`."""

    low: int
    high: int


def coarsened(system: System, band: Band) -> tuple[System, Band, int]:
    """The same problem in the largest unit that loses nothing within the band, and that unit."""
    partial = {c for modes in set(system.modes) for c in modes.capacities if c < band.high}
    unit = math.gcd(*partial) or band.high
    top = -(-band.high // unit)
    scaled = system.with_modes(lambda modes: modes.mapped(lambda c: c // unit if c < band.high else top))
    return scaled, Band(-(-band.low // unit), top), unit


def total_rounding(components: int) -> float:
    """How far rounding can move the total of a sweep's weights from 1. Each component's own may be a little off."""
    return 1e-13 + 4e-16 * components
