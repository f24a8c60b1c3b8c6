"""`netrel_cli.info`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    NetworkLike,
    Options,
)
from netrel_cli.model.result import Result


@takes_shared_options
def info(network: NetworkLike, *, details: bool = False, **options: Unpack[Options]) -> Result:
    """Sizes, parts, and the width that the sweep would meet.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        details: Add columns for what was understood of the file. Without it they are in `meta["understood"]`.
        **options: The shared options, listed below.

    Returns:
        One row, with `name`, `nodes`, `links`, `parallel_links`, `self_loops`, `parts` and `width`.

    Example:
        >>> import netrel_cli as netrel
        >>> row = netrel.info("sample_networks/bridge.txt").rows[0]
        >>> row["nodes"], row["links"]
        (4, 5)
    """
    from netrel_cli.analysis.commands.info import info as analyse
    from netrel_cli.formats.networks.lengths import with_lengths

    call = Call("info", network, options, details=details)
    measured, _ = with_lengths(call.network, {link.id for link in call.network.links})
    return call.recorded(analyse(measured, details, call.control))
