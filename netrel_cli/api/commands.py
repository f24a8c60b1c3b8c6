"""One function for each command that gives a table."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any, Unpack

from netrel_cli.analysis.request import METHODS, ORDERINGS, Request
from netrel_cli.api.call import Call
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Number,
    Options,
    amount,
    choice,
    listed,
    positive,
    whole,
)
from netrel_cli.errors import InputError
from netrel_cli.formats import numbers
from netrel_cli.model.result import Result

VECTOR_METHODS = ("auto", "bai", "mihova", "direct")
STATE_ALGORITHMS = ("rauzy", "gomes")
SIGNATURE_METHODS = ("auto", "exact", "sample")
FAILING = ("links", "nodes")
VECTOR_KINDS = ("paths", "cuts")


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
    **options: Unpack[Options],
) -> Result:
    """The probability that the network carries each demand, or that its terminals stay connected."""
    from netrel_cli.analysis.cluster import connected

    choice(method, "method", METHODS)
    choice(ordering, "ordering", ORDERINGS)
    choice(use, "use", VECTOR_KINDS)
    own: dict[str, Any] = {"method": method, "exact": exact, "ordering": ordering, "use": use}
    own |= {
        "coverage": positive(coverage, "coverage", at_most_one=True),
        "samples": whole(samples, "samples", least=100),
    }
    own |= {
        "rel_error": positive(rel_error, "rel_error", at_most_one=True),
        "time_limit": positive(time_limit, "time_limit"),
    }
    if pairs and any(options.get(name) for name in ("source", "sink", "terminals")):
        raise InputError("--pairs names the sources and sinks, so it cannot go with --source, --sink or --terminals")
    call = Call("reliability", network, options, pairs=pairs, **own)
    vectors = call.vectors("path_vectors", path_vectors), call.vectors("cut_vectors", cut_vectors)
    request = Request(
        paths=call.paths(paths), path_vectors=vectors[0], cut_vectors=vectors[1], seed=call.seed, **own
    ).settled()
    with connected(scheduler) if scheduler else nullcontext() as cluster:
        if pairs:
            from netrel_cli.analysis.pairs import reliability_of_pairs

            return call.recorded(reliability_of_pairs(call.network, call.pairs(pairs), request, call.control, cluster))
        from netrel_cli.analysis.reliability import reliability as analyse

        return call.recorded(analyse(call.network, request, call.control, cluster))


def mps(
    network: NetworkLike,
    *,
    count: bool = False,
    limit: Number | None = None,
    max_length: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """The minimal paths from each source to each sink."""
    from netrel_cli.analysis.mps import minimal_paths

    most, longest = whole(limit, "limit"), whole(max_length, "max_length")
    call = Call("mps", network, options, count=count, limit=most, max_length=longest)
    return call.recorded(minimal_paths(call.network, count, most, longest, call.control))


def mcs(
    network: NetworkLike,
    *,
    count: bool = False,
    limit: Number | None = None,
    max_size: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """The minimal sets of links, failing nodes and risk groups whose loss disconnects the terminals."""
    from netrel_cli.analysis.mcs import minimal_cuts

    most, largest = whole(limit, "limit"), whole(max_size, "max_size")
    call = Call("mcs", network, options, count=count, limit=most, max_size=largest)
    return call.recorded(minimal_cuts(call.network, count, most, largest, call.control))


def dmps(
    network: NetworkLike,
    *,
    count: bool = False,
    limit: Number | None = None,
    method: str = "auto",
    paths: FilePath | None = None,
    **options: Unpack[Options],
) -> Result:
    """The minimal state vectors that carry each demand."""
    from netrel_cli.analysis.vectors import minimal_path_vectors

    choice(method, "method", VECTOR_METHODS)
    most = whole(limit, "limit")
    call = Call("dmps", network, options, count=count, limit=most, method=method)
    return call.recorded(minimal_path_vectors(call.network, count, most, method, call.paths(paths), call.control))


def dmcs(
    network: NetworkLike, *, count: bool = False, limit: Number | None = None, **options: Unpack[Options]
) -> Result:
    """The maximal state vectors that fall short of each demand."""
    from netrel_cli.analysis.vectors import minimal_cut_vectors

    most = whole(limit, "limit")
    call = Call("dmcs", network, options, count=count, limit=most)
    return call.recorded(minimal_cut_vectors(call.network, count, most, call.control))


def states(
    network: NetworkLike,
    *,
    top: Number | None = None,
    coverage: Number | None = None,
    algorithm: str = "rauzy",
    flow: bool = False,
    log_probability: bool = False,
    summary: bool = False,
    **options: Unpack[Options],
) -> Result:
    """States in order of falling probability. Iterating computes them lazily, so `coverage=1` and `break` work."""
    from netrel_cli.analysis.states import most_probable_states

    choice(algorithm, "algorithm", STATE_ALGORITHMS)
    if summary and (flow or log_probability):
        raise InputError("--summary lists no states, so it cannot go with --flow or --log-probability")
    most, covered = whole(top, "top"), positive(coverage, "coverage", at_most_one=True)
    extras = {"flow": flow, "log_probability": log_probability, "summary": summary}
    call = Call("states", network, options, top=most, coverage=covered, algorithm=algorithm, **extras)
    chosen = {name for name, wanted in extras.items() if wanted}
    return call.recorded(most_probable_states(call.network, most, covered, algorithm, chosen, call.control))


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
    """The t-signature or, given `time`, `shock_rate` and `shock_q`, reliability over time under shocks."""
    from netrel_cli.analysis.signatures import Method, Shocks, t_signature

    choice(method, "method", SIGNATURE_METHODS)
    choice(failing, "failing", FAILING)
    draws, shocks, model = whole(samples, "samples"), None, {}
    times = [word for text in listed(list(time) if isinstance(time, tuple) else time) for word in text.split(",")]
    if times or shock_rate is not None or shock_q is not None:
        if not times or shock_rate is None or shock_q is None:
            raise InputError("the shock model needs all of --time, --shock-rate and --shock-q")
        with numbers.located(None):
            q = numbers.probability(str(shock_q), "--shock-q")
        shocks = Shocks([amount(each, "time") for each in times], float(amount(shock_rate, "shock_rate")), float(q))
        model = {"time": times, "shock_rate": shocks.rate, "shock_q": shocks.q}
    call = Call("tsig", network, options, method=method, samples=draws, failing=failing, **model)
    return call.recorded(t_signature(call.network, failing, Method(method, draws, call.seed), shocks, call.control))


def signature(
    network: NetworkLike,
    *,
    method: str = "auto",
    samples: Number | None = None,
    failing: str = "links",
    survival: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Samaniego's signature, or the survival signature by component type."""
    from netrel_cli.analysis import signatures

    choice(method, "method", SIGNATURE_METHODS)
    choice(failing, "failing", FAILING)
    draws = whole(samples, "samples")
    call = Call("signature", network, options, method=method, samples=draws, failing=failing, survival=survival)
    analyse = signatures.survival_signature if survival else signatures.signature
    return call.recorded(analyse(call.network, failing, signatures.Method(method, draws, call.seed), call.control))


def importance(network: NetworkLike, **options: Unpack[Options]) -> Result:
    """The importance measures of every link, failing node and risk group, ranked."""
    from netrel_cli.analysis.importance import importance as analyse

    call = Call("importance", network, options)
    return call.recorded(analyse(call.network, call.control))


def info(network: NetworkLike, **options: Unpack[Options]) -> Result:
    """Sizes, parts, and the frontier width that the sweep would meet."""
    from netrel_cli.analysis.info import info as analyse

    call = Call("info", network, options)
    return call.recorded(analyse(call.network, call.control))
