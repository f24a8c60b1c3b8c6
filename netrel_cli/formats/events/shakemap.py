"""ShakeMap's grid.xml: one event, with a line of numbers for each point, in the order of its `grid_field`s."""

from __future__ import annotations

import numpy as np

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.events.tables import Table, picked_measure
from netrel_cli.formats.text.columns import Names
from netrel_cli.formats.text.numbers import is_number
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.xml_tree import Element, parse_xml
from netrel_cli.jit import Array

_NO_MEASURES = ("LON", "LAT", "SVEL", "URAT")


def read_shakemap(source: Source, events: Names, measure: str | None) -> Table:
    root = parse_xml(source)
    data = next(root.all("grid_data"), None)
    if root.tag != "shakemap_grid" or data is None:
        raise InputError("this XML is no ShakeMap grid: it has no shakemap_grid with grid_data", source.place)
    fields = {each.attributes.get("name", ""): each for each in root.all("grid_field")}
    indices = {name: each.attributes.get("index", "") for name, each in fields.items()}
    if not {"LON", "LAT"} <= fields.keys() or set(indices.values()) != set(map(str, range(1, len(fields) + 1))):
        raise InputError(
            "the grid's fields must be numbered from 1, and include LON and LAT", source.place.at(root.line)
        )
    column = {name: int(index) - 1 for name, index in indices.items()}
    measures = {name: at for name, at in column.items() if name not in _NO_MEASURES and not name.startswith("STD")}
    if (chosen := picked_measure(measures, measure, source.place.at(fields["LON"].line))) is None:
        raise InputError("the grid has no measure of shaking; is it uncertainty.xml?", source.place)
    lines, values = _rows(data, len(fields), source.place)
    name = next(
        (each.attributes["event_id"] for each in (root, *root.all("event")) if "event_id" in each.attributes), ""
    )
    event = events.number(name or source.place.file, source.place.at(root.line))
    columns = {
        "event": np.full(len(lines), event, np.int32),
        "point": values[:, [column["LON"], column["LAT"]]],
        "intensity": values[:, chosen],
    }
    unit = next(each.attributes.get("units", "") for name, each in fields.items() if column[name] == chosen)
    return Table(source.place, lines, columns, on_globe=True, unit=unit)


def _rows(data: Element, count: int, place: Place) -> tuple[Array, Array]:
    numbered = [
        (number, text) for number, text in enumerate("".join(data.pieces).split("\n"), data.line) if text.strip()
    ]
    if not numbered:
        raise InputError("the grid has no points", place.at(data.line))
    try:
        values = np.loadtxt([text for _, text in numbered], ndmin=2, comments=None)
        if values.shape[1] == count:
            return np.array([number for number, _ in numbered]), values
    except ValueError:
        pass
    wrong = (each for each in numbered if len(each[1].split()) != count or not all(map(is_number, each[1].split())))
    number, text = next(wrong, numbered[0])
    raise InputError(f"a point of the grid needs {count} numbers, not {shown(text.strip())}", place.at(number))
