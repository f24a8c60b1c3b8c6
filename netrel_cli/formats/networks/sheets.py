"""From a split table to rows under headings: names for the columns, a row of units, and rows of the wrong length."""

from __future__ import annotations

import re
from dataclasses import replace

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.fields import NUMERIC_FIELDS, PERCENT_UNITS, Vocabulary, field_named, folded, unit_of
from netrel_cli.formats.networks.rows import SheetRows
from netrel_cli.formats.text import units
from netrel_cli.formats.text.delimited import SPACES, Line, Sheet, check_lengths
from netrel_cli.formats.text.escaping import unescape_formula
from netrel_cli.formats.text.notation import looks_numeric
from netrel_cli.formats.text.options import ReadOptions

_NAME_FIELDS = ("from", "to", "id", "node")
#: What a row of units says under a column of names.
_NO_UNIT = re.compile(
    r"[-:=\u2013\u2014]*|\W*(int(eger)?\d*|str(ing)?|text|char|object|id|no|nr|name|bus|node|units?|n/a|none)\W*", re.I
)
_ROWS_SAMPLED = 200  # to tell whether a column holds numbers


def with_column_numbers(options: ReadOptions, sheet: Sheet, vocabulary: Vocabulary) -> ReadOptions:
    """The options, with the columns that --column gives by their number named instead."""
    names = headings_of(sheet)

    def named(wanted: str) -> str:
        return (
            names[int(wanted) - 1] if wanted not in names and wanted in map(str, range(1, len(names) + 1)) else wanted
        )

    table = vocabulary.table
    columns = {field: named(wanted) for field, wanted in options.columns.get(table, {}).items()}
    ignored = tuple(map(named, options.ignored.get(table, ())))
    return replace(options, columns={**options.columns, table: columns}, ignored={**options.ignored, table: ignored})


def headings_of(sheet: Sheet) -> list[str]:
    header = [unescape_formula(cell) for cell in sheet.header.cells] if sheet.header else []
    count = len(header) or max(len(row.cells) for row in sheet.rows)
    return [cell or f"column{index}" for index, cell in enumerate(header or [""] * count, 1)]


def rows_of(sheet: Sheet, vocabulary: Vocabulary, place: Place, options: ReadOptions) -> SheetRows:
    """The sheet must have a row."""
    names, lines = headings_of(sheet), sheet.rows
    where = place.at(sheet.header.number if sheet.header else None)
    if len(set(names)) < len(names):
        repeated = next(name for index, name in enumerate(names) if name in names[:index])
        raise InputError(f"the column {shown(repeated)} is given twice", where)
    chosen = {folded(wanted): field for field, wanted in options.columns.get(vocabulary.table, {}).items()}
    fields = [chosen.get(folded(name)) or field_named(name, vocabulary) for name in names]
    while sheet.header and len(lines) > 1 and _is_row_of_units(lines, fields):
        if any(map(str.isalnum, "".join(lines[0].cells))):
            options.observer.warn(
                f"{place.at(lines[0].number)}: {shown(' '.join(lines[0].cells))} was read as a row of units"
            )
        given = [*lines[0].cells, *[""] * len(names)]
        names, lines = [_with_unit(*column) for column in zip(names, fields, given, strict=False)], lines[1:]
    if sheet.delimiter == SPACES and fields[-1] == "states":
        lines = [_with_states_joined(line, len(names)) for line in lines]
    # With spaces, a missing cell would shift the later ones into the wrong columns.
    check_lengths(lines, len(names), place, least=len(names) if sheet.delimiter == SPACES and sheet.header else 0)
    return SheetRows(names, lines, where, sheet.delimiter, options.decimal)


def _is_row_of_units(lines: list[Line], fields: list[str | None]) -> bool:
    """It has no number where the rows below have them, and names nothing that they name."""
    first, below = lines[0].cells, lines[1 : _ROWS_SAMPLED + 1]
    if any(looks_numeric(cell) and cell != "1" for cell in first):
        return False
    at_names = [index for index, field in enumerate(fields) if field in _NAME_FIELDS] or [0, 1]
    names = {first[index] for index in at_names if index < len(first)} - {""}
    if names and not names.isdisjoint(
        line.cells[index] for line in lines[1:] for index in at_names if index < len(line.cells)
    ):
        return False

    def holds_numbers(index: int) -> bool:
        cells = [line.cells[index] for line in below if index < len(line.cells) and line.cells[index]]
        return bool(cells) and all(map(looks_numeric, cells))

    over_numbers = [index for index, cell in enumerate(first) if cell and holds_numbers(index)]
    if all(_NO_UNIT.fullmatch(name) for name in names):
        return bool(over_numbers) or len(names) <= 1
    return any(index not in at_names and is_unit(first[index]) for index in over_numbers)


def is_unit(cell: str) -> bool:
    unit = cell.strip("()[] ").lower()
    return (
        units.is_unit(unit) or unit in PERCENT_UNITS or bool(re.fullmatch(r"[kmg](w|va|v|bps|bit/s)|pu|p\.u\.", unit))
    )


def _with_unit(name: str, field: str | None, cell: str) -> str:
    unit = cell.strip("()[] ")
    is_type = _NO_UNIT.fullmatch(unit) or re.fullmatch(r"float\d*|double|real|number|numeric|decimal", unit, re.I)
    return name if field not in NUMERIC_FIELDS or is_type or unit_of(name) else f"{name} ({unit})"


def _with_states_joined(line: Line, count: int) -> Line:
    if len(line.cells) <= count:
        return line
    return Line(line.number, [*line.cells[: count - 1], " ".join(line.cells[count - 1 :])])
