"""What python-calamine does not tell of a workbook: how its cells are shown, and whether it is small enough to open.

A cell that shows 99.5% holds 0.995, one that shows 007 holds 7, and one that shows `2 d` holds 2. One that shows #REF!
would be read as empty, as would a merged cell below the first, or a formula that no spreadsheet has calculated yet.
"""

from __future__ import annotations

import io
import re
import string
import zipfile
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from netrel_cli.errors import InputError, Place
from netrel_cli.formats.text.cell_texts import UNCALCULATED
from netrel_cli.formats.text.limits import check_size
from netrel_cli.formats.text.notation import Notation
from netrel_cli.formats.text.numbers import is_number
from netrel_cli.formats.text.units import split_quantity
from netrel_cli.formats.text.xml_stream import XmlStream

MOST_CELLS = 20_000_000  # from A1 to a sheet's last value, empty ones too

#: Excel's own formats that matter, which a file does not list.
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"} | dict.fromkeys(("18", "19", "20", "21", "45", "46", "47"), "h:mm")
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^]]*\]')
_AFTER_DIGITS = re.compile(r'(?:[0#?]|General)(,*)((?:"[^"]*"|\\.|[_*].|[ /])+)(?:;|$)')
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?")
_CELL_TAGS = ("table-cell", "covered-table-cell")
_LONGEST_DURATION = 3660  # days. A larger number that shows only a time of day is a date
_LONGEST_FORMAT = 255  # characters, as in Excel


class Look(NamedTuple):
    percent: bool = False
    digits: int = 0  # a whole number is padded with zeros to so many
    unit: str = ""  # that follows the number
    thousands: int = 0  # how often the number is divided by 1,000 before it is shown
    is_duration: bool = False
    hours: float | None = None  # of a duration
    text: str = ""  # in place of any value


Cell = tuple[int, int]  # a row and a column, from 1


class SheetLooks(NamedTuple):
    cells: dict[Cell, Look]  # only those that are not plain
    merged: dict[Cell, int]  # the first cell of each range, and its last row


_PLAIN, _ERROR, _UNCALCULATED = Look(), Look(text="#ERROR"), Look(text=UNCALCULATED)


def looks_of_cells(data: bytes, place: Place) -> dict[str, SheetLooks]:
    """By the name of the sheet. Raises InputError if this is no workbook, or one past a limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(entry.file_size for entry in archive.infolist()), place, unpacked=True)
            if archive.testzip():  # a part that unpacks to more than it declares fails this too
                raise zipfile.BadZipFile
            parts = _Parts(archive, place)
            if "xl/workbook.xml" in archive.namelist():
                return _excel_looks(parts)
            if "content.xml" in archive.namelist():
                return _OpenDocumentScan(parts).looks
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, NotImplementedError, RuntimeError, OSError):
        raise InputError("this workbook is damaged, or locked with a password", place) from None
    raise InputError("this is an archive, and no .xlsx or .ods workbook; unpack it", place)


class _Parts(NamedTuple):
    archive: zipfile.ZipFile
    place: Place

    def scan(
        self,
        path: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Call back with each tag of one XML part, without its namespace, and with the text between them."""
        XmlStream(
            self.archive.read(path).decode("utf-8-sig", errors="replace"),
            self.place,
            lambda tag, values: start(tag.rpartition(":")[2], values),
            end and (lambda tag: end(tag.rpartition(":")[2])),
            text,
        ).run()

    def tags(self, path: str) -> list[tuple[str, dict[str, str]]]:
        found: list[tuple[str, dict[str, str]]] = []
        if path in self.archive.namelist():
            self.scan(path, lambda tag, values: found.append((tag, values)))
        return found

    def check_extent(self, rows: int, columns: int) -> None:
        if rows * columns > MOST_CELLS:
            raise InputError(f"a sheet spans more than the limit of {MOST_CELLS:,} cells", self.place)


def _excel_looks(parts: _Parts) -> dict[str, SheetLooks]:
    targets = {
        values["Id"]: values["Target"]
        for tag, values in parts.tags("xl/_rels/workbook.xml.rels")
        if tag == "Relationship"
    }
    styles, book = _excel_styles(parts), parts.tags("xl/workbook.xml")
    # Programs that write formulas and cannot calculate them set this, and may store 0 as each one's value.
    is_stale = any(tag == "calcPr" and values.get("fullCalcOnLoad") in ("1", "true") for tag, values in book)
    looks = {}
    for tag, values in book:
        if tag == "sheet":
            target = targets[next((value for key, value in values.items() if key.endswith(":id")), "")]
            path = target[1:] if target.startswith("/") else f"xl/{target}"
            looks[values["name"]] = _ExcelScan(parts, path, styles, is_stale).looks
    return looks


def _excel_styles(parts: _Parts) -> dict[str, Look]:
    """By the number that a cell gives its style by; only those that are not plain."""
    codes = dict(_BUILT_IN_FORMATS)
    of_styles: list[str] | None = None
    for tag, values in parts.tags("xl/styles.xml"):
        if tag == "numFmt" and of_styles is None:
            codes[values["numFmtId"]] = values["formatCode"][:_LONGEST_FORMAT]
        elif tag == "cellXfs":
            of_styles = []
        elif tag == "xf" and of_styles is not None:
            of_styles.append(codes.get(values.get("numFmtId", ""), ""))
    return {str(index): look for index, look in enumerate(map(_look_of, of_styles or ())) if look != _PLAIN}


