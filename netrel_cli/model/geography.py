"""Where nodes are, and which way links run, as their attributes say."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from netrel_cli.model.network import Link, Node

Point = tuple[float, float]

GEOMETRY = "geometry"  # the attribute that holds a link's course, as well-known text
CRS = "crs"  # the network's attribute that names the system of its nodes' x and y

EARTH_RADIUS = 6371.0088  # kilometres, the mean
_ON_GLOBE = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))
_ON_A_PLANE = (("x", "y"), ("graphics.x", "graphics.y"))
#: The attributes that put a node or a link on a map.
PLACE_ATTRIBUTES = (GEOMETRY, "pos", *(key for keys in (*_ON_GLOBE, *_ON_A_PLANE) for key in keys))
_LARGEST_COORDINATE = 1e15
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)


class Position(NamedTuple):
    point: Point
    on_globe: bool  # the point is a longitude and a latitude


def position_of(node: Node) -> Position | None:
    if not node.attributes:
        return None
    values = {key.lower(): value for key, value in node.attributes.items()}
    for keys in (*_ON_GLOBE, *_ON_A_PLANE):
        if point := _point([values.get(key, "") for key in keys]):
            return Position(point, keys in _ON_GLOBE and is_on_globe(point))
    point = _point(_NUMBER.findall(values.get("pos", "")))
    return Position(point, False) if point else None


def is_on_globe(point: Point) -> bool:
    return abs(point[0]) <= 360 and abs(point[1]) <= 90


def _point(texts: list[str]) -> Point | None:
    if len(texts) != 2 or not all(_NUMBER.fullmatch(text) and abs(float(text)) < _LARGEST_COORDINATE for text in texts):
        return None
    return float(texts[0]), float(texts[1])


def line_text(points: Iterable[tuple[str, str]]) -> str:
    """A course as the `geometry` attribute holds it."""
    return f"LINESTRING ({', '.join(f'{x} {y}' for x, y in points)})"


def course_of(link: Link) -> list[Point]:
    """The points of the link's geometry, ends included. There are none if it has no geometry that is one line."""
    kind, _, body = link.attributes.get(GEOMETRY, "").partition("(")
    if kind.upper().split()[:1] != ["LINESTRING"]:
        return []
    points = [_point(_NUMBER.findall(text)[:2]) for text in body.split(",")]
    return [point for point in points if point] if len(points) > 1 and all(points) else []


def kilometres_along(points: list[Point]) -> float:
    """Over great circles between longitudes and latitudes."""
    total = 0.0
    for start, end in pairwise(points):
        (lon1, lat1), (lon2, lat2) = map(math.radians, start), map(math.radians, end)
        haversine = (
            math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
        )
        total += 2 * EARTH_RADIUS * math.asin(math.sqrt(min(haversine, 1.0)))
    return total
