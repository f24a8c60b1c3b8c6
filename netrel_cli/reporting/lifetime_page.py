"""The report on a network's life without repair, and the same as a section of another."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from netrel_cli.analysis.commands.lifetime_report import LifeFindings
from netrel_cli.formats.results.quoted_figures import brief
from netrel_cli.model.network import Network
from netrel_cli.reporting.charts import Panel, chart
from netrel_cli.reporting.common_sections import STATUS, inputs_section, introduction
from netrel_cli.reporting.frame import framed
from netrel_cli.reporting.markup import section, tiles
from netrel_cli.reporting.network_map import NO_LINK_FIGURES, map_section


def lifetime_page(network: Network, life: LifeFindings, meta: Mapping[str, Any]) -> str:
    sections = [
        introduction(network),
        lifetime_section(life),
        map_section(network, NO_LINK_FIGURES),
        inputs_section(network, [f"sweep ({life.summary['status']})"], meta),
    ]
    return framed(network.name, sections)


def lifetime_section(life: LifeFindings) -> str:
    summary, times = life.summary, [row["time"] for row in life.curve]
    at = "" if summary["demand"] is None else f" at a demand of {summary['demand']}"
    names = {"mttf": "Mean life", "b10": "A tenth have failed (B10)", "median": "Half have failed"}
    figures = tiles({name: f"{brief(summary[column])} h" for column, name in names.items()})
    curve = Panel("hours", times, "reliability", [row["reliability"] for row in life.curve], log_x=life.is_logarithmic)
    explanation = f"If nothing is ever repaired. The result{at} is {STATUS[summary['status']]}."
    return section("Reliability against time", explanation, figures + chart(curve))
