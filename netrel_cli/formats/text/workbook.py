"""Workbooks, as the text that a user sees in their cells. python-calamine reads the values."""

from __future__ import annotations

import io
import unicodedata
from datetime import date, datetime, time, timedelta
from typing import Any

from netrel_cli.errors import InputError, Place, listing, shown
from netrel_cli.formats.text.workbook_layout import Look, looks_of_cells

_SHOWN_DIGITS = 15  # all that a spreadsheet keeps; the rest is the noise of its binary fractions


class Workbook:
    def __init__(self, data: bytes, place: Place) -> None:
        self._place = place
        self._looks = looks_of_cells(data, place)  # first, since it checks the limits
        self._book = self._guarded(_open, data)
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
        filled = [] if name else [each for each in self.names if self.rows(each)]
        if len(filled) != 1:
            advice = "" if name or usual != "Links" else ", so pass --sheet"
            raise InputError(
                f"there is no sheet {shown(name or usual)}{advice}; the sheets are {listing(self.names)}", self._place
            )
        return filled[0]

    def rows(self, name: str) -> list[tuple[int, list[str]]]:
        """Each row that has anything in it, with its number. Cells are trimmed, and empty ones at the end left off."""
        values = self._guarded(lambda: self._book.get_sheet_by_name(name).to_python(skip_empty_area=False))
        looks = self._looks.get(name, {})
        rows = []
        for number, row in enumerate(values, 1):
            cells = [
                _as_seen(value, looks.get((number, column)) if looks else None) for column, value in enumerate(row, 1)
            ]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((number, cells))
        return rows


def _open(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def _as_seen(value: object, look: Look | None) -> str:
    if look and look.error:
        return look.error
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).strip()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if look and look.percent:
            return f"{value * 100:.{_SHOWN_DIGITS}g}%"
        if value == int(value) and abs(value) < 10**_SHOWN_DIGITS:
            return str(int(value)).zfill(look.digits if look else 0)
        return f"{value:.{_SHOWN_DIGITS}g}"
    if isinstance(value, timedelta | time):  # as in 12:30 for a repair
        span = value if isinstance(value, timedelta) else datetime.combine(date.min, value) - datetime.min
        return f"{span.total_seconds() / 3600:.{_SHOWN_DIGITS}g} h"
    return str(value)
