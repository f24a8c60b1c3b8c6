"""Workbooks, as the text that a user sees in their cells. python-calamine reads the values."""

from __future__ import annotations

import io
import unicodedata
from datetime import date, datetime, time, timedelta
from typing import Any

from netrel_cli.errors import InputError, Place, listing, shown
from netrel_cli.formats.text.cell_texts import NumberCell
from netrel_cli.formats.text.units import is_unit
from netrel_cli.formats.text.workbook_layout import Look, SheetLooks, looks_of_cells

_SHOWN_DIGITS = 15  # all that a spreadsheet keeps; the rest is the noise of its binary fractions


class Workbook:
    def __init__(self, data: bytes, place: Place) -> None:
        self._place = place
        self._looks = looks_of_cells(data, place)  # first, since it checks the limits
        self._book = self._guarded(_open, data)
        self._rows: dict[str, list[tuple[int, list[str]]]] = {}  # of the sheets that were read
        self.names: list[str] = self._book.sheet_names

    def _guarded(self, read: Any, *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # a panic in the library is no Exception
            raise InputError(f"this workbook cannot be read: {error}", self._place) from None

    def sheet_called(self, name: str) -> str | None:
        return (
            name
            if name in self.names
            else next((own for own in self.names if own.strip().casefold() == name.casefold()), None)
        )

    def chosen_sheet(self, name: str | None, usual: str) -> str:
        """The sheet with this name; by default the `usual` one, or else the only one that has anything in it."""
        if found := self.sheet_called(name or usual):
            return found
        filled = [] if name else self.filled_sheets()
        if len(filled) != 1:
            advice = "" if name or usual != "Links" else ", so pass --sheet"
            raise InputError(
                f"there is no sheet {shown(name or usual)}{advice}; the sheets are {listing(self.names)}", self._place
            )
        return filled[0]

    def rows(self, name: str) -> list[tuple[int, list[str]]]:
        """Each row that has anything in it, with its number. Cells are trimmed, and empty ones at the end left off."""
        if name not in self._rows:
            self._rows[name] = self._read_rows(name)
        return self._rows[name]

    def _read_rows(self, name: str) -> list[tuple[int, list[str]]]:
        values = self._guarded(lambda: self._book.get_sheet_by_name(name).to_python(skip_empty_area=False))
        looks = self._looks.get(name, SheetLooks({}, {}))
        rows = {number: [_as_seen(value, None) for value in row] for number, row in enumerate(values, 1)}
        for (number, column), look in looks.cells.items():
            held = values[number - 1][column - 1 : column] if 0 < number <= len(values) else []
            if held or look.text:
                _put(rows.setdefault(number, []), column, _as_seen(held[0] if held else "", look))
        filled = {number: cells for number, cells in sorted(rows.items()) if any(cells)}
        for (first, column), last in looks.merged.items():
            for text in filled.get(first, [])[column - 1 : column]:
                for number in filter(filled.__contains__, range(first + 1, last + 1)):
                    _put(filled[number], column, text)
        for cells in filled.values():
            while cells and not cells[-1]:
                cells.pop()
        return [(number, cells) for number, cells in filled.items() if cells]

    def filled_sheets(self) -> list[str]:
        """Those that have anything in them, but no hidden ones unless all are."""
        hidden = {sheet.name for sheet in self._book.sheets_metadata if "Hidden" in str(sheet.visible)}
        filled = [name for name in self.names if self.rows(name)]
        return [name for name in filled if name not in hidden] or filled


def _put(cells: list[str], column: int, text: str) -> None:
    cells += [""] * (column - len(cells))
    cells[column - 1] = text


def _open(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def _as_seen(value: object, look: Look | None) -> str:
    if look and look.text:
        return look.text
    if look and look.hours is not None:
        return _duration(look.hours)
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).strip()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return _number(value, look) if look else NumberCell(f"{value + 0:.{_SHOWN_DIGITS}g}")
    if isinstance(value, timedelta | time):  # as in 12:30 for a repair
        span = value if isinstance(value, timedelta) else datetime.combine(date.min, value) - datetime.min
        return _duration(span.total_seconds() / 3600)
    return str(value)


def _number(value: float, look: Look) -> NumberCell:
    if look.percent or look.unit == "%":
        return NumberCell(f"{value * 100 if look.percent else value:.{_SHOWN_DIGITS}g}%")
    if look.unit == "‰":
        return NumberCell(f"{value / 10:.{_SHOWN_DIGITS}g}%")
    cell = NumberCell(f"{value + 0:.{_SHOWN_DIGITS}g}".zfill(look.digits if value == int(value) else 0))
    cell.suffix = look.unit
    if is_unit(look.unit):
        cell.with_unit = f"{value / 1000**look.thousands:.{_SHOWN_DIGITS}g} {look.unit}"
    return cell


def _duration(hours: float) -> NumberCell:
    """A day's fraction has fewer digits left for the hours."""
    return NumberCell(f"{hours:.{_SHOWN_DIGITS - 2}g} h")
