"""`netrel states`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import states as api
from netrel_cli.cli.options import network_command
from netrel_cli.cli.output import show


@network_command("netrel states sample_networks/bai-bridge.yaml --coverage 0.5 --flow", demand=False)
@click.option("--top", metavar="K", help="Stop after K states. [default: 20, unless --coverage is given]")
@click.option("--coverage", metavar="C", help="Stop once the states' probabilities sum to C.")
@click.option(
    "--algorithm",
    type=click.Choice(api.STATE_ALGORITHMS),
    default="rauzy",
    help="Both give the same probabilities.",
)
@click.option("--flow", is_flag=True, help="Add each state's maximum flow; for terminals, 1 if connected.")
@click.option("--log-probability", is_flag=True, help="Add the natural logarithm, which never underflows.")
@click.option("--summary", is_flag=True, help="Give only the number of states and their coverage.")
def states(**arguments: Any) -> None:
    """The most probable states of a network or a components file."""
    show(api.states, arguments)
