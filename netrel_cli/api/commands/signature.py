"""`netrel_cli.signature`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FAILING,
    SIGNATURE_METHODS,
    NetworkLike,
    Number,
    Options,
    choice,
    whole,
)
from netrel_cli.errors import InputError
from netrel_cli.model.result import Result


@takes_shared_options
def signature(
    network: NetworkLike,
    *,
    method: str = "auto",
    samples: Number | None = None,
    failing: str = "links",
    survival: bool = False,
    polynomial: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Samaniego's signature, or the survival signature by component type.

    Entry i is the share of the orders of failure, one at a time, in which the i-th failure is fatal.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        method: "exact", "sample", or "auto", which is exact where that fits and otherwise warns and samples.
        samples: How many orders of failure to draw when sampling; 1,000,000 by default.
        failing: The components: "links", or the "nodes" that are not terminals.
        survival: Give the survival signature instead, which is always exact.
        polynomial: Give `working` and `count` instead: how many sets of so many components suffice, exactly.
        **options: The shared options, listed below.

    Returns:
        Rows with `i`, `signature`, `std_error` and `status`; or with a column for each type, and `probability`.

    Example:
        >>> import netrel_cli as netrel
        >>> [row["signature"] for row in netrel.signature("sample_networks/bridge.txt", terminals="s,t")]
        [0.0, 0.2, 0.6, 0.2, 0.0]
    """
    from netrel_cli.analysis.commands import signature as analysis
    from netrel_cli.analysis.methods.signatures import Method

    choice(method, "method", SIGNATURE_METHODS)
    choice(failing, "failing", FAILING)
    if survival and polynomial:
        raise InputError("give --survival or --polynomial, not both")
    draws = whole(samples, "samples")
    call = Call(
        "signature",
        network,
        options,
        method=method,
        samples=draws,
        failing=failing,
        survival=survival,
        polynomial=polynomial,
    )
    analyse = analysis.survival_signature if survival else analysis.polynomial if polynomial else analysis.signature
    return call.recorded(analyse(call.network, failing, Method(method, draws, call.seed), call.control))
