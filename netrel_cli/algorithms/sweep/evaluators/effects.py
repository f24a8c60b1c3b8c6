"""What holding one component at its best or its worst does to the unreliability."""

from __future__ import annotations

from typing import NamedTuple


class Effect(NamedTuple):
    """Each is found to its own digits, so that none is a difference of two rounded totals."""

    at_best: float  # the unreliability with the component held at its best
    improvement: float  # what the unreliability exceeds that by
    birnbaum: float  # what it exceeds it by with the component held at its worst


class Effects(NamedTuple):
    unreliability: float
    by_component: dict[int, Effect]  # those that can have one
    error: float = 0.0  # the most that dropped states can add to, or take from, any of the numbers
