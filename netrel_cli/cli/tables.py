"""Results as tables for people. A screen gets the head of one, made to fit; a file or a pipe gets all of it."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterator
from itertools import islice
from operator import itemgetter
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from netrel_cli.cli.fitting import GAP, Fit, fit, natural_widths
from netrel_cli.cli.terminal import printable, screen_width
from netrel_cli.cli.wording import BAR, Cells, Row, Wording
from netrel_cli.formats.results.quoted_figures import ANY_ROUTE, EACH_LINK_ALONE, brief
from netrel_cli.model.result import Result

_PAGE_ROWS = 200  # long results are printed a page at a time, as they come
_HEAD_ROWS, _WORST_SHOWN = 60, 15
_UNLIMITED_WIDTH = 1_000_000


def print_table(result: Result, file: TextIO, before_page: Callable[[], None]) -> None:
    printer = _Printer(result, file, before_page)
    rows: Iterator[Row] = iter(result)
    most, rest = _HEAD_ROWS, f"These are the first {_HEAD_ROWS} rows; -o FILE, or a pipe, gets them all."
    if worst_first := _worst_first(result):
        if summary := result.meta.get("summary"):
            print_table(
                Result.of(summary, [tuple(summary.values())], command=result.meta["command"]), file, before_page
            )
            print(file=file)
        harm, which = worst_first
        rows, most = iter(sorted(result, key=lambda row: -harm(row))), _WORST_SHOWN
        rest = f"The {_WORST_SHOWN} {which.format(f'{len(result.rows):,}')}; -o FILE writes them all."
    if file.isatty():
        head = list(islice(rows, most + 1))
        printer.print_page(head[:most])
        printer.say(rest if head[most:] else "")
    else:
        printer.print_page(list(islice(rows, _PAGE_ROWS)))
        while page := list(islice(rows, _PAGE_ROWS)):
            printer.print_page(page)
    printer.print_notes()


def _worst_first(result: Result) -> tuple[Callable[[Row], float], str] | None:
    """What the rows are ranked by, and words for the first of so many."""
    command, first = result.meta.get("command"), result.columns[0]
    if (command, first) == ("hazard", "event"):
        return lambda row: row["rate"] * row["unreliability"], "that carry most risk, of {} events"
    if command in ("service", "hazard") and first == "node":
        return itemgetter("risk" if command == "hazard" else "unreliability"), "worst served of {} nodes"
    return None


class _Printer:
    def __init__(self, result: Result, file: TextIO, before_page: Callable[[], None]) -> None:
        self._result, self._file, self._before_page = result, file, before_page
        self._room = screen_width(file) if file.isatty() else _UNLIMITED_WIDTH
        self._console = Console(file=file, highlight=False, width=_UNLIMITED_WIDTH)
        self._wording = Wording(result, self._console.options.ascii_only)
        self._fit: Fit | None = None

    def print_page(self, page: list[Row]) -> None:
        is_first = self._fit is None
        if page:
            self._fit = self._fit or fit(self._wording, page, self._room)
            cells = self._wording.cells(page, self._fit.digits)
            widths = self._fit.widths
            for column, width in natural_widths(cells).items():
                if column in widths and (self._room == _UNLIMITED_WIDTH or isinstance(page[0].get(column), float)):
                    widths[column] = max(widths[column], width)
        else:
            cells, widths = [], {column: len(column) for column in self._result.columns}
        on_the_left = {
            BAR,
            *(column for column, value in (page[0] if page else {}).items() if isinstance(value, str | list)),
        }
        self._before_page()
        self._write(cells, widths, on_the_left, is_first)

    def _write(self, cells: list[Cells], widths: dict[str, int], on_the_left: set[str], with_header: bool) -> None:
        # Versions of rich differ on the last column's width under pad_edge=False, so its padding is cut off below.
        table = Table(box=box.SIMPLE_HEAD, show_header=with_header, show_edge=False, padding=(0, GAP - 1, 0, 0))
        for column, width in widths.items():
            table.add_column(
                Text(printable(column)),
                justify="left" if column in on_the_left else "right",
                overflow="fold",
                width=width,
            )
        for row in cells:
            table.add_row(*(Text(row[column]) for column in widths))
        lines = self._console.render_lines(table, pad=False)
        for line in ("".join(segment.text for segment in each).rstrip() for each in lines):
            is_rule = set(line) == {box.SIMPLE_HEAD.head_row_horizontal}
            self._file.write((line[:-1] if is_rule else line) + "\n")
        self._file.flush()

    def say(self, text: str) -> None:
        if text:
            print("", *textwrap.wrap(text, self._room), sep="\n", file=self._file)

    def print_notes(self) -> None:
        meta, shown = self._result.meta, self._fit.widths if self._fit else ()
        if self._fit and self._fit.hidden:
            self.say(f"{self._fit.hidden} more columns have no room; -o FILE, or a pipe, gets them all.")
        if self._wording.has_cut_lists:
            self.say("Long lists are cut short. A pipe gets them whole, so `| grep ID` finds the zone of a link.")
        self.say(printable(", ".join(f"{name}: {ends}" for name, ends in self._wording.ends.items() if name in shown)))
        if understood := {key: value for key, value in meta.get("understood", {}).items() if value}:
            print(file=self._file)
            for key, value in understood.items():
                name = key.replace("one_way", "one-way").replace("_km", " (km)").replace("_", " ")
                print(f"{name}: {brief(value)}", file=self._file)
        network, has_frequency = self._result.network, not {"frequency", "saifi"}.isdisjoint(self._result.columns)
        if meta.get("command") == "service" and has_frequency and network and not network.has_devices:
            self.say(EACH_LINK_ALONE)
        is_transport = meta.get("command") == "adequacy" and "power_flow" not in meta.get("options", {})
        if is_transport and network and network.has_reactances:
            self.say(ANY_ROUTE)
        if "expected_capacity" in meta:
            self.say(f"expected capacity: {brief(meta['expected_capacity'])}")
