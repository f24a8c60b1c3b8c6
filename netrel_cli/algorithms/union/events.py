"""Events of the form "every component is in at least this mode", as rows of bits.

Bit (i, k) says that component i is in mode k or better. The intersection of two events is then an OR,
and implication a subset test. Cut vectors are the same with each component's modes reversed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.jit import Array


class Events(NamedTuple):
    bits: Array
    first_bit: Array  # component i's bits are first_bit[i]:first_bit[i + 1], for its modes from 1 up
    component_of_bit: Array
    probabilities: Array  # component i's modes start at first_bit[i] + i; none is 0


class Union(NamedTuple):
    inside: float
    outside: float
    work: int  # the terms or sets that it took


def events_of(vectors: Array, probabilities: Sequence[Sequence[float]]) -> Events:
    steps = np.array([len(modes) - 1 for modes in probabilities], np.int64)
    first_bit = np.concatenate([[0], np.cumsum(steps)])
    component = np.repeat(np.arange(len(steps)), steps)
    mode = np.arange(len(component)) - first_bit[component] + 1
    packed = np.zeros((len(vectors), len(component) // 64 * 8 + 8), np.uint8)
    for start in range(0, len(vectors), 1 << 14):
        rows = slice(start, start + (1 << 14))
        flags = np.packbits(vectors[rows, component] >= mode, axis=1, bitorder="little")
        packed[rows, : flags.shape[1]] = flags
    return Events(packed.view("<i8"), first_bit, component, np.array([p for modes in probabilities for p in modes]))
