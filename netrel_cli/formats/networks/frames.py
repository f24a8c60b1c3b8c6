"""Systems of coordinates. Longitudes and latitudes are known here, and all others through pyproj."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from netrel_cli.model.geography import EARTH_RADIUS, Point, is_on_globe, kilometres_along

NEEDS_THE_EXTRA = "install netrel[gis], which has pyogrio and pyproj"
LONGITUDE_AND_LATITUDE = "OGC:CRS84"

_GLOBE_SYSTEMS = re.compile(r"(CRS84h?|\b(4326|4258|4269))\W*$")
_METRES_A_DEGREE = 1000 * EARTH_RADIUS * math.pi / 180


def key_of(point: Point) -> Point:
    """The antimeridian has two longitudes."""
    return (180.0, point[1]) if point[0] == -180 else point


class Frame(NamedTuple):
    on_globe: bool
    crs: str = ""  # of any other coordinates, if it is known

    @staticmethod
    def of(crs: str | None, points: Iterable[Point]) -> Frame:
        if crs is None:
            return Frame(False)
        is_usual = bool(_GLOBE_SYSTEMS.search(crs))
        system = None if is_usual else _system(crs)
        if is_usual or (system and system.is_geographic and system.axis_info[0].unit_name == "degree"):
            return Frame(all(map(is_on_globe, points)))
        return Frame(False, crs)

    @property
    def axes(self) -> tuple[str, str]:
        return ("longitude", "latitude") if self.on_globe else ("x", "y")

    @property
    def can_measure(self) -> bool:
        return self.on_globe or bool(self.crs and _system(self.crs))

    def kilometres(self, points: list[Point]) -> float:
        """Along a course, on the ground. Where it cannot measure, a unit counts as a metre."""
        if self.on_globe:
            return kilometres_along(points)
        if not self.can_measure:
            return sum(map(math.dist, points, points[1:])) / 1000
        system = _system(self.crs)
        longitudes, latitudes = _transformer(self.crs, LONGITUDE_AND_LATITUDE).transform(*zip(*points, strict=True))
        return float(system.get_geod().line_length(longitudes, latitudes)) / 1000

    def metres_a_unit(self, near: Point) -> float:
        """Northward. A unit eastward is as long, except on the globe."""
        return _METRES_A_DEGREE if self.on_globe else 1000 * self.kilometres([near, (near[0], near[1] + 1)])

    def taken_from(self, other: Frame, point: Point) -> Point:
        """Both must be able to measure."""
        x, y = _transformer(*(each.crs or LONGITUDE_AND_LATITUDE for each in (other, self))).transform(*point)
        return x, y


def has_pyproj() -> bool:
    from importlib.util import find_spec

    return find_spec("pyproj") is not None


@lru_cache(maxsize=16)
def _system(crs: str) -> Any:
    """None if pyproj is missing, or cannot place it on the earth."""
    if not has_pyproj():
        return None
    import pyproj

    try:
        system = pyproj.CRS(crs)
        _transformer(crs, LONGITUDE_AND_LATITUDE)
    except pyproj.exceptions.ProjError:
        return None
    return system if system.get_geod() else None


@lru_cache(maxsize=16)
def _transformer(source: str, target: str) -> Any:
    import pyproj

    return pyproj.Transformer.from_crs(source, target, always_xy=True)
