"""The errors that users see, each with its exit status."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import NamedTuple

from netrel_cli.support.tuples import rows_as


class Place(NamedTuple):
    """Where a piece of input came from."""

    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else self.file

    def at(self, line: int | None) -> Place:
        return Place(self.file, line)

    def at_each(self, lines: Iterable[int | None]) -> list[Place]:
        return rows_as(Place, zip(repeat(self.file), lines))


class NetrelError(Exception):
    """Base of every error that netrel raises on purpose."""

    exit_status = 2

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(f"{place}: {message}" if place and place.file else message)


class InputError(NetrelError):
    """A file, an option or a question is wrong."""


class LimitError(NetrelError):
    """The work would outgrow the memory or time allowed, or a limit of the method."""

    exit_status = 3
    remedy = ""  # how to lift the limit, if it can be

    def advised(self, *other_ways: str) -> LimitError:
        """With what the user can do about it."""
        ways = ", or ".join(filter(None, (self.remedy, *other_ways)))
        return LimitError(f"{self}; {ways}" if ways else str(self))

    def because(self, message: str) -> LimitError:
        """In other words, with the same remedy."""
        error = LimitError(message)
        error.remedy = self.remedy
        return error


class NetrelWarning(UserWarning):
    """Something is probably a mistake, or an answer is less than what was asked for."""


class BadValue(ValueError):
    """What is wrong with a value, without saying where it stands."""


@contextmanager
def located(place: Place | None, subject: str = "") -> Iterator[None]:
    """Turn BadValue into an InputError that names the place and the subject."""
    try:
        yield
    except BadValue as error:
        raise InputError(f"{subject}: {error}" if subject else str(error), place) from None


def shown(text: object) -> str:
    """Quote a user's text for a one-line message."""
    plain = str(text)
    return repr(plain if len(plain) <= 60 else plain[:57] + "...")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause naming the known word nearest to a misspelt one, or else a few known words."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold()[:100], by_folded, n=1)
    if near:
        return f"; did you mean {shown(by_folded[near[0]])}?"
    return f"; the choices are {listing(by_folded.values())}" if by_folded else ""


def listing(names: Iterable[str], most: int = 12) -> str:
    """Names joined by commas, cut short when there are many."""
    every = list(names)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(shown(name) for name in every[:most]) + rest
