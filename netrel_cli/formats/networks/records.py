"""Build a network from flat records, which is what other tools' graph formats come down to.

A reader only finds each link's ends and its named values, as in ("a", "b", {"Availability": "99%", "owner": "city"}).
What they mean is decided from here on, in the same way for every format. Values that give no field become attributes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.fields import LINK_ATTRIBUTES, NODE_ATTRIBUTES, Column
from netrel_cli.formats.networks.links import links_from
from netrel_cli.formats.networks.nodes import nodes_from
from netrel_cli.formats.networks.rows import NamedRows
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.network import Network, Node
from netrel_cli.model.overrides import without_nodes

_NO_LABEL = ("", "nan", "NaN")


class NodeRecord(NamedTuple):
    id: str
    values: dict[str, str]
    line: int | None = None


class LinkRecord(NamedTuple):
    tail: str
    head: str
    values: dict[str, str]
    line: int | None = None
    directed: bool | None = None  # if the format itself says so of this link


def graph_from(
    nodes: Sequence[NodeRecord],
    links: Sequence[LinkRecord],
    directed: bool | None,
    place: Place,
    options: ReadOptions,
    attributes: Mapping[str, str] | None = None,
    by_label: bool = True,
) -> Network:
    """A network from a format that lists its nodes, and whose links refer to them by id.

    `directed` is what the format says of all its links, if anything, and `attributes` are the graph's own.
    """
    if not nodes:
        raise InputError("the file has no nodes", place)
    names = _node_names(nodes, place, by_label)
    cells = _link_cells(links, place, options)
    try:
        tails, heads = [names[link.tail] for link in links], [names[link.head] for link in links]
    except KeyError:
        link, end = next((link, end) for link in links for end in link[:2] if end not in names)
        raise InputError(f"a link ends at {shown(end)}, which is not a listed node", place.at(link.line)) from None
    listed = links_from(cells, tails, heads, directed, [link.directed for link in links])
    rows = NamedRows([node.values for node in nodes], [node.line for node in nodes], place)
    node_cells = Cells(rows, NODE_ATTRIBUTES, options, "node")
    built, out_of_service = nodes_from(node_cells, list(names.values()))
    kept = dict(attributes or {})
    network = replace(
        listed.with_nodes({node.name: _with_aliases(node, key) for node, key in zip(built, names, strict=True)}, place),
        name=kept.pop("name", "") or kept.get("label", ""),
        description=kept.pop("description", ""),
        attributes=kept,
        unused=(*listed.unused, *unused.columns(node_cells)),
    )
    return without_nodes(network, out_of_service)


def _link_cells(links: Sequence[LinkRecord], place: Place, options: ReadOptions) -> Cells:
    rows = NamedRows([link.values for link in links], [link.line for link in links], place)
    cells = Cells(rows, LINK_ATTRIBUTES, options, "link")
    ids = set(rows.cells("id"))
    if "" not in ids and len(ids) == len(links):  # partial or repeated ids stay attributes
        cells.columns.setdefault("id", Column("id"))
    # OpenStreetMap's lengths are metres, and OSMnx does not say so.
    if "osmid" in rows.headings and "length" in cells.columns and not cells.columns["length"].unit:
        cells.columns["length"] = cells.columns["length"]._replace(unit="m")
    return cells


def _node_names(nodes: Sequence[NodeRecord], place: Place, by_label: bool) -> dict[str, str]:
    """A node goes by its label, by `label#id` if the label repeats, and by its id if it has none."""
    labels: dict[str, str] = {}
    for key, values, line in nodes:
        if key in labels or not key:
            raise InputError(f"the node id {shown(key)} is given twice" if key else "a node has no id", place.at(line))
        label = (values.get("label") or values.get("name") or "").strip() if by_label and values else ""
        labels[key] = key if label in _NO_LABEL else label
    uses = Counter(labels.values())
    if len(uses) == len(labels):
        return labels
    names = {key: label if uses[label] == 1 else f"{label}#{key}" for key, label in labels.items()}
    return names if len(set(names.values())) == len(names) else {key: key for key in names}


def _with_aliases(node: Node, key: str) -> Node:
    """With whichever of its id and its label is not its name as an attribute, so that options can use either."""
    if node.name == key and "label" not in node.attributes and "name" not in node.attributes:
        return node
    attributes = {k: text for k, text in node.attributes.items() if not (k in ("label", "name") and text == node.name)}
    if node.name != key:
        attributes["id"] = key
        if node.name.endswith(f"#{key}"):
            attributes.setdefault("label", node.name.removesuffix(f"#{key}"))
    return node._replace(attributes=attributes)
