"""Build a network from flat records, which is what edge lists and other tools' formats come down to.

A reader only finds each link's ends and its named values, as in
("a", "b", {"Availability": "99%", "owner": "city"}). This module decides what they mean, in the same way for
every format. Values that give no field become attributes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.fields import (
    LINK_FIELDS,
    NUMERIC_FIELDS,
    PERCENT_UNITS,
    field_named,
    map_columns,
    unit_of,
)
from netrel_cli.formats.networks.settings import settings_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.numbers import BadValue, located
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.network import Link, Network, Node
from netrel_cli.model.quantities import Settings

_NODE_FIELDS = (*NUMERIC_FIELDS, "states", "type")
_GRAPH_LINK_FIELDS = tuple(field for field in LINK_FIELDS if field not in ("from", "to", "id"))


class NodeRecord(NamedTuple):
    id: str
    values: dict[str, str]
    line: int | None = None


class LinkRecord(NamedTuple):
    tail: str
    head: str
    values: dict[str, str]
    line: int | None = None


def default_direction(stated: bool | None, place: Place, options: ReadOptions) -> bool:
    if stated is None:
        return bool(options.directed)
    if options.directed not in (None, stated):
        said, option = ("directed", "--undirected") if stated else ("undirected", "--directed")
        options.observer.warn(f"{place}: the file says that it is {said}, so {option} has no effect")
    return stated


def with_link_capacity(settings: Settings, options: ReadOptions) -> Settings:
    if options.link_capacity is None or settings.states_capacity:
        return settings
    with located(None):
        return settings._replace(capacity=numbers.capacity(options.link_capacity, "--link-capacity"))


def links_from(
    records: Sequence[LinkRecord],
    mapping: Mapping[str, str],
    directed: bool,
    place: Place,
    options: ReadOptions,
) -> tuple[Link, ...]:
    """`mapping` names the value that gives each field; the other values become attributes."""
    used = set(mapping.values())
    in_percent = [field for field in ("p", "q") if unit_of(mapping.get(field, "")) in PERCENT_UNITS]
    links = []
    for number, (tail, head, values, line) in enumerate(records, 1):
        given = {field: values[column] for field, column in mapping.items() if values.get(column)}
        given |= {field: given[field].removesuffix("%") + "%" for field in in_percent if field in given}
        name = given.get("id") or f"e{number}"
        try:
            settings = with_link_capacity(settings_from(given), options)
            one_way = numbers.boolean(given["directed"], "directed") if "directed" in given else directed
            if "capacity" in options.columns and not settings.states_capacity:
                raise BadValue(f"it has no {shown(mapping['capacity'])}; --link-capacity gives such links one")
        except BadValue as error:
            raise InputError(f"link {shown(name)}: {error}", place.at(line)) from None
        attributes = {key: value for key, value in values.items() if value and key not in used}
        links.append(Link(name, tail, head, one_way, settings, attributes, place.at(line)))
    bare = [link for link in links if not link.settings.states_capacity]
    if "capacity" in mapping and 0 < len(bare) < len(links):
        advice = "1 is used unless --link-capacity gives another"
        options.observer.warn(f"{bare[0].place}: no capacity on {len(bare)} of the links; {advice}")
    return tuple(links)


def graph_from(
    nodes: Sequence[NodeRecord],
    links: Sequence[LinkRecord],
    directed: bool | None,
    place: Place,
    options: ReadOptions,
    attributes: Mapping[str, str] | None = None,
    by_label: bool = True,
) -> Network:
    """A network from a format that lists its nodes, and whose links refer to them by id."""
    if not nodes:
        raise InputError("the file has no nodes", place)
    names = _node_names(nodes, place, by_label)
    renamed = []
    for link in links:
        for end in link[:2]:
            if end not in names:
                raise InputError(f"a link ends at {shown(end)}, which is not a listed node", place.at(link.line))
        renamed.append(LinkRecord(names[link.tail], names[link.head], link.values, link.line))
    columns = dict.fromkeys(key for link in links for key in link.values)
    mapping = map_columns(columns, options.columns, place, _GRAPH_LINK_FIELDS)
    ids = {link.values.get("id") or None for link in links}
    if None not in ids and len(ids) == len(links):  # partial or repeated ids stay attributes
        mapping.setdefault("id", "id")
    built = (_node(record, names[record.id], place) for record in nodes)
    kept = dict(attributes or {})
    return Network(
        place,
        {node.name: node for node in built},
        links_from(renamed, mapping, default_direction(directed, place, options), place, options),
        name=kept.pop("name", "") or kept.get("label", ""),
        description=kept.pop("description", ""),
        attributes=kept,
    )


def _node_names(nodes: Sequence[NodeRecord], place: Place, by_label: bool) -> dict[str, str]:
    """A node goes by its label, by `label#id` if the label repeats, and by its id if it has none."""
    labels: dict[str, str] = {}
    for node in nodes:
        if node.id in labels or not node.id:
            fault = f"the node id {shown(node.id)} is given twice" if node.id else "a node has no id"
            raise InputError(fault, place.at(node.line))
        label = (node.values.get("label") or node.values.get("name") or "").strip() if by_label else ""
        labels[node.id] = label or node.id
    uses = Counter(labels.values())
    names = {key: label if uses[label] == 1 else f"{label}#{key}" for key, label in labels.items()}
    return names if len(set(names.values())) == len(names) else {key: key for key in names}


def _node(record: NodeRecord, name: str, place: Place) -> Node:
    given, attributes = {}, {}
    for key, value in record.values.items():
        field = field_named(key)
        if value and field and field in _NODE_FIELDS:
            given[field] = value
        elif value and not (key in ("label", "name") and value == name):
            attributes[key] = value
    if name != record.id:
        attributes["id"] = record.id
        if name.endswith(f"#{record.id}"):
            attributes.setdefault("label", name.removesuffix(f"#{record.id}"))
    where = place.at(record.line)
    with located(where, f"node {shown(name)}"):
        through = numbers.boolean(attributes.pop("through", "true"), "through")
        return Node(name, settings_from(given), attributes, through, where)
