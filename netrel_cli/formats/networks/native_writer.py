"""Networks as netrel's own YAML and JSON, one link to a line."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from netrel_cli.formats.networks.devices import devices_as_text
from netrel_cli.formats.networks.electrical import electrical_as_text
from netrel_cli.formats.networks.flat_values import link_attributes
from netrel_cli.formats.networks.native import NETWORK_FORMAT_VERSION
from netrel_cli.formats.networks.settings import is_readable, settings_as_text, unreadable_as_text
from netrel_cli.model.network import Link, Network, Node, Supply
from netrel_cli.model.quantities import Settings, plain

_JSON_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?", re.ASCII)
_PLAIN_YAML = re.compile(r"[^\W\d][\w.]*( [\w.]+)*")
_LISTS = ("links", "supplies", "risk_groups")  # written with an entry to a line
_YAML_WORDS = {"true", "false", "yes", "no", "on", "off", "null", "y", "n"}


class _Number(str):
    """Digits that are written as they are, without quotes."""


def _number(value: object) -> str:
    text = str(value)
    return _Number(text) if _JSON_NUMBER.fullmatch(text) else text


def _native_settings(settings: Settings) -> dict[str, Any]:
    fields: dict[str, Any] = {k: v if k == "type" else _number(v) for k, v in settings_as_text(settings).items()}
    if settings.states:
        fields["states"] = {_number(plain(state)): _number(p) for state, p in zip(*settings.states, strict=True)}
    return fields


def _native(network: Network) -> dict[str, Any]:
    """The structure of a network file. Types and defaults are written out on each link."""
    question = network.question
    directed = bool(network.links) and all(link.directed for link in network.links)
    linked = {end for link in network.links for end in (link.tail, link.head)}

    def link_entry(link: Link) -> dict[str, Any]:
        entry = {
            "id": link.id,
            "from": link.tail,
            "to": link.head,
            "directed": link.directed and not directed,
        }
        if link.reverse_capacity is not None:
            entry["reverse_capacity"] = _number(plain(link.reverse_capacity))
        texts = devices_as_text(link.devices) | electrical_as_text(link.electrical)
        more = {key: text == "true" if key == "controllable" else _number(text) for key, text in texts.items()}
        return _filled(entry | _native_settings(link.settings) | more | {"attributes": link_attributes(link)})

    def node_entry(node: Node) -> dict[str, Any]:
        attributes = unreadable_as_text(*node.settings.life, node.weight) | dict(node.attributes)
        weight = {"weight": _number(node.weight.text)} if node.weight and is_readable(node.weight) else {}
        entry = _filled({"isolated": node.name not in linked, "attributes": attributes})
        return _native_settings(node.settings) | weight | ({} if node.through else {"through": False}) | entry

    def supply_entry(supply: Supply) -> dict[str, Any]:
        attributes = unreadable_as_text(*supply.settings.life) | dict(supply.attributes)
        return _filled(
            {"id": supply.id, "node": supply.node, **_native_settings(supply.settings), "attributes": attributes}
        )

    def one_or_list(values: Iterable[Any]) -> Any:
        listed = list(values)
        return listed[0] if len(listed) == 1 else listed

    demand = question.demand or ()
    nodes = {name: node_entry(node) for name, node in network.nodes.items()}
    document = {
        "version": _Number(NETWORK_FORMAT_VERSION),
        "name": network.name,
        "description": network.description,
        "attributes": dict(network.attributes),
        "directed": directed,
        "source": one_or_list(question.sources),
        "sink": one_or_list(question.sinks),
        "terminals": "all" if question.terminals == "all" else list(question.terminals),
        "demand": "all" if demand == "all" else one_or_list(_number(plain(level)) for level in demand),
        "demands": {name: _number(plain(amount)) for name, amount in question.sink_demands},
        "nodes": nodes if any(nodes.values()) else {},  # all or none, so that their order is kept
        "links": [link_entry(link) for link in network.links],
        "supplies": [supply_entry(supply) for supply in network.supplies],
        "risk_groups": [
            {"id": group.id, **_native_settings(group.settings), "members": list(group.members)}
            for group in network.risk_groups
            if group.members
        ],
    }
    return {key: value for key, value in document.items() if value or key == "links"}


def _filled(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value}


def _inline(value: Any, yaml: bool) -> str:
    """One line of JSON or flow-style YAML. Neither library can write a decimal exactly as it was typed."""
    if isinstance(value, dict):
        entries = (f"{_inline(k if yaml else ''.join(k), yaml)}: {_inline(v, yaml)}" for k, v in value.items())
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_inline(item, yaml) for item in value) + "]"
    if isinstance(value, _Number):
        return value
    if yaml and isinstance(value, str) and _PLAIN_YAML.fullmatch(value) and value.lower() not in _YAML_WORDS:
        return value
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]", lambda odd: f"\\u{ord(odd[0]):04x}", text)


def yaml_text(network: Network) -> str:
    lines = []
    for key, value in _native(network).items():
        if key in _LISTS and value:
            lines += [f"{key}:", *(f"  - {_inline(item, True)}" for item in value)]
        elif isinstance(value, dict):
            lines += [f"{key}:", *(f"  {_inline({name: item}, True)[1:-1]}" for name, item in value.items())]
        else:
            lines.append(f"{key}: {_inline(value, True)}")
    return "\n".join(lines) + "\n"


def json_text(network: Network) -> str:
    entries = []
    for key, value in _native(network).items():
        text = _inline(value, False)
        if key in _LISTS and value:
            text = "[\n" + ",\n".join(f"    {_inline(item, False)}" for item in value) + "\n  ]"
        elif isinstance(value, dict):
            text = "{\n" + ",\n".join(f"    {_inline({k: v}, False)[1:-1]}" for k, v in value.items()) + "\n  }"
        entries.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(entries) + "\n}\n"
