"""Decimal commas, thousands separators and percent columns, rewritten as plain numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable

from netrel_cli.errors import BadValue, shown
from netrel_cli.formats.text.cell_texts import NumberCell

_NUMERIC = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?%?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # a thousand, or one?
_GROUPED = {
    ",": re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
    ".": re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
}
_SPACERS = re.compile(r"(?<=\d)[ \u00a0\u202f'\u2019](?=\d{3}(?!\d))|\s+(?=%)")


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves its file to use."""
    if not _NUMERIC.fullmatch(text) or _EITHER_WAY.fullmatch(text):
        return None
    for mark, grouped in _GROUPED.items():
        if grouped.fullmatch(text):
            return mark
    return "," if "," in text else "." if "." in text else None


def looks_numeric(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(_SPACERS.sub("", text)))


class Notation:
    """How one table writes its numbers, judged from all of them."""

    def __init__(self, cells: Iterable[str], delimiter: str, decimal: str | None) -> None:
        typed = {cell for cell in cells if not isinstance(cell, NumberCell)}
        marks = {_decimal_mark(_SPACERS.sub("", cell)) for cell in typed} - {None}
        self._mark = {"comma": ",", "point": "."}[decimal] if decimal else marks.pop() if len(marks) == 1 else None
        self._commas_likely = delimiter == ";" or "," in marks

    def plain(self, cell: str, probability: bool = False) -> str:
        """The number with a decimal point and no grouping; anything else is returned as it is."""
        text = _SPACERS.sub("", cell)
        if isinstance(cell, NumberCell) or not _NUMERIC.fullmatch(text):
            return cell
        mark = _decimal_mark(text)
        if _EITHER_WAY.fullmatch(text):
            mark = text[-4] if probability else self._mark
            if mark is None and ("," in text or self._commas_likely):
                advice = "say which with --decimal point or --decimal comma"
                raise BadValue(f"in {shown(cell)}, {text[-4]!r} may mark decimals or thousands; {advice}")
        if mark and _GROUPED[mark].fullmatch(text):
            text = text.replace("," if mark == "." else ".", "")
        return text.replace(",", ".") if mark == "," and "." not in text else text

    @staticmethod
    def without_spacers(cell: str) -> str:
        return _SPACERS.sub("", cell)

    @staticmethod
    def plain_states(cell: str) -> str:
        """In `0:0,1 2:0,9` a comma is a decimal mark; in `0:0.1,2:0.9` it parts the states."""
        items = re.split(r"[\s;|]+", cell)
        if len(items) > 1 and "." not in cell and all(item.count(":") <= 1 and item[-1:] != "," for item in items):
            return cell.replace(",", ".")
        return cell
