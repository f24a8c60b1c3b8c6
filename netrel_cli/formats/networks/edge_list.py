"""Edge lists. Where a file can be read two ways, it is refused, not guessed at."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from netrel_cli.errors import BadValue, InputError, Place, shown
from netrel_cli.formats.networks import lookalikes, matrix
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.components_table import component_columns, components_from
from netrel_cli.formats.networks.fields import LINK_TABLE, Column, field_named, folded, with_paired_ends
from netrel_cli.formats.networks.links import links_from
from netrel_cli.formats.networks.rows import Rows
from netrel_cli.formats.networks.settings import FAILURE_KEYS
from netrel_cli.formats.networks.sheets import rows_of, with_column_numbers
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.delimited import Line, Sheet, read_sheet
from netrel_cli.formats.text.notation import looks_numeric
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network, Node
from netrel_cli.support.tuples import rows_as

_POSITIONS = ("from", "to", "p", "capacity")
_ROW_NUMBER_HEADINGS = (
    "link",
    "edge",
    "line",
    "branch",
    "pipe",
    "arc",
    "no",
    "nr",
    "index",
    "row",
    "name",
    "column1",
    "",
)


def read_table(source: Source, options: ReadOptions) -> Network:
    """An edge list, or another table that turns out to be a matrix or a table of components."""
    with lookalikes.naming_plain_text(source):
        return _read_table(source, options)


def _read_table(source: Source, options: ReadOptions) -> Network:
    chosen = options.columns.get("links", {})
    named = {folded(column): field for field, column in chosen.items() if not column.isdigit()}

    def is_header(cells: list[str]) -> bool:
        fields = {named.get(folded(cell)) or field_named(cell) for cell in cells}
        numeric = any(looks_numeric(cell) for cell in cells[:3])
        has_ends = {"from", "to"} <= fields or (len(cells) > 2 and with_paired_ends(options, cells) is not options)
        return (has_ends and not numeric) or component_columns(cells) is not None

    sheet, place = read_sheet(source, options, is_header), source.place
    if not sheet.rows:
        raise InputError("the file lists no links", place)
    if options.input_format not in ("edges", "csv") and matrix.is_named_matrix(sheet):
        return matrix.network_of(sheet, place, options)
    if sheet.header and (positions := component_columns(sheet.header.cells)):
        return components_from(sheet, positions, place, options)
    if sheet.header is None:
        if not options.input_format and not {"from", "to"} <= chosen.keys():
            lookalikes.refuse_other_tables(sheet, place, options)
        sheet = _without_titles(sheet, place, options)
    if sheet.header is None:
        _warn_of_links_in_comments(sheet, place, options)
    return network_of(sheet, place, with_paired_ends(options, sheet.header.cells) if sheet.header else options)


def _without_titles(sheet: Sheet, place: Place, options: ReadOptions) -> Sheet:
    """For a table with no known header: skip lone cells at the top, and settle what the first row is."""
    titles = next((index for index, row in enumerate(sheet.rows) if len(row.cells) > 1), 0)
    rows = sheet.rows[titles:]
    if titles:
        first, more = sheet.rows[0], f" and {titles - 1} more lines were" if titles > 1 else " was"
        options.observer.warn(f"{place.at(first.number)}: {shown(first.cells[0])}{more} skipped as a title")
    if options.header:
        if len(rows) < 2:
            raise InputError("the file lists no links", place)
        return sheet._replace(header=rows[0], rows=rows[1:])
    if options.header is None and len(rows) > 1 and _may_be_header(rows):
        advice = "pass --header (and --column from=NAME --column to=NAME) or --no-header"
        message = f"{shown(' '.join(rows[0].cells))} may be a heading rather than a link; {advice}"
        raise InputError(message, place.at(rows[0].number))
    return sheet._replace(rows=rows)


def _may_be_header(rows: list[Line]) -> bool:
    first = rows[0].cells
    nodes = {cell for row in rows[1:] for cell in row.cells[:2]}
    if first == [str(len(nodes)), str(len(rows) - 1)] and len(rows) > 3:  # the counts of nodes and links
        return len(rows[1].cells) > 2 or first[1] not in nodes
    if any(looks_numeric(cell) for cell in first) or nodes.intersection(first[:2]):
        return False
    return len(first) > 2 or len(rows) > 2 or all(map(looks_numeric, nodes))


def _warn_of_links_in_comments(sheet: Sheet, place: Place, options: ReadOptions) -> None:
    """`#a b 0.9` may be a link that was commented out, or one from a node called #a."""
    if not sheet.comments:
        return
    lengths = {len(row.cells) for row in sheet.rows}
    nodes = {cell for row in sheet.rows for cell in row.cells[:2]}

    def is_like_a_link(cells: list[str]) -> bool:
        has_numbers = len(cells) > 2 and all(map(looks_numeric, cells[2:]))
        return len(cells) in lengths and (has_numbers or (len(cells) == 2 and not nodes.isdisjoint(cells)))

    if lines := [line.number for line in sheet.comments if is_like_a_link(line.cells)]:
        which = (
            f"this row and {len(lines) - 1} more look like links, but start"
            if lines[1:]
            else "this row looks like a link, but starts"
        )
        options.observer.warn(
            f"{place.at(lines[0])}: {which} with # and so count as comments; to keep one, quote its first cell"
        )


