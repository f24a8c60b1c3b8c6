"""Foresee how large a sweep's layers will get, so that a hopeless sweep is refused early."""

from __future__ import annotations

import math
from collections import Counter, deque
from itertools import accumulate

from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort

_TRUSTED_FROM_BYTES = 8 << 20  # the growth of smaller layers says too little about later ones
_FARTHEST_AHEAD = 30  # widths; only keeps the power finite
_LAYERS_HELD = 3  # a step holds its parents, its children and the arrows between them
_RECENT_STEPS = 10  # layers that grew over these are taken to grow by the root of that again
_TRUSTED_FROM_SHARE = 1 / 64  # of the effort. Until that is spent, the layers say too little about later ones
_SHRINKAGE = 2  # layers of one width can be this many times smaller than the present one


class Forecast:
    """Layers grow by about the same factor with each node that the frontier gains."""

    def __init__(self, widths: list[int], error: float) -> None:
        """`widths` is the frontier's after each step. A forecast can be `error` times too large."""
        self._widths, self._error = widths, error
        self._widest_ahead = list(accumulate(reversed(widths), max))[::-1]
        self._steps_ahead, self._passed = Counter(widths), 0  # by their widths
        self._most_states_at_width: dict[int, int] = {}
        self._recent_work: deque[int] = deque(maxlen=_RECENT_STEPS)

    def least_bytes(self, step: int, states: int, layer_bytes: int) -> float:
        """Note the layer after this step, and give the least memory that the widest layer ahead will need."""
        width, peaks = self._widths[step], self._most_states_at_width
        peaks[width] = max(peaks.get(width, 0), states)
        if layer_bytes <= _TRUSTED_FROM_BYTES or width - 1 not in peaks or width - 2 not in peaks:
            return 0.0
        growth = max(min(peaks[width] / peaks[width - 1], peaks[width - 1] / peaks[width - 2]), 1.0)
        ahead = min(self._widest_ahead[step] - width, _FARTHEST_AHEAD)
        return _LAYERS_HELD * layer_bytes * growth**ahead / self._error

    def check_effort(self, step: int, work: int, effort: Effort) -> None:
        """Raise LimitError if this step's `work`, repeated at the later steps that are as wide, cannot be afforded."""
        self._recent_work.append(work)
        self._steps_ahead.subtract(self._widths[self._passed : step])
        self._passed = step
        if effort.spent > _TRUSTED_FROM_SHARE * effort.limit:
            as_wide = sum(count for width, count in self._steps_ahead.items() if width >= self._widths[step])
            growth = math.sqrt(max(work / self._recent_work[0], 1.0)) if as_wide >= _RECENT_STEPS else 1.0
            if (rest := work * growth * as_wide / _SHRINKAGE) > effort.left_to_finish:
                raise OutOfEffort(effort.spent + rest)
