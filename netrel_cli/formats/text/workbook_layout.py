"""What python-calamine does not tell of a workbook: how its cells are shown, and whether it is small enough to open.

A cell that shows 99.5% holds 0.995, and one that shows 007 holds 7. One that shows #REF! would be read as empty.
"""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import NamedTuple

from netrel_cli.errors import InputError, Place
from netrel_cli.formats.text.limits import check_size
from netrel_cli.formats.text.xml_stream import XmlStream

MOST_CELLS = 20_000_000  # from A1 to a sheet's last value, empty ones too

_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}  # Excel's own, which a file does not list
_LITERALS = re.compile(r'"[^"]*"|\\.')
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d{1,9})")


class Look(NamedTuple):
    percent: bool = False
    digits: int = 0  # a whole number is padded with zeros to so many
    error: str = ""


Looks = dict[tuple[int, int], Look]  # by row and column, from 1; only of the cells that are not plain
_ERROR = Look(error="#ERROR")


def looks_of_cells(data: bytes, place: Place) -> dict[str, Looks]:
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

    def scan(self, path: str, start: Callable[[str, dict[str, str]], None]) -> None:
        """Call back with each tag of one XML part, without its namespace."""
        text = self.archive.read(path).decode("utf-8-sig", errors="replace")
        ignore: Callable[[str], None] = lambda _: None  # noqa: E731
        XmlStream(text, self.place, lambda tag, values: start(tag.rpartition(":")[2], values), ignore, ignore).run()

    def tags(self, path: str) -> list[tuple[str, dict[str, str]]]:
        found: list[tuple[str, dict[str, str]]] = []
        if path in self.archive.namelist():
            self.scan(path, lambda tag, values: found.append((tag, values)))
        return found

    def check_extent(self, rows: int, columns: int) -> None:
        if rows * columns > MOST_CELLS:
            raise InputError(f"a sheet spans more than the limit of {MOST_CELLS:,} cells", self.place)


def _excel_looks(parts: _Parts) -> dict[str, Looks]:
    targets = {
        values["Id"]: values["Target"]
        for tag, values in parts.tags("xl/_rels/workbook.xml.rels")
        if tag == "Relationship"
    }
    styles = _excel_styles(parts)
    looks = {}
    for tag, values in parts.tags("xl/workbook.xml"):
        if tag == "sheet":
            target = targets[next((value for key, value in values.items() if key.endswith(":id")), "")]
            looks[values["name"]] = _ExcelScan(
                parts, target[1:] if target.startswith("/") else f"xl/{target}", styles
            ).looks
    return looks


def _excel_styles(parts: _Parts) -> dict[str, Look]:
    """By the number that a cell gives its style by; only those that are not plain."""
    codes = dict(_PERCENT_FORMATS)
    of_styles: list[str] | None = None
    for tag, values in parts.tags("xl/styles.xml"):
        if tag == "numFmt" and of_styles is None:
            codes[values["numFmtId"]] = values["formatCode"]
        elif tag == "cellXfs":
            of_styles = []
        elif tag == "xf" and of_styles is not None:
            of_styles.append(codes.get(values.get("numFmtId", ""), ""))
    looks = (Look("%" in _LITERALS.sub("", code), len(code) if set(code) == {"0"} else 0) for code in of_styles or ())
    return {str(index): look for index, look in enumerate(looks) if look.percent or look.digits > 1}


class _ExcelScan:
    def __init__(self, parts: _Parts, path: str, styles: dict[str, Look]) -> None:
        self.looks: Looks = {}
        self._parts, self._styles = parts, styles
        self._row = self._column = self._last_row = self._last_column = 0
        parts.scan(path, self._start)

    def _start(self, tag: str, values: dict[str, str]) -> None:
        if tag == "row":
            self._row, self._column = int(values.get("r", self._row + 1)), 0
        elif tag == "c":
            self._move_to(values.get("r", ""))
            if look := _ERROR if values.get("t") == "e" else self._styles.get(values.get("s", "")):
                self.looks[self._row, self._column] = look
        elif tag in ("v", "is"):
            self._last_row, self._last_column = max(self._last_row, self._row), max(self._last_column, self._column)
            self._parts.check_extent(self._last_row, self._last_column)

    def _move_to(self, reference: str) -> None:
        if not reference:
            self._column += 1
            return
        found = _REFERENCE.fullmatch(reference.upper())
        if found is None:
            raise ValueError(reference)
        self._row, self._column = int(found[2]), 0
        for letter in found[1]:
            self._column = 26 * self._column + ord(letter) - ord("A") + 1


class _OpenDocumentScan:
    """A row or a cell can stand for many equal ones."""

    def __init__(self, parts: _Parts) -> None:
        self.looks: dict[str, Looks] = {}
        self._parts = parts
        self._sheet: Looks = {}
        self._rows = range(1, 1)
        self._column = self._last_column = 0
        parts.scan("content.xml", self._start)

    def _start(self, tag: str, values: dict[str, str]) -> None:
        if tag == "table":
            self._sheet = self.looks[values.get("table:name", "")] = {}
            self._rows, self._last_column = range(1, 1), 0
        elif tag == "table-row":
            self._rows = range(self._rows.stop, self._rows.stop + int(values.get("table:number-rows-repeated", 1)))
            self._column = 0
        elif tag in ("table-cell", "covered-table-cell"):
            columns = range(self._column + 1, self._column + 1 + int(values.get("table:number-columns-repeated", 1)))
            self._column += len(columns)
            if "office:value-type" in values:
                self._add_cells(columns, values)

    def _add_cells(self, columns: range, values: dict[str, str]) -> None:
        self._last_column = max(self._last_column, self._column)
        self._parts.check_extent(self._rows.stop, self._last_column)
        is_error = values.get("calcext:value-type") == "error"
        if is_error or values["office:value-type"] == "percentage":
            look = _ERROR if is_error else Look(percent=True)
            self._sheet |= {(row, column): look for row in self._rows for column in columns}
