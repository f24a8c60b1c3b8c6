"""Where lines touch on a map without sharing an end, and how --snap joins them there.

     |                                   |
-----+-----   ------| |------       -----o-----   -------o-------
     |         a gap                     |
a shared vertex                     each `o` is a node, at which the lines are cut
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from netrel_cli.formats.networks.features import Feature, Spot, point_of
from netrel_cli.formats.networks.frames import Frame
from netrel_cli.jit import Array
from netrel_cli.model.geography import Point
from netrel_cli.support.disjoint_sets import DisjointSets

_ROUNDING = 1e-6  # metres, so that a point on a slanting line is on it
_PAIRS_AT_ONCE = 1 << 20
_LEAST_SQUEEZE = 0.01  # of a degree eastward, near a pole


class Touch(NamedTuple):
    """A point is near a line's side, which runs from one of its vertices to the next."""

    point: int
    line: int
    side: int
    along: float  # from 0 to 1
    metres: float


def nearest_touches(
    points: Sequence[Point], lines: Sequence[list[Point]], metres: float, frame: Frame, at_ends_too: bool = False
) -> list[Touch]:
    """For each point and each line that comes within so many metres of it, but by default does not end at it."""
    if not points or not lines:
        return []
    vertices, lengths = np.array(list(chain.from_iterable(lines))), np.array(list(map(len, lines)))
    firsts = np.cumsum(lengths) - lengths
    line_of = np.repeat(np.arange(len(lines)), lengths)
    sides = np.flatnonzero(line_of[:-1] == line_of[1:])
    if frame.on_globe:  # a side across the antimeridian would seem to go round the earth
        sides = sides[np.abs(vertices[sides, 0] - vertices[sides + 1, 0]) < 180]
    at, unit = np.array(points), frame.metres_a_unit(points[0])
    squeeze = np.maximum(np.cos(np.radians(at[:, 1])), _LEAST_SQUEEZE) if frame.on_globe else np.ones(len(at))
    scales = unit * np.column_stack([squeeze, np.ones(len(at))])
    nearest: dict[tuple[int, ...], Touch] = {}
    reach = (metres + _ROUNDING) / scales.min(axis=0)
    for point, side in _in_boxes(at, vertices[sides], vertices[sides + 1], reach):
        vertex = sides[side]
        line, start = line_of[vertex], (vertices[vertex] - at[point]) * scales[point]
        way = (vertices[vertex + 1] - vertices[vertex]) * scales[point]
        along = np.clip(-(start * way).sum(axis=1) / np.maximum((way * way).sum(axis=1), _ROUNDING**2), 0, 1)
        apart = np.hypot(*(start + along[:, None] * way).T)
        ends_there = [(vertices[end] == at[point]).all(axis=1) for end in (firsts[line], (firsts + lengths - 1)[line])]
        kept = (apart <= metres + _ROUNDING) & (at_ends_too | ~(ends_there[0] | ends_there[1]))
        for row in zip(
            *(each[kept].tolist() for each in (point, line, vertex - firsts[line], along, apart)), strict=True
        ):
            if row[:2] not in nearest or row[-1] < nearest[row[:2]].metres:
                nearest[row[:2]] = Touch(*row)
    return sorted(nearest.values())


def _in_boxes(points: Array, starts: Array, stops: Array, reach: Array) -> Iterator[tuple[Array, Array]]:
    """Each point with each side whose box it is in, a batch at a time. The search is along the axis that sifts best."""
    lows, highs = np.minimum(starts, stops) - reach, np.maximum(starts, stops) + reach
    searches = []
    for axis in range(2):
        order = np.argsort(points[:, axis], kind="stable")
        first = np.searchsorted(points[order, axis], lows[:, axis])
        searches.append((np.searchsorted(points[order, axis], highs[:, axis], "right") - first, first, order, 1 - axis))
    counts, first, order, other = min(searches, key=lambda search: search[0].sum())
    batch_of = np.cumsum(counts) // _PAIRS_AT_ONCE
    for batch in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(batch_of)) + 1):
        own = counts[batch]
        side = np.repeat(batch, own)
        point = order[np.arange(len(side)) + np.repeat(first[batch] - (np.cumsum(own) - own), own)]
        inside = (lows[side, other] <= points[point, other]) & (points[point, other] <= highs[side, other])
        yield point[inside], side[inside]


