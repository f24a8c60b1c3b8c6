"""`netrel_cli.reliability`."""

from __future__ import annotations

from typing import Any, Unpack

from netrel_cli.analysis.methods.request import METHODS, ORDERINGS, VECTOR_KINDS, Request
from netrel_cli.api.call import Call, cluster_at
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Number,
    Options,
    choice,
    coverage_of,
    stopping,
)
from netrel_cli.errors import InputError
from netrel_cli.model.result import Result


@takes_shared_options
def reliability(
    network: NetworkLike,
    *,
    method: str = "auto",
    exact: bool = False,
    ordering: str | None = None,
    use: str | None = None,
    paths: FilePath | None = None,
    path_vectors: FilePath | None = None,
    cut_vectors: FilePath | None = None,
    coverage: Number | None = None,
    samples: Number | None = None,
    rel_error: Number | None = None,
    time_limit: Number | None = None,
    pairs: FilePath | None = None,
    scheduler: str | None = None,
    frequency: bool = False,
    **options: Unpack[Options],
) -> Result:
    """The probability that the network carries each demand, or that its terminals stay connected.

    The exact sweep takes time exponential in the network's width (see `info`), and linear in its length.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        method: "auto" is exact where that fits, and otherwise warns and gives bounds or an estimate. The others are
            "sweep", "rsdp" and "ssd" (exact), "states" and "bounds" (guaranteed bounds), and "mc" (sampling).
        exact: Raise LimitError rather than give bounds or an estimate.
        ordering: For "rsdp", the order of the vectors: "none", or "o1" to "o5".
        use: For "rsdp" and "ssd", which vectors: "paths" or "cuts".
        paths: A file with some of the rows of `mps`, which gives a lower bound.
        path_vectors: A file of vectors, as `dmps` gives them, whose union to evaluate.
        cut_vectors: The same for `dmcs`.
        coverage: For "states", the probability to cover; 0.999999 by default.
        samples: For "mc", the most samples to draw.
        rel_error: When to stop: the standard error ("mc") or the gap ("bounds") over the unreliability.
        time_limit: Stop after about this many seconds, with the best answer so far.
        pairs: "all", or a file with lines of `source sink [demand]`, for a row for each pair.
        scheduler: The address of a Dask scheduler, to run pairs and sampling on its cluster.
        frequency: Add `frequency` (failures a year), `mean_uptime` and `mean_outage` (hours). It needs repair times.
        **options: The shared options, listed below.

    Returns:
        A row for each demand, with `demand`, `reliability`, `unreliability`, `unreliability_low`,
        `unreliability_high`, `method`, and a `status` of "exact", "bounds" or "estimate".

    Example:
        >>> import netrel_cli as netrel
        >>> row = netrel.reliability("sample_networks/bridge.txt", terminals="s,t", link_p=0.9).rows[0]
        >>> round(row["reliability"], 9), row["status"]
        (0.97848, 'exact')
    """

    choice(method, "method", METHODS)
    choice(ordering, "ordering", ORDERINGS)
    choice(use, "use", VECTOR_KINDS)
    own: dict[str, Any] = {"method": method, "exact": exact, "ordering": ordering, "use": use, "frequency": frequency}
    own |= {"coverage": coverage_of(coverage), **stopping(rel_error, time_limit, samples)}
    if pairs and any(options.get(name) for name in ("source", "sink", "terminals")):
        raise InputError("--pairs names the sources and sinks, so it cannot go with --source, --sink or --terminals")
    call = Call("reliability", network, options, pairs=pairs, **own)
    vectors = call.vectors("path_vectors", path_vectors), call.vectors("cut_vectors", cut_vectors)
    request = Request(
        paths=call.paths(paths), path_vectors=vectors[0], cut_vectors=vectors[1], seed=call.seed, **own
    ).settled()
    with cluster_at(scheduler) as cluster:
        if pairs:
            from netrel_cli.analysis.commands.pairs import reliability_of_pairs

            return call.recorded(reliability_of_pairs(call.network, call.pairs(pairs), request, call.control, cluster))
        from netrel_cli.analysis.commands.reliability import reliability as analyse

        return call.recorded(analyse(call.network, request, call.control, cluster))
