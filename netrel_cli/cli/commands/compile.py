"""`netrel compile`."""

from __future__ import annotations

import click

from netrel_cli.api.commands import compile as api
from netrel_cli.cli.options import command
from netrel_cli.cli.terminal import Terminal


@command("netrel compile", [])
@click.option("--jobs", metavar="N", help="Processes to use. [default: all cores]")
@click.option("-q", "--quiet", is_flag=True, help="No progress.")
def compile(jobs: str | None, quiet: bool) -> None:
    """Fill the kernel cache, for images and CI."""
    terminal = Terminal(quiet, verbose=False)
    try:
        folder = api.compile(jobs=jobs, observer=terminal)
    finally:
        terminal.clear()
    terminal.tell(f"the kernels are in {folder}")
