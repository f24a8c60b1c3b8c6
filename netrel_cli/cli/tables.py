"""Results as tables for people."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from netrel_cli.cli.terminal import printable
from netrel_cli.formats.results.quoted_figures import brief, downtime, nines
from netrel_cli.model.result import Result

_PAGE_ROWS = 200  # long results are printed a page at a time, as they come
_WORST_SHOWN = 15
_BAR_CELLS = 24
_EXACT_COLUMNS = ("demand", "time", "flow")
_WORDY_COLUMNS = ("nodes", "links", "components", "changes", "count", "a", "b", "row", "name", "")

Cells = dict[str, str]


def print_table(result: Result, file: TextIO, before_page: Callable[[], None]) -> None:
    console = Console(file=file, highlight=False, width=None if file.isatty() else 10_000)
    is_service = result.meta.get("command") == "service" and "node" in result.columns
    rows = iter(_worst_first(result, file) if is_service else result)
    widths: dict[str, int] = {}
    page = list(islice(rows, _PAGE_ROWS))
    has_ends = any(row.get("status") != "exact" for row in (result if is_service and not file.isatty() else page))
    has_ends |= len(page) == _PAGE_ROWS and not is_service
    while page or not widths:
        cells = _cells(result, page, has_ends, console.options.ascii_only)
        # Versions of rich differ on the last column's width under pad_edge=False, so its padding is cut off below.
        table = Table(box=box.SIMPLE_HEAD, show_header=not widths, show_edge=False, padding=(0, 1, 0, 0))
        for column in cells[0] if cells else result.columns:
            wordy = column in _WORDY_COLUMNS
            widths[column] = max(widths.get(column, 0), len(column), *(len(row[column]) for row in cells if not wordy))
            left = bool(page) and isinstance(page[0].get(column, 0 if column else ""), str | list)
            table.add_column(
                Text(printable(column)),
                justify="left" if left else "right",
                overflow="fold",
                min_width=widths[column],
            )
        for row in cells:
            table.add_row(*(Text(printable(cell)) for cell in row.values()))
        before_page()
        # Columns that do not fit run past the screen's edge; a number is never cut short.
        console.width = max(console.width, sum(widths.values()) + 2 * len(widths))
        with console.capture() as capture:
            console.print(table)
        file.write(
            "".join(
                line.removesuffix(box.SIMPLE_HEAD.head_row_horizontal).rstrip() + "\n"
                for line in capture.get().splitlines()
            )
        )
        file.flush()
        page = list(islice(rows, _PAGE_ROWS))
    if understood := {key: value for key, value in result.meta.get("understood", {}).items() if value}:
        print(file=file)
        for key, value in understood.items():
            print(
                f"{key.replace('one_way', 'one-way').replace('_km', ' (km)').replace('_', ' ')}: {brief(value)}",
                file=file,
            )
    if "expected_capacity" in result.meta:
        print(f"\nexpected capacity: {brief(result.meta['expected_capacity'])}", file=file)


def _worst_first(result: Result, file: TextIO) -> list[dict[str, Any]]:
    """Print the summary of `service`, and give the rows to show below it: on a terminal, only the worst."""
    rows = sorted(result, key=lambda row: -row["unreliability"])
    if summary := result.meta.get("summary"):
        print_table(Result.of(summary, [tuple(summary.values())], command="service"), file, lambda: None)
        print(file=file)
    if file.isatty() and len(rows) > _WORST_SHOWN:
        print(f"The {_WORST_SHOWN} worst served of {len(rows):,} nodes; -o FILE writes them all.\n", file=file)
        return rows[:_WORST_SHOWN]
    return rows


def _cells(result: Result, page: list[dict[str, Any]], has_ends: bool, ascii_only: bool) -> list[Cells]:
    command = result.meta.get("command")
    rounded = command not in ("dmps", "dmcs")
    cells = [
        {key: brief(value, 6 if rounded and key not in _EXACT_COLUMNS else 15) for key, value in row.items()}
        for row in page
    ]
    if command in ("reliability", "service"):
        cells = [dict(_with_quoted_figures(row, texts, has_ends)) for row, texts in zip(page, cells, strict=True)]
    elif command == "lifetime" and "time" in result.columns:
        for row, texts in zip(page, cells, strict=True):
            for column in () if has_ends else ("unreliability_low", "unreliability_high"):
                del texts[column]
            texts[""] = _bar(row["reliability"], ascii_only)
    elif result.columns[0] == "i":
        shares = [row[result.columns[1]] for row in page]
        for share, texts in zip(shares, cells, strict=True):
            texts[""] = _bar(share / max(*shares, 1e-300), ascii_only)
            if texts["status"] == "exact":
                del texts["std_error"]
            else:
                texts.pop("count", None)
    for texts in cells:
        if command == "service":  # they say what the unreliability does, and would not leave room for the frequency
            texts.pop("reliability", None)
            del texts["nines"]
        if texts.get("demand") == "":
            del texts["demand"]
    return cells


def _with_quoted_figures(row: dict[str, Any], texts: Cells, has_ends: bool) -> Iterator[tuple[str, str]]:
    for column, text in texts.items():
        if column == "status":
            yield "nines", nines(row["unreliability"])
            yield "downtime/year", downtime(row["unreliability"])
        if not column.startswith("unreliability_"):
            yield column, text
        elif has_ends:
            yield column.removeprefix("unreliability_"), text


def _bar(fraction: float, ascii_only: bool) -> str:
    full, eighths = divmod(round(8 * _BAR_CELLS * fraction), 8)
    return "#" * full if ascii_only else "█" * full + " ▏▎▍▌▋▊▉"[eighths].strip()
