"""`python -m netrel_cli` is the `netrel` command."""

from netrel_cli.cli.main import run

run()
