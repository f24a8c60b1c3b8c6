"""GeoJSON. Lines are links, and points give nodes their settings."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.fields import LINK_TABLE, NODE_TABLE, Column, map_columns
from netrel_cli.formats.networks.links import links_from
from netrel_cli.formats.networks.nodes import with_node_table
from netrel_cli.formats.networks.rows import NamedRows
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.tree import Items, Table, Text, Tree, as_items, as_table, flattened, parse_json
from netrel_cli.model.geography import GEOMETRY, Point, is_on_globe, line_text
from netrel_cli.model.network import Network, Node

_NEAR_DIGITS = {True: 5, False: 0}  # points that agree to these are about a metre apart, on the globe and on a plane
_GLOBE_SYSTEMS = ("CRS84", "4326", "4258", "4269")
_NODE = "node of this point"  # a heading that no file has

Spot = tuple[str, str]  # a point as it was written


class _Feature(NamedTuple):
    values: dict[str, str]
    spots: list[Spot]
    line: int | None


def is_geojson(tree: Tree) -> bool:
    return isinstance(tree, Table) and tree.find("type") in ("FeatureCollection", "Feature")


def read_geojson_text(source: Source, options: ReadOptions) -> Network:
    return read_geojson(parse_json(source), source.place, options)


def read_geojson(tree: Tree, place: Place, options: ReadOptions) -> Network:
    top = as_table(tree, "the file", place)
    lines, points = _features(top, place, options)
    if not lines:
        raise InputError("this has no lines, so it seems to be a layer of something other than links", place)
    system = flattened(top.find("crs") or Text(_GLOBE_SYSTEMS[0]))
    spots = (spot for feature in (*lines, *points) for spot in feature.spots)
    on_globe = any(name in system for name in _GLOBE_SYSTEMS) and all(is_on_globe(_point(spot)) for spot in spots)
    axes = ("longitude", "latitude") if on_globe else ("x", "y")
    cells = Cells(_rows(lines, place), LINK_TABLE, options, "link")
    _drop_repeated_ids(cells)
    point_names = _point_names(points, place, options)
    if {"from", "to"} <= cells.columns.keys():
        tails, heads = (_named_ends(cells, end) for end in ("from", "to"))
    else:
        tails, heads = _ends_by_place(lines, points, point_names, place)
        _warn_of_near_misses(lines, on_globe, place, options)
    nodes = _nodes_at_ends(lines, zip(tails, heads, strict=True), axes, place)
    network = replace(
        links_from(cells, tails, heads).with_nodes(nodes, place), name=flattened(top.find("name") or Text())
    )
    return _with_points(network, points, point_names, axes, options)


def _nodes_at_ends(
    lines: list[_Feature], ends: Iterable[tuple[str, str]], axes: tuple[str, str], place: Place
) -> dict[str, Node]:
    """Each node is where the first line that has it, and has a geometry, starts or ends."""
    nodes: dict[str, Node] = {}
    for line, names in zip(lines, ends, strict=True):
        for name, end in zip(names, (0, -1), strict=True):
            if name not in nodes or not nodes[name].attributes:
                at = dict(zip(axes, line.spots[end], strict=True)) if line.spots else {}
                nodes[name] = Node(name, attributes=at, place=place.at(line.line))
    return nodes


def _point(spot: Spot) -> Point:
    return float(spot[0]), float(spot[1])


def _rows(features: list[_Feature], place: Place) -> NamedRows:
    return NamedRows([feature.values for feature in features], [feature.line for feature in features], place)


def _features(top: Table, place: Place, options: ReadOptions) -> tuple[list[_Feature], list[_Feature]]:
    """The lines, and the points."""
    lines, points, others = [], [], []
    for entry in as_items(top.find("features")) if "features" in top else [top]:
        feature, where = as_table(entry, "a feature", place), place.at(entry.line)
        values = {
            str(key): flattened(value)
            for key, value in as_table(feature.find("properties"), "properties", place).items()
        }
        geometry = as_table(feature.find("geometry"), "a geometry", place)
        kind, coordinates = geometry.find("type"), geometry.find("coordinates")
        if kind == "Point":
            points.append(_Feature(_with_id(values, feature), [_spot(coordinates, where)], entry.line))
        elif kind in ("LineString", "MultiLineString", None):
            parts = (
                as_items(coordinates) if kind == "MultiLineString" else as_items(coordinates and Items([coordinates]))
            )
            spots = _course([[_spot(each, where) for each in as_items(part)] for part in parts], where)
            course = {GEOMETRY: line_text(spots)} if len(spots) > 2 else {}
            lines.append(_Feature(_with_id(values, feature) | course, spots, entry.line))
        else:
            others.append(where)
    if others and lines:
        options.observer.warn(
            f"{others[0]}: {len(others)} of the features are neither lines nor points, and are left out"
        )
    return lines, points


def _with_id(values: dict[str, str], feature: Table) -> dict[str, str]:
    """The feature's own id counts if no property gives one."""
    own = feature.find("id")
    return (
        values
        if own is None or any(key.lower() in ("id", "uid") for key in values)
        else {"id": flattened(own), **values}
    )


