"""`netrel_cli.zones`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import NetworkLike, Options
from netrel_cli.model.result import Result


@takes_shared_options
def zones(network: NetworkLike, **options: Unpack[Options]) -> Result:
    """What each fault takes out with it, which devices isolate that, and who loses service.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        **options: The shared options, listed below.

    Returns:
        A row for each zone, the worst first, with `zone`, `links`, `nodes`, `devices` (each as "link@node"),
        `failure_rate` (a year, if known), `weight`, and `weight_cut_off` beyond it.

    Example:
        >>> import netrel_cli as netrel
        >>> worst = netrel.zones("sample_networks/rbts-bus2.yaml").rows[0]
        >>> worst["links"], worst["devices"], worst["weight_cut_off"]
        (['S18'], ['S18@B9', 'S19@B10', 'S20@B10', 'S21@B10'], 410)
    """
    from netrel_cli.analysis.commands.zones import zones as analyse

    call = Call("zones", network, options)
    return call.recorded(analyse(call.network, call.control))
