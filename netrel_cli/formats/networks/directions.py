"""Which links are one-way. What a format itself states comes first, then a column, and then --directed."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from netrel_cli.errors import BadValue, Place, listing, shown
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.fields import Column, folded
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions


class Way(Enum):
    BOTH = 0
    FORWARD = 1
    BACKWARD = -1


_WAY_OF_WORD = {
    **dict.fromkeys(("undirected", "both", "twoway", "bidirectional", "mutual"), Way.BOTH),
    **dict.fromkeys(("directed", "oneway", "forward", "unidirectional"), Way.FORWARD),
    **dict.fromkeys(("reverse", "backward"), Way.BACKWARD),
}
_DIRECTION_HEADINGS = ("direction", "dir", "directionality", "directions", "edgetype")
_TWO_WAY_HEADINGS = ("twoway", "bidirectional", "undirected", "bidirected", "reversible")
_FLAG_HEADINGS = (*_TWO_WAY_HEADINGS, "checkvalve")
_GEPHI_TYPES = {"directed", "undirected", "mutual"}


class Directions(NamedTuple):
    ways: list[Way]
    is_stated: bool  # by the file, for every link, so that --directed can change nothing


def default_direction(stated: bool | None, place: Place, options: ReadOptions) -> bool:
    """Whether links are one-way, in a file that may say so for all of them."""
    if stated is None:
        return bool(options.directed)
    if options.directed and not stated:
        options.observer.warn(f"{place}: the file says that it is undirected, so --directed has no effect")
    if options.directed is False and stated and not options.ignore_direction:
        advice = "--ignore-direction makes every link two-way"
        options.observer.warn(f"{place}: the file says that it is directed, so --undirected has no effect; {advice}")
    return stated


def directions_of(cells: Cells, stated: bool | None, own: Sequence[bool | None] = ()) -> Directions:
    """`stated` is what the format says of all links, and `own` what it says of each."""
    options = cells.options
    if "directed" not in cells.columns and stated is None:
        _find_direction_column(cells)
    usual = Way(default_direction(stated, cells.rows.place, options))
    by_format = (
        [usual if flag is None else Way(flag) for flag in own]
        if any(f is not None for f in own)
        else [usual] * len(cells.rows)
    )
    if "directed" not in cells.columns:
        return Directions(by_format, stated is not None)
    if stated is not None and "directed" not in options.columns.get("links", {}):
        _set_aside(cells, by_format)
        return Directions(by_format, True)
    is_inverse = (
        folded(cells.columns["directed"].heading) in _TWO_WAY_HEADINGS and cells.columns["directed"].true_when is None
    )
    by_column = cells.parsed("directed", _two_way if is_inverse else _way)
    if options.directed is not None and None not in by_column and any(way != usual for way in by_column):
        default_direction(not options.directed, cells.rows.place, options)
    ways = [usual if way is None else way for way, usual in zip(by_column, by_format, strict=True)]
    return Directions(ways, stated is not None or None not in by_column)


def _way(text: str, what: str) -> Way:
    if text.strip() == "-1":  # as OpenStreetMap has it
        return Way.BACKWARD
    return _WAY_OF_WORD.get(folded(text)) or Way(numbers.boolean(text, what))


def _two_way(text: str, what: str) -> Way:
    return Way(not numbers.boolean(text, what))


def _words(cells: Cells, heading: str) -> set[str]:
    return {folded(text) for text in set(cells.rows.cells(heading)) if text}


def _find_direction_column(cells: Cells) -> None:
    """Take a column whose heading and values together leave no doubt, and warn of one that may be about direction."""
    kind = cells.columns.get("type")
    if kind and (words := _words(cells, kind.heading)) and words <= _GEPHI_TYPES:
        cells.columns["directed"] = cells.columns.pop("type")
    for heading in cells.unused_headings() if "directed" not in cells.columns else ():
        if folded(heading) in (*_DIRECTION_HEADINGS, *_FLAG_HEADINGS) and (words := _words(cells, heading)):
            if words <= (numbers.BOOLEAN_WORDS if folded(heading) in _FLAG_HEADINGS else _WAY_OF_WORD.keys()):
                cells.columns["directed"] = Column(heading)
                break
            if folded(heading) != "edgetype" and not cells.options.ignore_direction:
                values = listing(filter(None, dict.fromkeys(cells.rows.cells(heading))), 4)
                advice = f"if one value means one-way, pass {cells.vocabulary.option('directed', f'{heading}=VALUE')}"
                cells.warn(f"{shown(heading)} ({values}) is not used; {advice}")
    if "directed" in cells.columns and not cells.options.ignore_direction:
        heading = cells.columns["directed"].heading
        inverse = folded(heading) in _TWO_WAY_HEADINGS
        if one_way := sum(
            way not in (None, Way.BOTH) for way in cells.parsed("directed", _two_way if inverse else _way)
        ):
            cells.warn(f"{shown(heading)} makes {one_way} of the {len(cells.rows)} links one-way")


def _set_aside(cells: Cells, by_format: list[Way]) -> None:
    """OSMnx gives a two-way street two arcs, and marks each `oneway=False`."""

    def contradicts(text: str, way: Way) -> bool:
        try:
            return bool(text) and (_way(text, "") == Way.BOTH) != (way == Way.BOTH)
        except BadValue:
            return False

    differs = any(contradicts(*pair) for pair in set(zip(cells.texts("directed"), by_format, strict=True)))
    heading = cells.columns.pop("directed").heading
    if differs and not cells.options.ignore_direction:
        advice = f"to follow it instead, pass {cells.vocabulary.option('directed', heading)}"
        cells.warn(f"the graph states its links' directions, so the attribute {shown(heading)} is not used; {advice}")
