"""From a map's layer to a network. Lines are links, and points give nodes their names and settings."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks import line_ends, unused
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.features import Feature, Layer, rows_of_features
from netrel_cli.formats.networks.fields import LINK_TABLE, Columns, map_columns, with_paired_ends
from netrel_cli.formats.networks.frames import Frame
from netrel_cli.formats.networks.lengths import with_unit_by_geometry
from netrel_cli.formats.networks.line_ends import Ends
from netrel_cli.formats.networks.line_joins import check_joins, joined_and_cut
from netrel_cli.formats.networks.links import links_from
from netrel_cli.formats.networks.point_layers import point_names, with_points
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.checks import are_listed_both_ways
from netrel_cli.model.geography import CRS, GEOMETRY, line_text
from netrel_cli.model.network import Network, Node, Unused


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
    known = {name: point.point(0) for name, point in zip(names, layer.points, strict=True) if name}
    placed = line_ends.placed(lines, ends, known, frame)
    if not lines or ("from" not in chosen and line_ends.are_other_values(named, ends, placed)):
        fact = f"{shown(named[0])} and {shown(named[1])} do not agree with the lines, and are not taken for their ends"
        options.observer.warn(f"{layer.place}: {fact}; to insist, pass {LINK_TABLE.option('from', named[0])}")
        return None
    if lacking := next(((line, own.index("")) for line, own in zip(lines, ends, strict=True) if "" in own), None):
        if is_paired:
            return None
        raise InputError(f"this line has no {shown(named[lacking[1]])}", layer.place.at(lacking[0].line))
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
        check_joins(lines, frame, layer, options)
    else:
        lines, points = joined_and_cut(lines, columns, frame, layer, options)
    no_ends = (*options.ignored.get("links", ()), *(columns[end].heading for end in ("from", "to") if end in columns))
    options = replace(options, ignored={**options.ignored, "links": no_ends})
    return _Joined(lines, line_ends.ends_by_place(lines, points, names), points, options, {})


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
