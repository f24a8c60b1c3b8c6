"""The tables of a pandapower file. Each is JSON again, in a string, as pandas writes it."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.text.limits import too_deep
from netrel_cli.formats.text.source import Source
from netrel_cli.model.geography import Point

_LARGEST = 1e100  # so that no product of a few overflows


class Element(NamedTuple):
    table: str
    key: str  # its index
    values: Mapping[str, Any]
    place: Place  # of its table, which is on one line

    @property
    def id(self) -> str:
        return f"{self.table}{self.key}"

    @property
    def is_in_service(self) -> bool:
        return self.values.get("in_service") not in (False, 0)

    def name_in(self, column: str) -> str:
        return _name(self.values.get(column))

    def number(self, column: str) -> float | None:
        """None if it is missing or infinite."""
        value = self.values.get(column)
        if value is not None and not isinstance(value, int | float):
            raise InputError(f"{self.id}: {column} must be a number, not {shown(value)}", self.place)
        return float(value) if value is not None and abs(value) < _LARGEST else None

    def number_or(self, column: str, default: float) -> float:
        return default if (value := self.number(column)) is None else value

    def required(self, column: str) -> float:
        if (value := self.number(column)) is None:
            advice = "" if column in self.values else "; if the file is from pandapower 1, load it and save it again"
            raise InputError(f"{self.id} has no {column}{advice}", self.place)
        return value


def _name(value: Any) -> str:
    """pandas makes 2.0 of 2."""
    return "" if value is None else str(int(value) if isinstance(value, float) and value.is_integer() else value)


class Tables:
    def __init__(self, source: Source) -> None:
        self._source, self._rows = source, dict[str, list[Element]]()
        top = self._decoded(source.text, None)
        while isinstance(top, dict) and "_object" in top:
            top = self._decoded(top["_object"], None)
        if not isinstance(top, dict) or "bus" not in top:
            raise InputError("this is no pandapower network: it has no table of buses", source.place)
        self._top, self.name = top, top["name"] if isinstance(top.get("name"), str) else ""

    def _decoded(self, value: Any, place: Place | None) -> Any:
        try:
            return json.loads(value) if isinstance(value, str) else value
        except RecursionError:
            raise too_deep(self._source.place) from None
        except ValueError as error:
            where = place or self._source.place.at(getattr(error, "lineno", None))
            raise InputError(f"not valid JSON: {getattr(error, 'msg', 'a number is too long')}", where) from None

    def place_of(self, table: str) -> Place:
        found = re.search(rf'"{re.escape(table)}"\s*:\s*\{{', self._source.text)
        return self._source.place.at(found and self._source.text.count("\n", 0, found.start()) + 1)

    def filled(self) -> list[str]:
        frames = (name for name, entry in self._top.items() if isinstance(entry, dict) and "orient" in entry)
        return [name for name in frames if not name.startswith("res_") and self.rows(name)]

    def rows(self, table: str) -> list[Element]:
        if table not in self._rows:
            self._rows[table] = self._read(table) if table in self._top else []
        return self._rows[table]

    def _read(self, table: str) -> list[Element]:
        entry, place = self._top[table], self.place_of(table)
        try:
            frame = self._decoded(entry["_object"], place)
            if entry.get("orient") == "columns":
                indices = dict.fromkeys(index for column in frame.values() for index in column)
                rows = {index: {name: column.get(index) for name, column in frame.items()} for index in indices}
                return [Element(table, index, values, place) for index, values in rows.items()]
            columns = list(map(str, frame["columns"]))
            return [
                Element(table, _name(index), dict(zip(columns, row, strict=True)), place)
                for index, row in zip(frame["index"], frame["data"], strict=True)
            ]
        except (AttributeError, KeyError, TypeError, ValueError):
            raise InputError(f"the table {shown(table)} is not as pandapower writes it", place) from None

    def points(self) -> dict[str, Point]:
        """Of the buses that have one."""
        found = {each.key: [each.values.get("x"), each.values.get("y")] for each in self.rows("bus_geodata")}
        found |= {each.key: own for each in self.rows("bus") if (own := _coordinates(each))}
        return {index: point for index, own in found.items() if (point := _point(own))}

    def courses(self) -> dict[str, list[Point]]:
        """Of the lines that have one."""
        found = {each.key: each.values.get("coords") for each in self.rows("line_geodata")}
        found |= {each.key: own for each in self.rows("line") if (own := _coordinates(each))}
        listed = {index: list(map(_point, own)) for index, own in found.items() if isinstance(own, list)}
        return {index: list(filter(None, own)) for index, own in listed.items() if all(own)}


def _coordinates(element: Element) -> Any:
    """They only draw the map, so those that cannot be read are passed over."""
    geometry: Any = element.values.get("geo")
    try:
        return (json.loads(geometry) if isinstance(geometry, str) else geometry)["coordinates"]
    except (KeyError, RecursionError, TypeError, ValueError):
        return None


def _point(pair: Any) -> Point | None:
    numbers = [each for each in pair[:2] if isinstance(each, int | float)] if isinstance(pair, list) else []
    return (float(pair[0]), float(pair[1])) if sum(abs(each) < _LARGEST for each in numbers) == 2 else None
