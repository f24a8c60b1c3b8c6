"""What the cells of a table for people say: rounded figures, ranges, bars, and the ends of links."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from netrel_cli.cli.terminal import printable
from netrel_cli.formats.results.quoted_figures import brief, downtime, nines
from netrel_cli.model.result import Result

BAR = ""  # the heading of a column of bars

_BAR_CELLS = 24
_ALL_DIGITS = 15
_MOST_LISTED = 6  # of a zone's members or devices
_EXACT_COLUMNS = ("demand", "time", "flow", "load", "budget", "cost", "share")
_LINK_COLUMNS = ("component", "components", "changes")
_MADE_UP_ID = re.compile(r"(e|dc)\d+(#\d+)?")

Row = dict[str, Any]
Cells = dict[str, str]


class Wording:
    def __init__(self, result: Result, ascii_only: bool) -> None:
        self._command, self._columns, self._ascii_only = result.meta.get("command"), result.columns, ascii_only
        self._is_of_events = "events" in result.meta.get("options", {})
        self.has_cut_lists = False
        links = result.network.links if result.network else ()
        #: Of the links whose ids say nothing.
        self.ends = {
            link.id: f"{link.tail}{'>' if link.directed else '-'}{link.head}"
            for link in links
            if _MADE_UP_ID.fullmatch(link.id)
        }

    def cells(self, page: list[Row], digits: int) -> list[Cells]:
        cells = [{column: printable(text) for column, text in self._texts(row, digits)} for row in page]
        if self._command == "lifetime" and "time" in self._columns:
            self._add_bars(cells, [row["reliability"] for row in page])
        elif self._command in ("tsig", "signature") and self._columns[0] == "i":
            shares = [row[self._columns[1]] for row in page]
            self._add_bars(cells, [share / max(*shares, 1e-300) for share in shares])
        return cells

    def _texts(self, row: Row, digits: int) -> Iterator[tuple[str, str]]:
        is_vector = self._command in ("dmps", "dmcs")
        for column, value in row.items():
            if is_vector or column in _EXACT_COLUMNS:
                if value is not None or column != "demand":
                    yield column, brief(value, _ALL_DIGITS)
            elif self._command == "zones" and isinstance(value, list):
                self.has_cut_lists |= len(value) > _MOST_LISTED
                yield column, _cut_short(value)
            elif f"{column}_low" in row:
                yield column, _with_range(row, column, digits)
            elif not self._is_left_out(row, column):
                if column == "status":
                    yield from self._quoted_figures(row)
                yield column, brief(self._with_ends(value) if column in _LINK_COLUMNS else value, digits)

    def _is_left_out(self, row: Row, column: str) -> bool:
        if column.endswith(("_low", "_high")) and column.rpartition("_")[0] in row:
            return True
        if "std_error" in row:
            return column == ("std_error" if row["status"] == "exact" else "count")
        return self._command == "service" and column == "reliability"  # it says no more than the unreliability

    def _quoted_figures(self, row: Row) -> Iterator[tuple[str, str]]:
        if self._command == "reliability":
            yield "nines", nines(row["unreliability"])
        if self._command in ("reliability", "service") or (self._command == "upgrade" and not self._is_of_events):
            yield "downtime/year", downtime(row["unreliability"])

    def _with_ends(self, value: str | list[str]) -> str | list[str]:
        """For a component, or a change such as `e1=0`, or a list of either."""
        if isinstance(value, list):
            return [str(self._with_ends(item)) for item in value]
        name, sign, state = value.partition("=")
        return f"{name} ({self.ends[name]}){sign}{state}" if name in self.ends else value

    def _add_bars(self, cells: list[Cells], fractions: list[float]) -> None:
        for texts, fraction in zip(cells, fractions, strict=True):
            full, eighths = divmod(round(8 * _BAR_CELLS * fraction), 8)
            texts[BAR] = "#" * full if self._ascii_only else "█" * full + " ▏▎▍▌▋▊▉"[eighths].strip()


def _cut_short(names: list[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + (
        f" and {len(names) - _MOST_LISTED:,} more" if names[_MOST_LISTED:] else ""
    )


def _with_range(row: Row, column: str, digits: int) -> str:
    """Bounds stand in place of their pessimistic end, and an estimate before its interval."""
    value, low, high = (brief(row[column + end], digits) for end in ("", "_low", "_high"))
    if low == high:
        return value
    return f"{value} ({low} to {high})" if row["status"] == "estimate" else f"{low} to {high}"
