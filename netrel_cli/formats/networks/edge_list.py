"""Edge lists and components tables. Where a file can be read two ways, it is refused, not guessed at."""

from __future__ import annotations

from collections.abc import Mapping

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.fields import NUMERIC_FIELDS, field_named, folded, map_columns, misspelt_field
from netrel_cli.formats.networks.records import LinkRecord, links_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.delimited import SPACES, Line, Sheet, read_sheet
from netrel_cli.formats.text.escaping import unescape_formula
from netrel_cli.formats.text.notation import Notation, looks_numeric
from netrel_cli.formats.text.numbers import BadValue, located
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Component, Network, Node
from netrel_cli.model.quantities import Settings

_POSITIONS = ("from", "to", "p", "capacity")
_COMPONENT_COLUMNS = (("id", "component"), ("capacity", "state", "mode"), ("probability", "prob", "p"))


def read_table(source: Source, options: ReadOptions) -> Network:
    named = {folded(column): field for field, column in options.columns.items() if not column.isdigit()}

    def is_header(cells: list[str]) -> bool:
        fields = {named.get(folded(cell)) or field_named(cell) for cell in cells}
        numeric = any(looks_numeric(cell) for cell in cells[:3])
        return ({"from", "to"} <= fields and not numeric) or _component_columns(cells) is not None

    sheet = read_sheet(source, options, is_header)
    if sheet.header is None:
        sheet = _without_titles(sheet, source.place, options)
    if not sheet.rows:
        raise InputError("the file lists no links", source.place)
    if sheet.header and (positions := _component_columns(sheet.header.cells)):
        return _components(sheet, positions, source.place, options)
    return _network(sheet, source.place, options)


def _without_titles(sheet: Sheet, place: Place, options: ReadOptions) -> Sheet:
    """For a table with no known header: skip lone cells at the top, and settle what the first row is."""
    rows = sheet.rows
    titles = next((index for index, row in enumerate(rows) if len(row.cells) > 1), 0)
    for row in rows[:titles]:
        options.observer.warn(f"{place.at(row.number)}: {shown(row.cells[0])} was skipped as a title")
    rows = rows[titles:]
    if options.header and rows:
        return Sheet(rows[0], rows[1:], sheet.delimiter)
    if options.header is None and len(rows) > 1 and _may_be_header(rows):
        advice = "pass --header (and --column from=NAME --column to=NAME) or --no-header"
        message = f"{shown(' '.join(rows[0].cells))} may be a heading rather than a link; {advice}"
        raise InputError(message, place.at(rows[0].number))
    return Sheet(None, rows, sheet.delimiter)


def _may_be_header(rows: list[Line]) -> bool:
    first = rows[0].cells
    nodes = {cell for row in rows[1:] for cell in row.cells[:2]}
    if first == [str(len(nodes)), str(len(rows) - 1)] and len(rows) > 3:  # the counts of nodes and links
        return len(rows[1].cells) > 2 or first[1] not in nodes
    if any(looks_numeric(cell) for cell in first) or nodes.intersection(first[:2]):
        return False
    return len(first) > 2 or len(rows) > 2 or all(map(looks_numeric, nodes))


def _columns(sheet: Sheet, place: Place, options: ReadOptions) -> tuple[list[str], dict[str, str]]:
    """A name for each column, and the column that gives each field."""
    header = [unescape_formula(cell) for cell in sheet.header.cells] if sheet.header else []
    count = len(header) or max(len(row.cells) for row in sheet.rows)
    names = [cell or f"column{index}" for index, cell in enumerate(header or [""] * count, 1)]
    where = place.at(sheet.header.number if sheet.header else None)
    if len(set(names)) < len(names):
        repeated = next(name for index, name in enumerate(names) if name in names[:index])
        raise InputError(f"the column {shown(repeated)} is given twice", where)
    by_number = {str(index): name for index, name in enumerate(names, 1)}
    chosen = {field: c if c in names else by_number.get(c, c) for field, c in options.columns.items()}
    mapping = map_columns(names, chosen, where)
    for field, name in zip(_POSITIONS[: 2 if header else 4], names, strict=False):
        has_odds = field == "p" and {"q", "mttf", "states"} & {*mapping}
        if field not in mapping and name not in (*chosen.values(), *mapping.values()) and not has_odds:
            mapping[field] = name
    if "from" not in mapping or "to" not in mapping:
        raise InputError("a link needs two ends: from to [p [capacity]]", place.at(sheet.rows[0].number))
    for name in header:
        if (meant := misspelt_field(name)) and meant not in mapping and name not in chosen.values():
            options.observer.warn(
                f"{where}: the column {shown(name)} is not used; for {meant}, pass --column {meant}={name}"
            )
    if not header and not chosen:
        _check_positions(sheet, place)
    return names, mapping


