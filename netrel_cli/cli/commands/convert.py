"""`netrel convert`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import convert as api
from netrel_cli.api.saving import network_format
from netrel_cli.cli.options import network_command
from netrel_cli.cli.output import save
from netrel_cli.formats.networks.catalogue import OUTPUT_FORMATS


@network_command("netrel convert sample_networks/bridge.txt --link-p 0.99 --terminals s,t -o model.yaml", table=False)
@click.option("--format", type=click.Choice(OUTPUT_FORMATS), help="[default: by FILE's extension, or yaml]")
def convert(**arguments: Any) -> None:
    """Write a network in another format, with the options applied."""
    arguments["format"] = arguments["format"] or network_format(
        None if arguments["output"] == "-" else arguments["output"]
    )
    save(api.convert, arguments)
