"""`netrel_cli.lifetime`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import NetworkLike, Number, Options, separated
from netrel_cli.errors import InputError, located
from netrel_cli.formats.text import units
from netrel_cli.model.result import Result


@takes_shared_options
def lifetime(
    network: NetworkLike,
    *,
    time: Number | Iterable[Number] | None = None,
    summary: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Reliability against time, when nothing is repaired.

    A component lasts as its Weibull says, or exponentially by its mttf or rate. One with only `p` or `states` keeps
    them at all times. One sweep serves all the times.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        time: Hours, or texts such as "2 y". By default, round times that cover the fall of the curve.
        summary: Give the mean life, and the times by which a tenth and a half have failed.
        **options: The shared options, listed below.

    Returns:
        A row for each demand and time, with `time`, `demand`, `reliability`, `unreliability`, `unreliability_low`,
        `unreliability_high` and `status`. The summary has `demand`, `mttf`, `b10`, `median` and `status`.

    Example:
        >>> import netrel_cli as netrel
        >>> result = netrel.lifetime("sample_networks/bridge.txt", terminals="s,t", link_rate=1, summary=True)
        >>> round(result.rows[0]["mttf"], 3)
        7158.9
    """
    from netrel_cli.analysis.commands.lifetime import lifetime as analyse

    if summary and time is not None:
        raise InputError("--summary finds its own times, so it cannot go with --time")
    with located(None):
        times = None if time is None else [float(units.hours(each, "--time")) for each in separated(time, "time")]
    call = Call("lifetime", network, options, time=times, summary=summary)
    return call.recorded(analyse(call.network, times, summary, call.control))
