"""When an answer counts as exact. Every status that rests on a dropped weight comes from here."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np

#: No sum of doubles could show a term that is this share of it.
ROUNDING = 1e-15
#: Bounds this close, as a share of the unreliability, are not worth tightening.
CLOSE_GAP = 1e-9


def is_exact(missing: Any, *figures: Any) -> Any:
    """Whether what is missing is below the rounding of each figure that it may belong to. They may be arrays."""
    return missing <= ROUNDING * reduce(np.minimum if isinstance(missing, np.ndarray) else min, figures)
