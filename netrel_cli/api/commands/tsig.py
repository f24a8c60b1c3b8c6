"""`netrel_cli.tsig`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FAILING,
    SIGNATURE_METHODS,
    NetworkLike,
    Number,
    Options,
    amount,
    choice,
    listed,
    whole,
)
from netrel_cli.errors import InputError, located
from netrel_cli.formats.text import numbers
from netrel_cli.model.result import Result


@takes_shared_options
def tsig(
    network: NetworkLike,
    *,
    method: str = "auto",
    samples: Number | None = None,
    failing: str = "links",
    time: Number | Sequence[Number] | None = None,
    shock_rate: Number | None = None,
    shock_q: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """The t-signature or, given `time`, `shock_rate` and `shock_q`, reliability over time under shocks.

    Entry i is the share of the orders of failure, ties allowed, in which the i-th failure is fatal (Siavashi and
    Zarezadeh). It depends on structure alone.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        method: "exact", "sample", or "auto", which is exact where that fits and otherwise warns and samples.
        samples: How many orders of failure to draw when sampling; 1,000,000 by default.
        failing: The components: "links", or the "nodes" that are not terminals.
        time: One or more times at which to give the reliability under shocks.
        shock_rate: Shocks in a unit of time, as a Poisson process.
        shock_q: The chance that a shock fails each surviving component.
        **options: The shared options, listed below.

    Returns:
        Rows with `i`, `t_signature`, `count`, `std_error` and `status`; or with `time` and `reliability`.

    Example:
        >>> import netrel_cli as netrel
        >>> [row["count"] for row in netrel.tsig("sample_networks/bridge.txt", terminals="s,t")]
        [0, 154, 309, 78, 0]
    """
    from netrel_cli.analysis.commands.tsig import Shocks, t_signature
    from netrel_cli.analysis.methods.signatures import Method

    choice(method, "method", SIGNATURE_METHODS)
    choice(failing, "failing", FAILING)
    draws, shocks, model = whole(samples, "samples"), None, {}
    times = [word for text in listed(list(time) if isinstance(time, tuple) else time) for word in text.split(",")]
    if times or shock_rate is not None or shock_q is not None:
        if not times or shock_rate is None or shock_q is None:
            raise InputError("the shock model needs all of --time, --shock-rate and --shock-q")
        with located(None):
            q = numbers.probability(str(shock_q), "--shock-q")
        shocks = Shocks([amount(each, "time") for each in times], float(amount(shock_rate, "shock_rate")), float(q))
        model = {"time": times, "shock_rate": shocks.rate, "shock_q": shocks.q}
    call = Call("tsig", network, options, method=method, samples=draws, failing=failing, **model)
    return call.recorded(t_signature(call.network, failing, Method(method, draws, call.seed), shocks, call.control))
