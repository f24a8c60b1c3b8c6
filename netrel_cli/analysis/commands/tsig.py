"""The `tsig` command: the t-signature, and reliability under shocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from netrel_cli.algorithms.signatures.shocks import MOST_EXPECTED_SHOCKS, survival_under_shocks
from netrel_cli.analysis.methods.signatures import Method, fatal_counts, signature_entries
from netrel_cli.control import Control
from netrel_cli.errors import InputError
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import plain
from netrel_cli.model.result import Result


class Shocks(NamedTuple):
    times: Sequence[Fraction]
    rate: float
    q: float


def t_signature(network: Network, failing: str, method: Method, shocks: Shocks | None, control: Control) -> Result:
    if shocks and float(max(shocks.times)) * shocks.rate > MOST_EXPECTED_SHOCKS:
        raise InputError(f"--time times --shock-rate is past the limit of {MOST_EXPECTED_SHOCKS:.0e} shocks")
    counts, samples = fatal_counts(network, failing, method, True, control)
    entries = signature_entries(counts, samples)
    if shocks:
        if samples:
            control.observer.warn(f"these are estimates, with a standard error below {0.5 / math.sqrt(samples):.1g}")
        shares = [share for share, _, _ in entries]
        curve = [
            (plain(time), survival_under_shocks(shares, float(time) * shocks.rate, shocks.q, control))
            for time in shocks.times
        ]
        return Result.of(("time", "reliability"), list(curve), status=entries[0][2])
    rows = [
        (index + 1, share, None if samples else counts[index], error, status)
        for index, (share, error, status) in enumerate(entries)
    ]
    return Result.of(("i", "t_signature", "count", "std_error", "status"), list(rows))
