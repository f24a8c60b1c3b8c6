"""Limits on work that do not depend on the clock, so that every run of a job gives the same answer."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from netrel_cli.control import OutOfTime
from netrel_cli.errors import LimitError
from netrel_cli.support.runtime import work_clock

MERGE_EFFORT = 8000  # what Python spends on one merge of a tree, however small


class OutOfEffort(LimitError):
    """The counted work passed its limit."""

    def __init__(self, message: str = "the exact sweep would take too long") -> None:
        super().__init__(message)


class Effort:
    """Work spent against a limit. One unit is about one machine word of a new state, and takes some 10 ns."""

    def __init__(self, limit: float = math.inf, deadline: float | None = None) -> None:
        """A `deadline` is for users who gave --time-limit: it ends this work's share of their time."""
        self.limit, self._deadline = limit, deadline
        self.spent = 0

    @property
    def left(self) -> float:
        return self.limit - self.spent

    def spend(self, units: int) -> None:
        """Count work that is about to be done, or raise LimitError if it would pass the limit."""
        self.check_clock()
        if units > self.left:
            raise OutOfEffort
        self.spent += units

    @contextmanager
    def at_most(self, limit: float = math.inf, price: float = 1.0) -> Iterator[Effort]:
        """A part of what is left, for work whose every unit counts as `price` of these."""
        part = Effort(min(limit, self.left / price), self._deadline)
        try:
            yield part
        finally:
            self.spent += int(price * part.spent)

    def check_clock(self) -> None:
        if self._deadline is not None and work_clock.now() > self._deadline:
            raise OutOfTime
