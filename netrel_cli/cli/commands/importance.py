"""`netrel importance`."""

from __future__ import annotations

from typing import Any

from netrel_cli.api.commands import importance as api
from netrel_cli.cli.options import events_options, network_command, service_option
from netrel_cli.cli.output import show


@network_command("netrel importance sample_networks/shared-duct.yaml", on_a_map=True)
@service_option
@events_options
def importance(**arguments: Any) -> None:
    """Rank the components by how much they matter."""
    show(api.importance, arguments)
