"""What the cells of a link's, a node's or a supply's row mean. It is the same for all three, and in every format."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from netrel_cli.errors import BadValue, InputError, listing, shown
from netrel_cli.formats.networks.fields import (
    PERCENT_UNITS,
    Column,
    Columns,
    Vocabulary,
    ignored_headings,
    map_columns,
    two_meanings,
)
from netrel_cli.formats.networks.rows import Rows
from netrel_cli.formats.networks.settings import (
    KEYS_WITH_UNITS,
    SETTING_KEYS,
    Unreadable,
    probability_settings,
    settings_from,
)
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.notation import looks_numeric
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.units import split_quantity
from netrel_cli.model.network import Attributes
from netrel_cli.model.quantities import Settings

Value = TypeVar("Value")

#: How pandas, R, igraph and spreadsheets write a value that is not there.
_MISSING = frozenset(("nan", "NaN", "NAN", "-nan", "NA", "N/A", "n/a", "#N/A", "<NA>", "None", "null", "NULL", "NaT"))
_MISSING_TEXT = frozenset(("nan", "NaN", "NAN"))  # the others could be real labels
#: Fields whose units are never converted, with those that need no converting.
_PLAIN_UNITS = {"damage_per_km": ("-", "1/km", "per km", "/km"), "damage_exponent": ("-",), "fragility_beta": ("-",)}


class Cells:
    """Rows, and the field that each of their columns gives."""

    def __init__(self, rows: Rows, vocabulary: Vocabulary, options: ReadOptions, kind: str) -> None:
        """`kind` is what a row is called in messages: link, node, supply or candidate."""
        self.rows, self.vocabulary, self.options = rows, vocabulary, options
        self.columns: Columns = map_columns(rows.headings, vocabulary, options, rows.place)
        self.names: Sequence[str] = ()  # of the rows, for messages
        self.kind = kind

    def unused_headings(self) -> list[str]:
        """Those that give no field, and that --column has not set aside."""
        used = {column.heading for column in self.columns.values()}
        used |= ignored_headings(self.rows.headings, self.vocabulary, self.options, self.rows.place)
        return [heading for heading in self.rows.headings if heading not in used]

    def attributes(self) -> list[Attributes]:
        return self.rows.leftovers({column.heading for column in self.columns.values() if column.true_when is None})

    def warn(self, text: str, row: int | None = None) -> None:
        self.options.observer.warn(f"{self.rows.place if row is None else self.rows.places[row]}: {text}")

    def warn_of_unused_numbers(self, advice: str = "") -> None:
        """For tables in which a number can hardly be a mere attribute."""
        if numeric := [each for each in self.unused_headings() if any(map(looks_numeric, self.rows.cells(each)))]:
            self.warn(f"these columns hold numbers, and are not used: {listing(numeric)}{advice}")

    def fault(self, row: int, text: str) -> InputError:
        return InputError(f"{self.kind} {shown(self.names[row])}: {text}", self.rows.places[row])

    def texts(self, field: str) -> Sequence[str]:
        """Each row's text for the field, with the heading's unit. It is empty where the value is missing."""
        if field not in self.columns:
            return ("",) * len(self.rows)
        column = self.columns[field]
        cells = self.rows.cells(column.heading)
        if column.true_when is not None:
            return [str(cell.casefold() == column.true_when.casefold()) for cell in cells]
        missing = _MISSING_TEXT if field in ("id", "type", "node") else _MISSING
        if not missing.isdisjoint(cells):
            cells = ["" if cell in missing else cell for cell in cells]
        if column.rival:
            fault = two_meanings(field, column.heading, column.rival, self.vocabulary)
            return [Unreadable.of(cell, fault) if cell else "" for cell in cells]
        return [_with_unit(cell, field, column) if cell else "" for cell in cells] if column.unit else cells

    def parsed(self, field: str, parse: Callable[[str, str], Value]) -> list[Value | None]:
        """Each row's value for the field, or None where it is missing."""
        texts = self.texts(field)
        values: dict[str, Value | None] = dict.fromkeys(texts)
        try:
            for text in values:
                values[text] = parse(text, field) if text else None
        except BadValue as error:
            raise self.fault(texts.index(text), str(error)) from None
        return list(map(values.__getitem__, texts))

    def settings(self) -> list[Settings]:
        self.rows.refuse_uncalculated(self.columns)
        for doubt in self.rows.doubts_about_formats(self.columns):
            self.warn(doubt)
        self.rows.make_numbers_plain(self.columns)
        fields = [field for field in self.columns if field in SETTING_KEYS]
        if not fields:
            return [Settings()] * len(self.rows)
        if fields in (["p"], ["q"]):  # the usual large file, whose rows may all differ
            return [each or Settings() for each in self.parsed(fields[0], probability_settings)]
        lenient = {field for field in fields if self.columns[field].lenient}
        rows = list(zip(*map(self.texts, fields), strict=True))
        if "mttf" in fields and "mttr" in fields:
            rows = self._without_zero_times(rows, (fields.index("mttf"), fields.index("mttr")))
        found = dict.fromkeys(rows, Settings())
        for texts in found:
            values = dict(zip(fields, texts, strict=False))
            try:
                found[texts] = settings_from(
                    {key: text for key, text in values.items() if text} if "" in texts else values, lenient
                )
            except BadValue as error:
                raise self.fault(rows.index(texts), str(error)) from None
        return list(map(found.__getitem__, rows))

    def _without_zero_times(self, rows: list[tuple[str, ...]], times: tuple[int, int]) -> list[tuple[str, ...]]:
        """Tables of generators give 0 for both times where they have no figures."""

        def is_zero(text: str) -> bool:
            digits = split_quantity(text)[0]
            return numbers.is_number(digits) and not float(digits)

        zero = [
            row
            for row, texts in enumerate(rows)
            if texts[times[1]][:1] == "0" and all(is_zero(texts[at]) for at in times)
        ]
        for row in zero:
            rows[row] = tuple("" if at in times else text for at, text in enumerate(rows[row]))
        if zero:
            self.warn(
                f"mttf and mttr are both 0 in {len(zero)} of the rows, which so count as stating neither", zero[0]
            )
        return rows

    def in_service(self) -> list[bool]:
        """Whether each row is part of the network. It warns of those that are not."""
        if "in_service" not in self.columns:
            return [True] * len(self.rows)
        kept = [flag is not False for flag in self.parsed("in_service", numbers.boolean)]
        if out := [name for name, is_kept in zip(self.names, kept, strict=True) if not is_kept]:
            heading = shown(self.columns["in_service"].heading)
            self.warn(f"left out, since {heading} says so: {self.kind} {listing(out, 5)}", kept.index(False))
        return kept


def _with_unit(cell: str, field: str, column: Column) -> str:
    if field in ("p", "q"):
        return cell.removesuffix("%") + "%" if column.unit in PERCENT_UNITS else cell
    if field in _PLAIN_UNITS and column.unit not in _PLAIN_UNITS[field]:
        return Unreadable.of(cell, f"the unit of {shown(column.heading)} is not known; convert it, and leave it out")
    if field not in KEYS_WITH_UNITS or isinstance(cell, Unreadable) or split_quantity(cell)[1]:
        return cell
    return f"{cell} /{column.unit}" if column.unit[0].isdigit() else f"{cell} {column.unit}"
