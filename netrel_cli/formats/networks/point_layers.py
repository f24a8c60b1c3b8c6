"""Points on a map as a table of nodes or supplies. Each belongs to the node that it names, or that it is at."""

from __future__ import annotations

from dataclasses import replace

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.features import Feature, Layer, rows_of_features
from netrel_cli.formats.networks.fields import KEY_FIELD, TABLES, Column, map_columns
from netrel_cli.formats.networks.frames import NEEDS_THE_EXTRA, Frame, has_pyproj, key_of
from netrel_cli.formats.networks.lengths import frame_of
from netrel_cli.formats.networks.line_ends import whole_number
from netrel_cli.formats.networks.nodes import with_node_table, with_supply_table
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.geography import Point, position_of
from netrel_cli.model.network import Network

_NODE = "node of this point"  # a heading that no file has
_MOVED_BY_A_TRANSFORM = 0.05  # metres


def point_names(points: list[Feature], place: Place, options: ReadOptions, table: str = "nodes") -> list[str]:
    """The node that each names, by a column for that or else by its own name. It is empty for one that has neither."""
    if not points:
        return []
    rows = rows_of_features(points, place)
    ignored = options.ignored.get(table, ())
    label = next((each for each in rows.headings if each.lower() in ("name", "label") and each not in ignored), "")
    column = map_columns(rows.headings, TABLES[table], options, place).get(KEY_FIELD[table], Column(label))
    return list(rows.cells(column.heading))


def snap_metres(frame: Frame, place: Place, options: ReadOptions) -> float:
    if options.snap and not frame.can_measure:
        if frame.crs and not has_pyproj():
            raise InputError(f"for --snap in this system of coordinates, {NEEDS_THE_EXTRA}", place)
        options.observer.warn(f"{place}: the system of the coordinates is not known, so --snap takes them to be metres")
    return options.snap or 0.0


def points_in_frame(layer: Layer, frame: Frame) -> tuple[list[Feature], Frame]:
    """The layer's points in that system, if both are known; or else as they are, with their own."""
    own = layer.frame()
    if own == frame or not (own.can_measure and frame.can_measure):
        return layer.points, own
    moved = ((point, frame.taken_from(own, point.point(0))) for point in layer.points)
    return [point._replace(spots=[(repr(x), repr(y))]) for point, (x, y) in moved], frame


def with_point_layer(network: Network, table: str, layer: Layer, options: ReadOptions) -> Network:
    """For --nodes and --supplies."""
    points, own = points_in_frame(layer, frame_of(network))
    if points is not layer.points:
        options = replace(options, snap=max(options.snap or 0.0, _MOVED_BY_A_TRANSFORM))
    names = point_names(points, layer.place, options, table)
    if table == "nodes":
        return with_points(network, points, names, own, options, layer.place).with_unused(*layer.unused())
    nodes = _nodes_of(network, points, names, own, layer.place, options)
    if None in nodes:
        advice = "name one in a column node, or pass --snap with a distance"
        raise InputError(f"this supply is at no node; {advice}", layer.place.at(points[nodes.index(None)].line))
    matched = [
        point._replace(values=point.values | {_NODE: node or ""}) for point, node in zip(points, nodes, strict=True)
    ]
    network = with_supply_table(network, rows_of_features(matched, layer.place), _keyed(table, options))
    return network.with_unused(*layer.unused())


def with_points(
    network: Network,
    points: list[Feature],
    names: list[str],
    frame: Frame,
    options: ReadOptions,
    place: Place | None = None,
) -> Network:
    """As a table of nodes. Options may use the name of a point for its node."""
    if not points:
        return network
    place = place or network.place
    nodes = _nodes_of(network, points, names, frame, place, options)
    if apart := [point for point, node in zip(points, nodes, strict=True) if not node]:
        network = network.with_unused(
            unused.features(len(apart), "are points at no end of a line", place.at(apart[0].line))
        )
    matched = [
        point._replace(values=point.values | dict(zip(frame.axes, point.spots[0], strict=True)) | {_NODE: node})
        for point, node in zip(points, nodes, strict=True)
        if node
    ]
    other_names = {name: node for name, node in zip(names, nodes, strict=True) if name and node and name != node}
    network = replace(network, other_names={**network.other_names, **other_names})
    return with_node_table(network, rows_of_features(matched, place), _keyed("nodes", options)) if matched else network


def _keyed(table: str, options: ReadOptions) -> ReadOptions:
    return replace(
        options, columns={**options.columns, table: {**options.columns.get(table, {}), KEY_FIELD[table]: _NODE}}
    )


def _nodes_of(
    network: Network, points: list[Feature], names: list[str], frame: Frame, place: Place, options: ReadOptions
) -> list[str | None]:
    node_at: dict[Point, str] = {}
    for name, node in network.nodes.items():
        if position := position_of(node):
            node_at[key_of(position.point)] = name
    nodes = [
        name if name and point.values.get("isolated") else _named(network, name) or node_at.get(point.point(0))
        for point, name in zip(points, names, strict=True)
    ]
    where = {name: point for point, name in node_at.items()}
    for point, named in zip(points, nodes, strict=True):
        there = node_at.get(point.point(0), named)
        if named and there != named and where.get(named, point.point(0)) != point.point(0):
            fact = f"this point names the node {shown(named)}, and counts for it, but lies on {shown(there)}"
            options.observer.warn(
                f"{place.at(point.line)}: {fact}; --column nodes.ignore=NAME sets a column of names aside"
            )
            break
    if options.snap and None in nodes:
        from netrel_cli.formats.networks.snapping import nearest_touches

        loose, at = [index for index, node in enumerate(nodes) if not node], list(node_at)
        metres = snap_metres(frame, place, options)
        touches = nearest_touches(
            [points[index].point(0) for index in loose], [[each, each] for each in at], metres, frame
        )
        for touch in sorted(touches, key=lambda touch: -touch.metres):
            nodes[loose[touch.point]] = node_at[at[touch.line]]
    return nodes


def _named(network: Network, name: str) -> str | None:
    """A GIS makes 2.0 of 2."""
    spellings = (name, whole_number(name), f"{name}.0")
    return next((each for each in spellings if each in network.nodes), None)
