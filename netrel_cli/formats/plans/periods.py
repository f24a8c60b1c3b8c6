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
_STEPS_SEEN = 50
_ADVICE = "lole and unserved count periods, not hours, unless a column `hours` gives the length of each"


def counts_up(cells: Sequence[str]) -> bool:
    return any(list(cells) == list(map(str, range(start, start + len(cells)))) for start in (0, 1))


def doubt_about_steps(columns: list[tuple[str, Sequence[str]]]) -> str:
    """From the heading and the cells of each such column."""
    firsts = [(heading, cells[: _STEPS_SEEN + 1]) for heading, cells in columns if len(cells) > 1]
    steps = [step for heading, cells in firsts if (step := _step(heading, cells, is_alone=len(firsts) == 1))]
    if steps:
        return "" if round(min(steps), 3) == 1 else f"the first periods are {min(steps):g} h apart, and {_ADVICE}"
    if len(firsts) == 1:
        ((heading, cells),) = firsts
        if all(map(TIME.fullmatch, cells)) and len(set(cells)) == len(cells):
            return f"the periods are days or more apart, and {_ADVICE}"
        if all(map(is_number, cells)) and any(float(a) >= float(b) for a, b in pairwise(cells)) and not _cycles(cells):
            return f"{shown(heading)} only names the periods; if it weighs them, head it `weight`"
    return ""


def _step(heading: str, cells: Sequence[str], is_alone: bool) -> float | None:
    """The usual hours from one period to the next, if this column tells."""
    with suppress(ValueError, TypeError):
        if not cells[0].isdigit() and (is_alone or _CLOCK.search(cells[0])):
            times = map(datetime.fromisoformat, cells)
            return mode(abs(after - before) / timedelta(hours=1) for before, after in pairwise(times))
    if clocks := [found for found in map(_CLOCK.search, cells) if found]:
        hours = [int(found[1]) + int(found[2]) / 60 for found in clocks]
    elif all(map(_DURATION.fullmatch, cells)) or (folded(heading) in _HOUR_HEADINGS and all(map(is_number, cells))):
        hours = [float(cell.removesuffix(" h")) for cell in cells]
    else:
        return None
    return mode((after - before) % 24 or 24 for before, after in pairwise(hours)) if hours[1:] else None


def _cycles(cells: Sequence[str]) -> bool:
    """As the hours of each day do."""
    return mode(float(after) - float(before) for before, after in pairwise(cells)) == 1
