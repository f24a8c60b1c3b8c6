"""Lengths for the links that state none, from their attributes, their course, or where their ends are."""

from __future__ import annotations

from dataclasses import replace

from netrel_cli.control import Observer
from netrel_cli.formats.networks.fields import LINK_TABLE, meaning_of
from netrel_cli.formats.networks.settings import stated
from netrel_cli.formats.text.units import split_quantity
from netrel_cli.model.geography import course_of, is_on_globe, kilometres_along, position_of
from netrel_cli.model.network import Link, Network


def with_needed_lengths(network: Network, observer: Observer) -> Network:
    """For the links that have a rate per km. One whose length cannot be found is an error only once that matters."""
    needed = [link for link in network.links if link.settings.life.failure_rate_per_km]
    if not needed:
        return network
    lengths = [link.settings.life.length for link in needed]
    if network.length_unit_is_unknown and any(length and not split_quantity(length.text)[1] for length in lengths):
        advice = "for another unit, name it as in --column 'length=length (m)'"
        observer.warn(f"{network.place}: the lengths have no unit, and are taken to be km; {advice}")
    found, measured = with_lengths(network, {link.id for link in needed})
    if measured:
        how = "so they are measured along their geometry, or as the great circle between their ends"
        observer.warn(f"{measured[0].place}: {len(measured)} of the links have no length, {how}")
    return replace(found, length_unit_is_unknown=False)


def with_lengths(network: Network, ids: set[str]) -> tuple[Network, list[Link]]:
    """The network with a length on each of these links that can have one, and the links that were measured."""
    links, measured = [], []
    for link in network.links:
        if link.id in ids and not link.settings.life.length:
            text = _in_attributes(link)
            if not text and (text := _measured(link, network)):
                measured.append(link)
            if text:
                life = link.settings.life._replace(length=stated("length", text))
                link = link._replace(settings=link.settings._replace(life=life))
        links.append(link)
    return replace(network, links=tuple(links)), measured


def _in_attributes(link: Link) -> str | None:
    """Release 1 kept a column such as `length_km` as an attribute. One with no unit could mean anything."""
    for key, text in link.attributes.items():
        field, column = meaning_of(key, LINK_TABLE) or (None, None)
        if field == "length" and column and column.unit:
            return f"{text} {column.unit}"
    return None


def _measured(link: Link, network: Network) -> str | None:
    ends = [position_of(network.nodes[end]) for end in (link.tail, link.head)]
    points = [end.point for end in ends if end and end.on_globe]
    if len(points) < 2:
        return None
    course = course_of(link)
    return f"{kilometres_along(course if course and all(map(is_on_globe, course)) else points):.12g}"
