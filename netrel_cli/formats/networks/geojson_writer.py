"""Networks as GeoJSON: a point for each node and a line for each link."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from netrel_cli.control import Observer
from netrel_cli.errors import InputError
from netrel_cli.formats.networks.flat_values import kept_attributes, link_values, node_values
from netrel_cli.model.geography import CRS, GEOMETRY, Point, course_of, position_of
from netrel_cli.model.network import Link, Network
from netrel_cli.model.quantities import plain

_COORDINATES = ("longitude", "latitude", "x", "y")
_NAMES = ("id", "from", "to", "type", "states")
_JSON_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][+-]?\d+)?", re.ASCII)

Feature = tuple[str, Any, Mapping[str, str]]  # the geometry's type, its coordinates, and properties as JSON texts


class Map:
    """Where a network's nodes and links are. Raises InputError if no node has coordinates."""

    def __init__(self, network: Network) -> None:
        positions = {name: position_of(node) for name, node in network.nodes.items()}
        self._points = {name: position.point for name, position in positions.items() if position}
        self.is_on_globe = all(position.on_globe for position in positions.values() if position)
        self.unplaced = [name for name in network.nodes if name not in self._points]
        if not self._points:
            advice = "give the nodes longitude and latitude, or x and y, as with --nodes"
            raise InputError(f"GeoJSON needs coordinates, and the network has none; {advice}", network.place)

    def point(self, name: str) -> tuple[str, Point | None]:
        return "Point", self._points.get(name)

    def line(self, link: Link) -> tuple[str, list[Point] | None]:
        ends = [self._points[end] for end in (link.tail, link.head) if end in self._points]
        return "LineString", course_of(link) or (ends if len(ends) == 2 else None)

    def warn_of_doubts(self, observer: Observer) -> None:
        """What a user should know before opening the file in a GIS."""
        if not self.is_on_globe:
            observer.warn(
                "the coordinates are not known to be longitudes and latitudes; set the layer's system in the GIS"
            )
        if self.unplaced:
            observer.warn(
                f"{len(self.unplaced)} of the nodes have no coordinates, so they and their links have no geometry"
            )


def collection_text(features: Iterable[Feature], members: Mapping[str, Any]) -> str:
    """A feature to a line. `members` stand beside the features."""
    lines = []
    for kind, coordinates, properties in features:
        geometry = json.dumps({"type": kind, "coordinates": coordinates} if coordinates else None)
        listed = ", ".join(f"{_string(key)}: {text}" for key, text in properties.items())
        lines.append(f'{{"type": "Feature", "geometry": {geometry}, "properties": {{{listed}}}}}')
    head = json.dumps({"type": "FeatureCollection", **members}, ensure_ascii=False, allow_nan=False)[:-1]
    return f'{head}, "features": [\n' + ",\n".join(lines) + "\n]}\n"


def geojson_text(network: Network) -> str:
    places = Map(network)
    linked = {end for link in network.links for end in (link.tail, link.head)}
    features: list[Feature] = []
    for link, values in zip(network.links, link_values(network), strict=True):
        ends = {"id": link.id, "from": link.tail, "to": link.head} | ({"directed": "true"} if link.directed else {})
        features.append((*places.line(link), _properties(ends | values, (GEOMETRY,))))
    for name, node in network.nodes.items():
        values = {"id": name} | node_values(node)
        values |= {"demand": str(plain(network.demands[name]))} if name in network.demands else {}
        values |= kept_attributes(node.attributes, values) | ({} if name in linked else {"isolated": "true"})
        if name not in places.unplaced:
            features.append((*places.point(name), _properties(values, _COORDINATES)))
    crs = None if places.is_on_globe else network.attributes.get(CRS)
    system = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return collection_text(features, {"name": network.name, **system})


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _properties(values: Mapping[str, str], left_out: tuple[str, ...]) -> dict[str, str]:
    """Numbers keep the digits that they were written with."""
    return {
        key: text
        if key not in _NAMES and (_JSON_NUMBER.fullmatch(text) or text in ("true", "false"))
        else _string(text)
        for key, text in values.items()
        if key.lower() not in left_out
    }
