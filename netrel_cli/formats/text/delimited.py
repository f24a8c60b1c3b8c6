"""Tables as spreadsheets and editors save them: delimiters, title rows, headers and comments.

The header is the best evidence of the delimiter, so each delimiter is tried until one gives a row that the caller
recognises as a header. With no such row, the delimiter is the one that most of the first lines have.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, pairwise, zip_longest
from typing import NamedTuple

from netrel_cli.errors import InputError, Place
from netrel_cli.formats.text.notation import looks_numeric
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.support.tuples import rows_as

SPACES = " "
CELLS = ""  # the delimiter of a sheet in a workbook
DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "space": SPACES, "bar": "|"}

_SAMPLE_LINES = 60  # the header and the delimiter are looked for in these
_MOST_LINES_IN_A_CELL = 100  # past them, a quotation mark is taken never to close
_BLANKS = " \t\u00a0\u200b\ufeff\u202f"
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(#.*)|(\S+)')
_SPACED_NUMBER = re.compile(r"[^\s,]+\s+[^\s,]+\s+\d*,\d+\S*(\s+[\d,]+)?\s*(#.*)?")
_TRAILING_FRACTION = re.compile(r"\S +(0?[.,]\d+|1[.,]0+)$")
_COMMENT = re.compile(r"\s*(#|%\s|%$|//)")
_PERCENT_COMMENT = re.compile(r"^[ \t]*%", re.MULTILINE)


class Line(NamedTuple):
    number: int
    cells: list[str]  # trimmed, and without empty ones at the end


class Sheet(NamedTuple):
    header: Line | None
    rows: list[Line]
    delimiter: str
    comments: Sequence[Line] = ()  # of a table with no header: the lines that start with #, split like the others


_Finder = Callable[[list[Line]], Line | None]


def read_sheet(
    source: Source, options: ReadOptions, is_header: Callable[[list[str]], bool], of_links: bool = True
) -> Sheet:
    """Split a table. What stands above a recognised header is its title, and is passed over.

    In a table `of_links`, a row whose first cells recur in other rows is a link, whatever it looks like.
    """
    find = partial(_header_among, is_header=is_header, of_links=of_links)
    if source.workbook:
        return _of_workbook(
            source.workbook.rows(source.sheet or source.workbook.chosen_sheet(None, "Sheet1")), options, find
        )
    lines = source.text.split("\n")
    candidates = ["\t", ";", ",", "|", SPACES]
    if re.fullmatch(r'"?sep=."?[,;]*', lines[0], re.IGNORECASE):
        candidates, lines[0] = [lines[0].lstrip('"')[4]], ""
    if options.delimiter:
        candidates = [DELIMITER_NAMES[options.delimiter]]
    first = next((number for number, line in enumerate(lines) if line.strip() and not _COMMENT.match(line)), 0)
    top = lines[: first + _SAMPLE_LINES]
    for delimiter in candidates if options.header is not False else ():
        header = _find_header(top, first, delimiter, find, source.place)
        if header:
            if _has_comments(source.text):
                _warn_of_rows_in_comments(lines, header, delimiter, source.place, options)
            return _below(header, _rows(source, lines, delimiter), delimiter)
    delimiter = candidates[0] if len(candidates) == 1 else _likely_delimiter(top[first:])
    comments = _comments(lines, delimiter, source.place) if "#" in source.text else []
    return _without_margin(Sheet(None, _rows(source, lines, delimiter), delimiter, comments))


def check_lengths(lines: list[Line], count: int, place: Place, least: int = 0) -> None:
    """Each row under `count` headings may have that many cells at most."""
    for number, cells in lines:
        if not least <= len(cells) <= count:
            advice = "quote cells that hold the delimiter, or name it with --delimiter"
            if all(len(line.cells) == count + 1 and line.cells[0].isdigit() for line in lines):
                advice = "if the first numbers the rows, give it a heading too"
            raise InputError(f"{len(cells)} cells under {count} headings; {advice}", place.at(number))


def _of_workbook(cells: list[tuple[int, list[str]]], options: ReadOptions, find: _Finder) -> Sheet:
    rows = rows_as(Line, cells)
    for index, (row, below) in enumerate(pairwise(rows[:_SAMPLE_LINES]), 1):
        if options.header is not False and find([row]) and not any(map(looks_numeric, below.cells)):
            # A heading that is merged over two rows stands in both.
            own = [
                "" if cell == above else cell for cell, above in zip_longest(below.cells, row.cells[: len(below.cells)])
            ]
            rows[index] = below._replace(cells=own) if any(own) else below
            break
    header = find(rows[:_SAMPLE_LINES]) if options.header is not False else None
    return _below(header, rows, CELLS) if header else _without_margin(Sheet(None, rows, CELLS))


def _below(header: Line, rows: list[Line], delimiter: str) -> Sheet:
    """Without the title above the header, and any repeats of the header."""
    repeat = None if all(map(looks_numeric, header.cells)) else header.cells
    kept = [row for row in rows if row.number > header.number and row.cells != repeat]
    return _without_margin(Sheet(header, kept, delimiter))


def _has_comments(text: str) -> bool:
    return "#" in text or "//" in text or ("%" in text and bool(_PERCENT_COMMENT.search(text)))


def _rows(source: Source, lines: list[str], delimiter: str) -> list[Line]:
    """Programs write large tables with no quotes, comments or padding, and those are split several times quicker."""
    blanks = "" if delimiter == SPACES else _BLANKS.replace(delimiter, "")
    is_bare = not _has_comments(source.text) and not any(mark in source.text for mark in ('"', *blanks))
    if not is_bare:
        return list(split_lines(lines, delimiter, source.place))
    cells = (
        map(str.split, lines) if delimiter == SPACES else [line.rstrip(delimiter).split(delimiter) for line in lines]
    )
    return rows_as(Line, [row for row in enumerate(cells, 1) if row[1] and row[1][-1]])


def _comments(lines: list[str], delimiter: str, place: Place) -> list[Line]:
    numbered = ((number, line.lstrip()) for number, line in enumerate(lines))
    uncommented = ((number, line.lstrip("# ")) for number, line in numbered if line.startswith("#"))
    return [row for number, text in uncommented for row in split_lines([text], delimiter, place, number, False)]


def _warn_of_rows_in_comments(
    lines: list[str], header: Line, delimiter: str, place: Place, options: ReadOptions
) -> None:
    """`#1,a,b` may be a row that was commented out, or one whose id starts with #."""
    below = enumerate(lines[header.number :], header.number + 1) if delimiter != SPACES else ()
    rows = [number for number, text in below if _COMMENT.match(text) and text.count(delimiter) >= len(header.cells) - 1]
    if rows:
        which = f"this row and {len(rows) - 1} more were" if rows[1:] else "this row was"
        options.observer.warn(f"{place.at(rows[0])}: {which} skipped as a comment; to keep a row, quote its first cell")


