"""Which site each component feels: the nearest, a link from its middle."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from netrel_cli.algorithms.nearest import nearest
from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.frames import NEEDS_THE_EXTRA, Frame, has_pyproj
from netrel_cli.formats.networks.lengths import frame_of
from netrel_cli.jit import Array
from netrel_cli.model.geography import EARTH_RADIUS, Point, course_of, is_on_globe, position_of
from netrel_cli.model.network import Component, Link, Network

_LEAST_REACH, _MOST_REACH = 15.0, 250.0  # km. The first is OpenQuake's default
_SPACINGS = 2.0  # times the usual distance between sites
_SITES_MEASURED = 200
NO_SITE = -1


class Whereabouts:
    def __init__(self, network: Network, components: Sequence[Component], reach: float | None) -> None:
        """The `reach` is in km, or in the units of x and y. By default it follows from how dense the sites are."""
        self._components, self._reach, self._frame = components, reach, frame_of(network)
        links, nodes = {link.id: link for link in network.links}, {each.id: each.node for each in network.supplies}
        self._points: list[Point] = []
        for name, kind, _, place in components:
            position = (
                position_of(network.nodes[nodes[name] if kind == "supply" else name])
                if kind in ("node", "supply")
                else None
            )
            point = self._middle(links[name], network) if kind == "link" else position and position.point
            if point is None:
                advice = "give the nodes longitude and latitude, as with --nodes, or list intensities by component"
                raise InputError(f"{kind} {shown(name)} has a curve, but no place to feel a site from; {advice}", place)
            self._points.append(point)
        placed = [position.point for node in network.nodes.values() if (position := position_of(node))]
        self._extent = math.hypot(*np.ptp([*placed, *self._points], axis=0)) if self._points else 0.0
        self._known: dict[bytes, Array] = {}
        self._least_distances, self._is_reached = np.full(len(components), math.inf), np.zeros(len(components), bool)
        self._unit = "km"

    def _middle(self, link: Link, network: Network) -> Point | None:
        ends = [position_of(network.nodes[end]) for end in (link.tail, link.head)]
        course = course_of(link) or [end.point for end in ends if end]
        if len(course) < 2:
            return None
        squeeze = math.cos(math.radians(course[0][1])) if self._frame.on_globe else 1.0
        if self._frame.on_globe:  # across the antimeridian, the short way
            course = [(x - 360 * round((x - course[0][0]) / 360), y) for x, y in course]
        along = [0.0, *accumulate(math.hypot(squeeze * (b[0] - a[0]), b[1] - a[1]) for a, b in pairwise(course))]
        x, y = (float(np.interp(along[-1] / 2, along, axis)) for axis in zip(*course, strict=True))
        return x, y

    def nearest_sites(self, sites: Array, on_globe: bool, place: Place) -> Array:
        """For each component, the row of its site, or NO_SITE if all are far."""
        key = sites.tobytes()  # many events mostly share one mesh
        if key not in self._known:
            if not on_globe and self._frame.can_measure:  # x and y are in the network's own system
                sites, on_globe = np.array(self._on_globe(list(map(tuple, sites.tolist())), place)), True
            own = np.array(self._on_globe(self._points, place) if on_globe else self._points).reshape(-1, 2)
            sites, own = map(_in_space, (sites, own)) if on_globe else (sites, own)
            rows, distances = nearest(sites, own)
            spacing = float(np.median(nearest(sites, sites[:: len(sites) // _SITES_MEASURED + 1], apart=True)[1]))
            usual = _SPACINGS * spacing  # of a single site it is infinite
            if usual == math.inf:
                usual = _LEAST_REACH if on_globe else self._extent
            elif on_globe:
                usual = min(max(usual, _LEAST_REACH), _MOST_REACH)
            is_near = distances <= (usual if self._reach is None else self._reach)
            self._least_distances, self._is_reached = (
                np.minimum(self._least_distances, distances),
                self._is_reached | is_near,
            )
            self._known[key], self._unit = np.where(is_near, rows, NO_SITE), "km" if on_globe else "units"
        return self._known[key]

    def _on_globe(self, points: list[Point], place: Place) -> list[Point]:
        frame = self._frame
        if frame.crs and not has_pyproj():
            raise InputError(f"to find the sites in the system {shown(frame.crs)}, {NEEDS_THE_EXTRA}", place)
        if frame.can_measure and not frame.on_globe:
            return [Frame(True).taken_from(frame, point) for point in points]
        if not all(map(is_on_globe, points)):
            if frame.on_globe:
                raise InputError("the network has longitudes and latitudes, and these x and y are none", place)
            fault = "these are longitudes and latitudes, and the network's x and y are in no known system"
            raise InputError(f"{fault}; name that in its attribute crs, or give the sites x and y", place)
        return points

    def refuse_the_far(self) -> None:
        """One that is far from every site of every event."""
        if self._known and len(far := np.flatnonzero(~self._is_reached)):
            name, kind, _, place = self._components[far[0]]
            fault = f"{kind} {shown(name)} is {self._least_distances[far[0]]:.3g} {self._unit} from the nearest site"
            others = f", and {len(far) - 1} more are far too" if len(far) > 1 else ""
            raise InputError(f"{fault}{others}; check the coordinates, or pass --site-distance", place)


def _in_space(points: Array) -> Array:
    """In km from the earth's centre, so that straight distances rise with those on the ground."""
    longitudes, latitudes = np.radians(points).T
    flat = np.cos(latitudes)
    on_a_unit_ball: Array = np.column_stack([flat * np.cos(longitudes), flat * np.sin(longitudes), np.sin(latitudes)])
    return on_a_unit_ball * EARTH_RADIUS
