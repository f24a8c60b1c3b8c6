"""`netrel_cli.states`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    NetworkLike,
    Number,
    Options,
    choice,
    coverage_of,
    whole,
)
from netrel_cli.errors import InputError
from netrel_cli.model.result import Result

STATE_ALGORITHMS = ("rauzy", "gomes")


@takes_shared_options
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
    """The states of a network or a components file, in order of falling probability.

    They are computed as they are read, so `coverage=1` and `break` work. The first k cost about k log k.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        top: Stop after this many states; 20 unless `coverage` is given.
        coverage: Stop once the states' probabilities sum to this.
        algorithm: "rauzy" or "gomes". They differ only in the order of ties.
        flow: Add each state's maximum flow.
        log_probability: Add the natural logarithm of each probability, which never underflows.
        summary: Give only the number of states and their coverage.
        **options: The shared options, listed below.

    Returns:
        A row for each state, with `rank`, `probability`, `coverage`, and its `changes` from the most probable.

    Example:
        >>> import netrel_cli as netrel
        >>> [row["changes"] for row in netrel.states("sample_networks/bai-bridge.yaml", top=2)]
        [[], ['a2=1']]
    """
    from netrel_cli.analysis.commands.states import most_probable_states

    choice(algorithm, "algorithm", STATE_ALGORITHMS)
    if summary and (flow or log_probability):
        raise InputError("--summary lists no states, so it cannot go with --flow or --log-probability")
    most, covered = whole(top, "top"), coverage_of(coverage)
    extras = {"flow": flow, "log_probability": log_probability, "summary": summary}
    call = Call("states", network, options, top=most, coverage=covered, algorithm=algorithm, **extras)
    chosen = {name for name, wanted in extras.items() if wanted}
    return call.recorded(most_probable_states(call.network, most, covered, algorithm, chosen, call.control))
