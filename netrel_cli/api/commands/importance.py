"""`netrel_cli.importance`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.events import EventOptions, EventPaths, load_events
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Number,
    Options,
)
from netrel_cli.model.result import Result


@takes_shared_options
def importance(
    network: NetworkLike,
    *,
    service: bool = False,
    events: EventPaths = None,
    event_rate: Number | None = None,
    sites: FilePath | None = None,
    site_distance: Number | None = None,
    intensity: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """The importance measures of every link, failing node and risk group, ranked.

    One sweep forward and one back give them all, at little more than the cost of `reliability`.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        service: Measure them against the weighted mean unreliability of every node, as `service` finds it.
        events: Measure them against the risk from these events, as `hazard` sums it.
        event_rate: Every event comes this often in a year.
        sites: A table of the events' sites, with their coordinates.
        site_distance: How many km a component may be from its nearest site.
        intensity: Which measure, such as "PGA", where the events have several.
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
    loaded = load_events(call, EventOptions(events, event_rate, sites, site_distance, intensity), options)
    for_service = service or bool(loaded and call.network.is_about_service)
    return call.recorded(analyse(call.network, for_service, call.control, loaded))
