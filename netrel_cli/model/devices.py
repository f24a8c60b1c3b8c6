"""Breakers, switches and open ties, at the ends of links."""

from __future__ import annotations

from enum import IntFlag
from fractions import Fraction
from typing import NamedTuple

from netrel_cli.model.life import Stated


class Ends(IntFlag):
    NONE = 0
    FROM = 1
    TO = 2
    BOTH = 3

    def turned(self) -> Ends:
        return self if self in (Ends.NONE, Ends.BOTH) else self ^ Ends.BOTH


class Devices(NamedTuple):
    """Of one link. Where an end has several, an open tie counts before a breaker, and that before a switch."""

    breaker: Ends = Ends.NONE  # or a fuse: it opens at once
    switch: Ends = Ends.NONE  # or a valve: someone has to operate it
    normally_open: Ends = Ends.NONE
    switching_time: Stated | None = None

    @property
    def has_any(self) -> bool:
        return bool(self.breaker or self.switch or self.normally_open)

    @property
    def takes_time(self) -> bool:
        return bool(self.normally_open or self.switch & ~self.breaker)

    def kind_at(self, end: Ends) -> str | None:
        """The field of the device that counts there."""
        return next((kind for kind in ("normally_open", "breaker", "switch") if getattr(self, kind) & end), None)

    def turned(self) -> Devices:
        """For the link with its ends exchanged."""
        return Devices(self.breaker.turned(), self.switch.turned(), self.normally_open.turned(), self.switching_time)

    def with_more(self, other: Devices) -> Devices:
        """The other's switching time, if it has one, takes the place of this one's."""
        return Devices(
            self.breaker | other.breaker,
            self.switch | other.switch,
            self.normally_open | other.normally_open,
            other.switching_time or self.switching_time,
        )


NO_DEVICES = Devices()
AT_ONCE = Stated("switching_time", "0", lambda *_: Fraction(0))
DEVICE_KINDS = ("breaker", "switch", "normally_open")
SIDES = (Ends.FROM, Ends.TO)
