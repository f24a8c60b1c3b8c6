"""From a map's layer to a network. Lines are links, and points give nodes their names and settings."""

from __future__ import annotations

from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks import line_ends, unused
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.features import Feature, Layer, Spot, rows_of_features
from netrel_cli.formats.networks.fields import LINK_TABLE, Columns, map_columns, with_paired_ends
from netrel_cli.formats.networks.frames import Frame
from netrel_cli.formats.networks.lengths import with_unit_by_geometry
from netrel_cli.formats.networks.line_ends import Ends
from netrel_cli.formats.networks.links import links_from
from netrel_cli.formats.networks.point_layers import point_names, snap_metres, with_points
from netrel_cli.formats.networks.settings import FAILURE_KEYS
from netrel_cli.formats.text.numbers import is_number
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.units import split_quantity
from netrel_cli.model.checks import are_listed_both_ways
from netrel_cli.model.geography import CRS, GEOMETRY, line_text
from netrel_cli.model.network import Network, Node, Unused

_NEAR_METRES = 1.0  # lines that come this close look joined
_SHARED_BY_LENGTH = ("length", "failure_rate")  # among the pieces of a line


class _Joined(NamedTuple):
    lines: list[Feature]
    ends: list[Ends]
    points: list[Feature]
    options: ReadOptions  # with the columns that were found to name the ends, or not to
    other_names: dict[str, str]


def network_of_lines(layer: Layer, options: ReadOptions) -> Network:
    if not layer.lines:
        raise InputError("this has no lines, so it seems to be a layer of something other than links", layer.place)
    frame, names = layer.frame(), point_names(layer.points, layer.place, options)
    joined = _by_names(layer, names, frame, options) or _by_place(layer, names, frame, options)
    lines = [
        line._replace(values=line.values | {GEOMETRY: line_text(line.spots)}) if line.spots[2:] else line
        for line in joined.lines
    ]
    cells = Cells(rows_of_features(lines, layer.place), LINK_TABLE, joined.options, "link")
    _drop_repeated_ids(cells)
    tails, heads = zip(*joined.ends, strict=True)
    network = replace(
        links_from(cells, tails, heads).with_nodes(_nodes_at_ends(joined, frame, layer), layer.place),
        name=layer.name,
        attributes={CRS: frame.crs} if frame.crs else {},
        other_names=joined.other_names,
        is_from_lines=True,
    )
    _warn_of_both_directions(network, options)
    network = with_points(network, joined.points, names, frame, replace(options, snap=None))
    return with_unit_by_geometry(network, options.observer).with_unused(*layer.unused(), *_blank_lines(layer, joined))


def _blank_lines(layer: Layer, joined: _Joined) -> list[Unused]:
    kept = {line.line for line in joined.lines if not line.spots}
    blank = [line.line for line in layer.lines if not line.spots and line.line not in kept]
    fault = "have no geometry, and no properties that name their ends"
    return [unused.features(len(blank), fault, layer.place.at(blank[0]))] if blank else []


def _link_columns(layer: Layer, options: ReadOptions) -> Columns:
    return map_columns(rows_of_features(layer.lines, layer.place).headings, LINK_TABLE, options, layer.place)


def _by_names(layer: Layer, names: list[str], frame: Frame, options: ReadOptions) -> _Joined | None:
    """None if no properties name the ends."""
    chosen, ignored = options.columns.get("links", {}), options.ignored.get("links", ())
    headings = [each for each in rows_of_features(layer.lines, layer.place).headings if each not in ignored]
    given, options = options, with_paired_ends(options, headings)
    is_paired = options is not given
    columns = _link_columns(layer, options)
    if not {"from", "to"} <= columns.keys():
        return None
    named = columns["from"].heading, columns["to"].heading
    lines = [line for line in layer.lines if line.spots or any(map(line.values.get, named))]
    ends = line_ends.with_one_spelling([(_name(each, named[0]), _name(each, named[1])) for each in lines])
    if lacking := next(((line, own.index("")) for line, own in zip(lines, ends, strict=True) if "" in own), None):
        if is_paired:
            return None
        raise InputError(f"this line has no {shown(named[lacking[1]])}", layer.place.at(lacking[0].line))
    known = {name: point.point(0) for name, point in zip(names, layer.points, strict=True) if name}
    placed = line_ends.placed(lines, ends, known, frame)
    if not lines or ("from" not in chosen and line_ends.are_other_values(named, ends, placed)):
        fact = f"{shown(named[0])} and {shown(named[1])} do not agree with the lines, and are not taken for their ends"
        options.observer.warn(f"{layer.place}: {fact}; to insist, pass {LINK_TABLE.option('from', named[0])}")
        return None
    if placed.far:
        (index, name), advice = placed.far[0], f"to join lines by place, pass {LINK_TABLE.option('ignore', named[0])}"
        fact = f"{shown(name)} names two distant places, and {len(placed.far)} of the lines end far from their nodes"
        options.observer.warn(f"{layer.place.at(lines[index].line)}: {fact}; {advice}")
    if options.snap is not None:
        advice = f"to join them by place, pass {LINK_TABLE.option('ignore', named[0])}"
        options.observer.warn(f"{layer.place}: the lines name their ends, so --snap joins none of them; {advice}")
    other_names = {other: name for own in ends for name in own for other in (line_ends.whole_number(name), f"{name}.0")}
    if is_paired and all(line.spots for line in lines):
        other_names |= _made_up_names(lines, placed.lines, ends, layer, names)
    return _Joined(placed.lines, ends, layer.points, options, other_names)


def _name(line: Feature, heading: str) -> str:
    text = line.values.get(heading, "")
    return "" if text == "NaN" else text  # as pandas writes a missing one


