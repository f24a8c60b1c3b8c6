"""`netrel signature`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import signature as api
from netrel_cli.cli.options import (
    failing_option,
    network_command,
    signature_method_option,
    signature_samples_option,
)
from netrel_cli.cli.output import show


@network_command("netrel signature sample_networks/bridge.txt --terminals s,t", demand=False)
@signature_method_option
@signature_samples_option
@failing_option
@click.option("--survival", is_flag=True, help="Give the survival signature, by the components' type.")
@click.option("--polynomial", is_flag=True, help="Give how many sets of each size suffice, in exact integers.")
def signature(**arguments: Any) -> None:
    """Samaniego's signature: which failure is fatal, when they come one by one."""
    show(api.signature, arguments)
