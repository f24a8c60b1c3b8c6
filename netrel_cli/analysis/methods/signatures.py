"""Count which failure is the fatal one: exactly where that fits, and otherwise by sampling."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from netrel_cli.algorithms.signatures import exact
from netrel_cli.algorithms.structure import reachable
from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.analysis.problems.subject import Subject, signature_subject
from netrel_cli.control import Control
from netrel_cli.errors import InputError, LimitError
from netrel_cli.model.network import Network

DEFAULT_SAMPLES = 1_000_000

_MOST_COUNTED = 3000  # exact counts take time in the fourth power of the components, or so


class Method(NamedTuple):
    name: str
    samples: int | None
    seed: int


def _require_a_fatal_failure(subject: Subject, network: Network) -> None:
    system, failing, _ = subject

    def connected(down: Sequence[int]) -> bool:
        gone = set(down)
        nodes = {node for node, component in system.node_components.items() if component in gone}
        arcs = (
            arc for edge in system.edges if edge.component not in gone for arc in edge.arcs() if arc[1] not in nodes
        )
        return set(reachable([system.root], arcs)).issuperset(system.terminals)

    if not connected([]):
        raise InputError("the terminals are not connected to begin with, so there is no signature", network.place)
    if connected(list(failing)):
        raise InputError(
            "the terminals stay connected when every component fails, so there is no signature", network.place
        )


def require_countable(components: int) -> None:
    if components > _MOST_COUNTED:
        raise LimitError(f"exact counts are limited to {_MOST_COUNTED:,} components")


def fatal_counts(
    network: Network, failing: str, method: Method, ties: bool, control: Control
) -> tuple[Sequence[int | Fraction], int | None]:
    """Numbers in proportion to the signature, and the number of samples if it was sampled."""
    subject = signature_subject(network, failing, control)
    _require_a_fatal_failure(subject, network)
    if method.name == "exact" and method.samples:
        raise InputError("--samples goes with --method auto or sample, not exact")
    if method.name != "sample":
        try:
            require_countable(len(subject.failing))
            with control.stage("exact count"):
                count = exact.t_signature_counts if ties else exact.signature
                effort = Effort(budgets.SIGNATURE.exact if method.name == "auto" else math.inf)
                return count(subject.system, list(subject.failing), control, effort), None
        except LimitError as error:
            if method.name == "exact":
                raise error.advised("use --method sample") from None
            control.observer.warn(f"{error}, so the signature is sampled")
    from netrel_cli.algorithms.signatures.sampled import sample_fatal_counts

    samples = method.samples or DEFAULT_SAMPLES
    with control.stage(f"{samples:,} samples"):
        return sample_fatal_counts(subject.system, list(subject.failing), ties, samples, method.seed, control), samples


def signature_entries(counts: Sequence[int | Fraction], samples: int | None) -> list[tuple[float, float, str]]:
    """Each entry's share, standard error and status. An entry never seen has the error of one seen once."""
    total = sum(counts)
    shares = [float(Fraction(count) / total) for count in counts]
    if samples is None:
        return [(share, 0.0, "exact") for share in shares]
    return [(share, math.sqrt(max(share * (1 - share), 1 / (samples + 1)) / samples), "estimate") for share in shares]
