"""Random numbers for searches: quick, the same on every machine, and with no claim to be good enough for sampling."""

from __future__ import annotations

from netrel_cli.algorithms.machine import wrapping_multiply
from netrel_cli.jit import Array, inline_kernel

RANDOM_RANGE = 1 << 31

# A linear congruential generator, with the constants of Knuth's MMIX.
_MULTIPLIER = 6364136223846793005
_INCREMENT = 1442695040888963407


@inline_kernel
def next_random(state: Array) -> int:
    """A number below 2^31. `state` holds one 64-bit word, which starts as the seed."""
    state[0] = wrapping_multiply(state[0], _MULTIPLIER)
    state[0] += _INCREMENT
    return int(state[0] >> 33) & (RANDOM_RANGE - 1)
