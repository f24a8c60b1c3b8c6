"""The keyword options that all functions share, and checks of option values."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypedDict

from netrel_cli.control import DEFAULT_MEMORY, Control, Observer
from netrel_cli.errors import InputError, located, shown, suggestion
from netrel_cli.formats.text import numbers
from netrel_cli.support.host import machine_cores, machine_memory

Number = int | float | Decimal | str
FilePath = str | os.PathLike[str]
#: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
NetworkLike = Any

SIGNATURE_METHODS = ("auto", "exact", "sample")
FAILING = ("links", "nodes")


class Options(TypedDict, total=False):
    """Each means what the command-line option of that name does."""

    source: object
    sink: object
    terminals: str | Iterable[object] | None
    demand: Number | Sequence[Number] | None
    directed: bool | None
    ignore_direction: bool
    link_p: Number | None
    link_q: Number | None
    link_states: str | Mapping[Any, Number] | Sequence[Number] | None
    link_rate: Number | None
    link_rate_per_km: Number | None
    link_mttr: Number | None
    link_weibull: str | Sequence[Number] | None
    link_fragility: str | Sequence[Number] | None
    link_damage_per_km: Number | Sequence[Number] | None
    link_capacity: Number | None
    node_p: Number | None
    node_fragility: str | Sequence[Number] | None
    supply_q: Number | None
    nodes: FilePath | None
    supplies: FilePath | None
    valves: FilePath | None
    valve_links: str | Sequence[str] | None
    switching_time: Number | None
    ignore_devices: bool
    distributions: FilePath | Mapping[str, Any] | None
    columns: Mapping[str, str | Sequence[str]] | None
    sheet: str | None
    layer: str | None
    snap: Number | None
    input_format: str | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    header: bool | None
    seed: int
    jobs: int | None
    max_memory: int | str | None
    observer: Observer  # for the command line; not part of the public API


_LEAST_SAMPLES = 100  # of states. Fewer give no interval worth the name


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def check_names(options: Options) -> None:
    for name in options:
        if name not in Options.__annotations__:
            raise TypeError(f"unknown option {shown(name)}{suggestion(name, Options.__annotations__)}")


def control_of(options: Options) -> Control:
    asked = options.get("max_memory")
    with located(None, "--max-memory"):
        memory = DEFAULT_MEMORY if asked is None else numbers.byte_size(str(asked))
    jobs = whole(options.get("jobs"), "jobs") or machine_cores()
    return Control(int(min(memory, machine_memory())), min(jobs, 256), options.get("observer") or Observer())


def seed_of(options: Options) -> int:
    return whole(options.get("seed"), "seed", least=0) or 0


def choice(value: str | None, name: str, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{flag(name)} cannot be {shown(value)}{suggestion(str(value), choices)}")


def amount(value: Number, name: str) -> Fraction:
    with located(None):
        return numbers.number(str(value), flag(name))


def whole(value: Number | None, name: str, least: int = 1) -> int | None:
    """Also takes `1e6`."""
    number = None if value is None else amount(value, name)
    if number is not None and (number.denominator != 1 or not least <= number < 1 << 63):
        raise InputError(f"{flag(name)} must be a whole number from {least} to 9e18, not {shown(value)}")
    return None if number is None else int(number)


def positive(value: Number | None, name: str, at_most_one: bool = False) -> float | None:
    if value is None:
        return None
    with located(None):
        number = numbers.probability(str(value), flag(name)) if at_most_one else amount(value, name)
    if not number:
        raise InputError(f"{flag(name)} must be above 0")
    return float(number)


def stopping(
    rel_error: Number | None = None, time_limit: Number | None = None, samples: Number | None = None
) -> dict[str, Any]:
    """The options that say when to stop, checked, by their names."""
    return {
        "samples": whole(samples, "samples", least=_LEAST_SAMPLES),
        "rel_error": positive(rel_error, "rel_error", at_most_one=True),
        "time_limit": positive(time_limit, "time_limit"),
    }


def coverage_of(value: Number | None) -> float | None:
    return positive(value, "coverage", at_most_one=True)


def listed(value: object) -> list[str]:
    """One value, or a list or set of them, as text. A tuple is one value, as it is for NetworkX's nodes."""
    if value is None:
        return []
    if hasattr(value, "tolist"):  # NumPy
        value = value.tolist()
    if isinstance(value, list | range):
        return [str(item) for item in value]
    return sorted(map(str, value)) if isinstance(value, set) else [str(value)]


def separated(value: object, name: str) -> list[str]:
    """One value or more, in any sequence or with commas between."""
    words = [
        word.strip() for text in listed(list(value) if isinstance(value, tuple) else value) for word in text.split(",")
    ]
    if not words:
        raise InputError(f"{flag(name)} lists nothing")
    if any(re.match(r"0\d\d", word) for word in words[1:]):
        raise InputError(f"a comma parts the values of {flag(name)}, so write thousands without one")
    return words


POWER_FLOWS = ("transport", "dc")


def is_dc_flow(power_flow: str | None) -> bool:
    choice(power_flow or POWER_FLOWS[0], "power_flow", POWER_FLOWS)
    return power_flow == "dc"


def several(value: object) -> list[str]:
    """As `listed`, for names that are never tuples, so that a tuple holds several."""
    return listed(list(value) if isinstance(value, tuple) else value)
