"""Devices on a report's map, and what its script needs to show a zone when one is picked."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from netrel_cli.analysis.commands.zones import ZoneFindings
from netrel_cli.formats.results.quoted_figures import brief
from netrel_cli.model.devices import SIDES
from netrel_cli.model.geography import Point
from netrel_cli.model.network import Network
from netrel_cli.reporting.drawing import EXTENT, Drawing
from netrel_cli.reporting.frame import INK
from netrel_cli.reporting.markup import plotly_text

LEGEND = "Bow ties are valves or switches, diamonds are breakers or fuses, and crossed rings are open ties."

_LOOKS = {"breaker": ("breaker", "diamond"), "switch": ("switch", "bowtie"), "normally_open": ("tie", "circle-x-open")}
_ALONG = 0.3  # of a link's first or last stretch, from its end
_FURTHEST = EXTENT / 40
_SIZES = (3.0, 9.0)
_ROOM = 110  # pixels for a device's size, if it were the only one; they shrink as the root of their number


def device_places(network: Network, drawing: Drawing) -> dict[str, dict[str, Point]]:
    """By kind, and then by name."""
    places: defaultdict[str, dict[str, Point]] = defaultdict(dict)
    for link in network.links if network.has_devices else ():
        course = drawing.courses[link.id]
        for side, (end, onward) in enumerate((course[:2], course[:-3:-1])):
            if kind := link.devices.kind_at(SIDES[side]):
                share = min(_ALONG, _FURTHEST / (math.dist(end, onward) or 1.0))
                x, y = (round(a + share * (b - a), 1) for a, b in zip(end, onward, strict=True))
                places[kind][link.name_of(SIDES[side])] = x, y
    return places


def device_traces(places: dict[str, dict[str, Point]]) -> list[dict[str, Any]]:
    size = min(max(_ROOM / math.sqrt(sum(map(len, places.values())) or 1), _SIZES[0]), _SIZES[1])
    return [
        {
            "mode": "markers",
            "x": [x for x, _ in own.values()],
            "y": [y for _, y in own.values()],
            "hovertext": [plotly_text(f"{_LOOKS[kind][0]} {name}") for name in own],
            "hoverinfo": "text",
            "marker": {"symbol": _LOOKS[kind][1], "size": round(size, 1), "color": INK},
        }
        for kind, own in places.items()
    ]


def for_picking(network: Network, drawing: Drawing, found: ZoneFindings, devices: dict[str, dict[str, Point]]) -> Any:
    """Each element is its name, its zone, its place in the zones' ranges, and its points."""
    at = {name: point for own in devices.values() for name, point in own.items()}
    zone_of = {
        f"{kind} {name}": zone
        for zone, row in enumerate(found.rows)
        for kind in ("link", "node")
        for name in row[f"{kind}s"]
    }
    shapes = {f"link {name}": course for name, course in drawing.courses.items()}
    shapes |= {f"node {name}": [drawing.points[name]] for name in network.nodes}
    elements = [
        [name, zone_of[name], place, own] for (name, own), place in zip(shapes.items(), found.places, strict=True)
    ]
    zones = [
        {"text": _about(row), "ranges": ranges, "devices": [at[name] for name in row["devices"]]}
        for row, ranges in zip(found.rows, found.ranges, strict=True)
    ]
    return {"elements": elements, "zones": zones}


def _about(row: dict[str, Any]) -> str:
    weights = f"weight {brief(row['weight'], 4)} inside, {brief(row['weight_cut_off'], 4)} cut off"
    return f"Zone {row['zone']}: {weights}; devices to operate: {len(row['devices'])}."
