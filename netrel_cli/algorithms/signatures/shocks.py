"""Reliability over time under shocks, from a t-signature (Siavashi and Zarezadeh, equation 3)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from netrel_cli.control import Control

MOST_EXPECTED_SHOCKS = 1e9


def survival_under_shocks(t_signature: Sequence[float], expected_shocks: float, q: float, control: Control) -> float:
    """With a Poisson number of shocks, each of which fails each surviving component with probability q."""
    if not expected_shocks or not q:
        return 1.0
    count = len(t_signature)
    survives = np.cumsum(t_signature[::-1])[::-1]  # with 0, 1, ..., n - 1 components failed
    failed = np.arange(count)
    log_choices = np.concatenate([[0.0], np.cumsum(np.log((count - failed[:-1]) / (failed[:-1] + 1)))])
    spread = 40 * math.sqrt(expected_shocks) + 200
    shocks = np.arange(max(0, int(expected_shocks - spread)), int(expected_shocks + spread))
    log_odds = np.concatenate([[0.0], np.cumsum(np.log(expected_shocks / shocks[1:]))])
    odds = np.exp(log_odds - log_odds.max())
    odds /= odds.sum()
    total = float(odds[0]) if shocks[0] == 0 else 0.0
    chunk = max(1, (1 << 20) // count)
    for start in range(int(shocks[0] == 0), len(shocks) if q < 1 else 0, chunk):
        log_up = shocks[start : start + chunk, None] * math.log1p(-q)
        binomial = np.exp(log_choices + failed * np.log(-np.expm1(log_up)) + (count - failed) * log_up)
        total += float((odds[start : start + chunk, None] * binomial * survives).sum())
        control.tick("summing over shocks", start, len(shocks))
    return min(total, 1.0)
