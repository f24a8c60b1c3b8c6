"""A report's line charts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from netrel_cli.reporting.frame import ACCENT, INK
from netrel_cli.reporting.markup import figure

_MOST_MARKERS = 40
_GAP = 0.12  # between panels, as a share of the chart's width


class Panel(NamedTuple):
    x_title: str
    xs: Sequence[float]
    y_title: str
    ys: Sequence[float]
    log_y: bool = False  # where small risks show
    steps: bool = False  # each value holds from the x before it up to its own
    log_x: bool = False
    scattered: bool = False  # one x may have several values, so no line joins them


def chart(*panels: Panel) -> str:
    """The panels side by side."""
    layout: dict[str, Any] = {
        "margin": {"l": 60, "r": 10, "t": 10, "b": 45},
        "font": {"family": "system-ui, sans-serif", "color": INK, "size": 11},
        "showlegend": False,
        "dragmode": False,
    }
    traces = []
    width = (1 + _GAP) / len(panels)
    for index, panel in enumerate(panels):
        x, y = (f"{letter}{index + 1 if index else ''}" for letter in "xy")
        domain = [index * width, min((index + 1) * width - _GAP, 1)]
        layout[f"xaxis{x[1:]}"] = {
            "title": {"text": panel.x_title},
            "domain": domain,
            "anchor": y,
            "type": "log" if panel.log_x else "linear",
        }
        y_axis = {"type": "log", "tickformat": "~g"} if panel.log_y and any(panel.ys) else {"rangemode": "tozero"}
        layout[f"yaxis{y[1:]}"] = {"title": {"text": panel.y_title}, "anchor": x, **y_axis}
        is_sparse = len(panel.xs) <= _MOST_MARKERS
        traces.append(
            {
                "x": list(panel.xs),
                "y": [float(f"{value:.6g}") for value in panel.ys],
                "xaxis": x,
                "yaxis": y,
                "mode": "markers" if panel.scattered else "lines+markers" if is_sparse else "lines",
                "marker": {"color": ACCENT, "size": 6 if is_sparse else 3},
                "line": {"color": ACCENT, "width": 1.5, "shape": "vh" if panel.steps else "linear"},
                "hoverinfo": "x+y",
            }
        )
    return figure({"data": traces, "layout": layout}, "chart")
