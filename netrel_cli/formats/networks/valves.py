"""A table of valves: each is on a link, next to one of its nodes."""

from __future__ import annotations

from collections.abc import Sequence

from netrel_cli.errors import InputError, Place, shown, suggestion
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.fields import VALVE_TABLE
from netrel_cli.formats.networks.line_ends import whole_number
from netrel_cli.formats.networks.nodes import required_texts
from netrel_cli.formats.networks.rows import Rows
from netrel_cli.formats.networks.settings import stated
from netrel_cli.formats.text import units
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.devices import NO_DEVICES, Devices, Ends
from netrel_cli.model.network import Link, Network
from netrel_cli.model.overrides import with_devices

Seat = tuple[Link, Ends]


def with_valve_table(network: Network, rows: Rows, options: ReadOptions) -> Network:
    cells = Cells(rows, VALVE_TABLE, options, "valve")
    links = {link.id: link for link in network.links}
    named = zip(required_texts(cells, "link"), required_texts(cells, "node"), rows.places, strict=True)
    return with_valves(network, [_seat(network, links, *row) for row in named], cells)


def _seat(network: Network, links: dict[str, Link], name: str, node: str, place: Place) -> Seat:
    link = links.get(name) or links.get(whole_number(name))
    if link is None:
        raise InputError(f"a valve is on {shown(name)}, but there is no such link{suggestion(name, links)}", place)
    at = network.node_if_any(node, place) or whole_number(node)
    if at not in (link.tail, link.head):
        ends = f"{shown(link.tail)} and {shown(link.head)}"
        raise InputError(f"a valve is on link {shown(name)} at {shown(node)}, but that link joins {ends}", place)
    return link, Ends.BOTH if link.tail == link.head else Ends.FROM if at == link.tail else Ends.TO


def with_valves(network: Network, seats: Sequence[Seat], cells: Cells) -> Network:
    """There is a seat for each of the rows."""
    cells.names = [link.id for link, _ in seats]
    cells.rows.make_numbers_plain(cells.columns)
    hours = cells.parsed("switching_time", units.hours)
    more: dict[str, Devices] = {}
    for row, ((link, end), time) in enumerate(zip(seats, cells.texts("switching_time"), strict=True)):
        earlier = more.get(link.id, NO_DEVICES)
        if time and earlier.switching_time and earlier.switching_time.value() != hours[row]:
            raise cells.fault(row, "a link's two valves share one switching time, and the other has another")
        own = Devices(switch=end, switching_time=stated("switching_time", time) if time else None)
        more[link.id] = earlier.with_more(own)
    return with_devices(network, more).with_unused(*unused.columns(cells))
