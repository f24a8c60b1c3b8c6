"""`netrel service`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import service as api
from netrel_cli.cli.options import (
    exact_option,
    network_command,
    rel_error_option,
    scheduler_option,
    time_limit_option,
)
from netrel_cli.cli.output import show
from netrel_cli.cli.requirement import Requirement, require_option


@network_command(
    "netrel service sample_networks/millbrook.inp --link-rate-per-km 0.2 --link-mttr 10 --frequency",
    demand=False,
    on_a_map=True,
)
@click.option("--summary", is_flag=True, help="Give one row: the mean over the nodes, by their weights.")
@click.option("--frequency", is_flag=True, help="Add outages a year and their mean length; or SAIFI, SAIDI and CAIDI.")
@click.option("--unserved", is_flag=True, help="Add the demand times the hours out a year (ENS).")
@exact_option
@require_option
@time_limit_option
@rel_error_option
@scheduler_option
def service(require: str | None, **arguments: Any) -> int:
    """Every node's chance of being served, and how often and how long it is not."""
    requirement = Requirement(require)
    return requirement.exit_status(show(api.service, arguments).rows)
