"""`netrel hazard`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import hazard as api
from netrel_cli.cli.options import (
    events_options,
    exact_option,
    network_command,
    rel_error_option,
    scheduler_option,
    service_option,
    time_limit_option,
)
from netrel_cli.cli.output import show
from netrel_cli.cli.requirement import Requirement, require_option


@network_command(
    "netrel hazard sample_networks/millbrook.inp --events sample_networks/millbrook-earthquakes.csv "
    "--link-damage-per-km 0.5",
    on_a_map=True,
)
@events_options
@service_option
@click.option("--summary", is_flag=True, help="Give one row: the risk, summed over the events.")
@click.option("--by-node", is_flag=True, help="Give each customer's risk.")
@click.option("--share", metavar="S,..", help="Give the risk that more than this share of the weight is out at once.")
@exact_option
@require_option
@time_limit_option
@rel_error_option
@scheduler_option
def hazard(require: str | None, **arguments: Any) -> int:
    """What earthquakes, storms or floods do, and how large the outages get."""
    requirement = Requirement(require)
    return requirement.exit_status(show(api.hazard, arguments).rows)
