"""The report on the risk from events."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from netrel_cli.analysis.commands.hazard_report import HazardFindings
from netrel_cli.analysis.commands.report import LISTED, Rows
from netrel_cli.formats.results.quoted_figures import brief
from netrel_cli.reporting.charts import Panel, chart
from netrel_cli.reporting.common_sections import STATUS, inputs_section, introduction, weakest_section
from netrel_cli.reporting.frame import framed
from netrel_cli.reporting.markup import OnMap, paragraph, section, table, tiles
from netrel_cli.reporting.network_map import NodeFigures, by_importance, map_section

_ASSUMPTIONS = "That is so within each event. Curves and intensities are taken to share one unit."


def hazard_page(findings: HazardFindings, meta: Mapping[str, Any]) -> str:
    network, summary = findings.network, findings.summary
    risk = "times a year" if findings.has_rates else "chance in an event"
    what = "is the average customer cut off" if findings.for_service else "does the network fail"
    question = f"{'How often' if findings.has_rates else 'With what chance'} {what} in one of these events?"
    ends = f" It lies between {brief(summary['risk_low'], 3)} and {brief(summary['risk_high'], 3)}."
    statuses = Counter(row["status"] for row in findings.events)
    customers = NodeFigures(
        {row["node"]: row["risk"] for row in findings.customers},
        {row["node"]: [f"{risk}: {brief(row['risk'], 3)} ({row['status']})"] for row in findings.customers},
        f"nodes: cut off, {risk}",
        lambda value: brief(value, 2),
        "Redder and larger nodes are at more risk.",
    )
    sections = [
        introduction(network),
        paragraph(f"{question} The answer is {STATUS[summary['status']]}.{ends * (summary['status'] != 'exact')}"),
        _headline(findings, risk),
        map_section(network, by_importance(findings.importance), customers, findings.zones),
        _sizes(findings.sizes, risk),
        _events(findings),
        _customers(findings.customers, risk),
        weakest_section(network, findings.importance, "What to strengthen"),
        inputs_section(
            network, (f"{status} for {count:,} events" for status, count in statuses.items()), meta, _ASSUMPTIONS
        ),
    ]
    return framed(network.name, sections)


def _headline(findings: HazardFindings, risk: str) -> str:
    summary = findings.summary
    figures = {f"Risk, {risk}": brief(summary["risk"], 3), "Events": f"{summary['events']:,}"}
    if findings.has_rates:
        figures |= {"Events a year": brief(summary["rate"], 3)}
        if summary["risk"]:
            figures["Once in"] = f"{float(brief(1 / summary['risk'], 3)):,.9g} years"
    return tiles(figures)


def _sizes(rows: Rows, risk: str) -> str:
    if not rows:
        return ""
    seen = [row for row in rows if row["exceedance"]] or rows
    percents, values = [100 * float(row["share"]) for row in seen], [row["exceedance"] for row in seen]
    caveat = " Some points are bounds or estimates." * any(row["status"] != "exact" for row in rows)
    panel = Panel("more than this percentage of the weight is cut off at once", percents, risk, values, log_y=True)
    return section("How large the outages get", caveat.strip(), chart(panel))


def _events(findings: HazardFindings) -> str:
    total = sum(row["rate"] * row["unreliability"] for row in findings.events) or 1.0
    worst = sorted(findings.events, key=lambda row: -row["rate"] * row["unreliability"])[:LISTED]
    rows = (
        [
            row["event"],
            brief(row["rate"], 3),
            brief(row["unreliability"], 3),
            f"{row['rate'] * row['unreliability'] / total:.1%}",
            row["status"],
        ]
        for row in worst
    )
    loss = "share cut off" if findings.for_service else "chance of failure"
    headings = ("event", "times a year" if findings.has_rates else "weight", loss, "part of the risk", "status")
    return section("The events that carry the risk", "", table(headings, rows))


def _customers(rows: Rows, risk: str) -> str:
    worst = sorted((row for row in rows if row["weight"]), key=lambda row: -row["risk"])[:LISTED]
    cells = (
        [OnMap(row["node"], "node"), brief(float(row["weight"]), 4), brief(row["risk"], 3), row["status"]]
        for row in worst
    )
    return section("Most at risk", "", table(("node", "weight", risk, "status"), cells)) if rows else ""
