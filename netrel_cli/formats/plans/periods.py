"""Whether the columns that name a profile's periods say that they are not an hour each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import mode

from netrel_cli.errors import shown
from netrel_cli.formats.networks.fields import folded
from netrel_cli.formats.text.numbers import is_number

#: A time of day or a date, in any notation.
TIME = re.compile(r".*\d(:\d\d|[-/.]\w+[-/.]\d).*")

_CLOCK = re.compile(r"(?<![\d:])(\d\d?):(\d\d)")
_DURATION = re.compile(r"(\d+\.?\d*) h")  # as a workbook's time of day is read
_HOUR_HEADINGS = ("hour", "hours", "h", "hr", "hourofday", "hourofyear", "hourending", "hourbeginning")
_CALENDAR = ("year", "season", "month", "week", "day", "weekday", "date")
_EPOCH_SECONDS = re.compile(r"1[0-8][0-9]{8}")  # any later would look like a year, a month, a day and an hour
_COMPACT_LENGTHS = (8, 10, 12, 14)  # of stamps such as 202401010015
_STEPS_SEEN = 50
_EVEN_SHARE = 2 / 3
_LEAST_LONG_STEPS = 5  # with fewer, 1000, 2000, 3000 may well be weights
_ADVICE = "lole and unserved count periods, not hours, unless a column `hours` gives the length of each"


def counts_up(cells: Sequence[str]) -> bool:
    return any(list(cells) == list(map(str, range(start, start + len(cells)))) for start in (0, 1))


def are_even_steps(cells: Sequence[str]) -> bool:
    """Numbers that go up as a clock does: from any start, and perhaps from the start again each day."""
    if not all(map(is_number, cells)):
        return False
    steps = [round(float(after) - float(before), 6) for before, after in pairwise(cells)]
    if not steps:
        return counts_up(cells)
    usual = mode(steps)
    is_even = usual > 0 and steps.count(usual) >= _EVEN_SHARE * len(steps)
    return is_even and (usual <= 1 or not float(cells[0]) or len(steps) >= _LEAST_LONG_STEPS)


def doubt_about_steps(columns: list[tuple[str, Sequence[str]]]) -> str:
    """From the heading and the cells of each such column."""
    firsts = [(heading, cells[: _STEPS_SEEN + 1]) for heading, cells in columns if len(cells) > 1]
    if not firsts:
        return ""
    if steps := [step for heading, cells in firsts if (step := _step(heading, cells, is_alone=len(firsts) == 1))]:
        return "" if round(min(steps), 3) == 1 else f"the first periods are {min(steps):g} h apart, and {_ADVICE}"
    names = list(zip(*(cells for _, cells in firsts), strict=True))
    are_dates = all(folded(heading) in _CALENDAR or all(map(TIME.fullmatch, cells)) for heading, cells in firsts)
    if are_dates and len(set(names)) == len(names):
        return f"the periods are days or more apart, and {_ADVICE}"
    heading, cells = firsts[0]
    if len(firsts) == 1 and not are_dates and all(map(is_number, cells)) and not are_even_steps(cells):
        return f"{shown(heading)} only names the periods; if it weighs them, head it `weight`"
    return ""


def _step(heading: str, cells: Sequence[str], is_alone: bool) -> float | None:
    """The usual hours from one period to the next, if this column tells."""
    with suppress(ValueError, TypeError):
        if is_alone or _CLOCK.search(cells[0]):
            times = map(_time_of, cells)
            return mode(abs(after - before) / timedelta(hours=1) for before, after in pairwise(times))
    if clocks := [found for found in map(_CLOCK.search, cells) if found]:
        hours = [int(found[1]) + int(found[2]) / 60 for found in clocks]
    elif all(map(_DURATION.fullmatch, cells)) or (folded(heading) in _HOUR_HEADINGS and all(map(is_number, cells))):
        hours = [float(cell.removesuffix(" h")) for cell in cells]
    else:
        return None
    return mode((after - before) % 24 or 24 for before, after in pairwise(hours)) if hours[1:] else None


def _time_of(stamp: str) -> datetime:
    """Raises ValueError."""
    if _EPOCH_SECONDS.fullmatch(stamp):
        return datetime.min + timedelta(seconds=int(stamp))
    if stamp.isdigit() and len(stamp) not in _COMPACT_LENGTHS:
        raise ValueError(stamp)
    return datetime.fromisoformat(f"{stamp[:8]}T{stamp[8:] or '00'}" if stamp.isdigit() else stamp)
