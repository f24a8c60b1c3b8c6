"""`netrel tsig`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import tsig as api
from netrel_cli.cli.options import (
    failing_option,
    network_command,
    signature_method_option,
    signature_samples_option,
)
from netrel_cli.cli.output import show


@network_command("netrel tsig sample_networks/siavashi-11.txt --terminals a,d", demand=False)
@signature_method_option
@signature_samples_option
@failing_option
@click.option("--time", metavar="T,..", help="Give the reliability under shocks at these times.")
@click.option("--shock-rate", metavar="L", help="Shocks in a unit of time, as a Poisson process.")
@click.option("--shock-q", metavar="Q", help="The chance that a shock fails each surviving component.")
def tsig(**arguments: Any) -> None:
    """The t-signature: which failure is fatal, when several can come at once."""
    show(api.tsig, arguments)
