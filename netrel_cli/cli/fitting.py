"""Make a table fit a screen: give up spare columns, then digits, then fold the words. A number is never cut."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from rich.cells import cell_len

from netrel_cli.cli.wording import BAR, Cells, Row, Wording

GAP = 2  # between columns

_DIGITS = (6, 4, 3)
_SPARE = ("nines", "method", "reliability", BAR, "downtime/year")  # in the order they are given up
_EASY_WORDS, _LEAST_WORDS = 20, 8  # the width of a column of words before anything else is given up, and after all is
_WORDS_LEFT_WHOLE = ("status", "method")


class Fit(NamedTuple):
    digits: int
    widths: dict[str, int]  # of the columns that are shown
    hidden: int = 0  # columns of the result that had no room


def natural_widths(cells: list[Cells]) -> dict[str, int]:
    return {column: max(cell_len(column), *(cell_len(row[column]) for row in cells)) for column in cells[0]}


def fit(wording: Wording, page: list[Row], room: int) -> Fit:
    """The page must have a row."""
    words = {
        column for column, value in page[0].items() if isinstance(value, str | list) and column not in _WORDS_LEFT_WHOLE
    }
    words |= {"count"} & page[0].keys()  # it can have thousands of digits
    for digits in _DIGITS:
        widths = natural_widths(wording.cells(page, digits))
        spare = [column for column in _SPARE if column in widths and "unreliability" in widths]
        for count in range(len(spare) + 1 if digits == _DIGITS[-1] else min(len(spare), 2) + 1):
            kept = {column: width for column, width in widths.items() if column not in spare[:count]}
            if _total(_folded(kept, words, _EASY_WORDS)) <= room:
                return Fit(digits, _widest_fold(kept, words, room))
    shown = dict(kept)
    while len(shown) > 1 and _total(_folded(shown, words, _LEAST_WORDS)) > room:
        del shown[next(column for column in reversed(shown) if column != "status")]
    return Fit(digits, _widest_fold(shown, words, room), len(kept) - len(shown))


def _total(widths: dict[str, int]) -> int:
    return sum(widths.values()) + GAP * (len(widths) - 1)


def _folded(widths: dict[str, int], words: Collection[str], most: int) -> dict[str, int]:
    return {
        column: min(width, max(most, len(column))) if column in words else width for column, width in widths.items()
    }


def _widest_fold(widths: dict[str, int], words: Collection[str], room: int) -> dict[str, int]:
    fitting = (
        most
        for most in range(min(room, max(widths.values())), _LEAST_WORDS, -1)
        if _total(_folded(widths, words, most)) <= room
    )
    return _folded(widths, words, next(fitting, _LEAST_WORDS))
