"""`netrel report`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import report as api
from netrel_cli.cli.options import events_options, network_command, power_flow_option, profile_option, service_option
from netrel_cli.cli.output import save, writes_to_a_screen


@network_command("netrel report sample_networks/cost239.yaml --demand 4 -o report.html", table=False)
@service_option
@events_options
@profile_option
@power_flow_option
def report(**arguments: Any) -> None:
    """One HTML page: a map, reliability, weak points and cuts."""
    if writes_to_a_screen(arguments["output"]):
        raise click.UsageError("A report is a file: pass -o report.html.")
    save(api.report, arguments)
