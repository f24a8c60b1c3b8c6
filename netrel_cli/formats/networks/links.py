"""Links from rows: their ids, directions and settings, and how many of them each row stands for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from netrel_cli.errors import BadValue, Place, listing, located, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.devices import devices_in
from netrel_cli.formats.networks.directions import Way, directions_of
from netrel_cli.formats.networks.electrical import electrical_in
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.network import Link, Network, Node, Unused
from netrel_cli.model.quantities import Settings
from netrel_cli.support.tuples import rows_as

MOST_PARALLEL = 100  # links that one row may stand for


class Links(NamedTuple):
    listed: tuple[Link, ...]
    direction_is_stated: bool
    length_unit_is_unknown: bool
    unused: tuple[Unused, ...]

    def with_nodes(self, nodes: Mapping[str, Node], place: Place) -> Network:
        return Network(
            place,
            nodes,
            self.listed,
            direction_is_stated=self.direction_is_stated,
            length_unit_is_unknown=self.length_unit_is_unknown,
            unused=self.unused,
        )


def links_from(
    cells: Cells,
    tails: Sequence[str],
    heads: Sequence[str],
    stated: bool | None = None,
    own: Sequence[bool | None] = (),
) -> Links:
    """`stated` is whether the format says that all links are one-way, and `own` whether it says so of each."""
    ids = cells.names = [name or f"e{number}" for number, name in enumerate(cells.texts("id"), 1)]
    ways, is_stated = directions_of(cells, stated, own)
    copies, kept = _copies(cells), cells.in_service()
    settings = _with_capacities(cells, cells.settings())
    one_way = [way is not Way.BOTH for way in ways]
    more = [None] * len(ids), devices_in(cells), electrical_in(cells)
    fields = ids, tails, heads, one_way, settings, cells.attributes(), cells.rows.places, *more
    links = rows_as(Link, zip(*fields, strict=True))
    if Way.BACKWARD in ways:
        links = [_turned(link) if way is Way.BACKWARD else link for link, way in zip(links, ways, strict=True)]
    if copies or not all(kept):
        links = [
            link._replace(id=f"{link.id}#{copy}") if copy > 1 else link
            for link, count, is_kept in zip(links, copies or [1] * len(links), kept, strict=True)
            for copy in range(1, count * is_kept + 1)
        ]
    unit_is_unknown = "length" in cells.columns and not cells.columns["length"].unit
    return Links(tuple(links), is_stated, unit_is_unknown, unused.columns(cells))


def _turned(link: Link) -> Link:
    return link._replace(tail=link.head, head=link.tail, devices=link.devices.turned())


def with_link_capacity(settings: Settings, options: ReadOptions) -> Settings:
    if options.link_capacity is None or settings.states_capacity:
        return settings
    with located(None):
        return settings._replace(capacity=numbers.capacity(options.link_capacity, "--link-capacity"))


def _with_capacities(cells: Cells, settings: list[Settings]) -> list[Settings]:
    if cells.options.link_capacity is not None:
        return [with_link_capacity(each, cells.options) for each in settings]
    if "capacity" in cells.columns and (bare := [row for row, each in enumerate(settings) if not each.states_capacity]):
        if "capacity" in cells.options.columns.get("links", {}):
            heading = shown(cells.columns["capacity"].heading)
            raise cells.fault(bare[0], f"it has no {heading}; --link-capacity gives such links one")
        if len(bare) < len(settings):
            cells.warn(
                f"no capacity on {len(bare)} of the links; 1 is used unless --link-capacity gives another", bare[0]
            )
    return settings


def _count(text: str, what: str) -> int:
    value = numbers.number(text, what)
    if value.denominator != 1 or not 1 <= value <= MOST_PARALLEL:
        raise BadValue(f"{what} must be a whole number from 1 to {MOST_PARALLEL}, not {text}")
    return int(value)


def _copies(cells: Cells) -> list[int]:
    """How many parallel links each row stands for, as in pandapower. Empty if that is one each."""
    if "parallel" in cells.columns and "parallel" not in cells.options.columns.get("links", {}):
        try:
            for text in set(cells.texts("parallel")) - {""}:
                _count(text, "parallel")
        except BadValue:
            del cells.columns["parallel"]  # it is a flag, or a name
    if "parallel" not in cells.columns:
        return []
    counts = [count or 1 for count in cells.parsed("parallel", _count)]
    several = [name for name, count in zip(cells.names, counts, strict=True) if count > 1]
    if several:
        heading = shown(cells.columns["parallel"].heading)
        cells.warn(f"{heading} makes several links, which fail independently, of {listing(several, 5)}")
    return counts if several else []
