"""Load a network, and apply the options that change it."""

from __future__ import annotations

import csv
import os
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, Unpack

from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import FilePath, NetworkLike, Options, check_names, choice, flag, listed, separated, several
from netrel_cli.control import Observer, without_garbage_collection
from netrel_cli.errors import InputError, Place, located
from netrel_cli.formats.networks.catalogue import INPUT_FORMATS
from netrel_cli.formats.networks.fields import TABLES
from netrel_cli.formats.networks.settings import settings_from, settings_from_tree, stated
from netrel_cli.formats.text import numbers, units
from netrel_cli.formats.text.delimited import DELIMITER_NAMES
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import read_source
from netrel_cli.formats.text.tree import Text, from_python
from netrel_cli.model import checks, overrides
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
    "sheet",
    "layer",
)
_LINK_DISTRIBUTIONS = {
    "link_p": "p",
    "link_q": "q",
    "link_states": "states",
    "link_rate": "failure_rate",
    "link_rate_per_km": "failure_rate_per_km",
}
_FRAGILITY = ("fragility_median", "fragility_beta"), "a median and a beta, as in 0.4,0.6"
#: The options that take two numbers, with their keys.
_PAIRS = {
    "link_weibull": (("weibull_scale", "weibull_shape"), "a scale and a shape, as in 1230,1.2"),
    "link_fragility": _FRAGILITY,
    "node_fragility": _FRAGILITY,
    "link_damage_per_km": (("damage_per_km", "damage_exponent"), "a factor and perhaps an exponent, as in 0.4,1.2"),
}
_IGNORED = "ignore"
_FLAGS = ("ignore_direction", "ignore_devices")
_SIDE_TABLES = ("nodes", "supplies", "valves")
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
    from netrel_cli.formats.networks.lengths import with_needed_lengths

    check_names(options)
    given = {name: value for name, value in options.items() if _has_content(name, value)}
    reading = read_options(options)
    with without_garbage_collection():
        loaded, digests = _with_tables(_read(network, given, _for_the_network(reading, given)), options, reading)
        loaded = _with_settings(_with_devices(loaded, options), given, reading.observer)
        if distributions := options.get("distributions"):
            components = _components(distributions, side_file_options(options))
            loaded = overrides.with_distributions(loaded, components, reading.observer)
            digests["distributions"] = components.sha256
        loaded = _with_question(with_needed_lengths(loaded, reading.observer), options)
        checks.check_ids(loaded)
        checks.warn_of_separated_terminals(loaded, reading.observer)
    given |= {name: {"sha256": digest} for name, digest in digests.items()}
    recorded = {name: from_python(value, Place()) for name, value in given.items() if name not in _NOT_RECORDED}
    return replace(loaded, options={**loaded.options, **recorded})


def _has_content(name: str, value: object) -> bool:
    return bool(value) if isinstance(value, list | dict) or name in _FLAGS else value is not None


def _for_the_network(reading: ReadOptions, given: Mapping[str, object]) -> ReadOptions:
    """The columns of nodes are those of --nodes, if there is such a table."""
    if "nodes" not in given:
        return reading
    return replace(reading, columns={**reading.columns, "nodes": {}}, ignored={**reading.ignored, "nodes": ()})


def _read(network: NetworkLike, given: Mapping[str, object], reading: ReadOptions) -> Network:
    from netrel_cli.formats.networks.reader import read_network
    from netrel_cli.formats.networks.unused import warn_of_doubts

    if reading.ignore_direction and reading.directed:
        raise InputError("give --directed or --ignore-direction, not both")
    if isinstance(network, Network):
        for name in _READING:
            if name in given and not (name == "columns" and "links" not in {*reading.columns, *reading.ignored}):
                raise InputError(f"{name} says how to read a file, so pass it to load()")
        loaded = network
    else:
        loaded = read_network(network, reading)
        warn_of_doubts(loaded.unused, reading.observer)
        settled = replace(loaded, direction_is_stated=True) if reading.ignore_direction else loaded
        checks.warn_of_file_mistakes(settled, reading.observer)
    if reading.snap is not None and not (
        (loaded.is_from_lines and loaded is not network) or not given.keys().isdisjoint(_SIDE_TABLES)
    ):
        raise InputError("--snap is for the lines or points of a map's layer, as they are read", loaded.place)
    if reading.ignore_direction:
        checks.warn_of_opposite_arcs(loaded, reading.observer)
        loaded = overrides.without_directions(loaded)
    return loaded


def _with_tables(network: Network, options: Options, reading: ReadOptions) -> tuple[Network, dict[str, str]]:
    """The network with the tables of --nodes, --supplies and --valves, and the SHA-256 of each."""
    from netrel_cli.formats.networks.side_tables import with_side_table
    from netrel_cli.formats.networks.unused import warn_of_doubts

    digests, known = {}, len(network.unused)
    for table, path in zip(
        _SIDE_TABLES, (options.get("nodes"), options.get("supplies"), options.get("valves")), strict=True
    ):
        if path:
            own = replace(
                side_file_options(options), columns=reading.columns, ignored=reading.ignored, snap=reading.snap
            )
            source = read_source(path, own, takes_layers=True)
            network, digests[table] = with_side_table(network, table, source, own), source.sha256
    warn_of_doubts(network.unused[known:], reading.observer)
    return network, digests


def _with_devices(network: Network, options: Options) -> Network:
    network = overrides.with_valve_links(network, several(options.get("valve_links")))
    if (time := options.get("switching_time")) is not None:
        with located(None):
            units.hours(str(time), "--switching-time")
        network = replace(network, switching_time=stated("switching_time", str(time)))
    return overrides.without_devices(network) if options.get("ignore_devices") else network


