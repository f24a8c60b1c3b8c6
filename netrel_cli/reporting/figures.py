"""The report's drawings, as SVG from Matplotlib."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import matplotlib
import networkx
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from netrel_cli.model.geography import position_of
from netrel_cli.model.network import Network

Point = tuple[float, float]

_MOST_LABELS = 70
_MOST_LAID_OUT = 499  # NetworkX's spring layout needs SciPy beyond this
_INK, _NEUTRAL, _ACCENT = "#1d2733", "#c3cad3", "#1f5fa8"
_HEAT = LinearSegmentedColormap.from_list("heat", ["#c9d6e3", "#f2c14e", "#e8702a", "#a4161a"])
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "netrel",
    "font.size": 9,
    "font.family": "sans-serif",
}


def _svg(draw: Callable[[Figure], None], size: Point, prefix: str) -> str:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser's fonts draw the text
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    # Ids must differ between the drawings of one page. Text has its < and > escaped, so tags match alone.
    return re.sub(
        r"<[^>]*>",
        lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag[0]),
        svg[svg.index("<svg") :],
    )


def _positions(network: Network) -> dict[str, Point]:
    """At their coordinates if most nodes have them, the others among their neighbours. Else a layout."""
    graph: Any = networkx.Graph()
    graph.add_nodes_from(network.nodes)
    graph.add_edges_from((link.tail, link.head) for link in network.links)
    known = {name: at.point for name, node in network.nodes.items() if (at := position_of(node))}
    if 2 * len(set(known.values())) <= len(network.nodes):
        small = len(graph) <= _MOST_LAID_OUT
        layout = networkx.spring_layout(graph, seed=1, iterations=300) if small else networkx.circular_layout(graph)
        return {name: (float(x), float(y)) for name, (x, y) in layout.items()}
    points = np.array(list(known.values()))
    (middle_x, middle_y), extent = points.mean(axis=0), np.ptp(points, axis=0).max()
    for turn, name in enumerate(name for name in network.nodes if name not in known):
        x, y = np.mean([known[other] for other in graph[name] if other in known] or [(middle_x, middle_y)], axis=0)
        known[name] = x + 0.03 * extent * math.cos(2.4 * turn), y + 0.03 * extent * math.sin(2.4 * turn)
    on_globe = np.abs(points[:, 0]).max() <= 180 and np.abs(points[:, 1]).max() <= 85
    squeeze = math.cos(math.radians(middle_y)) if on_globe else 1.0
    return {name: (x * squeeze, y) for name, (x, y) in known.items()}


def network_drawing(network: Network, birnbaum: Mapping[str, float]) -> str:
    position = _positions(network)
    top = max(birnbaum.values(), default=0.0)
    least = min((value for value in birnbaum.values() if value), default=0.0)
    scale = LogNorm(min(max(least, top * 1e-4), top / 10), top, clip=True) if top else None
    terminals = set(network.question.names)

    def heat(name: str) -> float | None:
        return float(scale(birnbaum[name])) if scale and birnbaum.get(name) else None

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        drawn: Counter[frozenset[str]] = Counter()
        for link in (link for link in network.links if link.tail != link.head):
            twins, level = drawn[frozenset((link.tail, link.head))], heat(link.id)
            drawn[frozenset((link.tail, link.head))] += 1
            bend = 0.18 * ((twins + 1) // 2) * (-1) ** (twins + (link.tail < link.head))
            look: dict[str, Any] = {
                "color": _NEUTRAL if level is None else _HEAT(level),
                "linewidth": 1.2 + 2.6 * (level or 0),
            }
            look |= {"arrowstyle": "-|>" if link.directed else "-", "connectionstyle": f"arc3,rad={bend}"}
            axes.add_artist(
                FancyArrowPatch(
                    position[link.tail],
                    position[link.head],
                    mutation_scale=11,
                    zorder=1 + (level or 0),
                    **look,
                )
            )
        names = list(position)
        levels = [heat(name) if network.nodes[name].settings.has_distribution else None for name in names]
        faces = [
            _HEAT(v) if v is not None else _ACCENT if n in terminals else "white"
            for n, v in zip(names, levels, strict=True)
        ]
        sizes = [90 if name in terminals else 26 if len(names) <= _MOST_LABELS else 6 for name in names]
        points = np.array(list(position.values()))
        axes.scatter(points[:, 0], points[:, 1], sizes, faces, edgecolors=_INK, linewidths=0.8, zorder=3)
        for name in names if len(names) <= _MOST_LABELS else sorted(terminals):
            label: dict[str, Any] = {
                "ha": "center",
                "color": _INK,
                "size": 9 if name in terminals or len(names) < 25 else 7,
            }
            label |= {"weight": "bold" if name in terminals else "normal", "parse_math": False, "zorder": 4}
            label["bbox"] = {"boxstyle": "round,pad=0.08", "facecolor": "white", "alpha": 0.7, "linewidth": 0}
            text = "".join(letter if letter.isprintable() else " " for letter in name[:40])
            axes.annotate(text, position[name], xytext=(0, 7), textcoords="offset points", **label)
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.07)
        axes.set_axis_off()
        if scale:
            bar = figure.colorbar(
                ScalarMappable(scale, _HEAT), ax=axes, shrink=0.6, aspect=28, label="Birnbaum importance"
            )
            bar.ax.yaxis.set_major_formatter("{x:g}")
            bar.ax.minorticks_off()

    width, height = np.ptp(np.array(list(position.values())), axis=0) + 1e-9
    return _svg(draw, (8.0, min(max(6.8 * height / width, 3.0), 7.0)), "network-")


def demand_plot(rows: list[dict[str, Any]]) -> str:
    """Reliability as steps, and beside it the unreliability on a log scale, where small risks show."""
    finite = [row for row in rows if row["demand"] != math.inf]
    demands = [float(row["demand"]) for row in finite]

    def draw(figure: Figure) -> None:
        for axes, column in zip(figure.subplots(1, 2), ("reliability", "unreliability"), strict=True):
            values = [row[column] for row in finite]
            axes.step([0, *demands], [*values[:1], *values] or [0], color=_ACCENT, linewidth=1.4)
            axes.plot(
                demands if len(demands) <= 40 else [],
                values if len(demands) <= 40 else [],
                "o",
                color=_ACCENT,
                markersize=4,
            )
            axes.set(xlabel="demand", ylabel=column, xlim=(0, None))
            axes.grid(color="#e6e9ed")
            axes.spines[["top", "right"]].set_visible(False)
            if column == "reliability":
                axes.set_ylim(0, 1.04)
            elif any(values):
                axes.set_yscale("log", nonpositive="mask")
                axes.yaxis.set_major_formatter("{x:g}")
                if max(values) > 30 * min(filter(None, values)):
                    axes.minorticks_off()

    return _svg(draw, (8.0, 2.7), "demand-")