def shared_vertices(courses: Sequence[list[Point]]) -> set[Point]:
    """Those within a line's course that it, or another line, has again."""
    inner = [
        point for course in courses for before, point in pairwise(course[:-1]) if point not in (before, course[-1])
    ]
    uses = Counter(chain(inner, (course[end] for course in courses for end in (0, -1))))
    return {point for point in inner if uses[point] > 1}


def ends_of(courses: Sequence[list[Point]]) -> list[Point]:
    return list(dict.fromkeys(course[end] for course in courses for end in (0, -1)))


def snapped(
    lines: list[Feature], points: list[Feature], metres: float, frame: Frame
) -> tuple[list[list[list[Spot]]], list[Feature]]:
    """The pieces of each line, and the points, moved so that what is to be joined is equal."""
    courses = [line.points() for line in lines]
    ends = [*(line.spots[end] for line in lines for end in (0, -1)), *(point.spots[0] for point in points)]
    junctions = _Junctions([*ends, *(spot for line in lines for spot in line.spots[1:-1])], courses)
    cuts = shared_vertices(courses)
    loose = list(dict.fromkeys(map(point_of, ends)))
    inserted: defaultdict[tuple[int, int], list[tuple[float, Point]]] = defaultdict(list)
    for touch in sorted(nearest_touches(loose, courses, metres, frame), key=lambda each: each.metres):
        point, course = loose[touch.point], courses[touch.line]
        end = min((course[0], course[-1]), key=lambda each: frame.kilometres([each, point]))
        if 1000 * frame.kilometres([end, point]) <= metres + _ROUNDING:
            junctions.join(end, point)
        elif touch.along in (0, 1):
            cuts.add(vertex := course[touch.side + int(touch.along)])
            junctions.join(vertex, point)
        else:
            inserted[touch.line, touch.side].append((touch.along, point))
            cuts.add(point)
    pieces = []
    for number, course in enumerate(courses):
        whole = [
            each
            for side, start in enumerate(course)
            for each in (start, *(at for _, at in sorted(inserted.get((number, side), ()))))
        ]
        pieces.append(_cut(list(map(junctions.spot, whole)), [point in cuts for point in whole]))
    return pieces, [point._replace(spots=[junctions.spot(point.point(0))]) for point in points]


def _cut(spots: list[Spot], is_cut: list[bool]) -> list[list[Spot]]:
    """Without the pieces that joining has shrunk to nothing."""
    marks = [0, *(index for index in range(1, len(spots) - 1) if is_cut[index]), len(spots) - 1]
    pieces = [spots[first : last + 1] for first, last in pairwise(marks)]
    return [piece for piece in pieces if len(set(piece)) > 1] or [spots]


class _Junctions:
    """Points that are joined all take the place of one of them.

    The two ends of a line never are, however short it is: a valve or a breaker would be bypassed.
    """

    def __init__(self, spots: list[Spot], courses: list[list[Point]]) -> None:
        first_written: dict[Point, Spot] = {}
        for spot in spots:
            first_written.setdefault(point_of(spot), spot)
        self._spots = list(first_written.values())
        self._numbers = {point: number for number, point in enumerate(first_written)}
        self._joined = DisjointSets()
        self._lines_at: defaultdict[int, set[int]] = defaultdict(set)  # that end at each junction
        for line, course in enumerate(courses):
            for end in (0, -1):
                self._lines_at[self._numbers[course[end]]].add(line)

    def join(self, first: Point, second: Point) -> None:
        one, other = (self._joined.find(self._numbers[point]) for point in (first, second))
        if one != other and self._lines_at[one].isdisjoint(self._lines_at[other]):
            self._joined.join(one, other)
            self._lines_at[self._joined.find(one)] = self._lines_at[one] | self._lines_at[other]

    def spot(self, point: Point) -> Spot:
        return self._spots[self._joined.find(self._numbers[point])]
