"""The report on loss of load over a profile's periods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from netrel_cli.analysis.commands.adequacy_report import AdequacyFindings
from netrel_cli.analysis.commands.report import LISTED, Rows
from netrel_cli.formats.results.quoted_figures import ANY_ROUTE, brief, percent
from netrel_cli.reporting.charts import Panel, chart
from netrel_cli.reporting.common_sections import STATUS, inputs_section, introduction
from netrel_cli.reporting.frame import framed
from netrel_cli.reporting.markup import OnMap, paragraph, section, table, tiles
from netrel_cli.reporting.network_map import NO_LINK_FIGURES, LinkFigures, NodeFigures, ends_of, map_section

_BY_ANY_ROUTE = "Flow takes any route that has room: Kirchhoff's voltage law, pressure and storage are not modelled."
_BY_ANGLES = "Power follows the reactances, and each island balances. Voltage, losses and storage are not modelled."
_SHARING = (
    "Only the total shortfall is fixed. Where neighbouring loads compete for the same supply, each is taken to lose "
    "the same share of itself, as far as the links between them allow."
)


def adequacy_page(findings: AdequacyFindings, meta: Mapping[str, Any]) -> str:
    network, summary, rows = findings.network, findings.by_period.meta["summary"], findings.by_period.rows
    when = "For how many hours" if findings.is_weighted else f"In how many of the {len(rows):,} periods"
    question = f"{when if rows[1:] else 'How often'} does supply fall short of demand, and by how much?"
    assumptions = _BY_ANGLES if findings.is_dc else _BY_ANY_ROUTE
    sections = [
        introduction(network),
        paragraph(f"{question} The answer is {STATUS[summary['status']]}."),
        _headline(summary, rows, "Hours" if findings.is_weighted else "Periods"),
        paragraph(ANY_ROUTE * (network.has_reactances and not findings.is_dc)),
        _map(findings),
        _places(findings, summary["unserved"]),
        *((_over_time(rows), _against_load(rows), _worst_periods(rows)) if rows[1:] else ()),
        inputs_section(network, [f"{summary['method']} ({summary['status']})"], meta, assumptions),
    ]
    return framed(network.name, sections)


def _map(findings: AdequacyFindings) -> str:
    if not findings.outages:
        return map_section(findings.network, NO_LINK_FIGURES)
    of_links = {
        name: [f"full for {percent(share)} of the unserved demand"] for name, share in findings.while_full.items()
    }
    of_nodes = {name: [f"{percent(share)} of the unserved demand"] for name, share in findings.lost_at.items()}
    note = "Darker and thicker links are full for more of it." if of_links else "No link is full when that happens."
    links = LinkFigures(findings.while_full, of_links, "full for this share of it", "")
    nodes = NodeFigures(
        findings.lost_at,
        of_nodes,
        "nodes: share of the unserved demand",
        percent,
        f"Redder and larger nodes have more of the unserved demand. {note}",
    )
    return map_section(findings.network, links, nodes)


def _places(findings: AdequacyFindings, unserved: float) -> str:
    if not findings.outages:
        return ""
    ends = {link.id: ends_of(link) for link in findings.network.links}
    nodes, links = (
        sorted(each.items(), key=lambda item: -item[1])[:LISTED] for each in (findings.lost_at, findings.while_full)
    )
    lost = table(
        ("node", "share", "unserved"),
        ((OnMap(name, "node"), percent(share), brief(share * unserved, 3)) for name, share in nodes),
    )
    full = table(
        ("link", "between", "share"), ((OnMap(name, "link"), ends[name], percent(share)) for name, share in links)
    )
    about_links = "The share of the unserved demand that is lost while each is full, and more of it would help."
    sections = [
        section("Where the load is lost", f"Estimated from {findings.outages:,} sampled outages. {_SHARING}", lost)
        * bool(nodes),
        section("Links that are full", about_links, full) * bool(links),
    ]
    return "".join(sections)


def _headline(summary: Mapping[str, Any], rows: Rows, counted: str) -> str:
    figures = {
        f"{counted} short (LOLE)": brief(summary["lole"], 4),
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
