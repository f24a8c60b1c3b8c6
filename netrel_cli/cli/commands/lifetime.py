"""`netrel lifetime`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import lifetime as api
from netrel_cli.cli.options import network_command
from netrel_cli.cli.output import show


@network_command("netrel lifetime sample_networks/bridge.txt --terminals s,t --link-weibull 1230,1.2")
@click.option("--time", metavar="T,..", help="Hours, or as in '2 y'. [default: a curve that covers the fall]")
@click.option("--summary", is_flag=True, help="Give the mean life, B10 and the median, in hours.")
def lifetime(**arguments: Any) -> None:
    """Reliability against time without repair, and the mean life."""
    show(api.lifetime, arguments)
