"""`netrel upgrade`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import upgrade as api
from netrel_cli.cli.options import FILE, events_options, network_command, service_option, time_limit_option
from netrel_cli.cli.output import show


@network_command(
    "netrel upgrade sample_networks/millbrook.inp --link-rate-per-km 0.2 --link-mttr 10 --service "
    "--candidates sample_networks/millbrook-upgrades.csv --budget 0,100,250"
)
@click.option("--candidates", type=FILE, metavar="FILE", help="id, cost, settings, and a component or from and to.")
@click.option(
    "--add",
    metavar="KIND=COST",
    multiple=True,
    help="A valve, switch or breaker at any link end without one. Repeatable.",
)
@click.option("--budget", metavar="B,..", required=True, help="The most to spend; a row for each.")
@click.option("--save", type=FILE, metavar="FILE", help="Write the network with the last budget's upgrades.")
@service_option
@events_options
@time_limit_option
def upgrade(add: tuple[str, ...], **arguments: Any) -> None:
    """The best upgrades for a budget, with a proof."""
    show(api.upgrade, arguments | {"add": list(add)})
