"""`netrel dmps`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import dmps as api
from netrel_cli.cli.options import (
    FILE,
    count_option,
    limit_option,
    network_command,
)
from netrel_cli.cli.output import show


@network_command("netrel dmps sample_networks/bai-bridge.yaml --demand 3")
@count_option
@limit_option
@click.option("--method", type=click.Choice(api.VECTOR_METHODS), default="auto", help="How to build them.")
@click.option("--paths", type=FILE, metavar="FILE", help="Build from only these paths, as mps writes them.")
def dmps(**arguments: Any) -> None:
    """Minimal path vectors: the least states that carry a demand."""
    show(api.dmps, arguments)
