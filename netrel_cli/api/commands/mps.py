"""`netrel_cli.mps`."""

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
from netrel_cli.errors import InputError
from netrel_cli.model.result import Result


@takes_shared_options
def mps(
    network: NetworkLike,
    *,
    count: bool = False,
    limit: Number | None = None,
    max_length: Number | None = None,
    min_length: Number | None = None,
    shortest_first: bool = False,
    **options: Unpack[Options],
) -> Result:
    """The minimal paths from each source to each sink.

    Their number can grow exponentially with the network, so they are found as the result is read.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        count: Give only their number.
        limit: Stop after this many.
        max_length: Only paths of at most this many links.
        min_length: Only paths of at least this many links.
        shortest_first: List them by rising length, which takes a little longer.
        **options: The shared options, listed below.

    Returns:
        A row for each path, with `path`, `source`, `sink`, `length`, `nodes` and `links`; or one with `count`.

    Example:
        >>> import netrel_cli as netrel
        >>> sorted(row["nodes"] for row in netrel.mps("sample_networks/bridge.txt", source="s", sink="t", max_length=2))
        [['s', 'u', 't'], ['s', 'v', 't']]
    """
    from netrel_cli.analysis.commands.mps import Lengths, minimal_paths

    most = whole(limit, "limit")
    lengths = Lengths(whole(min_length, "min_length"), whole(max_length, "max_length"), shortest_first)
    if lengths.least and lengths.most and lengths.least > lengths.most:
        raise InputError("--min-length is above --max-length, so no path can have both")
    own = dict(zip(("min_length", "max_length", "shortest_first"), lengths, strict=True))
    call = Call("mps", network, options, count=count, limit=most, **own)
    return call.recorded(minimal_paths(call.network, count, most, lengths, call.control))