def network_of(sheet: Sheet, place: Place, options: ReadOptions) -> Network:
    """From a table with a link in each row."""
    options = with_column_numbers(options, sheet, LINK_TABLE)
    if not sheet.header and not options.columns["links"] and not options.ignored["links"]:
        _check_positions(sheet, place)
    return network_from_rows(rows_of(sheet, LINK_TABLE, place, options), sheet.header is not None, options)


def network_from_rows(rows: Rows, has_header: bool, options: ReadOptions) -> Network:
    cells = Cells(rows, LINK_TABLE, options, "link")
    _add_columns_by_position(cells, has_header)
    tails, heads = (rows.cells(cells.columns[end].heading) for end in ("from", "to"))
    if "" in tails or "" in heads:
        row = next(row for row, ends in enumerate(zip(tails, heads, strict=True)) if "" in ends)
        texts = " ".join(filter(None, (rows.cells(heading)[row] for heading in rows.headings)))
        raise InputError(f"a link needs two ends, but the row is {shown(texts)}", rows.places[row])
    return links_from(cells, tails, heads).with_nodes(_nodes_at_ends(tails, heads, rows.places), rows.place.at(None))


def _nodes_at_ends(tails: Sequence[str], heads: Sequence[str], places: list[Place]) -> dict[str, Node]:
    ends = list(chain.from_iterable(zip(tails, heads, strict=True)))
    first_index = dict(zip(reversed(ends), reversed(range(len(ends))), strict=True))
    _, settings, attributes, through, _, weight = Node("")
    rows = [
        (name, settings, attributes, through, places[first_index[name] >> 1], weight) for name in dict.fromkeys(ends)
    ]
    return {node.name: node for node in rows_as(Node, rows)}


def _add_columns_by_position(cells: Cells, has_header: bool) -> None:
    """The ends are the first two columns, unless named. With no header, `p` and `capacity` follow."""
    unused = cells.unused_headings()
    if has_header and cells.columns.keys().isdisjoint(("from", "to")) and _starts_with_row_numbers(cells.rows, unused):
        first, tail, head = cells.rows.headings[:3]
        advice = f"name them, as in {LINK_TABLE.option('from', tail)} {LINK_TABLE.option('to', head)}"
        raise InputError(
            f"no heading names the links' ends, and {shown(first)} seems to number the rows; {advice}", cells.rows.place
        )
    for field, heading in zip(_POSITIONS[: 2 if has_header else 4], cells.rows.headings, strict=False):
        has_odds = field == "p" and not cells.columns.keys().isdisjoint(FAILURE_KEYS)
        if field not in cells.columns and heading in unused and not has_odds:
            cells.columns[field] = Column(heading)
    if "from" not in cells.columns or "to" not in cells.columns:
        advice = "name them with --column from=NAME --column to=NAME" if has_header else "from to [p [capacity]]"
        raise InputError(f"a link needs two ends: {advice}", cells.rows.places[0])


def _starts_with_row_numbers(rows: Rows, unused: list[str]) -> bool:
    """Whether the first column seems to name the links, and the next two their ends."""
    if len(rows.headings) < 3 or not set(rows.headings[:3]) <= set(unused):
        return False
    first, second, third = (set(rows.cells(heading)) for heading in rows.headings[:3])
    is_unique = len(first) == len(rows)
    return is_unique and (folded(rows.headings[0]) in _ROW_NUMBER_HEADINGS or len(second & third) > len(first & second))


def _check_positions(sheet: Sheet, place: Place) -> None:
    """Without a header the third column is a probability. Refuse files where it is likely something else."""
    first = sheet.rows[0]
    is_numbered = len(sheet.rows) > 2 and all(row.cells[0] == str(index) for index, row in enumerate(sheet.rows))
    if is_numbered and len(first.cells) > 2 and not looks_numeric(first.cells[2]):
        advice = "pass --column ignore=1 --column from=2 --column to=3, and p=4 for a probability"
        raise InputError(f"the first column seems to number the rows; {advice}", place.at(first.number))
    checked: set[str] = set()
    for number, cells in sheet.rows:
        if len(cells) > 2 and cells[2] not in checked and looks_numeric(cells[2]):
            checked.add(cells[2])
            try:
                numbers.probability_ratio(cells[2].replace(",", ".").replace(" ", ""), "p")
            except BadValue:
                fault = f"the third column is read as a probability, but holds {cells[2]}"
                advice = "if it is something else, add a header or pass --column capacity=3 or --column ignore=3"
                raise InputError(f"{fault}; {advice}", place.at(number)) from None
        if len(cells) > len(_POSITIONS):
            fault = f"{len(cells)} columns, where `from to [p [capacity]]` has at most 4"
            raise InputError(f"{fault}; add a header, and quote names with spaces", place.at(number))
    longer = [row for row in sheet.rows if len(row.cells) > 2] if sheet.delimiter == "," else []
    split = [row for row in longer if row.cells[2] == "0" and row.cells[3:] and row.cells[3].isdigit()]
    if split and all(row.cells[2] in ("0", "1") for row in longer):
        fault = f"0,{split[0].cells[3]} may be one probability with a decimal comma, or p and a capacity"
        raise InputError(f"{fault}; add a header, or use decimal points", place.at(split[0].number))
