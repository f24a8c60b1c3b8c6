"""`netrel_cli.adequacy`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Unpack

from netrel_cli.analysis.methods.request import ADEQUACY_METHODS, Request
from netrel_cli.api.call import Call, cluster_at
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Number,
    Options,
    choice,
    is_dc_flow,
    several,
    stopping,
)
from netrel_cli.errors import InputError
from netrel_cli.model.result import Result


@takes_shared_options
def adequacy(
    network: NetworkLike,
    *,
    profile: FilePath | None = None,
    by_period: bool = False,
    credit: str | Iterable[str] | None = None,
    power_flow: str | None = None,
    method: str = "auto",
    exact: bool = False,
    samples: Number | None = None,
    rel_error: Number | None = None,
    time_limit: Number | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """In how many periods the demand is not met, and by how much: LOLE and EENS, when the periods are hours.

    A period's shortfall is its total demand less the most that can be served. A tie is no loss.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        profile: A file with a row for each period, and a column `factor`, or columns for nodes, regions and supplies.
        by_period: Give a row for each period.
        credit: One or more supplies. Give the load that they let the system carry besides, at the same `unserved`.
        power_flow: "dc" follows the links' reactances. The default, "transport", takes any route that has room.
        method: "auto", "sweep" (exact or bounds, never sampled) or "mc".
        exact: Raise LimitError rather than give bounds or an estimate.
        samples: The most states to draw.
        rel_error: When to stop: the standard error or the gap, over each figure.
        time_limit: Stop after about this many seconds, with the best answer so far.
        scheduler: The address of a Dask scheduler, to run any sampling on its cluster.
        **options: The shared options, listed below.

    Returns:
        One row with `periods`, `lole`, `unserved`, the `_low` and `_high` of both, `status` and `method`. By period,
        that row is `meta["summary"]`, and the rows have `period`, `load`, `lolp`, `shortfall` and `status`. With
        `credit`, one row with `capacity`, `credit` and `status`.

    Example:
        >>> import netrel_cli as netrel
        >>> units = [{"id": name, "node": "town", "capacity": 60, "q": 0.1} for name in "ab"]
        >>> row = netrel.adequacy({"supplies": units, "demands": {"town": 100}}).rows[0]
        >>> round(row["lole"], 9), round(row["unserved"], 9), row["status"]
        (0.19, 8.2, 'exact')
    """
    from netrel_cli.analysis.commands.adequacy import adequacy as analyse

    choice(method, "method", ADEQUACY_METHODS)
    own: dict[str, Any] = {"method": method, "exact": exact, **stopping(rel_error, time_limit, samples)}
    is_dc, supplies = is_dc_flow(power_flow), several(credit) or None
    if supplies and by_period:
        raise InputError("--credit and --by-period ask for different rows; give one of them")
    call = Call("adequacy", network, options, by_period=by_period, credit=supplies, power_flow=power_flow, **own)
    request = Request(seed=call.seed, **own).settled_for_adequacy()
    loads = call.profile(profile)
    with cluster_at(scheduler) as cluster:
        if supplies:
            from netrel_cli.analysis.commands.credit import credit as find_credit

            return call.recorded(find_credit(call.network, loads, supplies, is_dc, request, call.control, cluster))
        return call.recorded(analyse(call.network, loads, by_period, is_dc, request, call.control, cluster))
