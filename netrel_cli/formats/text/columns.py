"""Tables of millions of rows, read a column at a time and a part at a time, with no object for a row."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from netrel_cli.errors import BadValue, InputError, Place, shown
from netrel_cli.formats.text.delimited import SPACES, Line, check_lengths, read_sheet, split_lines
from netrel_cli.formats.text.escaping import unescape_formula
from netrel_cli.formats.text.notation import Notation
from netrel_cli.formats.text.numbers import is_number
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.jit import Array

_PART = 1 << 22  # characters. A smaller file is read like any other table


class Part(NamedTuple):
    lines: Array  # the number of each row's
    columns: Sequence[Sequence[str]]  # their cells may have blanks around them


class LongTable(NamedTuple):
    header: Line
    parts: Iterator[Part]
    place: Place
    delimiter: str
    decimal: str | None

    def numbers(self, part: Part, column: int, in_percent: bool = False) -> Array:
        """NaN where a cell is empty. A percentage is a fraction."""
        cells = part.columns[column]
        if self.delimiter != ";" and not self.decimal:
            try:
                values = np.array(cells, float)
                if np.isfinite(values).all():
                    return values / 100 if in_percent else values
            except ValueError:
                pass
        notation, known = Notation(map(str.strip, set(cells)), self.delimiter, self.decimal), {}
        for row, cell in enumerate(cells):
            if cell not in known:
                try:
                    known[cell] = _number(notation.plain(cell.strip()), self.header.cells[column], in_percent)
                except BadValue as error:
                    raise InputError(str(error), self.place.at(int(part.lines[row]))) from None
        return np.array([known[cell] for cell in cells])


def _number(text: str, what: str, in_percent: bool) -> float:
    digits = text.removesuffix("%").replace("\u2212", "-")
    if text and not (is_number(digits) and math.isfinite(float(digits))):
        raise BadValue(f"{what} must be a number, not {shown(text)}")
    return float(digits) / (100 if in_percent or text.endswith("%") else 1) if text else math.nan


class Names:
    """Numbers the names in some columns, in the order in which they first come."""

    def __init__(self) -> None:
        self.listed: list[str] = []
        self.places: list[Place] = []  # where each first stands
        self._number_of_name: dict[str, int] = {}
        self._number_of_cell: dict[str, int] = {}

    def number(self, name: str, place: Place) -> int:
        if name not in self._number_of_name:
            self._number_of_name[name] = len(self.listed)
            self.listed.append(name)
            self.places.append(place)
        return self._number_of_name[name]

    def numbers(self, table: LongTable, part: Part, column: int) -> Array:
        cells, known = part.columns[column], self._number_of_cell
        if not known.keys() >= set(cells):
            first_rows = dict(zip(reversed(cells), range(len(cells) - 1, -1, -1), strict=True))
            for cell in sorted(first_rows.keys() - known.keys(), key=first_rows.__getitem__):
                place = table.place.at(int(part.lines[first_rows[cell]]))
                known[cell] = self.number(unescape_formula(cell.strip()), place)
        return np.fromiter(map(known.__getitem__, cells), np.int32, len(cells))


def read_long_table(source: Source, options: ReadOptions, is_header: Callable[[list[str]], bool]) -> LongTable | None:
    """None if no row is a header."""
    stop = _end_of_a_part(source.text, 0)
    sheet = read_sheet(source._replace(text=source.text[:stop]), options, is_header, of_links=False)
    if sheet.header is None:
        return None
    count = len(sheet.header.cells)

    def parts() -> Iterator[Part]:
        yield _of_rows(sheet.rows, count, source.place)
        start, before = stop, source.text.count("\n", 0, stop)
        while start < len(source.text):
            options.observer.progress("reading", start, len(source.text))
            text = source.text[start : (start := _end_of_a_part(source.text, start))]
            yield _if_regular(text, before, count, sheet.delimiter) or _of_rows(
                list(split_lines(text.split("\n"), sheet.delimiter, source.place, before)), count, source.place
            )
            before += text.count("\n")

    return LongTable(sheet.header, parts(), source.place, sheet.delimiter, options.decimal)


def _end_of_a_part(text: str, start: int) -> int:
    return text.find("\n", start + (_PART if start else _PART // 8)) + 1 or len(text)


def _of_rows(rows: list[Line], count: int, place: Place) -> Part:
    check_lengths(rows, count, place)
    columns = list(zip_longest(*(row.cells for row in rows), fillvalue=""))
    return Part(
        np.array([row.number for row in rows], np.int32), columns + [("",) * len(rows)] * (count - len(columns))
    )


def _if_regular(text: str, lines_before: int, count: int, delimiter: str) -> Part | None:
    """If every line has all its cells, as programs write them. Quotation marks that protect nothing are dropped."""
    if delimiter == SPACES or not delimiter.isascii() or '""' in text or "\n#" in f"\n{text}":
        return None
    text = text.replace('"', "").removesuffix("\n") + "\n"
    data = np.frombuffer(text.encode(errors="replace"), np.uint8)
    is_line_end = data[(data == ord(delimiter)) | (data == ord("\n"))] == ord("\n")
    rows = int(is_line_end.sum())
    if len(is_line_end) != rows * count or not is_line_end[count - 1 :: count].all():
        return None
    cells = text.replace("\n", delimiter).split(delimiter)[:-1]
    return Part(np.arange(rows, dtype=np.int32) + lines_before + 1, [cells[column::count] for column in range(count)])