def _made_up_names(
    drawn: list[Feature], turned: list[Feature], ends: list[Ends], layer: Layer, names: list[str]
) -> dict[str, str]:
    """The n1, n2, ... that these nodes had before their columns were known. Scripts may still use them."""
    found: dict[str, str] = {}
    for line, now, own, made_up in zip(
        drawn, turned, ends, line_ends.ends_by_place(drawn, layer.points, names), strict=True
    ):
        for other, name in zip(made_up, own if now is line else own[::-1], strict=True):
            found.setdefault(other, name)
    return found


def _by_place(layer: Layer, names: list[str], frame: Frame, options: ReadOptions) -> _Joined:
    lines, points = [line for line in layer.lines if line.spots], layer.points
    if not lines:
        raise InputError("no feature has a geometry, or properties that name its ends", layer.place)
    columns = _link_columns(layer, options)
    if options.snap is None:
        _warn_of_near_misses(lines, frame, layer, options)
    else:
        from netrel_cli.formats.networks.snapping import snapped

        pieces, points = snapped(lines, points, snap_metres(frame, layer.place, options), frame)
        lines = _in_pieces(lines, pieces, columns, frame, layer, options)
    no_ends = (*options.ignored.get("links", ()), *(columns[end].heading for end in ("from", "to") if end in columns))
    options = replace(options, ignored={**options.ignored, "links": no_ends})
    return _Joined(lines, line_ends.ends_by_place(lines, points, names), points, options, {})


def _in_pieces(
    lines: list[Feature],
    pieces: list[list[list[Spot]]],
    columns: Columns,
    frame: Frame,
    layer: Layer,
    options: ReadOptions,
) -> list[Feature]:
    whole = [columns[field].heading for field in FAILURE_KEYS if field in columns and "rate" not in field]
    cut = [line for line, own in zip(lines, pieces, strict=True) if own[1:] and any(map(line.values.get, whole))]
    if cut:
        fact = f"--snap cuts {len(cut)} lines that state {shown(whole[0])}, and each piece has the whole line's value"
        options.observer.warn(f"{layer.place.at(cut[0].line)}: {fact}; a rate would be shared by length")
    found = []
    for line, own in zip(lines, pieces, strict=True):
        parts = [line._replace(spots=spots) for spots in own]
        lengths = [frame.kilometres(part.points()) for part in parts] if parts[1:] else []
        for number, length in enumerate(lengths):
            share = length / sum(lengths) if length else 0.0
            parts[number] = parts[number]._replace(values=_of_a_piece(line.values, columns, number + 1, share))
        found += parts
    return found


def _of_a_piece(values: dict[str, str], columns: Columns, number: int, share: float) -> dict[str, str]:
    own = dict(values)
    if "id" in columns and own.get(columns["id"].heading):
        own[columns["id"].heading] += f"/{number}"
    for heading in (columns[field].heading for field in _SHARED_BY_LENGTH if field in columns):
        digits, unit = split_quantity(own.get(heading, ""))
        if is_number(digits):
            own[heading] = f"{float(digits) * share:.12g} {unit}".strip()
    return own


def _warn_of_near_misses(lines: list[Feature], frame: Frame, layer: Layer, options: ReadOptions) -> None:
    """Lines that look joined on a map, and are not."""
    from netrel_cli.formats.networks.snapping import ends_of, nearest_touches, shared_vertices

    courses = [line.points() for line in lines]
    ends, shared = ends_of(courses), shared_vertices(courses)
    touches = nearest_touches(ends, courses, _NEAR_METRES * frame.can_measure, frame)
    # The two ends of a short line are near each other's lines, and joined to them already.
    partners = {(course[0], course[-1]) for course in courses}
    near = {
        ends[each.point]
        for each in touches
        if partners.isdisjoint(
            pair for end in (0, -1) for pair in permutations((ends[each.point], courses[each.line][end]))
        )
    }
    if places := shared | near:
        first = next(line for line, course in zip(lines, courses, strict=True) if not places.isdisjoint(course))
        fact = f"in {len(places)} places, lines meet or come within about a metre, but are not split there or joined"
        options.observer.warn(f"{layer.place.at(first.line)}: {fact}; --snap 1 joins them")


def _warn_of_both_directions(network: Network, options: ReadOptions) -> None:
    """Most two-way streets come twice, where a program has written a line for each direction."""
    pairs = [(link.tail, link.head) for link in network.links if not link.directed and link.tail != link.head]
    listed = set(pairs)
    twice = sum(pair[::-1] in listed for pair in pairs)
    if 2 * twice > len(pairs) and not are_listed_both_ways(pairs):  # which every format warns of
        fact = f"{twice // 2} links are listed in both directions, and each is read as two parallel links"
        advice = "keep only one of the two" if network.direction_is_stated else "pass --directed if they are one-way"
        options.observer.warn(f"{network.place}: {fact}; {advice}")


def _nodes_at_ends(joined: _Joined, frame: Frame, layer: Layer) -> dict[str, Node]:
    """Each node is where the first line that has it, and has a geometry, starts or ends."""
    nodes: dict[str, Node] = {}
    for line, names in zip(joined.lines, joined.ends, strict=True):
        for name, end in zip(names, (0, -1), strict=True):
            if name not in nodes or not nodes[name].attributes:
                at = dict(zip(frame.axes, line.spots[end], strict=True)) if line.spots else {}
                nodes[name] = Node(name, attributes=at, place=layer.place.at(line.line))
    return nodes


def _drop_repeated_ids(cells: Cells) -> None:
    """A GIS repeats an id on every piece of a line that it has split, so such ids stay attributes."""
    if "id" in cells.columns and "id" not in cells.options.columns.get("links", {}):
        ids = [name for name in cells.texts("id") if name]
        if len(set(ids)) < len(ids):
            del cells.columns["id"]