def _look_of(code: str) -> Look:
    bare = _LITERALS.sub("", code).lower()
    if ":" in bare and "y" not in bare:
        return Look(is_duration=True)
    if "%" not in bare and (found := _AFTER_DIGITS.search(code)):
        return Look(unit=re.sub(r'[_*].|["\\]', "", found[2]).strip(), thousands=len(found[1]))
    return Look("%" in bare, len(code) if set(code) == {"0"} and len(code) > 1 else 0)


def _cell_at(reference: str) -> Cell:
    letters = reference.rstrip(string.digits)
    return int(reference[len(letters) :]), _column_called(letters)


@lru_cache(maxsize=1024)
def _column_called(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return column


class _ExcelScan:
    def __init__(self, parts: _Parts, path: str, styles: dict[str, Look], is_stale: bool) -> None:
        self.looks = SheetLooks({}, {})
        self._parts, self._styles, self._is_stale = parts, styles, is_stale
        self._row = self._column = self._last_row = self._last_column = self._merged_cells = 0
        self._kind, self._look, self._has_formula = "", _PLAIN, False  # of the cell
        self._texts: list[str] = []  # of its value
        parts.scan(path, self._start, self._end, self._texts.append)

    def _start(self, tag: str, values: dict[str, str]) -> None:
        if tag == "c":
            self._row, self._column = _cell_at(values["r"]) if values.get("r") else (self._row, self._column + 1)
            self._kind, self._has_formula = values.get("t", "n"), False
            self._texts.clear()
            self._look = _ERROR if self._kind == "e" else self._styles.get(values.get("s", ""), _PLAIN)
        elif tag in ("v", "is", "f"):
            self._texts.clear()
            self._has_formula |= tag == "f"
            if self._row > self._last_row or self._column > self._last_column:
                self._last_row, self._last_column = max(self._last_row, self._row), max(self._last_column, self._column)
                self._parts.check_extent(self._last_row, self._last_column)
        elif tag == "row":
            self._row, self._column = int(values.get("r", self._row + 1)), 0
        elif tag == "mergeCell":
            first, last = (_cell_at(values["ref"].split(":")[end]) for end in (0, -1))
            self.looks.merged[first] = min(last[0], self._last_row)
            self._merged_cells += max(self.looks.merged[first] - first[0], 0)
            self._parts.check_extent(self._merged_cells, 1)

    def _end(self, tag: str) -> None:
        if tag == "f":
            self._texts.clear()
        elif tag == "c" and (self._has_formula or self._look is not _PLAIN):
            self.looks.cells[self._row, self._column] = self._look_with("".join(self._texts).strip())

    def _look_with(self, stored: str) -> Look:
        if self._has_formula and ((not stored and self._kind == "n") or (self._is_stale and stored in ("", "0"))):
            return _UNCALCULATED
        if self._look.is_duration and self._kind == "n" and is_number(stored) and float(stored) < _LONGEST_DURATION:
            return self._look._replace(hours=24 * float(stored))
        return self._look


class _OpenDocumentScan:
    """A row or a cell can stand for many equal ones. A cell holds the text that it shows."""

    def __init__(self, parts: _Parts) -> None:
        self.looks: dict[str, SheetLooks] = {}
        self._parts = parts
        self._sheet = SheetLooks({}, {})
        self._rows = self._columns = range(1, 1)
        self._last_column = self._merged_cells = 0
        self._values: dict[str, str] = {}  # of the cell
        self._texts: list[str] = []  # of its last paragraph
        self._has_paragraph = False
        parts.scan("content.xml", self._start, self._end, self._texts.append)

    def _start(self, tag: str, values: dict[str, str]) -> None:
        if tag == "table":
            self._sheet = self.looks[values.get("table:name", "")] = SheetLooks({}, {})
            self._rows, self._last_column = range(1, 1), 0
        elif tag == "table-row":
            self._rows = range(self._rows.stop, self._rows.stop + int(values.get("table:number-rows-repeated", 1)))
            self._columns = range(1, 1)
        elif tag in _CELL_TAGS:
            first, self._values = self._columns.stop, values
            self._columns = range(first, first + int(values.get("table:number-columns-repeated", 1)))
        if tag == "p" or tag in _CELL_TAGS:
            self._texts.clear()
            self._has_paragraph = tag == "p"

    def _end(self, tag: str) -> None:
        if tag not in _CELL_TAGS or self._values.keys().isdisjoint(("office:value-type", "table:formula")):
            return
        self._last_column = max(self._last_column, self._columns.stop - 1)
        self._parts.check_extent(self._rows.stop, self._last_column)
        if (look := self._look("".join(self._texts).strip())) != _PLAIN:
            self._sheet.cells.update({(row, column): look for row in self._rows for column in self._columns})
        if (rows := int(self._values.get("table:number-rows-spanned", 1))) > 1:
            self._sheet.merged[self._rows.start, self._columns.start] = self._rows.start + rows - 1
            self._merged_cells += rows
            self._parts.check_extent(self._merged_cells, 1)

    def _look(self, shown: str) -> Look:
        kind = self._values.get("office:value-type")
        if self._values.get("calcext:value-type") == "error":
            return _ERROR
        if kind is None:  # LibreOffice leaves an empty paragraph for a formula that gave no text
            return _PLAIN if self._has_paragraph else _UNCALCULATED
        if kind == "time" and (found := _ISO_DURATION.fullmatch(self._values.get("office:time-value", ""))):
            days, hours, minutes, seconds = (float(each or 0) for each in found.groups())
            return Look(hours=24 * days + hours + minutes / 60 + seconds / 3600)
        return Look(
            percent=kind == "percentage",
            unit=split_quantity(Notation.without_spacers(shown))[1] if kind == "float" else "",
        )
