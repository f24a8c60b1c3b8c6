"""Valves as points on a map. Each is at the nearer end of the nearest link."""

from __future__ import annotations

from itertools import groupby
from statistics import median

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.features import Layer, rows_of_features
from netrel_cli.formats.networks.fields import VALVE_TABLE
from netrel_cli.formats.networks.frames import Frame
from netrel_cli.formats.networks.lengths import frame_of
from netrel_cli.formats.networks.point_layers import points_in_frame, snap_metres
from netrel_cli.formats.networks.snapping import Touch, nearest_touches
from netrel_cli.formats.networks.valves import with_valve_table, with_valves
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.devices import Ends
from netrel_cli.model.geography import Point, course_of, position_of
from netrel_cli.model.network import Link, Network

_REACH = 0.5  # of the median link's length: without --snap, a point that is further from every link is on none
_LINKS_MEASURED = 500
_EQUALLY_NEAR = 1e-6  # metres


def with_valve_points(network: Network, layer: Layer, options: ReadOptions) -> Network:
    """Points that all name their link and their node are read as a table."""
    network = network.with_unused(*layer.unused())
    cells = Cells(rows_of_features(layer.points, layer.place), VALVE_TABLE, options, "valve")
    if all(cells.texts("link")) and all(cells.texts("node")):
        return with_valve_table(network, cells.rows, options)
    frame = frame_of(network)
    placed = [(link, course) for link in network.links if (course := _course(link, network))]
    if not placed:
        advice = "give the nodes coordinates, or the valves the columns link and node"
        raise InputError(f"these valves are points, and the network is on no map; {advice}", layer.place)
    courses = [course for _, course in placed]
    reach = _usual_reach(courses, frame) if options.snap is None else snap_metres(frame, layer.place, options)
    points = [point.point(0) for point in points_in_frame(layer, frame)[0]]
    touches = nearest_touches(points, courses, reach, frame, at_ends_too=True)
    nearest = {point: _nearest(list(own)) for point, own in groupby(touches, key=lambda touch: touch.point)}
    if far := [row for row in range(len(points)) if row not in nearest]:
        fact = f"this valve is over {reach:.3g} {'m' if frame.can_measure else 'units'} from every link"
        others = f", as are {len(far) - 1} more" if far[1:] else ""
        raise InputError(f"{fact}{others}; check the layer's system, or pass --snap", cells.rows.places[far[0]])
    seats = [(placed[first.line][0], _nearer_end(courses[first.line], first, frame)) for first, *_ in nearest.values()]
    if tied := [row for row, own in nearest.items() if own[1:]]:
        fact = f"{len(tied)} of the valves are equally near to several links, and each is put on the first"
        cells.warn(f"{fact}, here {shown(seats[tied[0]][0].id)}; columns link and node would settle it", tied[0])
    return with_valves(network, seats, cells)


def _course(link: Link, network: Network) -> list[Point]:
    ends = [position_of(network.nodes[end]) for end in (link.tail, link.head)]
    return course_of(link) or ([end.point for end in ends if end] if all(ends) else [])


def _usual_reach(courses: list[list[Point]], frame: Frame) -> float:
    lengths = map(frame.kilometres, courses[:: len(courses) // _LINKS_MEASURED + 1])
    return _REACH * 1000 * median([length for length in lengths if length] or [0.0])


def _nearest(touches: list[Touch]) -> list[Touch]:
    least = min(touch.metres for touch in touches)
    return [touch for touch in touches if touch.metres <= least + _EQUALLY_NEAR]


def _nearer_end(course: list[Point], touch: Touch, frame: Frame) -> Ends:
    before = frame.kilometres(course[: touch.side + 1])
    before += touch.along * frame.kilometres(course[touch.side : touch.side + 2])
    return Ends.FROM if 2 * before <= frame.kilometres(course) else Ends.TO
