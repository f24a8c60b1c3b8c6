"""The report on loss of load over a profile's periods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from netrel_cli.analysis.commands.report import LISTED, Rows
from netrel_cli.formats.results.quoted_figures import brief
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result
from netrel_cli.reporting.charts import Panel, chart
from netrel_cli.reporting.common_sections import STATUS, inputs_section, introduction
from netrel_cli.reporting.frame import framed
from netrel_cli.reporting.markup import paragraph, section, table, tiles
from netrel_cli.reporting.network_map import map_section

_ASSUMPTIONS = "Flow takes any route that has room: Kirchhoff's voltage law, pressure and storage are not modelled."


def adequacy_page(network: Network, by_period: Result, meta: Mapping[str, Any]) -> str:
    summary, rows = by_period.meta["summary"], by_period.rows
    question = f"In how many of the {len(rows):,} periods does supply fall short of demand, and by how much?"
    sections = [
        introduction(network),
        paragraph(f"{question} The answer is {STATUS[summary['status']]}."),
        _headline(summary, rows),
        _over_time(rows),
        _against_load(rows),
        _worst_periods(rows),
        map_section(network, None),
        inputs_section(network, [f"{summary['method']} ({summary['status']})"], meta, _ASSUMPTIONS),
    ]
    return framed(network.name or "Network", sections)


def _headline(summary: Mapping[str, Any], rows: Rows) -> str:
    figures = {
        "Periods short (LOLE)": brief(summary["lole"], 4),
        "Unserved demand (EENS)": brief(summary["unserved"], 6),
        "Peak load": brief(float(max(row["load"] for row in rows))),
        "Highest chance of loss": brief(max(row["lolp"] for row in rows), 3),
    }
    ranges = (
        f"{name} lies between {brief(summary[f'{column}_low'])} and {brief(summary[f'{column}_high'])}."
        for name, column in (("LOLE", "lole"), ("EENS", "unserved"))
    )
    return tiles(figures) + paragraph(" ".join(ranges) if summary["status"] != "exact" else "")


def _over_time(rows: Rows) -> str:
    numbers = range(1, len(rows) + 1)
    charts = (
        chart(Panel("period", numbers, title, [float(row[column]) for row in rows]))
        for title, column in (("chance of loss", "lolp"), ("load", "load"))
    )
    return section("Risk over the periods", "They are numbered in the order of the profile.", "".join(charts))


def _against_load(rows: Rows) -> str:
    points = sorted({(float(row["load"]), row["lolp"], row["shortfall"]) for row in rows})
    loads, chances, shortfalls = zip(*points, strict=True)
    panels = (
        Panel("load", loads, title, values, log_y=True, scattered=True)
        for title, values in (("chance of loss", chances), ("expected shortfall", shortfalls))
    )
    return section("Risk against the load", "", chart(*panels))


def _worst_periods(rows: Rows) -> str:
    worst = sorted(rows, key=lambda row: -row["shortfall"])[:LISTED]
    cells = ((row["period"], float(row["load"]), brief(row["lolp"], 3), brief(row["shortfall"], 4)) for row in worst)
    return section("Worst periods", "", table(("period", "load", "chance of loss", "expected shortfall"), cells))
