"""The report as one HTML page that needs no network, script or other file."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import PurePath
from typing import Any

from netrel_cli.analysis.commands.report import LISTED, SEARCHED_STATES, Findings
from netrel_cli.formats.results.quoted_figures import brief, downtime, nines
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import plain
from netrel_cli.reporting.figures import demand_plot, network_drawing

_MOST_LEVELS = 40
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2733; max-width: 54rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin: 0; } h2 { margin: 1.8rem 0 .2rem; font-size: 1.15rem; break-after: avoid; }
p { margin: .2rem 0 .7rem; color: #4d5a69; } h1, p, td { overflow-wrap: anywhere; }
svg { width: 100%; height: auto; } section, tr { break-inside: avoid; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; font-size: .92rem; }
th, td { padding: .22rem .6rem; border-bottom: 1px solid #dfe3e8; text-align: left; vertical-align: top; }
th { border-bottom: 2px solid #1d2733; } td:first-child { min-width: 6.5rem; }
dl { display: flex; flex-wrap: wrap; gap: .7rem; margin: 1rem 0; }
dl div { flex: 1; border: 1px solid #dfe3e8; border-radius: 6px; padding: .5rem .8rem; white-space: nowrap; }
dt { color: #4d5a69; font-size: .82rem; } dd { margin: 0; font-size: 1.3rem; font-weight: 600; }
@media print { body { margin: 0; font-size: 10.5pt; } } @page { margin: 16mm; }
"""
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}: reliability</title>
<style>{style}</style>
</head>
<body>
{body}
</body>
</html>
"""
_STATUS = {
    "exact": "exact",
    "bounds": "guaranteed bounds; the pessimistic end is shown",
    "estimate": "a Monte Carlo estimate with a 95% interval",
}


def report_page(findings: Findings, meta: Mapping[str, Any]) -> str:
    network, focus = findings.network, findings.focus
    at = "" if focus["demand"] is None else f" at a demand of {focus['demand']}"
    title = escape(network.name or "Network")
    birnbaum = {row["component"]: row["birnbaum"] for row in findings.importance}
    colours = "Darker and thicker links matter more." if birnbaum else "Importance does not fit the memory limit."
    sections = [
        f"<h1>{title}</h1>",
        _paragraph(network.description),
        _paragraph(f"{_question(network)} The result{at} is {_STATUS[focus['status']]}."),
        _headline(findings),
        _section("The network", colours, network_drawing(network, birnbaum)),
        _levels(findings),
        _weakest(findings, at),
        _section(
            "Smallest cuts",
            "Losing all the components of a row disconnects the terminals.",
            _table(("size", "components"), ((row["size"], row["components"]) for row in findings.cuts)),
        ),
        _section(
            f"Most probable failing states{at}",
            f"What differs from the most probable state. At most {SEARCHED_STATES:,} states were searched.",
            _table(("probability", "changes", "flow"), findings.failing_states),
        ),
        _inputs(findings, meta),
    ]
    return _PAGE.format(title=title, style=_STYLE, body="\n".join(filter(None, sections)))


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def _section(heading: str, explanation: str, content: str) -> str:
    return f"<section>\n<h2>{escape(heading)}</h2>\n{_paragraph(explanation)}\n{content}\n</section>"


def _table(columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    lines = ["".join(f"<td>{escape(brief(cell))}</td>" for cell in row) for row in rows]
    if not lines:
        return _paragraph("None were found.")
    header = "".join(f"<th>{column}</th>" for column in columns)
    return "<table>\n" + "\n".join(f"<tr>{line}</tr>" for line in (header, *lines)) + "\n</table>"


def _question(network: Network) -> str:
    question = network.question
    if question.terminals:
        named = "all nodes" if question.terminals == "all" else ", ".join(question.terminals)
        return f"How likely are {named} to stay connected?"
    sinks = " or ".join(question.sinks) or " and ".join(f"{name} ({plain(d)})" for name, d in question.sink_demands)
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
    return "<dl>" + "".join(f"<div><dt>{k}</dt><dd>{escape(v)}</dd></div>" for k, v in figures.items() if v) + "</dl>"


def _levels(findings: Findings) -> str:
    rows = findings.levels[:: -(-len(findings.levels) // _MOST_LEVELS)]
    ends = ("unreliability_low", "unreliability_high") if any(row["status"] != "exact" for row in rows) else ()
    columns = ("demand", "reliability", "unreliability", *ends, "status", "method")[rows[0]["demand"] is None :]
    table = _table(
        (*(column.replace("unreliability_", "") for column in columns), "downtime a year"),
        ((*(row[column] for column in columns), downtime(row["unreliability"])) for row in rows),
    )
    notes = (
        [f"The table shows {len(rows)} of {len(findings.levels)} levels."] if len(rows) < len(findings.levels) else []
    )
    if any(row["status"] != "exact" for row in findings.curve):
        notes.append("Some plotted levels are bounds or estimates, not exact.")
    if not findings.curve:
        return _section("Reliability", "", table)
    return _section("Reliability against demand", " ".join(notes), demand_plot(findings.curve) + table)


def _weakest(findings: Findings, at: str) -> str:
    measures = ("criticality", "birnbaum", "improvement", "raw", "rrw")
    weakest = sorted(findings.importance, key=lambda row: -float(f"{row['improvement']:.11e}"))[:LISTED]
    explanation = "Criticality is the share of the unreliability that making the component perfect would remove."
    ends = {link.id: f"{link.tail} {'→' if link.directed else '—'} {link.head}" for link in findings.network.links}
    cells = ([row["component"], ends.get(row["component"]), *(brief(row[c], 3) for c in measures)] for row in weakest)
    table = _table(("component", "between", *measures), cells)
    return _section(f"Weakest components{at}", explanation, table) if weakest else ""


def _inputs(findings: Findings, meta: Mapping[str, Any]) -> str:
    network = findings.network
    sizes = f"{len(network.nodes)} nodes, {len(network.links)} links, {len(network.risk_groups)} risk groups"
    rows = [
        ("Input", f"{PurePath(network.place.file).name}: {sizes}"),
        ("SHA-256", meta["input_sha256"]),
        ("Options", json.dumps(meta["options"], ensure_ascii=False)),
        ("Method", ", ".join(sorted({f"{row['method']} ({row['status']})" for row in findings.levels}))),
        ("Program", f"netrel {meta['netrel_version']}, seed {meta['seed']}"),
    ]
    assumption = "Components and risk groups are taken to fail independently of one another."
    return _section("Inputs and method", assumption, _table(("item", "value"), rows))
