"""The sizes of the integers that kernels pack things into. Every packed limit is derived from these."""

from __future__ import annotations

from typing import Any

import numpy as np

from netrel_cli.errors import LimitError

WORD_BITS = 64
#: Words are signed, and a mask that kernels shift or compare must leave the sign alone.
MASK_BITS = WORD_BITS - 1

#: Numbers the states of a table, and the places of arrays that grow with them.
INDEX = np.int32
#: A component's mode in a path or cut vector, or the whole units of flow on a link.
#: Readers allow far fewer modes.
SMALL = np.int16


def largest(kind: Any) -> int:
    return int(np.iinfo(kind).max)


def require_room(count: int, most: int, what: str) -> None:
    """For limits that no more memory or time would lift."""
    if count > most:
        raise LimitError(f"{what}: {count:,} are needed, and at most {most:,} can be held")
