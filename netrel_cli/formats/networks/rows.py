"""Links, nodes or supplies as rows of named texts, whatever format they came from. They are read a column at a time."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from itertools import zip_longest

from netrel_cli.errors import BadValue, InputError, Place, listing, shown
from netrel_cli.formats.networks.fields import NUMERIC_FIELDS, Columns
from netrel_cli.formats.networks.settings import KEYS_WITH_UNITS, QUANTITY_KEYS, Unreadable
from netrel_cli.formats.text.cell_texts import UNCALCULATED, NumberCell
from netrel_cli.formats.text.delimited import CELLS, Line
from netrel_cli.formats.text.escaping import unescape_formula
from netrel_cli.formats.text.notation import Notation
from netrel_cli.formats.text.units import split_quantity
from netrel_cli.model.network import NO_ATTRIBUTES, Attributes

_NOT_PLAIN = re.compile(r"[, '\u00a0\u202f\u2019]|\.\d*\.")


class Rows(ABC):
    def __init__(self, headings: list[str], places: list[Place], place: Place) -> None:
        """`places` are those of the rows, and `place` is that of the headings."""
        self.headings, self.places, self.place = headings, places, place

    def __len__(self) -> int:
        return len(self.places)

    @abstractmethod
    def cells(self, heading: str) -> Sequence[str]:
        """A text for each row, which is empty where the row has none."""

    @abstractmethod
    def leftovers(self, used: Collection[str]) -> list[Attributes]:
        """Each row's texts under the other headings."""

    @abstractmethod
    def make_numbers_plain(self, columns: Columns) -> None:
        """Rewrite decimal commas and the like in the numeric fields."""

    def doubts_about_formats(self, columns: Columns) -> list[str]:
        """Only a workbook has them."""
        return []

    def refuse_uncalculated(self, columns: Columns) -> None:
        for heading in (column.heading for column in columns.values() if not column.lenient):
            if UNCALCULATED in (cells := self.cells(heading)):
                fault = f"{shown(heading)} is a formula that was never calculated"
                advice = "open the file in a spreadsheet, have it recalculated, and save it"
                raise InputError(f"{fault}; {advice}", self.places[cells.index(UNCALCULATED)])


class NamedRows(Rows):
    """From a format whose every item names its own values."""

    def __init__(self, values: Sequence[dict[str, str]], lines: Sequence[int | None], place: Place) -> None:
        headings: dict[str, str] = {}
        for own in values:
            headings |= own
        super().__init__(list(headings), place.at_each(lines), place)
        self._values = values

    def cells(self, heading: str) -> Sequence[str]:
        return [own.get(heading, "") for own in self._values]

    def leftovers(self, used: Collection[str]) -> list[Attributes]:
        if all(heading in used for heading in self.headings):
            return [NO_ATTRIBUTES] * len(self)
        return [{key: text for key, text in own.items() if text and key not in used} for own in self._values]

    def make_numbers_plain(self, columns: Columns) -> None:
        """Programs write these formats, and always with decimal points."""


class SheetRows(Rows):
    """From a table, as a person or a spreadsheet wrote it."""

    def __init__(
        self, headings: list[str], lines: list[Line], place: Place, delimiter: str, decimal: str | None
    ) -> None:
        super().__init__(headings, place.at_each([line.number for line in lines]), place)
        self._delimiter, self._decimal = delimiter, decimal
        columns = zip_longest(*[line.cells for line in lines], fillvalue="")
        self._columns: dict[str, Sequence[str]] = dict.fromkeys(headings, ("",) * len(lines))
        for heading, cells in zip(headings, columns, strict=False):
            self._columns[heading] = list(map(unescape_formula, cells)) if "'" in "".join(cells) else cells

    def cells(self, heading: str) -> Sequence[str]:
        return self._columns[heading]

    def leftovers(self, used: Collection[str]) -> list[Attributes]:
        others = [heading for heading in self.headings if heading not in used]
        if not others:
            return [NO_ATTRIBUTES] * len(self)
        rows = zip(*(self._columns[heading] for heading in others), strict=True)
        return [{heading: text for heading, text in zip(others, row, strict=True) if text} for row in rows]

    def make_numbers_plain(self, columns: Columns) -> None:
        numeric = {field: column for field, column in columns.items() if field in NUMERIC_FIELDS}
        strict = {field: column for field, column in numeric.items() if not column.lenient}
        # A lenient column may hold anything, so it has no say in how the others are read.
        self._make_plain({field: column for field, column in numeric.items() if column.lenient}, numeric)
        self._make_plain(strict, strict)
        for heading in (column.heading for field, column in numeric.items() if field in KEYS_WITH_UNITS):
            if self._delimiter == CELLS:
                self._columns[heading] = [getattr(cell, "with_unit", "") or cell for cell in self._columns[heading]]
        if "states" in columns:
            heading = columns["states"].heading
            self._columns[heading] = [Notation.plain_states(cell) for cell in self._columns[heading]]

    def doubts_about_formats(self, columns: Columns) -> list[str]:
        """Capacities may be in any one unit. Times, rates and probabilities must be in one that is known."""
        doubts = []
        for field, column in columns.items() if self._delimiter == CELLS else ():
            cells = (cell for cell in self._columns[column.heading] if isinstance(cell, NumberCell) and cell.suffix)
            unknown = sorted({cell.suffix for cell in cells if not (field in KEYS_WITH_UNITS and cell.with_unit)})
            if field in NUMERIC_FIELDS and len(unknown) > (field not in (*KEYS_WITH_UNITS, "p", "q")):
                fact = f"the cells of {shown(column.heading)} show {listing(unknown, 4)} after their numbers"
                doubts.append(f"{fact}, which is not taken into account")
        return doubts

    def _make_plain(self, columns: Columns, evidence: Columns) -> None:
        cells = [cell for column in evidence.values() for cell in self._columns[column.heading]] if columns else []
        if self._delimiter == CELLS:
            cells = [cell for cell in cells if not isinstance(cell, NumberCell)]
        if self._delimiter != ";" and not self._decimal and not _NOT_PLAIN.search("\n".join(cells)):
            return
        notation = Notation((_split(cell)[0] for cell in set(cells)), self._delimiter, self._decimal)
        for field, column in columns.items():
            own, plain = self._columns[column.heading], {}
            for cell, place in zip(own, self.places, strict=True):
                if cell not in plain and not isinstance(cell, NumberCell):
                    try:
                        digits, unit = _split(cell) if field in QUANTITY_KEYS else (cell, "")
                        plain[cell] = f"{notation.plain(digits, probability=field in ('p', 'q'))} {unit}".rstrip()
                    except BadValue as error:
                        if not column.lenient:
                            raise InputError(str(error), place) from None
                        plain[cell] = Unreadable.of(cell, str(error))
            self._columns[column.heading] = [cell if isinstance(cell, NumberCell) else plain[cell] for cell in own]


def _split(cell: str) -> tuple[str, str]:
    """The number and its unit. `9 000` is all number."""
    digits, unit = split_quantity(Notation.without_spacers(cell))
    return (digits, unit) if unit and unit != "%" else (cell, "")
