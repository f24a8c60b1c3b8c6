"""`netrel zones`."""

from __future__ import annotations

from typing import Any

from netrel_cli.api.commands import zones as api
from netrel_cli.cli.options import network_command
from netrel_cli.cli.output import show


@network_command(
    "netrel zones sample_networks/millbrook.inp --valves sample_networks/millbrook-valves.csv --link-rate-per-km 0.2",
    demand=False,
    on_a_map=True,
)
def zones(**arguments: Any) -> None:
    """For each zone, what to close and who loses service."""
    show(api.zones, arguments)
