"""Tables of components, with a row for each state: id, capacity and probability."""

from __future__ import annotations

from netrel_cli.errors import InputError, Place, located, shown
from netrel_cli.formats.networks.fields import field_named, folded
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