def _spot(position: Tree | None, place: Place) -> Spot:
    pair = [flattened(each) for each in as_items(position)[:2]]
    if len(pair) < 2 or not all(numbers.is_number(text) and abs(float(text)) < 1e15 for text in pair):
        raise InputError(f"a position needs two numbers, not {shown(flattened(position or Text()))}", place)
    return pair[0], pair[1]


def _course(parts: list[list[Spot]], place: Place) -> list[Spot]:
    if any(len(part) < 2 for part in parts):
        raise InputError("a line needs at least two positions", place)
    if any(_point(before[-1]) != _point(after[0]) for before, after in pairwise(parts)):
        raise InputError("the parts of this line do not join end to end; split it into single lines", place)
    return [spot for index, part in enumerate(parts) for spot in part[bool(index) :]]


def _drop_repeated_ids(cells: Cells) -> None:
    """A GIS repeats an id on every piece of a line that it has split, so such ids stay attributes."""
    if "id" in cells.columns and "id" not in cells.options.columns.get("links", {}):
        ids = [name for name in cells.texts("id") if name]
        if len(set(ids)) < len(ids):
            del cells.columns["id"]


def _named_ends(cells: Cells, end: str) -> list[str]:
    names = list(cells.rows.cells(cells.columns[end].heading))
    if "" in names:
        raise InputError(f"this line has no {shown(cells.columns[end].heading)}", cells.rows.places[names.index("")])
    return names


def _point_names(points: list[_Feature], place: Place, options: ReadOptions) -> list[str]:
    """Each point's id or name. It is empty for one that has neither."""
    if not points:
        return []
    rows = _rows(points, place)
    label = next((heading for heading in rows.headings if heading.lower() in ("name", "label")), "")
    column = map_columns(rows.headings, NODE_TABLE, options, place).get("id", Column(label))
    return list(rows.cells(column.heading))


def _ends_by_place(
    lines: list[_Feature], points: list[_Feature], names: list[str], place: Place
) -> tuple[list[str], list[str]]:
    """Lines meet where their end points are equal. A node has the name of a point there, or else n1, n2, ..."""
    name_at = {_point(point.spots[0]): name for point, name in zip(points, names, strict=True) if name}
    taken = set(names)
    spare = (f"n{number}" for number in count(1) if f"n{number}" not in taken)
    ends = []
    for line in lines:
        if not line.spots:
            raise InputError("this feature has no geometry, and no properties that name its ends", place.at(line.line))
        for point in map(_point, (line.spots[0], line.spots[-1])):
            ends.append(name_at.get(point) or name_at.setdefault(point, next(spare)))
    return ends[::2], ends[1::2]


def _warn_of_near_misses(lines: list[_Feature], on_globe: bool, place: Place, options: ReadOptions) -> None:
    """Lines that look joined on a map, and are not."""
    ends = {_point(spot): line.line for line in lines for spot in (line.spots[0], line.spots[-1])}
    inner = {_point(spot) for line in lines for spot in line.spots[1:-1]}
    near: dict[Point, Point] = {}
    digits = _NEAR_DIGITS[on_globe]
    faults: dict[str, Iterable[Point]] = {
        "lie on the course of another line, which is not split there": [end for end in ends if end in inner],
        "are within about a metre of another, but not equal to it": [
            end for end in ends if near.setdefault((round(end[0], digits), round(end[1], digits)), end) != end
        ],
    }
    for fault, found in faults.items():
        if points := list(found):
            options.observer.warn(
                f"{place.at(ends[points[0]])}: {len(points)} of the lines' ends {fault}, so they do not join it"
            )


def _with_points(
    network: Network, points: list[_Feature], names: list[str], axes: tuple[str, str], options: ReadOptions
) -> Network:
    """A point belongs to the node with its name, or else to the one at its place."""
    placed = ((name, node.attributes) for name, node in network.nodes.items() if node.attributes)
    node_at = {_point((values[axes[0]], values[axes[1]])): name for name, values in placed}
    matched, apart = [], []
    for point, name in zip(points, names, strict=True):
        node = name if name in network.nodes or point.values.get("isolated") else node_at.get(_point(point.spots[0]))
        if node:
            matched.append(
                point._replace(values=point.values | dict(zip(axes, point.spots[0], strict=True)) | {_NODE: node})
            )
        else:
            apart.append(point)
    if apart:
        fact = f"{len(apart)} of the points are at no end of a line, and are left out"
        options.observer.warn(f"{network.place.at(apart[0].line)}: {fact}")
    if not matched:
        return network
    columns = {**options.columns, "nodes": {**options.columns.get("nodes", {}), "id": _NODE}}
    return with_node_table(network, _rows(matched, network.place), replace(options, columns=columns))
