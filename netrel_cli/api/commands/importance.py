"""`netrel_cli.importance`."""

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
def importance(network: NetworkLike, *, service: bool = False, **options: Unpack[Options]) -> Result:
    """The importance measures of every link, failing node and risk group, ranked.

    One sweep forward and one back give them all, at little more than the cost of `reliability`.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        service: Measure them against the weighted mean unreliability of every node, as `service` finds it.
        **options: The shared options, listed below.

    Returns:
        For each demand, rows by falling `birnbaum`, with `component`, `criticality`, `improvement`, `raw` and `rrw`.

    Example:
        >>> import netrel_cli as netrel
        >>> netrel.importance("sample_networks/shared-duct.yaml").rows[0]["component"]
        'duct'
    """
    from netrel_cli.analysis.commands.importance import importance as analyse

    call = Call("importance", network, options, service=service)
    return call.recorded(analyse(call.network, service, call.control))
