"""`netrel adequacy`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.analysis.methods.request import ADEQUACY_METHODS
from netrel_cli.api.commands import adequacy as api
from netrel_cli.cli.options import (
    exact_option,
    network_command,
    power_flow_option,
    profile_option,
    rel_error_option,
    samples_option,
    scheduler_option,
    time_limit_option,
)
from netrel_cli.cli.output import show


@network_command("netrel adequacy sample_networks/rts79.yaml --profile sample_networks/winter-day.csv")
@profile_option
@click.option("--by-period", is_flag=True, help="Give a row for each period.")
@click.option("--credit", metavar="SUPPLY", multiple=True, help="Give what these are worth in firm load (ELCC).")
@power_flow_option
@click.option(
    "--method", type=click.Choice(ADEQUACY_METHODS), default="auto", help="sweep is exact or gives bounds; mc samples."
)
@exact_option
@time_limit_option
@rel_error_option
@samples_option
@scheduler_option
def adequacy(**arguments: Any) -> None:
    """Loss of load and unserved demand over a year: LOLE and EENS."""
    show(api.adequacy, arguments)
