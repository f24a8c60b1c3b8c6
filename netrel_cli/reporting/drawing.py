"""Where a report's map puts each node, and which way it runs each link."""

from __future__ import annotations

import math
from collections import Counter, deque
from typing import NamedTuple

import numpy as np

from netrel_cli.model.geography import Point, course_of, position_of
from netrel_cli.model.network import Link, Network
from netrel_cli.reporting.layout import stress_layout

EXTENT = 10_000  # the longer side of a drawing, in its own units

_BEND = 0.12  # of a parallel link, as a share of its length
_ASIDE = 0.02  # how far a node without coordinates stands from its neighbours, as a share of the extent
_GOLDEN_ANGLE = 2.4  # successive turns by it never line up
_MOST_TURNS = 150_000  # of all the links' geometries together; past it, they are thinned


class Drawing(NamedTuple):
    points: dict[str, Point]  # by node
    courses: dict[str, list[Point]]  # by link, from its tail to its head
    is_to_scale: bool


def drawing_of(network: Network) -> Drawing:
    """At the file's coordinates if most nodes have them, and otherwise in a computed layout."""
    neighbours: dict[str, dict[str, None]] = {name: {} for name in network.nodes}
    for link in (link for link in network.links if link.tail != link.head):
        neighbours[link.tail][link.head] = neighbours[link.head][link.tail] = None
    positions = {name: at for name, node in network.nodes.items() if (at := position_of(node))}
    is_to_scale = 2 * len({at.point for at in positions.values()}) > len(network.nodes)
    squeeze = 1.0
    if is_to_scale:
        points = _completed({name: at.point for name, at in positions.items()}, neighbours)
        if all(at.on_globe for at in positions.values()):
            squeeze = math.cos(math.radians(np.mean([y for _, y in points.values()])))
    else:
        number = {name: index for index, name in enumerate(neighbours)}
        laid_out = stress_layout([[number[other] for other in around] for around in neighbours.values()])
        points = {name: (x, y) for name, (x, y) in zip(number, laid_out.tolist(), strict=True)}
    courses = _courses(network.links, points, is_to_scale)
    corners = np.array(list(points.values()))
    left, bottom = corners.min(axis=0).tolist()
    scale = EXTENT / (float((np.ptp(corners, axis=0) * (squeeze, 1)).max()) or 1.0)

    def fitted(point: Point) -> Point:
        return round((point[0] - left) * scale * squeeze, 1), round((point[1] - bottom) * scale, 1)

    return Drawing(
        {name: fitted(point) for name, point in points.items()},
        {name: [fitted(point) for point in course] for name, course in courses.items()},
        is_to_scale,
    )


def _completed(known: dict[str, Point], neighbours: dict[str, dict[str, None]]) -> dict[str, Point]:
    """A node without coordinates goes beside a neighbour that has its place, or else near the middle."""
    corners = np.array(list(known.values()))
    step = _ASIDE * float(np.ptp(corners, axis=0).max())
    points = dict(known)

    def put_beside(name: str, x: float, y: float) -> None:
        turn = _GOLDEN_ANGLE * len(points)
        points[name] = x + step * math.cos(turn), y + step * math.sin(turn)

    waiting = deque(known)
    while waiting:
        placed = waiting.popleft()
        for name in (name for name in neighbours[placed] if name not in points):
            put_beside(name, *points[placed])
            waiting.append(name)
    for name in (name for name in neighbours if name not in points):
        put_beside(name, *corners.mean(axis=0).tolist())
    return points


def _courses(links: tuple[Link, ...], points: dict[str, Point], is_to_scale: bool) -> dict[str, list[Point]]:
    turns = {link.id: course_of(link)[1:-1] if is_to_scale else [] for link in links}
    stride = sum(map(len, turns.values())) // _MOST_TURNS + 1
    earlier: Counter[frozenset[str]] = Counter()
    courses = {}
    for link in links:
        (x1, y1), (x2, y2), ends = points[link.tail], points[link.head], frozenset((link.tail, link.head))
        # Parallel links bend to either side in turn, whichever way each runs.
        bend = _BEND * ((earlier[ends] + 1) // 2) * (-1) ** (earlier[ends] + (link.tail < link.head))
        earlier[ends] += 1
        middle = (x1 + x2) / 2 + bend * (y1 - y2), (y1 + y2) / 2 + bend * (x2 - x1)
        courses[link.id] = [(x1, y1), *(turns[link.id][::stride] or [middle]), (x2, y2)]
    return courses
