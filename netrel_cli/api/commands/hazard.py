"""`netrel_cli.hazard`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Unpack

from netrel_cli.analysis.methods.request import Request
from netrel_cli.api.call import Call, cluster_at
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.events import EventOptions, EventPaths, load_events
from netrel_cli.api.options import FilePath, NetworkLike, Number, Options, separated, stopping
from netrel_cli.errors import InputError, located
from netrel_cli.formats.text import numbers
from netrel_cli.model.result import Result


@takes_shared_options
def hazard(
    network: NetworkLike,
    *,
    events: EventPaths = None,
    event_rate: Number | None = None,
    sites: FilePath | None = None,
    site_distance: Number | None = None,
    intensity: str | None = None,
    service: bool = False,
    summary: bool = False,
    by_node: bool = False,
    share: Number | Iterable[Number] | None = None,
    exact: bool = False,
    rel_error: Number | None = None,
    time_limit: Number | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """What earthquakes, storms or floods do to the network. Given an event, its components are damaged independently.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        events: A table of events or a ShakeMap grid, or a list of them, which are joined on `event`.
        event_rate: Every event comes this often in a year.
        sites: A table of the events' sites, with their coordinates.
        site_distance: How many km a component may be from its nearest site.
        intensity: Which measure, such as "PGA", where the events have several.
        service: Measure the share of the customers' weight that is cut off, and not the file's question.
        summary: Give one row, with the risk: the sum of each event's weight times its unreliability.
        by_node: Give each customer's risk.
        share: One or more shares of the weight. Give the risk that more is cut off at once. It needs no events.
        exact: Raise LimitError rather than give bounds or an estimate.
        rel_error: When to stop: the gap, or the standard error, over the median figure.
        time_limit: Stop after about this many seconds, with the best answer so far.
        scheduler: The address of a Dask scheduler, to run any sampling on its cluster.
        **options: The shared options, listed below.

    Returns:
        A row for each event, with `event`, `rate`, `unreliability`, `unreliability_low`, `unreliability_high` and
        `status`. The other views have `risk` or `exceedance` in place of the unreliability.

    Example:
        >>> import netrel_cli as netrel
        >>> town, quakes = "sample_networks/millbrook.inp", "sample_networks/millbrook-earthquakes.csv"
        >>> row = netrel.hazard(town, events=quakes, link_damage_per_km=0.5, summary=True).rows[0]
        >>> row["events"], row["status"]
        (6, 'exact')
    """
    from netrel_cli.analysis.commands.hazard import View
    from netrel_cli.analysis.commands.hazard import hazard as analyse
    from netrel_cli.analysis.problems.events import EVERY_DAY

    texts = None if share is None else separated(share, "share")
    with located(None):
        shares = [numbers.probability(text, "--share") for text in texts or ()]
    if summary + by_node + bool(shares) > 1:
        raise InputError("--summary, --by-node and --share ask for different rows; give one of them")
    if not events and not shares:
        raise InputError("pass --events, or --share for the sizes of everyday outages")
    own: dict[str, Any] = {"exact": exact, **stopping(rel_error, time_limit)}
    call = Call("hazard", network, options, service=service, summary=summary, by_node=by_node, share=texts, **own)
    loaded = load_events(call, EventOptions(events, event_rate, sites, site_distance, intensity), options) or EVERY_DAY
    view = View(service or by_node or bool(shares) or call.network.is_about_service, summary, by_node, shares)
    with cluster_at(scheduler) as cluster:
        return call.recorded(analyse(call.network, loaded, view, Request(seed=call.seed, **own), call.control, cluster))
