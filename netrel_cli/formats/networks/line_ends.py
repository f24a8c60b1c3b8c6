"""The nodes at the ends of a layer's lines: as properties name them, checked against where they are."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import count, islice
from typing import NamedTuple

from netrel_cli.formats.networks.features import Feature
from netrel_cli.formats.networks.fields import folded
from netrel_cli.formats.networks.frames import Frame
from netrel_cli.model.geography import Point

Ends = tuple[str, str]

# These may be something else, such as dates or velocities. The geometry shows whether they are.
_DOUBTFUL_PAIRS = (("start", "end"), ("u", "v"))
_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?\b.*|\d\d?[-/.]\d\d?[-/.]\d{4}\b.*")
_FLOAT = re.compile(r"-?[0-9]{1,30}\.[0-9]{1,30}([eE]\+?[0-9]{1,2})?")
_NEIGHBOURS_SEEN = 4  # lines at one node, to tell which end of another is there
# One name is in two places if they are further apart than a share of the line, and than a site is wide.
_SHARE_OF_A_LINE = 0.25
_SITE_KILOMETRES, _SITE_SHARE_OF_A_LAYER = 0.5, 0.02  # whichever is less


class Placed(NamedTuple):
    lines: list[Feature]  # each running from its tail to its head
    far: list[tuple[int, str]]  # lines that end far from where an earlier one put the node, and its name
    compared: int  # lines that met an earlier one


def are_other_values(headings: Ends, ends: Sequence[Ends], placed: Placed) -> bool:
    """Whether columns that were taken for the ends by their headings alone hold something else."""
    if (folded(headings[0]), folded(headings[1])) not in _DOUBTFUL_PAIRS:
        return False
    if all(_DATE.fullmatch(name) for pair in ends for name in pair if name) or all(tail == head for tail, head in ends):
        return True
    names_at = defaultdict(list)
    for line, pair in zip(placed.lines, ends, strict=True):
        for end, name in zip((0, -1), pair, strict=True) if line.spots else ():
            names_at[line.point(end)].append(name)
    meetings = [names for names in names_at.values() if names[1:]]
    misnamed = sum(len(set(names)) > 1 for names in meetings)
    return 2 * len(placed.far) > placed.compared or 2 * misnamed > len(meetings)


def whole_number(name: str) -> str:
    """A GIS makes 2.0 of 2."""
    value = Decimal(name) if _FLOAT.fullmatch(name) else None
    return str(int(value)) if value is not None and value == int(value) else name


def with_one_spelling(ends: list[Ends]) -> list[Ends]:
    names = {name for pair in ends for name in pair}
    if len(set(map(whole_number, names))) == len(names):
        return ends
    return [(whole_number(tail), whole_number(head)) for tail, head in ends]


def ends_by_place(lines: Sequence[Feature], points: Sequence[Feature], names: Sequence[str]) -> list[Ends]:
    """Lines meet where their end points are equal. A node has the name of a point there, or else n1, n2, ..."""
    name_at = {point.point(0): name for point, name in zip(points, names, strict=True) if name}
    taken = set(names)
    spare = (f"n{number}" for number in count(1) if f"n{number}" not in taken)

    def name(point: Point) -> str:
        return name_at.get(point) or name_at.setdefault(point, next(spare))

    return [(name(line.point(0)), name(line.point(-1))) for line in lines]


def placed(lines: Sequence[Feature], ends: Sequence[Ends], known: Mapping[str, Point], frame: Frame) -> Placed:
    """Turn round the lines that are drawn against their names. `known` has the places of named points."""
    tips = [(line.point(0), line.point(-1)) if line.spots else None for line in lines]
    at_node = defaultdict(list)
    for own, pair in zip(tips, ends, strict=True):
        for name in pair if own else ():
            at_node[name].append(own)
    where, turned, far, compared = dict(known), list(lines), [], 0

    axes = list(zip(*(tip for own in tips if own for tip in own), strict=True)) or [(0.0,), (0.0,)]
    extent = frame.kilometres([(min(axes[0]), min(axes[1])), (max(axes[0]), max(axes[1]))])
    site = min(_SITE_KILOMETRES, _SITE_SHARE_OF_A_LAYER * extent)

    def distance(point: Point, name: str, own: tuple[Point, Point]) -> float:
        """From the node; or, while it has no place, from the other lines that have it."""
        if name in where:
            return 0.0 if point == where[name] else frame.kilometres([point, where[name]])
        others = islice((other for other in at_node[name] if other and other is not own), _NEIGHBOURS_SEEN)
        return sum(0.0 if point in other else min(frame.kilometres([point, tip]) for tip in other) for other in others)

    for index, (own, (tail, head)) in enumerate(zip(tips, ends, strict=True)):
        if own is None:
            continue
        start, stop = own
        as_drawn = distance(start, tail, own) + distance(stop, head, own)
        if as_drawn and distance(stop, tail, own) + distance(start, head, own) < as_drawn:
            start, stop, turned[index] = stop, start, lines[index]._replace(spots=lines[index].spots[::-1])
        compared += tail in where or head in where
        offsets = [(distance(at, name, own), name) for at, name in ((start, tail), (stop, head)) if name in where]
        offset, name = max(offsets, default=(0.0, ""))
        if offset > site and offset > _SHARE_OF_A_LINE * frame.kilometres([start, stop]):
            far.append((index, name))
        where.setdefault(tail, start)
        where.setdefault(head, stop)
    return Placed(turned, far, compared)