def _check_positions(sheet: Sheet, place: Place) -> None:
    """Without a header the third column is a probability. Refuse files where it is likely something else."""
    for number, cells in sheet.rows:
        if len(cells) > 2 and looks_numeric(cells[2]):
            try:
                numbers.probability(cells[2].replace(",", ".").replace(" ", ""))
            except BadValue:
                fault = f"the third column is read as a probability, but holds {cells[2]}"
                advice = "if it is something else, add a header or pass --column capacity=3 or --column ignore=3"
                raise InputError(f"{fault}; {advice}", place.at(number)) from None
        if len(cells) > len(_POSITIONS):
            fault = f"{len(cells)} columns, where `from to [p [capacity]]` has at most 4"
            raise InputError(f"{fault}; add a header, and quote names with spaces", place.at(number))
    longer = [row for row in sheet.rows if len(row.cells) > 2]
    split = [row for row in longer if row.cells[2] == "0" and row.cells[3:] and row.cells[3].isdigit()]
    if sheet.delimiter == "," and split and all(row.cells[2] in ("0", "1") for row in longer):
        fault = f"0,{split[0].cells[3]} may be one probability with a decimal comma, or p and a capacity"
        raise InputError(f"{fault}; add a header, or use decimal points", place.at(split[0].number))


def _network(sheet: Sheet, place: Place, options: ReadOptions) -> Network:
    names, mapping = _columns(sheet, place, options)
    tables = [_values(row, names, mapping, sheet, place) for row in sheet.rows]
    numeric = {mapping[field]: field for field in NUMERIC_FIELDS if field in mapping}
    cells = (values.get(column, "") for values in tables for column in numeric)
    notation = Notation(cells, sheet.delimiter, options.decimal)
    records = []
    for row, values in zip(sheet.rows, tables, strict=True):
        try:
            for column, field in numeric.items():
                if text := values.get(column):
                    values[column] = notation.plain(text, probability=field in ("p", "q"))
        except BadValue as error:
            raise InputError(str(error), place.at(row.number)) from None
        if values.get(mapping.get("states", "")):
            values[mapping["states"]] = notation.plain_states(values[mapping["states"]])
        tail, head = values.get(mapping["from"]), values.get(mapping["to"])
        if not tail or not head:
            raise InputError(
                f"a link needs two ends, but the row is {shown(' '.join(row.cells))}", place.at(row.number)
            )
        records.append(LinkRecord(tail, head, values, row.number))
    links = links_from(records, mapping, bool(options.directed), place, options)
    nodes: dict[str, Node] = {}
    for link in links:
        for name in (link.tail, link.head):
            if name not in nodes:
                nodes[name] = Node(name, place=link.place)
    return Network(place, nodes, links)


def _values(row: Line, names: list[str], mapping: Mapping[str, str], sheet: Sheet, place: Place) -> dict[str, str]:
    cells = row.cells
    if sheet.delimiter == SPACES and len(cells) > len(names) and names[-1] == mapping.get("states"):
        cells = [*cells[: len(names) - 1], " ".join(cells[len(names) - 1 :])]
    # With spaces, a missing cell would shift the later ones into the wrong columns.
    if len(cells) > len(names) or (sheet.delimiter == SPACES and sheet.header and len(cells) < len(names)):
        advice = "quote cells that hold the delimiter, or name it with --delimiter"
        raise InputError(f"{len(cells)} cells under {len(names)} headings; {advice}", place.at(row.number))
    return dict(zip(names, map(unescape_formula, cells), strict=False))


def _component_columns(cells: list[str]) -> list[int] | None:
    """Where id, capacity and probability stand, if this is the header of a components table."""
    words = [folded(cell) for cell in cells]
    found = [words.index(word) for choices in _COMPONENT_COLUMNS for word in choices if word in words]
    is_edge_list = any(field_named(cell) == "from" for cell in cells)
    return found if len(found) == len(_COMPONENT_COLUMNS) and not is_edge_list else None


def _components(sheet: Sheet, positions: list[int], place: Place, options: ReadOptions) -> Network:
    width = len(sheet.header.cells) if sheet.header else 0
    for row in sheet.rows:
        if not max(positions) < len(row.cells) <= width or not all(row.cells[index] for index in positions):
            raise InputError("each row needs one id, one capacity and one probability", place.at(row.number))
    cells = (row.cells[index] for row in sheet.rows for index in positions[1:])
    notation = Notation(cells, sheet.delimiter, options.decimal)
    modes: dict[str, tuple[Place, list[tuple[str, str]]]] = {}
    for row in sheet.rows:
        name, state, share = (unescape_formula(row.cells[index]) for index in positions)
        with located(place.at(row.number), f"component {shown(name)}"):
            pair = notation.plain(state), notation.plain(share, probability=True)
            numbers.probability(pair[1])
        modes.setdefault(name, (place.at(row.number), []))[1].append(pair)
    components = []
    for name, (where, pairs) in modes.items():
        with located(where, f"component {shown(name)}"):
            settings = Settings(states=numbers.distribution(tuple(pairs), labels=True))
        components.append(Component(name, "component", settings, where))
    return Network(place, loose_components=tuple(components))
