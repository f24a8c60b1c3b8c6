"""The map of a report: links coloured by their share of the outages, and nodes by their figures."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from netrel_cli.analysis.commands.zones import ZoneFindings
from netrel_cli.formats.results.quoted_figures import brief, percent
from netrel_cli.model.geography import Point
from netrel_cli.model.network import Link, Network
from netrel_cli.reporting import device_map
from netrel_cli.reporting.drawing import EXTENT, Drawing, drawing_of
from netrel_cli.reporting.frame import ACCENT, INK, NEUTRAL, SEARCH_FORM
from netrel_cli.reporting.markup import Figure, figure, plotly_text, section

_LINK_COLOURS = ("#a9c4de", "#7ea6cf", "#5684bd", "#3a5ba6", "#33257e")
_NODE_COLOURS = ("#fdf0c2", "#f8cf63", "#f0982f", "#dc5320", "#97111a")
_DECADES = 4  # the most that a scale of colours covers
_MOST_LABELS = 70
_LONGEST_LABEL = 40
_MOST_ARROWS = 400  # each is drawn on its own, and more would hide the links

Trace = dict[str, Any]


class NodeFigures(NamedTuple):
    """What the nodes are coloured by."""

    values: Mapping[str, float] = {}
    details: Mapping[str, list[str]] = {}  # lines for the pointer
    title: str = ""  # of the scale
    label: Callable[[float], str] = brief
    note: str = ""


NO_FIGURES = NodeFigures()


class LinkFigures(NamedTuple):
    """What the links are coloured by."""

    shares: Mapping[str, float]
    details: Mapping[str, list[str]]  # lines for the pointer, by component
    title: str  # of the scale
    note: str


def by_importance(rows: Sequence[Mapping[str, Any]]) -> LinkFigures:
    """From those of `importance`. There are none if it did not fit."""
    details = {
        row["component"]: [f"birnbaum {brief(row['birnbaum'], 3)}, criticality {brief(row['criticality'], 3)}"]
        for row in rows
        if row["criticality"] is not None
    }
    note = "Darker and thicker links cause more of the outages." if rows else "Importance does not fit the limits."
    return LinkFigures(
        {row["component"]: row["criticality"] or 0.0 for row in rows}, details, "share of the outages", note
    )


NO_LINK_FIGURES = LinkFigures({}, {}, "", "")


class _Scale(NamedTuple):
    """Logarithmic, between two exponents."""

    low: float
    high: float

    @staticmethod
    def of(values: Iterable[float]) -> _Scale:
        exponents = [math.log10(value) for value in values if value > 0] or [0.0]
        high = max(exponents)
        return _Scale(min(max(min(exponents), high - _DECADES), high - 1), high)

    def share(self, value: float) -> float:
        return round(max((math.log10(value) - self.low) / (self.high - self.low), 0.0), 3) if value > 0 else 0.0

    def marker(self, colours: tuple[str, ...], title: str, labels: list[str], x: float) -> dict[str, Any]:
        bar = {"orientation": "h", "x": x, "y": 0, "yanchor": "top", "len": 0.42, "thickness": 9, "outlinewidth": 0}
        bar |= {"title": {"text": title, "side": "top"}, "tickvals": [0, 0.5, 1], "ticktext": labels}
        steps = [[index / (len(colours) - 1), colour] for index, colour in enumerate(colours)]
        return {"colorscale": steps, "cmin": 0, "cmax": 1, "colorbar": bar}

    @property
    def ticks(self) -> list[float]:
        return [10**self.low, 10 ** ((self.low + self.high) / 2), 10**self.high]


def ends_of(link: Link) -> str:
    return f"{link.tail} {'→' if link.directed else '—'} {link.head}"


def map_section(
    network: Network,
    links: LinkFigures,
    figures: NodeFigures = NO_FIGURES,
    zones: ZoneFindings | None = None,
) -> str:
    if not network.links:
        return ""
    drawing = drawing_of(network)
    notes = [
        "" if drawing.is_to_scale else "The file has too few coordinates, so the layout is computed.",
        links.note,
        f"{figures.note} Squares are sources." if figures.values else "",
        device_map.LEGEND if network.has_devices else "",
        "Pick a link or a node to see its zone in red, what that cuts off in orange, and the devices to operate."
        * bool(zones),
        "Drag to move, scroll to zoom, and double-click to see it all.",
    ]
    devices = device_map.device_places(network, drawing)
    traces = [*_link_traces(network, drawing, links), *device_map.device_traces(devices)]
    content = _figure([*traces, *_node_traces(network, drawing, links, figures)])
    content |= {"picking": device_map.for_picking(network, drawing, zones, devices)} if zones else {}
    return section("The network", " ".join(filter(None, notes)), SEARCH_FORM + figure(content, "map"))


def _figure(traces: list[Trace]) -> Figure:
    layout = {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 64},
        "font": {"family": "system-ui, sans-serif", "color": INK, "size": 11},
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
        "showlegend": False,
        "dragmode": "pan",
        "hovermode": "closest",
        "meta": {"extent": EXTENT},
    }
    return {"data": traces, "layout": layout}


def _points(kind: str, places: Mapping[str, Point], details: Mapping[str, list[str]], marker: dict[str, Any]) -> Trace:
    """Markers that tell of themselves when pointed at, and that the search finds by their `customdata`."""
    return {
        "mode": "markers",
        "x": [x for x, _ in places.values()],
        "y": [y for _, y in places.values()],
        "customdata": [f"{kind} {name}" for name in places],
        "hovertext": ["<br>".join(map(plotly_text, (f"{kind} {name}", *details[name]))) for name in places],
        "hoverinfo": "text",
        "marker": marker,
    }


def _link_traces(network: Network, drawing: Drawing, links: LinkFigures) -> list[Trace]:
    shares = {link.id: links.shares[link.id] for link in network.links if link.id in links.shares}
    scale = _Scale.of(shares.values())
    by_grade: defaultdict[int, list[Point | tuple[None, None]]] = defaultdict(list)
    for name, course in drawing.courses.items():
        grade = round(scale.share(shares[name]) * (len(_LINK_COLOURS) - 1)) if shares.get(name) else -1
        by_grade[grade] += [*course, (None, None)]
    thinnest = 1.4 if len(network.nodes) <= _MOST_LABELS else 0.7
    lines = [
        {
            "mode": "lines",
            "x": [x for x, _ in points],
            "y": [y for _, y in points],
            "hoverinfo": "skip",
            "line": {"color": (*_LINK_COLOURS, NEUTRAL)[grade], "width": thinnest + 0.6 * max(grade, 0)},
        }
        for grade, points in sorted(by_grade.items())
    ]
    middles = {name: course[len(course) // 2] for name, course in drawing.courses.items()}
    details = {link.id: [ends_of(link), *links.details.get(link.id, ())] for link in network.links}
    marker: dict[str, Any] = {"size": 4, "opacity": 0}
    if any(shares.values()):
        labels = list(map(percent, scale.ticks))
        marker |= scale.marker(_LINK_COLOURS, f"links: {links.title}", labels, 0.25) | {"color": [0] * len(middles)}
    return [*lines, *_arrows(network, drawing), _points("link", middles, details, marker)]


def _arrows(network: Network, drawing: Drawing) -> list[Trace]:
    courses = [drawing.courses[link.id] for link in network.links if link.directed]
    if not 0 < len(courses) <= _MOST_ARROWS:
        return []
    steps = [course[len(course) // 2 : len(course) // 2 + 2] for course in courses]
    marker = {
        "symbol": "arrow",
        "angle": [round(math.degrees(math.atan2(x2 - x1, y2 - y1))) for (x1, y1), (x2, y2) in steps],
        "size": 11 if len(network.nodes) <= _MOST_LABELS else 7,
        "color": INK,
    }
    xs, ys = zip(*(start for start, _ in steps), strict=True)
    return [{"mode": "markers", "x": xs, "y": ys, "hoverinfo": "skip", "marker": marker}]


def _node_traces(network: Network, drawing: Drawing, links: LinkFigures, figures: NodeFigures) -> list[Trace]:
    is_small = len(network.nodes) <= _MOST_LABELS
    link_ids = drawing.courses.keys()
    details = {
        name: [
            *figures.details.get(name, ()),
            *links.details.get(f"node {name}" if name in link_ids else name, ()),
        ]
        for name in network.nodes
    }
    question = network.question
    marked = {*network.origins, *(() if figures.values or question.sink_demands else question.names)}
    down = {name: figures.values.get(name, 0.0) for name in network.nodes}
    marked = {name for name in marked if not down[name]}
    # The worst are drawn last, and so on top.
    others = {name: drawing.points[name] for name in sorted(down, key=down.__getitem__) if name not in marked}
    size = 9.0 if is_small else max(70 / math.sqrt(len(network.nodes)), 2.0)
    plain: dict[str, Any] = {"size": size, "color": "white", "line": {"color": INK, "width": 0.8 if is_small else 0.3}}
    if any(down[name] for name in others):
        scale = _Scale.of(down[name] for name in others)
        shares = [scale.share(down[name]) for name in others]
        labels = [plotly_text(figures.label(tick)) for tick in scale.ticks]
        plain |= scale.marker(_NODE_COLOURS, figures.title, labels, 0.75)
        if not others.keys().isdisjoint(sources := set(network.origins)):
            plain["symbol"] = ["square" if name in sources else "circle" for name in others]
        plain |= {"color": shares, "size": [round(size + 5 * share**3, 1) for share in shares], "opacity": 1}
    square = {"symbol": "square", "size": max(size + 3, 7), "color": ACCENT, "line": {"color": "white", "width": 1}}
    groups = (others, plain), ({name: drawing.points[name] for name in network.nodes if name in marked}, square)
    traces = []
    for places, marker in groups:
        traces.append(_points("node", places, details, marker))
        if is_small:
            labels = [plotly_text(name[:_LONGEST_LABEL]) for name in places]
            traces[-1] |= {"mode": "markers+text", "text": labels, "textposition": "top center", "cliponaxis": False}
    return traces
