"""`netrel tsig` and `signature`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api import commands
from netrel_cli.cli.options import network_command
from netrel_cli.cli.output import show

_method = click.option(
    "--method",
    type=click.Choice(commands.SIGNATURE_METHODS),
    default="auto",
    help="auto is exact where that fits.",
)
_samples = click.option("--samples", metavar="N", help="Failure orders to draw, if sampling. [default: 1000000]")
_failing = click.option(
    "--failing",
    type=click.Choice(commands.FAILING),
    default="links",
    help="Links, or the nodes that are not terminals.",
)


@network_command("netrel tsig sample_networks/siavashi-11.txt --terminals a,d", demand=False)
@_method
@_samples
@_failing
@click.option("--time", metavar="T,..", help="Give the reliability under shocks at these times.")
@click.option("--shock-rate", metavar="L", help="Shocks in a unit of time, as a Poisson process.")
@click.option("--shock-q", metavar="Q", help="The chance that a shock fails each surviving component.")
def tsig(**arguments: Any) -> None:
    """The t-signature: which failure is fatal, when several can come at once."""
    show(commands.tsig, arguments)


@network_command("netrel signature sample_networks/bridge.txt --terminals s,t", demand=False)
@_method
@_samples
@_failing
@click.option("--survival", is_flag=True, help="Give the survival signature, by the components' type.")
def signature(**arguments: Any) -> None:
    """Samaniego's signature: which failure is fatal, when they come one by one."""
    show(commands.signature, arguments)