def _components(distributions: FilePath | Mapping[str, Any], reading: ReadOptions) -> Network:
    from netrel_cli.formats.networks.reader import read_components, read_network

    if isinstance(distributions, str | os.PathLike):
        return read_components(distributions, reading)
    is_bare = isinstance(distributions, Mapping) and "components" not in distributions
    return read_network({"components": distributions} if is_bare else distributions, reading)


def _with_settings(network: Network, given: Mapping[str, object], observer: Observer) -> Network:
    rivals = [name for name in _LINK_DISTRIBUTIONS if name in given]
    if len(rivals) > 1:
        raise InputError(f"give {flag(rivals[0])} or {flag(rivals[1])}, not both")
    if "supply_q" in given and not network.supplies:
        observer.warn(f"{network.place}: there are no supplies, so --supply-q has no effect")
    for_links = _with_pairs(link_settings(given), given, ("link_weibull",))
    for_nodes = _with_pairs(_settings(given, {"node_p": "p"}), given, ("node_fragility",))
    return overrides.with_settings(network, for_links, for_nodes, _settings(given, {"supply_q": "q"}))


def link_settings(given: Mapping[str, object]) -> Settings | None:
    """What the options say of every link's availability, and of its damage."""
    settings = _settings(given, {**_LINK_DISTRIBUTIONS, "link_mttr": "mttr"})
    return _with_pairs(settings, given, ("link_fragility", "link_damage_per_km"))


def _settings(given: Mapping[str, object], key_of_option: Mapping[str, str]) -> Settings | None:
    """What these options say together, or None if none is given."""
    settings = None
    for option in (name for name in key_of_option if name in given):
        with located(None, flag(option)):
            own = settings_from_tree({Text(key_of_option[option]): from_python(given[option], Place())})
        settings = settings.replaced_by(own) if settings else own
    return settings


def _with_pairs(settings: Settings | None, given: Mapping[str, object], options: Iterable[str]) -> Settings | None:
    for option in (name for name in options if name in given):
        (keys, usage), parts = _PAIRS[option], separated(given[option], option)
        parts += ["1"] * (option == "link_damage_per_km" and len(parts) == 1)
        if len(parts) != 2:
            raise InputError(f"{flag(option)} takes {usage}")
        with located(None, flag(option)):
            settings = (settings or Settings()).replaced_by(settings_from(dict(zip(keys, parts, strict=True))))
    return settings


def _with_question(network: Network, options: Options) -> Network:
    demand = options.get("demand")
    with located(None):
        levels = (
            None if demand is None else numbers.demand(listed(list(demand) if isinstance(demand, tuple) else demand))
        )
    sources, sinks = _names(listed(options.get("source"))), _names(listed(options.get("sink")))
    return overrides.with_question(network, sources, sinks, _terminals(options.get("terminals")), levels)


def read_options(options: Options) -> ReadOptions:
    choice(options.get("input_format"), "input_format", INPUT_FORMATS)
    choice(options.get("delimiter"), "delimiter", tuple(DELIMITER_NAMES))
    choice(options.get("decimal"), "decimal", ("point", "comma"))
    capacity = options.get("link_capacity")
    columns, ignored = _columns(options.get("columns") or {})
    return ReadOptions(
        input_format=options.get("input_format"),
        encoding=options.get("encoding"),
        delimiter=options.get("delimiter"),
        decimal=options.get("decimal"),
        header=options.get("header"),
        directed=options.get("directed"),
        ignore_direction=bool(options.get("ignore_direction")),
        columns=columns,
        ignored=ignored,
        sheet=options.get("sheet"),
        layer=options.get("layer"),
        snap=_metres(options.get("snap")),
        has_valves=bool(options.get("valves")),
        link_capacity=None if capacity is None else str(capacity),
        observer=options.get("observer") or Observer(),
    )


def _metres(distance: object) -> float | None:
    if distance is None:
        return None
    digits, unit = units.split_quantity(str(distance))
    with located(None):
        return float(1000 * units.kilometres(f"{digits} {unit or 'm'}", "--snap"))


def _columns(given: object) -> tuple[dict[str, dict[str, str]], dict[str, tuple[str, ...]]]:
    """For each table: the column that gives each field, and the columns to set aside."""
    if not isinstance(given, Mapping):
        raise InputError("columns maps each field to a column's name, as in {'capacity': 'speed'}")
    columns: dict[str, dict[str, str]] = {}
    ignored: dict[str, tuple[str, ...]] = {}
    for key, names in given.items():
        table, _, field = str(key).lower().replace("mtbf", "mttf").rpartition(".")
        table = table or "links"
        choice(table, "column", tuple(TABLES))
        choice(field, "column", (*TABLES[table].fields, _IGNORED))
        if field == _IGNORED:
            ignored[table] = (*ignored.get(table, ()), *several(names))
        else:
            columns.setdefault(table, {})[field] = str(names)
    return columns, ignored


def side_file_options(options: Options) -> ReadOptions:
    """For a file given beside the network, which has a layout of its own."""
    reading = read_options(options)
    return ReadOptions(encoding=reading.encoding, decimal=reading.decimal, observer=reading.observer)


def _names(names: Iterable[object]) -> list[str]:
    return [unicodedata.normalize("NFC", str(name)) for name in names]


def _terminals(value: str | Iterable[object] | None) -> list[str] | Literal["all"]:
    if value == "all":
        return "all"
    if isinstance(value, str):
        value = [name.strip() for name in next(csv.reader([" ".join(value.splitlines())], skipinitialspace=True), [])]
    return _names(value or ())
