"""`netrel dmcs`."""

from __future__ import annotations

from typing import Any

from netrel_cli.api.commands import dmcs as api
from netrel_cli.cli.options import (
    count_option,
    limit_option,
    network_command,
)
from netrel_cli.cli.output import show


@network_command("netrel dmcs sample_networks/bai-bridge.yaml --demand 3")
@count_option
@limit_option
def dmcs(**arguments: Any) -> None:
    """Minimal cut vectors: the best states that fall short of a demand."""
    show(api.dmcs, arguments)
