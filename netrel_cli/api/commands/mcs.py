"""`netrel_cli.mcs`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FAILING,
    NetworkLike,
    Number,
    Options,
    choice,
    whole,
)
from netrel_cli.model.result import Result


@takes_shared_options
def mcs(
    network: NetworkLike,
    *,
    count: bool = False,
    limit: Number | None = None,
    max_size: Number | None = None,
    failing: str | None = None,
    by_probability: bool = False,
    **options: Unpack[Options],
) -> Result:
    """The minimal sets of links, failing nodes and risk groups whose loss disconnects the terminals.

    With a limit or a largest size, the smallest cuts come first.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        count: Give only their number.
        limit: Stop after this many.
        max_size: Only cuts of at most this many components.
        failing: Only the "links", or only the "nodes" that are not terminals. By default all that can fail.
        by_probability: List the likeliest first, and add `probability`: that all of the cut is down.
        **options: The shared options, listed below.

    Returns:
        A row for each cut, with `cut`, `size` and `components`; or one with `count`.

    Example:
        >>> import netrel_cli as netrel
        >>> netrel.mcs("sample_networks/shared-duct.yaml", max_size=1).rows
        [{'cut': 1, 'size': 1, 'components': ['duct']}]
    """
    from netrel_cli.analysis.commands.mcs import Wanted, minimal_cuts

    choice(failing, "failing", FAILING)
    wanted = Wanted(whole(limit, "limit"), whole(max_size, "max_size"), failing, by_probability)
    call = Call("mcs", network, options, count=count, **wanted._asdict())
    return call.recorded(minimal_cuts(call.network, count, wanted, call.control))
