"""Processor instructions that Numba has no name for.

Each is a plain Python function that says what it does. A compiled kernel gets the instruction, from
`jit/instructions.py`.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from netrel_cli.jit import Array, instruction

_SIGN_BIT = 1 << 63
_WORD_MASK = (1 << 64) - 1


@instruction
def prefetch(array: Array, index: int) -> None:
    """Start loading the element at this flat index of a contiguous array. It is only a hint."""


@instruction
def count_ones(word: int) -> int:
    return (int(word) & _WORD_MASK).bit_count()


@instruction
def lowest_one(word: int) -> int:
    """The position of the lowest set bit, or 64 if there is none."""
    return (int(word) & -int(word)).bit_length() - 1 if word else 64


@instruction
def fused_multiply_add(a: float, b: float, c: float) -> float:
    """a * b + c, rounded once."""
    return float(Fraction(a) * Fraction(b) + Fraction(c))


@instruction
def copy_sixteen(target: Array, at: int, source: Array, start: int) -> None:
    """Copy 16 bytes. Compiled, it does not check that they exist."""
    target[at : at + 16] = source[start : start + 16]


@instruction
def wrapping_multiply(a: int, b: int) -> int:
    """The low 64 bits of the product, as a signed word."""
    return ((int(a) * int(b) + _SIGN_BIT) & _WORD_MASK) - _SIGN_BIT


@instruction
def unsigned(word: int) -> Any:
    """Marks an index as not negative, which spares Numba's test for counting from the end."""
    return np.uint64(int(word) & _WORD_MASK)
