"""Tables of components: with a row for each state, as id, capacity and probability; or for each component."""

from __future__ import annotations

from netrel_cli.errors import InputError, Place, located, shown
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.fields import SETTINGS_TABLE, field_named, folded, meaning_of
from netrel_cli.formats.networks.sheets import rows_of
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.delimited import Sheet
from netrel_cli.formats.text.escaping import unescape_formula
from netrel_cli.formats.text.notation import Notation
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import Settings

_COMPONENT_COLUMNS = (("id", "component"), ("capacity", "state", "mode"), ("probability", "prob", "p"))


def component_columns(cells: list[str]) -> list[int] | None:
    """Where id, capacity and probability stand, if this is the header of a components table."""
    words = [folded(cell) for cell in cells]
    found = [words.index(word) for choices in _COMPONENT_COLUMNS for word in choices if word in words]
    is_edge_list = any(field_named(cell) == "from" for cell in cells)
    return found if len(found) == len(_COMPONENT_COLUMNS) and not is_edge_list else None


def components_from(sheet: Sheet, positions: list[int], place: Place, options: ReadOptions) -> Network:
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


def is_header_of_settings(cells: list[str]) -> bool:
    fields = {meaning[0] for cell in cells if (meaning := meaning_of(cell, SETTINGS_TABLE))}
    is_edge_list = any(field_named(cell) == "from" for cell in cells)
    return "id" in fields and len(fields) > 1 and not is_edge_list and component_columns(cells) is None


def settings_table(sheet: Sheet, place: Place, options: ReadOptions) -> Network:
    """A row for each component, with its id and any of its settings."""
    if not sheet.rows:
        raise InputError("the table lists no components", place)
    cells = Cells(rows_of(sheet, SETTINGS_TABLE, place, options), SETTINGS_TABLE, options, "component")
    cells.names = cells.texts("id")
    components: dict[str, Component] = {}
    for row, (name, settings, where) in enumerate(zip(cells.names, cells.settings(), cells.rows.places, strict=True)):
        if not name:
            raise InputError("this row has no id", where)
        if name in components:
            raise cells.fault(row, f"it is listed on line {components[name].place.line} already")
        components[name] = Component(name, "component", settings, where)
    cells.warn_of_unused_numbers()
    return Network(place, loose_components=tuple(components.values()))
