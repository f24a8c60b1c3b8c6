"""Node-link JSON, as NetworkX and D3 write it, and NetworkX graphs themselves."""

from __future__ import annotations

from typing import Any

from netrel_cli.errors import Place
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.tree import Items, Table, Tree, as_items, as_table, flattened, from_python, parse_json
from netrel_cli.model.network import Network


def is_node_link(tree: Tree) -> bool:
    if not isinstance(tree, Table) or not isinstance(tree.find("nodes"), Items):
        return False
    links = as_items(tree.find("links"))
    return not (links and isinstance(links[0], Table) and "from" in links[0])


def read_node_link_json(source: Source, options: ReadOptions) -> Network:
    return read_node_link(parse_json(source), source.place, options)


def read_node_link(tree: Tree, place: Place, options: ReadOptions, by_label: bool = True) -> Network:
    def values(value: Tree | None, what: str) -> dict[str, str]:
        return {str(key): flattened(item) for key, item in as_table(value, what, place).items()}

    top = as_table(tree, "the file", place)
    nodes = []
    for position, entry in enumerate(as_items(top.find("nodes"))):
        fields = values(entry, "a node")
        nodes.append(NodeRecord(fields.pop("id", str(position)), fields, entry.line))
    links = []
    for entry in (*as_items(top.find("links")), *as_items(top.find("edges"))):
        fields = values(entry, "a link")
        links.append(LinkRecord(fields.pop("source", ""), fields.pop("target", ""), fields, entry.line))
    stated = top.find("directed")
    with numbers.located(place):
        directed = None if stated is None else numbers.boolean(flattened(stated), "directed")
    structure = ("nodes", "links", "edges", "graph", "directed", "multigraph")
    attributes = {str(key): flattened(value) for key, value in top.items() if key not in structure}
    attributes |= values(top.find("graph"), "graph")
    return graph_from(nodes, links, directed, place, options, attributes, by_label)


def tree_of_graph(graph: Any, place: Place) -> Tree:
    """A NetworkX graph in node-link form. Each node is named by `str(node)`."""
    data = {
        "directed": graph.is_directed(),
        "graph": graph.graph,
        "nodes": [{**fields, "id": str(node)} for node, fields in graph.nodes(data=True)],
        "links": [{**fields, "source": str(a), "target": str(b)} for a, b, fields in graph.edges(data=True)],
    }
    return from_python(data, place)
