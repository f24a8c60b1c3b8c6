"""`netrel convert`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api import files
from netrel_cli.cli.options import network_command
from netrel_cli.cli.output import save


@network_command("netrel convert sample_networks/bridge.txt --link-p 0.99 --terminals s,t -o model.yaml", table=False)
@click.option("--format", type=click.Choice(files.NETWORK_FORMATS), help="[default: by FILE's extension, or yaml]")
def convert(**arguments: Any) -> None:
    """Write a network in another format, with the options applied."""
    arguments["format"] = arguments["format"] or files.network_format(
        None if arguments["output"] == "-" else arguments["output"]
    )
    save(files.convert, arguments)
