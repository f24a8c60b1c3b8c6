"""JSON that lists nodes and links, as NetworkX, D3, rustworkx and Cytoscape write it, and NetworkX graphs."""

from __future__ import annotations

from typing import Any

from netrel_cli.errors import InputError, Place, located
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.tree import (
    Items,
    Table,
    Text,
    Tree,
    as_items,
    as_table,
    flattened,
    from_python,
    parse_json,
)
from netrel_cli.model.network import Network

_STRUCTURE = ("nodes", "links", "edges", "adjacency", "elements", "graph", "data", "attrs", "directed", "multigraph")


def is_node_link(tree: Tree) -> bool:
    """netrel's own files have a mapping of nodes, if any, and links with no `source`."""
    if not isinstance(tree, Table):
        return False
    if not isinstance(tree.find("nodes"), Items):
        return "elements" in tree
    links = as_items(tree.find("links"))
    return not (links and isinstance(links[0], Table) and "from" in links[0] and "source" not in links[0])


def read_node_link_json(source: Source, options: ReadOptions) -> Network:
    return read_node_link(parse_json(source), source.place, options)


def read_node_link(tree: Tree, place: Place, options: ReadOptions, from_graph: bool = False) -> Network:
    """With `from_graph`, nodes go by their ids, and a link's `directed` is netrel's own field."""
    top = as_table(tree, "the file", place)
    node_entries, link_entries = _entries(top, place)
    nodes = []
    for position, entry in enumerate(node_entries):
        fields = _values(entry, "a node", place)
        nodes.append(NodeRecord(fields.pop("id", str(position)), fields, entry.line))
    links = [_link(entry, place, from_graph) for entry in link_entries]
    if "adjacency" in top:
        links += _adjacent_links(top, nodes, place)
    attributes = {str(key): flattened(value) for key, value in top.items() if key not in _STRUCTURE}
    for key in ("graph", "data", "attrs"):
        attributes |= _values(top[Text(key)], key, place) if isinstance(top.find(key), Table) else {}
    # rustworkx's ids are what its users know their nodes by, and any label is one value among others.
    by_label = not from_graph and not any(
        isinstance(each, Table) and {"id", "data"} <= each.keys() for each in node_entries
    )
    return graph_from(nodes, _by_id(links, nodes), _is_directed(top, place), place, options, attributes, by_label)


def _is_directed(top: Table, place: Place) -> bool | None:
    stated = top.find("directed")
    with located(place):
        return None if stated is None else numbers.boolean(flattened(stated), "directed")


def _entries(top: Table, place: Place) -> tuple[list[Tree], list[Tree]]:
    """Those of the nodes, and those of the links."""
    elements = top.find("elements")
    if isinstance(elements, Items):  # Cytoscape's flat form
        is_link = ["source" in _values(entry, "an element", place) for entry in elements]
        return [e for e, link in zip(elements, is_link, strict=True) if not link], [
            e for e, link in zip(elements, is_link, strict=True) if link
        ]
    lists = top if elements is None else as_table(elements, "elements", place)
    if elements is None and lists.keys().isdisjoint(("links", "edges", "adjacency")):
        raise InputError("this lists nodes, but has no key links or edges", place)
    return as_items(lists.find("nodes")), [*as_items(lists.find("links")), *as_items(lists.find("edges"))]


def _values(entry: Tree, what: str, place: Place) -> dict[str, str]:
    """An entry's values, with those that it nests under `data` or `attributes` beside them."""
    own: dict[str, str] = {}
    nested: dict[str, str] = {}
    for key, value in as_table(entry, what, place).items():
        if key in ("data", "attributes", "properties") and isinstance(value, Table):
            nested |= {str(name): flattened(item) for name, item in value.items()}
        elif key in ("source", "target") and isinstance(value, Table) and "id" in value:  # after D3's simulation
            own[str(key)] = flattened(value[Text("id")])
        else:
            own[str(key)] = flattened(value)
    return nested | own


def _link(entry: Tree, place: Place, from_graph: bool) -> LinkRecord:
    fields = _values(entry, "a link", place)
    keys = ("source", "target") if "source" in fields else ("from", "to")
    with located(place):
        directed = (
            numbers.boolean(fields.pop("directed"), "directed") if from_graph and fields.get("directed") else None
        )
    return LinkRecord(fields.pop(keys[0], ""), fields.pop(keys[1], ""), fields, entry.line, directed)


def _adjacent_links(top: Table, nodes: list[NodeRecord], place: Place) -> list[LinkRecord]:
    """NetworkX's `adjacency_data` has a list for each node, and an undirected link in those of both its ends."""
    position = {node.id: index for index, node in enumerate(nodes)}
    directed, links = _is_directed(top, place), []
    for node, entries in zip(nodes, as_items(top.find("adjacency")), strict=False):
        for entry in as_items(entries):
            fields = _values(entry, "a link", place)
            head = fields.pop("id", "")
            if directed or position.get(head, len(nodes)) >= position[node.id]:
                links.append(LinkRecord(node.id, head, fields, entry.line))
    return links


def _by_id(links: list[LinkRecord], nodes: list[NodeRecord]) -> list[LinkRecord]:
    """D3's links may give the positions of their nodes. That is clear only where no id is a position too."""
    id_at = {str(position): node.id for position, node in enumerate(nodes)}
    if any(node.id in id_at for node in nodes) or not all(end in id_at for link in links for end in link[:2]):
        return links
    return [link._replace(tail=id_at[link.tail], head=id_at[link.head]) for link in links]


def tree_of_graph(graph: Any, place: Place) -> Tree:
    """A NetworkX graph in node-link form. Each node is named by `str(node)`."""
    data = {
        "directed": graph.is_directed(),
        "graph": graph.graph,
        "nodes": [{**fields, "id": str(node)} for node, fields in graph.nodes(data=True)],
        "links": [{**fields, "source": str(a), "target": str(b)} for a, b, fields in graph.edges(data=True)],
    }
    return from_python(data, place)
