"""The report on every customer's service."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from netrel_cli.analysis.commands.service_report import ServiceFindings
from netrel_cli.formats.results.quoted_figures import brief, downtime, nines
from netrel_cli.reporting.common_sections import STATUS, inputs_section, introduction, weakest_section, whereabouts
from netrel_cli.reporting.frame import framed
from netrel_cli.reporting.markup import OnMap, paragraph, section, table, tiles
from netrel_cli.reporting.network_map import map_section

_ASSUMPTIONS = "Any path that survives serves at once: fuses, switching time and hydraulics are not modelled."


def service_page(findings: ServiceFindings, meta: Mapping[str, Any]) -> str:
    network, summary = findings.network, findings.summary
    question = "How much of the time is each customer cut off from every source?"
    statuses = Counter(row["status"] for row in findings.customers)
    sections = [
        introduction(network),
        paragraph(f"{question} The mean over the customers, by their weights, is {STATUS[summary['status']]}."),
        _headline(summary),
        map_section(
            network,
            {row["component"]: row for row in findings.importance},
            {row["node"]: row for row in findings.customers},
        ),
        _worst_customers(findings),
        weakest_section(network, findings.importance, "Weakest components"),
        inputs_section(
            network, (f"{status} for {count:,} nodes" for status, count in statuses.items()), meta, _ASSUMPTIONS
        ),
    ]
    return framed(network.name or "Network", sections)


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


def _worst_customers(findings: ServiceFindings) -> str:
    where = whereabouts(findings.network)
    optional = ["frequency"] * ("saifi" in findings.summary)
    optional += ["status"] * any(row["status"] != "exact" for row, _ in findings.worst)
    rows = (
        [
            OnMap(row["node"], "node"),
            brief(float(row["weight"]), 4),
            downtime(row["unreliability"]),
            *(brief(row[column], 3) for column in optional),
            tuple(
                f"{share:.0%} {name} ({where[name]})" if name in where else f"{share:.0%} {name}"
                for name, share in causes
            )
            or "nothing can reach it" * (row["unreliability"] == 1),
        ]
        for row, causes in findings.worst
    )
    headings = [{"frequency": "outages a year"}.get(column, column) for column in optional]
    explanation = (
        "Nodes of weight 0 are left out. "
        "Each share is the part of the customer's downtime that making the component perfect would remove."
    )
    return section(
        "Worst served", explanation, table(("node", "weight", "downtime a year", *headings, "behind it"), rows)
    )
