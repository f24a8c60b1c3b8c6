"""Limits on work that do not depend on the clock, so that every run of a job gives the same answer."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from netrel_cli.control import OutOfTime
from netrel_cli.errors import LimitError
from netrel_cli.support.runtime import work_clock

MERGE_EFFORT = 8000  # what Python spends on one large merge of a tree, beside its pairs


class OutOfEffort(LimitError):
    """The counted work passed its limit, or was forecast to."""

    def __init__(self, needed: float = 0.0) -> None:
        """`needed` is about what the work would take in all, as far as that is known."""
        super().__init__("the exact sweep would take too long")
        self.needed = needed


class Effort:
    """Work spent against a limit. One unit is about one machine word of a new state, and takes some 10 ns."""

    def __init__(self, limit: float = math.inf, deadline: float | None = None, may_finish: bool = False) -> None:
        """A `deadline` is for users who gave --time-limit: it ends this work's share of their time.

        Work that `may_finish` can take up to twice its limit, so that it is not thrown away when it is nearly done.
        """
        self.limit, self.deadline = limit, deadline
        self.spent = 0
        self._utmost = 2 * limit if may_finish else limit

    @property
    def left(self) -> float:
        return self.limit - self.spent

    @property
    def left_to_finish(self) -> float:
        """The most that the rest of the work may take. To go past the limit, it must be at least half done."""
        return max(self.left, min(self.spent, self._utmost - self.spent))

    def spend(self, units: int) -> None:
        """Count work that is about to be done, or raise LimitError if there is no room for it."""
        self.check_clock()
        if self.spent + units > self._utmost:
            raise OutOfEffort(self.spent + units)
        self.spent += units

    @contextmanager
    def part(self, limit: float, price: float = 1.0, may_finish: bool = False) -> Iterator[Effort]:
        """For work with a limit of its own, whose every unit counts as `price` of these."""
        part = Effort(limit, self.deadline, may_finish)
        try:
            yield part
        finally:
            self.spent += int(price * part.spent)

    def check_clock(self) -> None:
        if self.deadline is not None and work_clock.now() > self.deadline:
            raise OutOfTime
