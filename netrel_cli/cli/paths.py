"""`netrel mps`, `mcs`, `dmps` and `dmcs`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api import commands
from netrel_cli.cli.options import FILE, network_command
from netrel_cli.cli.output import show

_count = click.option("--count", is_flag=True, help="Give only their number.")
_limit = click.option("--limit", metavar="N", help="Stop after N.")


@network_command("netrel mps sample_networks/cost239.yaml --max-length 3", demand=False)
@_count
@_limit
@click.option("--max-length", metavar="L", help="Only paths of at most L links.")
def mps(**arguments: Any) -> None:
    """Minimal paths from each source to each sink."""
    show(commands.mps, arguments)


@network_command("netrel mcs sample_networks/shared-duct.yaml --max-size 2", demand=False)
@_count
@_limit
@click.option("--max-size", metavar="K", help="Only cuts of at most K components, the smallest first.")
def mcs(**arguments: Any) -> None:
    """Minimal cuts: the points of failure, single, double and so on."""
    show(commands.mcs, arguments)


@network_command("netrel dmps sample_networks/bai-bridge.yaml --demand 3")
@_count
@_limit
@click.option("--method", type=click.Choice(commands.VECTOR_METHODS), default="auto", help="How to build them.")
@click.option("--paths", type=FILE, metavar="FILE", help="Build from only these paths, as mps writes them.")
def dmps(**arguments: Any) -> None:
    """Minimal path vectors: the least states that carry a demand."""
    show(commands.dmps, arguments)


@network_command("netrel dmcs sample_networks/bai-bridge.yaml --demand 3")
@_count
@_limit
def dmcs(**arguments: Any) -> None:
    """Minimal cut vectors: the best states that fall short of a demand."""
    show(commands.dmcs, arguments)
