"""The sections that every kind of report has."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from netrel_cli.analysis.commands.report import LISTED, Rows
from netrel_cli.formats.results.quoted_figures import brief
from netrel_cli.model.network import Network
from netrel_cli.reporting.markup import OnMap, paragraph, section, table
from netrel_cli.reporting.network_map import ends_of

_LONGEST_INTRODUCTION = 300  # letters

STATUS = {
    "exact": "exact",
    "bounds": "guaranteed bounds; the pessimistic end is shown",
    "estimate": "a Monte Carlo estimate with a 95% interval",
    "first-order": "first-order: switching is counted one fault at a time",
}


def introduction(network: Network) -> str:
    """A long description would push the answer off the first page, so it stands with the inputs."""
    return paragraph(network.description if len(network.description) <= _LONGEST_INTRODUCTION else "")


def whereabouts(network: Network) -> dict[str, str]:
    """By component: a link's ends, or a supply's node."""
    at = {supply.id: f"supply at {supply.node}" for supply in network.supplies}
    return at | {link.id: ends_of(link) for link in network.links}


def weakest_section(network: Network, importance: Rows, heading: str) -> str:
    if not importance:
        return ""
    measures = ("criticality", "birnbaum", "improvement", "raw", "rrw")
    weakest = sorted(importance, key=lambda row: -float(f"{row['improvement']:.11e}"))[:LISTED]
    explanation = "Criticality is the share of the unreliability that making the component perfect would remove."
    where, link_ids = whereabouts(network), {link.id for link in network.links}
    cells = (
        [
            OnMap(row["component"], "link") if row["component"] in link_ids else row["component"],
            where.get(row["component"]),
            *(brief(row[measure], 3) for measure in measures),
        ]
        for row in weakest
    )
    return section(heading, explanation, table(("component", "between", *measures), cells))


def inputs_section(network: Network, methods: Iterable[str], meta: Mapping[str, Any], assumptions: str = "") -> str:
    sizes = f"{len(network.nodes):,} nodes, {len(network.links):,} links, {len(network.risk_groups)} risk groups"
    rows = [
        ("Input", f"{PurePath(network.place.file).name}: {sizes}"),
        ("SHA-256", meta["input_sha256"]),
        ("Options", json.dumps(meta["options"], ensure_ascii=False)),
        ("Method", ", ".join(sorted(set(methods)))),
        ("Program", f"netrel {meta['netrel_version']}, seed {meta['seed']}"),
    ]
    if len(network.description) > _LONGEST_INTRODUCTION:
        rows.append(("Description", network.description))
    independence = "Components and risk groups are taken to fail independently of one another."
    return section("Inputs and method", f"{independence} {assumptions}".strip(), table(("item", "value"), rows))
