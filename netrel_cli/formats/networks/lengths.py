"""Lengths for the links that state none, from their attributes, their course, or where their ends are."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache
from statistics import median

from netrel_cli.control import Observer
from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks.fields import LINK_TABLE, meaning_of
from netrel_cli.formats.networks.frames import NEEDS_THE_EXTRA, Frame, has_pyproj
from netrel_cli.formats.networks.settings import is_readable, stated
from netrel_cli.formats.text.numbers import is_number
from netrel_cli.formats.text.units import kilometres, split_quantity
from netrel_cli.model.geography import CRS, course_of, is_on_globe, position_of
from netrel_cli.model.network import Link, Network
from netrel_cli.model.quantities import Settings

# A stated length over that on the map, which may draw a winding link as straight. Miles must not pass for km.
_LEAST_DETOUR = 0.9
_MOST_DETOURS = {"km": 2.0, "m": 2.0, "ft": 2.0, "mi": 1.3}
_MOST_DISAGREEMENT = 3.0
_LINKS_COMPARED = 200


def with_needed_lengths(network: Network, observer: Observer) -> Network:
    """For links with a rate or a damage per km. A length that cannot be found is an error only once it matters."""
    needed = [link for link in network.links if link.settings.life.needs_length]
    if not needed:
        return network
    network = with_unit_by_geometry(network, observer)
    lengths = [link.settings.life.length for link in network.links if link.settings.life.needs_length]
    if network.length_unit_is_unknown and any(length and not split_quantity(length.text)[1] for length in lengths):
        advice = "for another unit, name it as in --column 'length=length (m)'"
        observer.warn(f"{network.place}: the lengths have no unit, and are taken to be km; {advice}")
    found, measured = with_lengths(network, {link.id for link in needed})
    crs = network.attributes.get(CRS)
    if (
        crs
        and not has_pyproj()
        and not all(link.settings.life.length for link in found.links if link.settings.life.needs_length)
    ):
        raise InputError(f"to measure links in the system {shown(crs)}, {NEEDS_THE_EXTRA}", network.place)
    _warn_of_other_lengths(network, observer)
    if measured:
        how = "so they are measured along their geometry, or as the great circle between their ends"
        observer.warn(f"{measured[0].place}: {len(measured)} of the links have no length, {how}")
    return replace(found, length_unit_is_unknown=False)


def with_unit_by_geometry(network: Network, observer: Observer) -> Network:
    """Where lengths have no unit, the one with which they agree with the map."""
    ratio = _ratio_to_the_map(network) if network.length_unit_is_unknown else None
    if ratio is None:
        return network
    fitting = (
        unit for unit, most in _MOST_DETOURS.items() if _LEAST_DETOUR <= ratio * kilometres(f"1 {unit}", "") <= most
    )
    if not (unit := next(fitting, None)):
        return network
    observer.note(f"{network.place}: the lengths have no unit, and agree with the map in {unit}")

    @cache
    def with_unit(settings: Settings) -> Settings:
        length = settings.life.length
        return _with_length(settings, f"{length.text} {unit}") if length and is_number(length.text) else settings

    links = tuple(link._replace(settings=with_unit(link.settings)) for link in network.links)
    return replace(network, links=links, length_unit_is_unknown=False)


def _warn_of_other_lengths(network: Network, observer: Observer) -> None:
    ratio = None if network.length_unit_is_unknown else _ratio_to_the_map(network)
    if ratio and not 1 / _MOST_DISAGREEMENT < ratio < _MOST_DISAGREEMENT:
        observer.warn(f"{network.place}: the lengths are about {ratio:.3g} times those on the map; check their unit")


def _ratio_to_the_map(network: Network) -> float | None:
    """The median for a sample of the links that have both."""
    ratios, frame = [], frame_of(network)
    for link in network.links[:: len(network.links) // _LINKS_COMPARED + 1]:
        length = link.settings.life.length
        if (
            length
            and is_readable(length)
            and length.value()
            and (on_map := float(_measured(link, network, frame) or 0))
        ):
            ratios.append(float(length.value()) / on_map)
    return median(ratios) if ratios else None


def frame_of(network: Network) -> Frame:
    first = next(filter(None, map(position_of, network.nodes.values())), None)
    return Frame(True) if first and first.on_globe else Frame(False, network.attributes.get(CRS, ""))


def _with_length(settings: Settings, text: str) -> Settings:
    return settings._replace(life=settings.life._replace(length=stated("length", text)))


def with_lengths(network: Network, ids: set[str]) -> tuple[Network, list[Link]]:
    """The network with a length on each of these links that can have one, and the links that were measured."""
    links, measured, frame = [], [], frame_of(network)
    for link in network.links:
        if link.id in ids and not link.settings.life.length:
            text = _in_attributes(link)
            if not text and (text := _measured(link, network, frame)):
                measured.append(link)
            if text:
                link = link._replace(settings=_with_length(link.settings, text))
        links.append(link)
    return replace(network, links=tuple(links)), measured


def _in_attributes(link: Link) -> str | None:
    """Release 1 kept a column such as `length_km` as an attribute. One with no unit could mean anything."""
    for key, text in link.attributes.items():
        field, column = meaning_of(key, LINK_TABLE) or (None, None)
        if field == "length" and column and column.unit:
            return f"{text} {column.unit}"
    return None


def _measured(link: Link, network: Network, frame: Frame) -> str | None:
    ends = [position_of(network.nodes[end]) for end in (link.tail, link.head)] if frame.can_measure else []
    points = [end.point for end in ends if end and end.on_globe == frame.on_globe]
    if len(points) < 2:
        return None
    course = course_of(link)
    length = frame.kilometres(course if course and (not frame.on_globe or all(map(is_on_globe, course))) else points)
    return f"{length:.12g}" if math.isfinite(length) else None
