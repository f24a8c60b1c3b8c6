"""`netrel_cli.service`."""

from __future__ import annotations

from typing import Any, Unpack

from netrel_cli.analysis.methods.request import Request
from netrel_cli.api.call import Call, cluster_at
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import NetworkLike, Number, Options, stopping
from netrel_cli.model.result import Result


@takes_shared_options
def service(
    network: NetworkLike,
    *,
    summary: bool = False,
    frequency: bool = False,
    unserved: bool = False,
    exact: bool = False,
    rel_error: Number | None = None,
    time_limit: Number | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """How likely each node is to be up and reached by a working source or supply.

    One sweep up and one down answer every node, at two or three times the cost of one `reliability`.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        summary: Give one row, the mean over the nodes by their weights.
        frequency: Add how often service is lost in a year, and for how many hours. It needs repair times.
        unserved: Add `unserved`: the demand times the hours out a year. The summary has its sum.
        exact: Raise LimitError rather than give bounds, an estimate or a first-order figure.
        rel_error: When to stop: the gap, or the median node's standard error, over the unreliability.
        time_limit: Stop after about this many seconds, with the best answer so far.
        scheduler: The address of a Dask scheduler, to run any sampling on its cluster.
        **options: The shared options, listed below.

    Returns:
        A row for every node, or for each `sink`, with `node`, `weight`, `reliability`, `unreliability`,
        `unreliability_low`, `unreliability_high` and `status`; then `frequency` and `mean_outage`. The summary, which
        is also `meta["summary"]`, has `saifi`, `saidi` and `caidi` instead. Where switching adds outages, the status
        is "first-order", and the low and high ends are None.

    Example:
        >>> import netrel_cli as netrel
        >>> result = netrel.service("sample_networks/millbrook.inp", link_rate_per_km=0.2, link_mttr=10)
        >>> max(result, key=lambda row: row["unreliability"])["node"]
        'Farm'
    """
    from netrel_cli.analysis.commands.service import service as analyse

    own: dict[str, Any] = {"frequency": frequency, "exact": exact, **stopping(rel_error, time_limit)}
    call = Call("service", network, options, summary=summary, unserved=unserved, **own)
    with cluster_at(scheduler) as cluster:
        request = Request(seed=call.seed, **own)
        return call.recorded(analyse(call.network, summary, unserved, request, call.control, cluster))
