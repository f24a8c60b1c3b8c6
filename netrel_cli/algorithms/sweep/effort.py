"""Limits on work that do not depend on the clock, so that every run of a job gives the same answer."""

from __future__ import annotations

import math

from netrel_cli.errors import LimitError


class Effort:
    """Work spent against a limit. One unit is one machine word of a new state, and takes some nanoseconds."""

    def __init__(self, limit: float = math.inf) -> None:
        self.limit = limit
        self.spent = 0

    def spend(self, units: int) -> None:
        """Raise LimitError once the limit is passed."""
        self.spent += units
        if self.spent > self.limit:
            raise LimitError("the exact sweep would take too long")
