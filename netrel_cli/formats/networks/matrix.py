"""Adjacency matrices. An entry that is not 0 is a link from its row's node to its column's."""

from __future__ import annotations

import re
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.fields import LINK_TABLE, Column
from netrel_cli.formats.networks.links import links_from
from netrel_cli.formats.networks.rows import SheetRows
from netrel_cli.formats.text.delimited import Line, Sheet, read_sheet
from netrel_cli.formats.text.escaping import unescape_formula
from netrel_cli.formats.text.notation import looks_numeric
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network, Node

_VALUE = "value"  # what --column calls the entries
_NO_LINK = ("", "-", "nan", "na", "inf")
_LEAST_BARE_SIZE = 3  # `0 1` above `1 0` is two links


class _Matrix(NamedTuple):
    names: list[str]
    rows: list[Line]  # in the order of the names, and without them


def read_matrix(source: Source, options: ReadOptions) -> Network:
    return network_of(read_sheet(source, options, lambda _: False), source.place, options)


def is_named_matrix(sheet: Sheet) -> bool:
    return _named(sheet) is not None


def may_be_bare_matrix(sheet: Sheet) -> bool:
    """A square of numbers is an edge list too, but seldom one that is symmetric, or has zeros down its diagonal."""
    size = len(sheet.rows)
    if size < _LEAST_BARE_SIZE or any(len(row.cells) != size for row in sheet.rows):
        return False
    grid = [row.cells for row in sheet.rows]
    if not all(looks_numeric(cell) for cells in grid for cell in set(cells)):
        return False
    return all(not _is_link(grid[i][i]) for i in range(size)) or grid == [
        list(each) for each in zip(*grid, strict=True)
    ]


def _is_link(cell: str) -> bool:
    return cell.lower() not in _NO_LINK and (
        not looks_numeric(cell) or bool(cell.lower().partition("e")[0].strip("0.,+-%"))
    )


def _named(sheet: Sheet) -> _Matrix | None:
    """The matrix, if the first row names the columns as the first column names the rows."""
    lines = [sheet.header, *sheet.rows] if sheet.header else sheet.rows
    while lines and len(lines[0].cells) == 1:  # titles
        lines = lines[1:]
    if len(lines) < 3 or len(lines[0].cells) not in (len(lines) - 1, len(lines)):
        return None
    names = lines[0].cells[1 - len(lines) :]  # the corner is empty, or missing, or has a label
    by_name = {line.cells[0]: Line(line.number, line.cells[1:]) for line in lines[1:]}
    if (
        by_name.keys() != set(names)
        or len(by_name) != len(names)
        or any(len(row.cells) > len(names) for row in by_name.values())
    ):
        return None
    corner = lines[0].cells[: 1 - len(lines)]
    could_be_links = (
        len(lines[0].cells) <= 4 and corner != [""] and all(len(line.cells) == len(lines[0].cells) for line in lines)
    )
    if could_be_links and any(map(looks_numeric, lines[0].cells)):
        return None
    if not all(looks_numeric(cell) or not _is_link(cell) for row in by_name.values() for cell in set(row.cells)):
        return None
    return _Matrix([unescape_formula(name) for name in names], [by_name[name] for name in names])


def _bare(sheet: Sheet, place: Place) -> _Matrix:
    size = len(sheet.rows)
    for number, cells in sheet.rows:
        if len(cells) > size or (odd := [cell for cell in cells if _is_link(cell) and not looks_numeric(cell)]):
            fault = (
                f"{len(cells)} entries in a matrix of {size} rows"
                if len(cells) > size
                else f"{shown(odd[0])} is no number"
            )
            raise InputError(
                f"{fault}; a matrix is square, and names its rows as its columns or not at all", place.at(number)
            )
    if not sheet.rows or max(len(row.cells) for row in sheet.rows) < size - 1:
        raise InputError("a matrix has as many columns as rows", place)
    return _Matrix([str(number) for number in range(1, size + 1)], sheet.rows)


def network_of(sheet: Sheet, place: Place, options: ReadOptions) -> Network:
    """Nodes with no names are numbered from 1."""
    names, rows = _named(sheet) or _bare(sheet, place)
    entries = {
        (tail, head): cell
        for tail, row in enumerate(rows)
        for head, cell in enumerate(row.cells)
        if cell != "0" and tail != head and _is_link(cell)
    }
    directed = _is_directed(entries, place, options)
    listed = [
        Line(rows[tail].number, [names[tail], names[head], cell])
        for (tail, head), cell in entries.items()
        if directed or tail < head or (head, tail) not in entries
    ]
    table = SheetRows(["from", "to", _VALUE], listed, place, sheet.delimiter, options.decimal)
    cells = Cells(table, LINK_TABLE, options, "link")
    if _VALUE in cells.unused_headings():
        _give_entries_a_meaning(cells)
    links = links_from(cells, table.cells("from"), table.cells("to"), directed)
    nodes = {name: Node(name, place=place.at(row.number)) for name, row in zip(names, rows, strict=True)}
    return links.with_nodes(nodes, place)


def _digits(cell: str) -> str:
    """Without the zeros that pad a column's decimals to one length."""
    return cell.rstrip("0").rstrip(".") if "." in cell and "e" not in cell.lower() else cell


def _is_directed(entries: dict[tuple[int, int], str], place: Place, options: ReadOptions) -> bool:
    if all(_digits(entries.get((head, tail), "")) == _digits(cell) for (tail, head), cell in entries.items()):
        return bool(options.directed)
    is_triangle = len({tail < head for tail, head in entries}) == 1
    if not is_triangle:
        return True
    if options.directed is None and not options.ignore_direction:
        raise InputError(
            "only half of this matrix is filled; pass --undirected, or --directed if links run one way", place
        )
    return bool(options.directed)


def _give_entries_a_meaning(cells: Cells) -> None:
    """Entries of 1 only mark the links, and fractions are their probabilities."""
    texts = cells.rows.cells(_VALUE)
    values = {text: text.replace(",", ".") for text in set(texts)}
    if all(re.fullmatch(r"1(\.0*([eE]\+?0+)?)?", value) for value in values.values()):
        return
    for text, value in values.items():
        if not value.endswith("%") and not re.fullmatch(r"0*(\.\d*)?|0*1(\.0*)?|\d(\.\d*)?[eE](-\d+|\+?0+)", value):
            choices = f"{LINK_TABLE.option('capacity', _VALUE)}, or length={_VALUE}, or ignore={_VALUE}"
            fault = f"this matrix holds {text}, which is no probability; pass {choices}"
            raise InputError(fault, cells.rows.places[texts.index(text)])
    cells.columns["p"] = Column(_VALUE)
