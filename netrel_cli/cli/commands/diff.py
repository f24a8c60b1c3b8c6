"""`netrel diff`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.api.commands import diff as api
from netrel_cli.cli.options import FILE, OUTPUT, TABLE_FORMAT, command
from netrel_cli.cli.output import show
from netrel_cli.cli.terminal import complain


@command(
    "netrel diff sample_networks/expected/bridge.reliability.csv new.csv --rtol 1e-6",
    [click.Argument(["a"], type=FILE), click.Argument(["b"], type=FILE), *OUTPUT, TABLE_FORMAT],
)
@click.option("--rtol", metavar="R", default="1e-9", help="Relative tolerance. [default: 1e-9]")
@click.option("--atol", metavar="A", default="0", help="Absolute tolerance. [default: 0]")
def diff(**arguments: Any) -> int:
    """List the cells in which two result files differ, and exit with 1 if any do."""
    differences = len(show(api.diff, arguments).rows)
    if differences:
        complain(f"{arguments['a']} and {arguments['b']} differ in {differences} place{'s' * (differences > 1)}")
    return int(bool(differences))
