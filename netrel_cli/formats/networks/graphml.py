"""GraphML. NetworkX's reader is not used: it reorders links, rounds decimals and refuses mixed graphs."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from xml.sax.saxutils import escape, quoteattr

from netrel_cli.errors import InputError, Place
from netrel_cli.formats.networks.flat_values import kept_attributes, link_values, network_values, node_values
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.xml_tree import Element
from netrel_cli.model.network import Network

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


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


def graphml_text(network: Network) -> str:
    keys: dict[tuple[str, str], str] = {}

    def data(scope: str, values: Mapping[str, str]) -> str:
        codes = {name: keys.setdefault((scope, name), f"d{len(keys)}") for name in values}
        return "".join(f'<data key="{codes[name]}">{escape(value)}</data>' for name, value in values.items())

    directed = all(link.directed for link in network.links)
    body = [data("graph", network_values(network))]
    for node in network.nodes.values():
        values = node_values(node) | kept_attributes(node.attributes)
        body.append(f"<node id={quoteattr(node.name)}>{data('node', values)}</node>")
    for link, fields in zip(network.links, link_values(network), strict=True):
        ends = f"id={quoteattr(link.id)} source={quoteattr(link.tail)} target={quoteattr(link.head)}"
        exception = ' directed="true"' if link.directed and not directed else ""
        body.append(f"<edge {ends}{exception}>{data('edge', fields)}</edge>")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'  <key id="{c}" for="{scope}" attr.name={quoteattr(n)} attr.type="string"/>'
            for (scope, n), c in keys.items()
        ),
        f'  <graph edgedefault="{"directed" if directed else "undirected"}">',
        *(f"    {line}" for line in body if line),
        "  </graph>",
        "</graphml>\n",
    ]
    return _NOT_XML.sub("\ufffd", "\n".join(lines))
