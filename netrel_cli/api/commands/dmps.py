"""`netrel_cli.dmps`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Number,
    Options,
    choice,
    whole,
)
from netrel_cli.model.result import Result

VECTOR_METHODS = ("auto", "bai", "mihova", "direct")


@takes_shared_options
def dmps(
    network: NetworkLike,
    *,
    count: bool = False,
    limit: Number | None = None,
    method: str = "auto",
    paths: FilePath | None = None,
    **options: Unpack[Options],
) -> Result:
    """The minimal state vectors that carry each demand.

    These are the d-MPs of Bai (2016) and Mihova et al.: lower any one capacity, and the demand is no longer met.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        count: Give only their number.
        limit: Stop after this many.
        method: "direct", "bai" or "mihova"; "auto" takes the first of those that suits the network.
        paths: A file with some of the rows of `mps`, to build from those paths alone.
        **options: The shared options, listed below.

    Returns:
        A row for each vector, with `demand` and a capacity for each component; or `demand` and `count`.

    Example:
        >>> import netrel_cli as netrel
        >>> netrel.dmps("sample_networks/bai-bridge.yaml", demand=3, count=True).rows
        [{'demand': 3, 'count': 3}]
    """
    from netrel_cli.analysis.commands.dmps import minimal_path_vectors

    choice(method, "method", VECTOR_METHODS)
    most = whole(limit, "limit")
    call = Call("dmps", network, options, count=count, limit=most, method=method)
    return call.recorded(minimal_path_vectors(call.network, count, most, method, call.paths(paths), call.control))
