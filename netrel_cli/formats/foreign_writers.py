"""Networks in other tools' formats: CSV, GraphML and DOT."""

from __future__ import annotations

import re
from collections.abc import Mapping
from xml.sax.saxutils import escape, quoteattr

from netrel_cli.formats.escaping import escape_formula, quoted
from netrel_cli.formats.fields import field_named, settings_as_text
from netrel_cli.model.network import Network, Node

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _about(network: Network) -> dict[str, str]:
    texts = {**network.attributes, "name": network.name, "description": network.description}
    return {key: text for key, text in texts.items() if text}


def _kept(attributes: Mapping[str, str]) -> dict[str, str]:
    """Attributes, renamed where a reader would take them for a field."""
    reserved = ("label", "name", "through")
    return {f"attr_{key}" if field_named(key) or key in reserved else key: v for key, v in attributes.items()}


def _node_fields(node: Node) -> dict[str, str]:
    return settings_as_text(node.settings) | ({} if node.through else {"through": "false"})


def _link_fields(network: Network) -> list[dict[str, str]]:
    some_state = any(link.settings.capacity is not None for link in network.links)
    return [
        settings_as_text(link.settings)
        | ({"capacity": "1"} if some_state and not link.settings.states_capacity else {})
        | _kept(link.attributes)
        for link in network.links
    ]


def csv_text(network: Network) -> str:
    one_way = any(link.directed for link in network.links)
    rows = [
        {"id": link.id, "from": link.tail, "to": link.head}
        | ({"directed": str(link.directed).lower()} if one_way else {})
        | fields
        for link, fields in zip(network.links, _link_fields(network), strict=True)
    ]
    columns = list(dict.fromkeys(["id", "from", "to", *(key for row in rows for key in row)]))
    table = [columns, *([row.get(column, "") for column in columns] for row in rows)]
    return "".join(",".join(quoted(escape_formula(cell)) for cell in line) + "\n" for line in table)


def graphml_text(network: Network) -> str:
    keys: dict[tuple[str, str], str] = {}

    def data(scope: str, values: Mapping[str, str]) -> str:
        codes = {name: keys.setdefault((scope, name), f"d{len(keys)}") for name in values}
        return "".join(f'<data key="{codes[name]}">{escape(value)}</data>' for name, value in values.items())

    directed = all(link.directed for link in network.links)
    body = [data("graph", _about(network))]
    for node in network.nodes.values():
        body.append(
            f"<node id={quoteattr(node.name)}>{data('node', _node_fields(node) | _kept(node.attributes))}</node>"
        )
    for link, fields in zip(network.links, _link_fields(network), strict=True):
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


def _dot_string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def dot_text(network: Network) -> str:
    def listed(own: Mapping[str, str], label: str, **drawing: str) -> str:
        # Graphviz acts on keys such as image and URL, so attributes get a prefix; it expands & in labels.
        values = {"label": label.replace("&", "&amp;"), **drawing, **own}
        return "[" + ", ".join(f"{_dot_string(key)}={_dot_string(value)}" for key, value in values.items()) + "]"

    def prefixed(attributes: Mapping[str, str]) -> dict[str, str]:
        return {f"attr_{key}": value for key, value in attributes.items()}

    one_way = any(link.directed for link in network.links)
    about = prefixed(_about(network))
    lines = [
        f"{'digraph' if one_way else 'graph'} {_dot_string(network.name)} {{",
        f"  graph {listed(about, '')};",
    ]
    for node in network.nodes.values():
        lines.append(f"  {_dot_string(node.name)} {listed(_node_fields(node) | prefixed(node.attributes), node.name)};")
    for link in network.links:
        drawing = {"dir": "none"} if one_way and not link.directed else {}
        values = listed(settings_as_text(link.settings) | prefixed(link.attributes), link.id, **drawing)
        lines.append(f"  {_dot_string(link.tail)} {'->' if one_way else '--'} {_dot_string(link.head)} {values};")
    return "\n".join([*lines, "}\n"])
