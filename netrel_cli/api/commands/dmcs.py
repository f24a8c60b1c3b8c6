"""`netrel_cli.dmcs`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    NetworkLike,
    Number,
    Options,
    whole,
)
from netrel_cli.model.result import Result


@takes_shared_options
def dmcs(
    network: NetworkLike, *, count: bool = False, limit: Number | None = None, **options: Unpack[Options]
) -> Result:
    """The maximal state vectors that fall short of each demand.

    These are the d-MCs of Bai (2016): raise any one capacity, and the demand is met.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        count: Give only their number.
        limit: Stop after this many.
        **options: The shared options, listed below.

    Returns:
        A row for each vector, with `demand` and a capacity for each component; or `demand` and `count`.

    Example:
        >>> import netrel_cli as netrel
        >>> netrel.dmcs("sample_networks/bai-bridge.yaml", demand=1, count=True).rows
        [{'demand': 1, 'count': 4}]
    """
    from netrel_cli.analysis.commands.dmcs import minimal_cut_vectors

    most = whole(limit, "limit")
    call = Call("dmcs", network, options, count=count, limit=most)
    return call.recorded(minimal_cut_vectors(call.network, count, most, call.control))
