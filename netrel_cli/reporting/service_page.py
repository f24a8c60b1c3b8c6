"""The report on every customer's service."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from netrel_cli.analysis.commands.report import LISTED
from netrel_cli.analysis.commands.service_report import ServiceFindings
from netrel_cli.formats.results.quoted_figures import EACH_LINK_ALONE, brief, downtime, nines
from netrel_cli.reporting.common_sections import STATUS, inputs_section, introduction, weakest_section, whereabouts
from netrel_cli.reporting.frame import framed
from netrel_cli.reporting.markup import OnMap, paragraph, section, table, tiles
from netrel_cli.reporting.network_map import NodeFigures, by_importance, map_section

_ASSUMPTIONS = "Any path that survives serves: pressure, voltage and the limits of ties are not modelled."
_OF_DEVICES = "A fault takes out its whole zone, and devices never fail to operate."
_DEVICES_LISTED = 4


def service_page(findings: ServiceFindings, meta: Mapping[str, Any]) -> str:
    network, summary = findings.network, findings.summary
    question = "How much of the time is each customer cut off from every source?"
    statuses = Counter(row["status"] for row in findings.customers)
    sections = [
        introduction(network),
        paragraph(f"{question} The mean over the customers, by their weights, is {STATUS[summary['status']]}."),
        _headline(summary),
        paragraph(_split(summary) if network.has_devices else EACH_LINK_ALONE),
        map_section(
            network,
            by_importance(findings.importance),
            NodeFigures(
                {row["node"]: row["unreliability"] for row in findings.customers},
                {row["node"]: _service_lines(row) for row in findings.customers},
                "nodes: downtime a year",
                downtime,
                "Redder and larger nodes are without service for longer.",
            ),
            findings.zones,
        ),
        _worst_customers(findings),
        _worst_zones(findings),
        weakest_section(network, findings.importance, "Weakest components"),
        inputs_section(
            network,
            (f"{status} for {count:,} nodes" for status, count in statuses.items()),
            meta,
            f"{_ASSUMPTIONS} {_OF_DEVICES * network.has_devices}",
        ),
    ]
    return framed(network.name, sections)


def _service_lines(row: Mapping[str, Any]) -> list[str]:
    lines = [f"down {downtime(row['unreliability'])} a year ({row['status']})", f"weight {brief(float(row['weight']))}"]
    if row["switching"]:
        lines.insert(
            1,
            f"{downtime(row['unreliability'] - row['switching'])} of repair, {downtime(row['switching'])} of switching",
        )
    if row.get("frequency"):
        lines.append(f"{brief(row['frequency'], 3)} outages a year, of {brief(row['mean_outage'], 3)} h each")
    return lines


def _headline(summary: Mapping[str, Any]) -> str:
    return tiles(
        {
            "Unreliability": brief(summary["unreliability"], 4),
            "Nines": nines(summary["unreliability"]),
            "Downtime a year (SAIDI)": downtime(summary["unreliability"]),
            "Outages a year (SAIFI)": brief(summary.get("saifi"), 3),
            "Hours an outage (CAIDI)": brief(summary.get("caidi"), 3),
        }
    )


def _repair_and_switching(row: Mapping[str, Any]) -> list[str]:
    return [downtime(max(row["unreliability"] - row["switching"], 0.0)), downtime(row["switching"])]


def _split(summary: Mapping[str, Any]) -> str:
    repair, switching = _repair_and_switching(summary)
    return (
        f"Of that downtime, {repair} waits for repairs and {switching} for switching." if summary["switching"] else ""
    )


def _worst_zones(findings: ServiceFindings) -> str:
    if not findings.zones:
        return ""
    rows = (
        [
            row["zone"],
            OnMap(row["links"][0], "link") if row["links"] else OnMap(row["nodes"][0], "node"),
            len(row["links"]),
            *(brief(row[column], 4) for column in ("failure_rate", "weight", "weight_cut_off")),
            row["devices"][:_DEVICES_LISTED] + ["…"] * bool(row["devices"][_DEVICES_LISTED:]),
        ]
        for row in findings.zones.rows[:LISTED]
    )
    headings = ("zone", "around", "links", "faults a year", "weight inside", "weight cut off", "to operate")
    return section("Worst zones", "A fault anywhere in a zone takes out all of it.", table(headings, rows, wraps=False))


def _worst_customers(findings: ServiceFindings) -> str:
    where = whereabouts(findings.network)
    optional = ["frequency"] * ("saifi" in findings.summary)
    optional += ["status"] * any(row["status"] in ("bounds", "estimate") for row, _ in findings.worst)
    is_split = any(row["switching"] for row, _ in findings.worst)
    rows = (
        [
            (OnMap(row["node"], "node"), *[f"and {row['others']:,} more in its zone"] * bool(row["others"])),
            brief(float(row["weight"]), 4),
            downtime(row["unreliability"]),
            *_repair_and_switching(row) * is_split,
            *(brief(row[column], 3) for column in optional),
            tuple(
                f"{share:.0%} {name} ({where[name]})" if name in where else f"{share:.0%} {name}"
                for name, share in causes
            )
            or "nothing can reach it" * (row["unreliability"] == 1),
        ]
        for row, causes in findings.worst
    )
    headings = ["repair", "switching"] * is_split + [
        {"frequency": "outages a year"}.get(column, column) for column in optional
    ]
    explanation = (
        "Nodes of weight 0 are left out. "
        "Each share is the part of the customer's downtime that making the component perfect would remove."
    )
    return section(
        "Worst served",
        explanation,
        table(("node", "weight", "downtime a year", *headings, "behind it"), rows, wraps=False),
    )
