"""`netrel mcs`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import mcs as api
from netrel_cli.api.options import FAILING
from netrel_cli.cli.options import (
    count_option,
    limit_option,
    network_command,
)
from netrel_cli.cli.output import show


@network_command("netrel mcs sample_networks/shared-duct.yaml --max-size 2", demand=False)
@count_option
@limit_option
@click.option("--max-size", metavar="K", help="Only cuts of at most K components, the smallest first.")
@click.option("--failing", type=click.Choice(FAILING), help="Only links, or only the nodes that are not terminals.")
@click.option("--by-probability", is_flag=True, help="The likeliest first, with the chance that all of a cut is down.")
def mcs(**arguments: Any) -> None:
    """Minimal cuts: the points of failure, single, double and so on."""
    show(api.mcs, arguments)
