"""A network with its devices, as *elements* and the *joints* between them.

Links, nodes and supplies are all elements, since any of them can have a fault. A link has a joint at each end:

    root -> supply -> (sub) -B- [a] --- (n1) -S- [b] --- (n2) -o- [tie] --- (n3)

    B  a breaker, which opens at once         zones at once:        {sub}  {a, n1, b, n2}   {tie, n3}
    S  a switch, which opens after its time   once S is operated:   {sub}  {a, n1} {b, n2}  {tie, n3}
    o  an open end, which closes after its time
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.forest import top_of
from netrel_cli.jit import Array, kernel

NEVER = math.inf
AT_LAST = np.finfo(float).max  # a time by which all switching is done

#: What is at a link's end. Of several devices, the later kind counts. A link that is not built yet is absent.
SOLID, SWITCH, BREAKER, OPEN, ABSENT = range(5)


class Plant(NamedTuple):
    """The last element is the root, which feeds the supplies."""

    size: int  # the number of elements
    joints: Array  # a row for each, with its two elements
    carries: Array  # likewise: whether it carries from the first to the second, and the other way
    seats: Array  # of each joint: its place in a `Timing`

    def without(self, is_dead: Array) -> Plant:
        """These elements carry nothing, but still pass faults on."""
        return self._replace(carries=self.carries & ~is_dead[self.joints].any(axis=1, keepdims=True))


class Timing(NamedTuple):
    """Hours after a fault, for each seat: from when it bounds a zone, and from when it carries."""

    opens: Array
    closes: Array

    @staticmethod
    def of(kinds: Array, hours: Array) -> Timing:
        """From each link's two kinds and its switching time. A seat that is solid follows, and one that is apart."""
        timing = Timing(np.append(np.empty(kinds.size), (NEVER, 0.0)), np.zeros(kinds.size + 2))
        fill_timing(kinds, hours, timing)
        return timing

    def times(self) -> list[float]:
        """Those after 0 at which anything changes."""
        every = np.unique(np.concatenate(self))
        return list(every[(every > 0) & (every < NEVER)].tolist())


@kernel
def fill_timing(kinds: Array, hours: Array, timing: Timing) -> None:
    for link in range(len(hours)):
        for side in range(2):
            kind = kinds[link, side]
            timing.opens[2 * link + side] = NEVER if kind == SOLID else hours[link] if kind == SWITCH else 0.0
            timing.closes[2 * link + side] = NEVER if kind == ABSENT else hours[link] if kind == OPEN else 0.0


@kernel
def join_solid(plant: Plant, timing: Timing, time: float, two_way_only: bool, sets: Array) -> None:
    """Give each element the lowest one that it is joined to solidly at this time."""
    for element in range(plant.size):
        sets[element] = element
    for joint in range(len(plant.seats)):
        is_two_way = plant.carries[joint, 0] and plant.carries[joint, 1]
        if timing.opens[plant.seats[joint]] > time and (is_two_way or not two_way_only):
            first, second = top_of(sets, plant.joints[joint, 0]), top_of(sets, plant.joints[joint, 1])
            sets[max(first, second)] = min(first, second)
    for element in range(plant.size):
        sets[element] = sets[sets[element]]


def zones_at(plant: Plant, timing: Timing, time: float = AT_LAST) -> Array:
    """The zone of each element, named by its lowest."""
    zones = np.empty(plant.size, np.int64)
    join_solid(plant, timing, float(time), False, zones)
    return zones
