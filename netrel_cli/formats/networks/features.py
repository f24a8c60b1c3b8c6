"""A map's layer as lines and points with named values, whatever format it came from."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from netrel_cli.errors import InputError, Place
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.frames import Frame, key_of
from netrel_cli.formats.networks.rows import NamedRows
from netrel_cli.model.geography import Point
from netrel_cli.model.network import Unused

Spot = tuple[str, str]  # a point as it was written


class Feature(NamedTuple):
    values: dict[str, str]
    spots: list[Spot]  # none, if it has no geometry
    line: int | None  # of the file; or its number, where the file is not text
    parts: Sequence[list[Spot]] = ()  # of a line whose parts do not join; its spots are then those of them all

    def point(self, index: int) -> Point:
        return point_of(self.spots[index])

    def points(self) -> list[Point]:
        return list(map(point_of, self.spots))


def point_of(spot: Spot) -> Point:
    return key_of((float(spot[0]), float(spot[1])))


def rows_of_features(features: Sequence[Feature], place: Place) -> NamedRows:
    return NamedRows([feature.values for feature in features], [feature.line for feature in features], place)


class Layer:
    def __init__(self, place: Place, crs: str | None) -> None:
        """`crs` names the coordinates' system, if the file does."""
        self.place, self.name, self._crs = place, "", crs
        self.lines: list[Feature] = []
        self.points: list[Feature] = []
        self._others: list[int | None] = []

    def frame(self) -> Frame:
        return Frame.of(self._crs, (point_of(spot) for each in (*self.lines, *self.points) for spot in each.spots))

    def add(self, kind: str | None, parts: list[list[Spot]], values: dict[str, str], line: int | None) -> None:
        """`kind` is GeoJSON's name for its geometry. A feature that has none may still name its ends."""
        parts = [part for part in parts if part]
        if kind in ("Point", "MultiPoint") and sum(map(len, parts)) == 1:
            self.points.append(Feature(values, parts[0], line))
        elif kind in ("LineString", "MultiLineString", None):
            if any(len(part) < 2 for part in parts):
                raise InputError("a line needs at least two positions", self.place.at(line))
            course = _joined(parts) if parts[1:] else parts[0] if parts else []
            in_parts = course is None
            self.lines.append(
                Feature(values, course or list(chain.from_iterable(parts)), line, parts if in_parts else ())
            )
        else:
            self._others.append(line)

    def unused(self) -> list[Unused]:
        fault = "are neither lines nor points"
        return [unused.features(len(self._others), fault, self.place.at(self._others[0]))] if self._others else []


def _joined(parts: list[list[Spot]]) -> list[Spot] | None:
    """In any order and any direction, going on from the first part's end and then back from its start."""
    at_end: dict[Point, list[int]] = {}
    for index, part in enumerate(parts):
        for end in (0, -1):
            at_end.setdefault(point_of(part[end]), []).append(index)
    course, left = list(parts[0]), set(range(1, len(parts)))
    for _ in range(2):
        while (found := next((each for each in at_end[point_of(course[-1])] if each in left), None)) is not None:
            left.remove(found)
            part = parts[found]
            course += (part if point_of(part[0]) == point_of(course[-1]) else part[::-1])[1:]
        course.reverse()
    return None if left else course
