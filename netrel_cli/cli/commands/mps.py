"""`netrel mps`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import mps as api
from netrel_cli.cli.options import (
    count_option,
    limit_option,
    network_command,
)
from netrel_cli.cli.output import show


@network_command("netrel mps sample_networks/cost239.yaml --max-length 3", demand=False)
@count_option
@limit_option
@click.option("--max-length", metavar="L", help="Only paths of at most L links.")
@click.option("--min-length", metavar="L", help="Only paths of at least L links.")
@click.option("--shortest-first", is_flag=True, help="List them by rising length.")
def mps(**arguments: Any) -> None:
    """Minimal paths from each source to each sink."""
    show(api.mps, arguments)
