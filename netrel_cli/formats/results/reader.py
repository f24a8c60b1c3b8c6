"""Read back results, and users' own tables of paths, vectors and pairs."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, located, shown
from netrel_cli.formats.networks.fields import field_named, folded
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.delimited import read_sheet
from netrel_cli.formats.text.escaping import escape_formula, escape_item, split_items, unescape_formula
from netrel_cli.formats.text.notation import Notation, looks_numeric
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.tree import Items, Text, Tree, as_items, as_table, flattened, parse_json
from netrel_cli.model.quantities import Capacity
from netrel_cli.model.result import RESULT_FORMAT_VERSION
from netrel_cli.model.supplied import GivenPath, GivenVectors, Pair, StoredResult

_FIRST_COLUMNS = {
    "demand",
    "source",
    "path",
    "cut",
    "count",
    "rank",
    "zone",
    "event",
    "events",
    "share",
    "capacity",
    "states",
    "i",
    "time",
    "name",
    "row",
    "node",
    "weight",
    "periods",
    "period",
    "budget",
    "working",
}


class _Stored(NamedTuple):
    """A table with every cell as CSV holds it."""

    columns: list[str]
    rows: list[tuple[Place, list[str]]]
    meta: dict[str, str]
    delimiter: str = ","


def _read(source: Source, options: ReadOptions, is_header: Callable[[list[str]], bool]) -> _Stored:
    """`columns` is empty if no header is recognised."""
    if re.match(r'\s*\{\s*"', source.text):
        return _from_json(source)
    sheet = read_sheet(source, options, is_header)
    columns = [unescape_formula(cell) for cell in sheet.header.cells] if sheet.header else []
    rows = []
    for number, cells in sheet.rows:
        if columns and len(cells) > len(columns):
            raise InputError(f"{len(cells)} cells under {len(columns)} headings", source.place.at(number))
        rows.append((source.place.at(number), cells + [""] * (len(columns) - len(cells))))
    if len(set(columns)) < len(columns):
        repeated = next(name for index, name in enumerate(columns) if name in columns[:index])
        raise InputError(f"the column {shown(repeated)} is given twice", source.place)
    return _Stored(columns, rows, {}, sheet.delimiter)


def _from_json(source: Source) -> _Stored:
    def cell(value: Tree) -> str:
        if isinstance(value, Items):
            return "|".join(escape_item(flattened(item)) for item in value)
        return flattened(value) if numbers.is_number(flattened(value)) else escape_formula(flattened(value))

    top = as_table(parse_json(source), "a result", source.place, ("meta", "rows"))
    meta = as_table(top.find("meta"), "meta", source.place)
    if meta.find("format_version") not in (None, str(RESULT_FORMAT_VERSION)):
        raise InputError("this result was written in a later format; upgrade netrel", source.place)
    tables = [as_table(row, "a row", source.place) for row in as_items(top.find("rows"))]
    columns = [flattened(name) for name in (tables[0] if tables else as_items(meta.find("columns")))]
    rows = []
    for table in tables:
        if set(table) != set(columns):
            raise InputError("this row has other keys than the first", source.place.at(table.line))
        rows.append((source.place.at(table.line), [cell(table[Text(name)]) for name in columns]))
    options = as_table(meta.find("options"), "options", source.place)
    return _Stored(columns, rows, {str(key): flattened(value) for key, value in (meta | options).items()})


def read_result(source: Source, options: ReadOptions) -> StoredResult:
    if re.match(".*\n─", source.text):
        raise InputError("a table for people cannot be compared; write the result as CSV or JSON", source.place)
    stored = _read(source, options, lambda cells: cells[0] in _FIRST_COLUMNS or cells[-1] == "probability")
    if not stored.columns:
        raise InputError("this is not a result of netrel, as CSV or JSON", source.place)
    return StoredResult(tuple(stored.columns), [cells for _, cells in stored.rows])


def read_paths(source: Source, options: ReadOptions) -> list[GivenPath]:
    stored = _read(source, options, lambda cells: "links" in map(folded, cells))
    names = [folded(column) for column in stored.columns]
    if "links" not in names:
        raise InputError("a file of paths needs a links column, as `netrel mps` writes it", source.place)
    paths = []
    for place, cells in stored.rows:
        row = dict(zip(names, cells, strict=True))
        paths.append(GivenPath(tuple(split_items(row["links"])), unescape_formula(row.get("source", "")), place))
    return paths


def read_vectors(source: Source, options: ReadOptions, known: set[str]) -> GivenVectors:
    """`known` holds the components' ids, which tell the header from a title."""
    stored = _read(source, options, lambda cells: any(c in known or folded(c) == "demand" for c in cells))
    if not stored.columns:
        raise InputError("a file of vectors needs a header of component ids", source.place)
    at = next((i for i, name in enumerate(stored.columns) if folded(name) == "demand" and name not in known), -1)
    notation = Notation((cell for _, cells in stored.rows for cell in cells), stored.delimiter, options.decimal)
    parsed: dict[str, Capacity] = {}
    by_demand: dict[Capacity | None, list[tuple[Capacity, ...]]] = {}
    for place, cells in stored.rows:
        with located(place):
            level = numbers.positive(notation.plain(cells[at]), "demand") if at >= 0 and cells[at] else None
            for index, cell in enumerate(cells):
                if index != at and cell not in parsed:
                    parsed[cell] = numbers.capacity(notation.plain(cell), f"column {shown(stored.columns[index])}")
        by_demand.setdefault(level, []).append(tuple(parsed[cell] for i, cell in enumerate(cells) if i != at))
    components = tuple(name for index, name in enumerate(stored.columns) if index != at)
    partial = "limit" in stored.meta or "paths" in stored.meta
    return GivenVectors(components, by_demand, partial, stored.meta.get("command"), source.place)


def read_pairs(source: Source, options: ReadOptions) -> list[Pair]:
    def is_header(cells: list[str]) -> bool:
        return {"from", "to"} <= set(map(field_named, cells)) and not any(map(looks_numeric, cells))

    stored = _read(source, options, is_header)
    fields = [field_named(column) or folded(column) for column in stored.columns] or ["from", "to", "demand"]
    rows = [(place, cells, dict(zip(fields, cells, strict=False))) for place, cells in stored.rows]
    notation = Notation((row.get("demand", "") for _, _, row in rows), stored.delimiter, options.decimal)
    pairs = []
    for place, cells, row in rows:
        if not row.get("from") or not row.get("to") or len(cells) > len(fields):
            raise InputError("a pair is `source sink [demand]`", place)
        with located(place):
            demand = numbers.positive(notation.plain(row["demand"]), "demand") if row.get("demand") else None
        pairs.append(Pair(unescape_formula(row["from"]), unescape_formula(row["to"]), demand, place))
    if not pairs:
        raise InputError("the file lists no pairs", source.place)
    return pairs
