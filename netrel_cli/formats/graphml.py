"""GraphML. NetworkX's reader is not used: it reorders links, rounds decimals and refuses mixed graphs."""

from __future__ import annotations

from dataclasses import replace

from netrel_cli.errors import InputError, Place
from netrel_cli.formats.options import ReadOptions
from netrel_cli.formats.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.xml_tree import Element
from netrel_cli.model.network import Network


def read_graphml(root: Element, place: Place, options: ReadOptions) -> Network:
    graphs = list(root.all("graph"))
    if len(graphs) != 1:
        raise InputError(f"a GraphML file must hold one graph, not {len(graphs)}", place)
    graph = graphs[0]
    for element in (*graph.all("hyperedge"), *graph.all("node", "graph")):
        raise InputError("hyperedges and nested graphs are not read", place.at(element.line))
    keys = {key.attributes.get("id", ""): key for key in root.all("key")}
    names = {code: key.attributes.get("attr.name", code) for code, key in keys.items()}
    defaults = [
        (key.attributes.get("for", "all"), names[code], key.text_at("default"))
        for code, key in keys.items()
        if key.text_at("default")
    ]
    unread = set()

    def values(element: Element) -> dict[str, str]:
        found = {name: value for scope, name, value in defaults if scope in (element.tag, "all")}
        for data in element.all("data"):
            code = data.attributes.get("key", "")
            found[names.get(code, code)] = data.text
            if data.children:
                unread.add("drawing styles")
                for shape in data.children:  # where yEd keeps a node's label
                    if label := shape.text_at("NodeLabel"):
                        found.setdefault("label", label)
        return found

    nodes = [NodeRecord(node.attributes.get("id", ""), values(node), node.line) for node in graph.all("node")]
    links = []
    for edge in graph.all("edge"):
        own = {key: edge.attributes[key] for key in ("id", "directed") if key in edge.attributes}
        ends = edge.attributes.get("source", ""), edge.attributes.get("target", "")
        links.append(LinkRecord(*ends, own | values(edge), edge.line))
    directed = {"directed": True, "undirected": False}.get(graph.attributes.get("edgedefault", ""))
    return replace(graph_from(nodes, links, directed, place, options, values(graph)), unread=tuple(unread))
