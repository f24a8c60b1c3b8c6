"""The `signature` command: Samaniego's signature, the survival signature and the reliability polynomial."""

from __future__ import annotations

from netrel_cli.algorithms.signatures import exact
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.analysis.methods.signatures import Method, fatal_counts, require_countable, signature_entries
from netrel_cli.analysis.problems.subject import signature_subject
from netrel_cli.control import Control
from netrel_cli.errors import InputError, shown
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result


def signature(network: Network, failing: str, method: Method, control: Control) -> Result:
    counts, samples = fatal_counts(network, failing, method, False, control)
    return Result.of(
        ("i", "signature", "std_error", "status"),
        [(i, *entry) for i, entry in enumerate(signature_entries(counts, samples), 1)],
    )


def _require_exact(method: Method, what: str) -> None:
    if method.name == "sample" or method.samples:
        raise InputError(f"the {what} is always exact, so it takes no --method sample or --samples")


def polynomial(network: Network, failing: str, method: Method, control: Control) -> Result:
    _require_exact(method, "polynomial")
    system, components, _ = signature_subject(network, failing, control)
    require_countable(len(components))
    return Result.of(
        ("working", "count"), list(enumerate(exact.working_counts(system, list(components), control, Effort())))
    )


def survival_signature(network: Network, failing: str, method: Method, control: Control) -> Result:
    _require_exact(method, "survival signature")
    system, components, _ = signature_subject(network, failing, control)
    typed = any(component.settings.type for component in components.values())
    types: dict[str, list[int]] = {}
    for index, component in components.items():
        if (typed and not component.settings.type) or component.settings.type == "probability":
            message = f"{component.kind} {shown(component.id)} needs a type like the others, and not 'probability'"
            raise InputError(message, component.place)
        types.setdefault(component.settings.type or failing, []).append(index)
    names = sorted(types)
    table = exact.survival_signature(system, [types[name] for name in names], control, Effort())
    return Result.of((*names, "probability"), [(*working, float(share)) for working, share in table.items()])
