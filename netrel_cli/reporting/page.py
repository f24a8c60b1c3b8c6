"""The report on a network's own question: carrying a demand, or staying connected."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from netrel_cli.analysis.commands.lifetime_report import LifeFindings
from netrel_cli.analysis.commands.report import SEARCHED_STATES, Findings, Rows
from netrel_cli.formats.results.quoted_figures import brief, downtime, nines
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import plain
from netrel_cli.reporting.charts import Panel, chart
from netrel_cli.reporting.common_sections import STATUS, inputs_section, introduction, weakest_section
from netrel_cli.reporting.frame import framed
from netrel_cli.reporting.lifetime_page import lifetime_section
from netrel_cli.reporting.markup import paragraph, section, table, tiles
from netrel_cli.reporting.network_map import by_importance, map_section

_MOST_LEVELS = 40
_MOST_NAMED = 12
_ALL_AT_ONCE = (
    "The network counts as down while any one demand is not met. For each customer, and SAIDI, pass --service."
)


def report_page(findings: Findings, life: LifeFindings | None, meta: Mapping[str, Any]) -> str:
    network, focus = findings.network, findings.focus
    at = "" if focus["demand"] is None else f" at a demand of {focus['demand']}"
    sections = [
        introduction(network),
        paragraph(f"{_question(network)} The result{at} is {STATUS[focus['status']]}."),
        _headline(findings),
        paragraph(_ALL_AT_ONCE * (len(network.question.sink_demands) > 1)),
        map_section(network, by_importance(findings.importance)),
        _levels(findings),
        lifetime_section(life) if life else "",
        weakest_section(network, findings.importance, f"Weakest components{at}"),
        section(
            "Smallest cuts",
            "Losing all the components of a row disconnects the terminals.",
            table(("size", "components"), ((row["size"], row["components"]) for row in findings.cuts)),
        ),
        section(
            f"Most probable failing states{at}",
            f"What differs from the most probable state. At most {SEARCHED_STATES:,} states were searched.",
            table(("probability", "changes", "flow"), findings.failing_states),
        ),
        inputs_section(network, (f"{row['method']} ({row['status']})" for row in findings.levels), meta),
    ]
    return framed(network.name, sections)


def _question(network: Network) -> str:
    question = network.question
    if question.terminals:
        named = "all nodes" if question.terminals == "all" else ", ".join(question.terminals)
        return f"How likely are {named} to stay connected?"
    sinks = " or ".join(question.sinks) or " and ".join(f"{name} ({plain(d)})" for name, d in question.sink_demands)
    if len(question.sink_demands) > _MOST_NAMED:
        sinks = f"{len(question.sink_demands):,} nodes"
    sources = "its supplies" if network.supplies else " or ".join(question.sources)
    return f"How likely is the network to carry a demand from {sources} to {sinks}?"


def _headline(findings: Findings) -> str:
    focus = findings.focus
    figures = {
        "Reliability": brief(focus["reliability"]),
        "Unreliability": brief(focus["unreliability"], 4),
        "Nines": nines(focus["unreliability"]),
        "Downtime a year": downtime(focus["unreliability"]),
        "Expected capacity": brief(findings.expected_capacity, 4),
    }
    return tiles(figures)


def _levels(findings: Findings) -> str:
    rows = findings.levels[:: -(-len(findings.levels) // _MOST_LEVELS)]
    ends = ("unreliability_low", "unreliability_high") if any(row["status"] != "exact" for row in rows) else ()
    columns = ("demand", "reliability", "unreliability", *ends, "status", "method")[rows[0]["demand"] is None :]
    listed = table(
        (*(column.replace("unreliability_", "") for column in columns), "downtime a year"),
        ((*(row[column] for column in columns), downtime(row["unreliability"])) for row in rows),
    )
    notes = (
        [f"The table shows {len(rows)} of {len(findings.levels)} levels."] if len(rows) < len(findings.levels) else []
    )
    if any(row["status"] != "exact" for row in findings.curve):
        notes.append("Some plotted levels are bounds or estimates, not exact.")
    if not findings.curve:
        return section("Reliability", "", listed)
    return section("Reliability against demand", " ".join(notes), _demand_chart(findings.curve) + listed)


def _demand_chart(rows: Rows) -> str:
    finite = [row for row in rows if row["demand"] != math.inf]
    demands = [float(row["demand"]) for row in finite]
    return chart(
        *(
            Panel("demand", demands, column, [row[column] for row in finite], column == "unreliability", steps=True)
            for column in ("reliability", "unreliability")
        )
    )
