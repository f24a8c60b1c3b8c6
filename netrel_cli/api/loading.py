"""Load a network, and apply the options that change it."""

from __future__ import annotations

import csv
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, Unpack

from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import NetworkLike, Options, check_names, choice, flag, listed
from netrel_cli.control import Observer, without_garbage_collection
from netrel_cli.errors import InputError, Place
from netrel_cli.formats.networks.catalogue import INPUT_FORMATS
from netrel_cli.formats.networks.fields import IGNORED, LINK_FIELDS
from netrel_cli.formats.networks.settings import settings_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.delimited import DELIMITER_NAMES
from netrel_cli.formats.text.numbers import located
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.tree import from_python
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Settings

_READING = (
    "directed",
    "columns",
    "link_capacity",
    "input_format",
    "encoding",
    "delimiter",
    "decimal",
    "header",
)
_NOT_RECORDED = ("seed", "jobs", "observer")


@takes_shared_options
def load(network: NetworkLike, **options: Unpack[Options]) -> Network:
    """Read a network once, to ask several questions of it.

    Args:
        network: The path of a file in any supported format, a dict in the structure of a network file, or a
            NetworkX graph whose links have attributes such as `p` and `capacity`.
        **options: The shared options, listed below. Those that say how to read a file can be given only here.

    Returns:
        The network with the options applied, to pass to the other functions.

    Example:
        >>> import netrel_cli as netrel
        >>> bridge = netrel.load("sample_networks/bridge.txt", terminals="s,t")
        >>> [round(netrel.reliability(bridge, link_p=p).rows[0]["reliability"], 9) for p in (0.5, 0.9)]
        [0.5, 0.97848]
    """
    from netrel_cli.formats.networks.reader import read_network
    from netrel_cli.model import checks, overrides

    check_names(options)
    given = {name: value for name, value in options.items() if value is not None and _has_content(value)}
    reading = read_options(options)
    if isinstance(network, Network):
        for name in _READING:
            if name in given:
                raise InputError(f"{name} says how to read a file, so pass it to load()")
        loaded = network
    else:
        with without_garbage_collection():
            loaded = read_network(network, reading)
        checks.warn_of_file_mistakes(loaded, reading.observer)
    link_options = [name for name in ("link_p", "link_q", "link_states") if name in given]
    if len(link_options) > 1:
        raise InputError(f"give {flag(link_options[0])} or {flag(link_options[1])}, not both")
    for_links = _settings(link_options[0], given) if link_options else None
    loaded = overrides.with_settings(loaded, for_links, _settings("node_p", given) if "node_p" in given else None)
    if distributions := options.get("distributions"):
        if isinstance(distributions, Mapping) and "components" not in distributions:
            distributions = {"components": distributions}
        components = read_network(distributions, side_file_options(options))
        loaded = overrides.with_distributions(loaded, components)
        given["distributions"] = {"sha256": components.sha256}
    demand = options.get("demand")
    with located(None):
        levels = (
            None if demand is None else numbers.demand(listed(list(demand) if isinstance(demand, tuple) else demand))
        )
    sources, sinks = _names(listed(options.get("source"))), _names(listed(options.get("sink")))
    loaded = overrides.with_question(loaded, sources, sinks, _terminals(options.get("terminals")), levels)
    checks.check_ids(loaded)
    checks.warn_of_separated_terminals(loaded, reading.observer)
    recorded = {name: from_python(value, Place()) for name, value in given.items() if name not in _NOT_RECORDED}
    return replace(loaded, options={**loaded.options, **recorded})


def _has_content(value: object) -> bool:
    return not isinstance(value, list | dict) or bool(value)


def read_options(options: Options) -> ReadOptions:
    if not isinstance(options.get("columns") or {}, Mapping):
        raise InputError("columns maps each field to a column's name, as in {'capacity': 'speed'}")
    columns = {
        field.lower().replace("mtbf", "mttf"): str(name) for field, name in (options.get("columns") or {}).items()
    }
    for field in columns:
        choice(field, "column", (*LINK_FIELDS, IGNORED))
    choice(options.get("input_format"), "input_format", INPUT_FORMATS)
    choice(options.get("delimiter"), "delimiter", tuple(DELIMITER_NAMES))
    choice(options.get("decimal"), "decimal", ("point", "comma"))
    capacity = options.get("link_capacity")
    return ReadOptions(
        options.get("input_format"),
        options.get("encoding"),
        options.get("delimiter"),
        options.get("decimal"),
        options.get("header"),
        options.get("directed"),
        columns,
        None if capacity is None else str(capacity),
        options.get("observer") or Observer(),
    )


def side_file_options(options: Options) -> ReadOptions:
    """For a file given beside the network, which has a layout of its own."""
    reading = read_options(options)
    return ReadOptions(encoding=reading.encoding, decimal=reading.decimal, observer=reading.observer)


def _settings(option: str, given: Mapping[str, object]) -> Settings:
    with located(None, flag(option)):
        return settings_from({option.partition("_")[2]: from_python(given[option], Place())})


def _names(names: Iterable[object]) -> list[str]:
    return [unicodedata.normalize("NFC", str(name)) for name in names]


def _terminals(value: str | Iterable[object] | None) -> list[str] | Literal["all"]:
    if value == "all":
        return "all"
    if isinstance(value, str):
        value = [name.strip() for name in next(csv.reader([" ".join(value.splitlines())], skipinitialspace=True), [])]
    return _names(value or ())