def _find_header(lines: list[str], first: int, delimiter: str, find: _Finder, place: Place) -> Line | None:
    rows = [row for number, text in enumerate(lines) for row in split_lines([text], delimiter, place, number, False)]
    if header := find(rows):
        return header
    if first and rows and _COMMENT.match(lines[first - 1]):
        for row in split_lines([lines[first - 1].lstrip("#%/ ")], delimiter, place, first - 1, False):
            if len(row.cells) == len(rows[0].cells) and find([row]) and "[" not in lines[first - 1]:
                return row
    return None


def _header_among(rows: list[Line], is_header: Callable[[list[str]], bool], of_links: bool) -> Line | None:
    for index, row in enumerate(rows):
        if is_header(row.cells):
            # `source sink` is a link, not a header, if other links use those nodes.
            others = (other for other in (*rows[:index], *rows[index + 1 :]) if other.cells != row.cells)
            if not of_links or not any(cell and cell in row.cells[:2] for other in others for cell in other.cells[:2]):
                return row
    return None


def _likely_delimiter(lines: list[str]) -> str:
    data = [re.sub(r'"[^"]*"', "x", line).strip() for line in lines if line.strip() and not _COMMENT.match(line)]
    data = [re.sub(r"\s#.*", "", line) for line in data]
    for delimiter in "\t;,|":
        having = [line for line in data if delimiter in line.rstrip(delimiter)]
        if not having or 2 * len(having) < len(data):
            continue
        if delimiter == "," and all(_SPACED_NUMBER.fullmatch(line) for line in having):
            continue
        if delimiter == "\t":
            cells = [line.split("\t") for line in data]
            uneven = len({len(row) for row in cells}) > 1 and len({len(line.split()) for line in data}) == 1
            if uneven or any(_TRAILING_FRACTION.search(cell) for row in cells for cell in row):
                continue
        return delimiter
    return SPACES


def split_lines(lines: list[str], delimiter: str, place: Place, offset: int = 0, strict: bool = True) -> Iterator[Line]:
    numbered = iter(enumerate(lines, offset + 1))
    for number, text in numbered:
        if _COMMENT.match(text):
            continue
        if delimiter == SPACES:
            cells = _words(text)
        elif '"' not in text:
            cells = [cell.strip(_BLANKS) for cell in text.split(delimiter)]
        else:
            try:
                cells = _quoted_cells(text, (line for _, line in islice(numbered, _MOST_LINES_IN_A_CELL)), delimiter)
            except csv.Error:
                if strict:
                    raise InputError("a quotation mark is never closed", place.at(number)) from None
                continue
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Line(number, cells)


def _words(text: str) -> list[str]:
    if '"' not in text and "#" not in text:
        return text.split()
    return [bare or inside.replace('""', '"') for inside, comment, bare in _WORD.findall(text) if not comment]


def _quoted_cells(text: str, following: Iterator[str], delimiter: str) -> list[str]:
    """A quoted cell may run on over the following lines."""

    def lines() -> Iterator[str]:
        yield text + "\n"
        yield from (line + "\n" for line in following)
        raise csv.Error

    return [cell.strip(_BLANKS) for cell in next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))]


def _without_margin(sheet: Sheet) -> Sheet:
    """Drop empty columns on the left."""
    every = [sheet.header, *sheet.rows] if sheet.header else sheet.rows
    if every and every[0].cells[0]:
        return sheet
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in every), default=0)
    for row in every if margin else ():
        del row.cells[:margin]
    return sheet
