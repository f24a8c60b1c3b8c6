"""`netrel info`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import info as api
from netrel_cli.cli.options import network_command
from netrel_cli.cli.output import show


@network_command("netrel info sample_networks/cost239.yaml")
@click.option("--details", is_flag=True, help="Add columns for sources, supplies, one-way links and total length.")
def info(**arguments: Any) -> None:
    """Sizes, parts, and the width that decides what an exact answer costs."""
    show(api.info, arguments)
