"""Networks as GraphML, with numbers declared as numbers, so that other programs can compute with them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from xml.sax.saxutils import escape, quoteattr

from netrel_cli.formats.networks.flat_values import kept_attributes, link_values, network_values, node_values
from netrel_cli.model.network import Network

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
#: A key has the first type that all its values fit. Digits with a leading zero are a name.
_TYPES = {
    "boolean": re.compile("true|false"),
    "long": re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII),
    "double": re.compile(r"-?((0|[1-9]\d{0,17})(\.\d*)?|\.\d+)([eE][+-]?\d+)?|inf", re.ASCII),
    "string": re.compile(".*", re.DOTALL),
}
_NAMES = ("name", "description", "label", "id", "type", "states")
_AMOUNTS = ("p", "q", "capacity")


def graphml_text(network: Network) -> str:
    keys = _Keys()
    directed = all(link.directed for link in network.links)
    body = [keys.data("graph", network_values(network))]
    for node in network.nodes.values():
        values = node_values(node) | kept_attributes(node.attributes, node_values(node))
        body.append(f"<node id={quoteattr(node.name)}>{keys.data('node', values)}</node>")
    for link, fields in zip(network.links, link_values(network), strict=True):
        ends = f"id={quoteattr(link.id)} source={quoteattr(link.tail)} target={quoteattr(link.head)}"
        exception = ' directed="true"' if link.directed and not directed else ""
        body.append(f"<edge {ends}{exception}>{keys.data('edge', fields)}</edge>")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *keys.declarations(),
        f'  <graph edgedefault="{"directed" if directed else "undirected"}">',
        *(f"    {line}" for line in body if line),
        "  </graph>",
        "</graphml>\n",
    ]
    return _NOT_XML.sub("\ufffd", "\n".join(lines))


class _Keys:
    def __init__(self) -> None:
        self._codes: dict[tuple[str, str], str] = {}
        self._values: defaultdict[tuple[str, str], set[str]] = defaultdict(set)

    def data(self, scope: str, values: Mapping[str, str]) -> str:
        tags = []
        for name, value in values.items():
            code = self._codes.setdefault((scope, name), f"d{len(self._codes)}")
            self._values[scope, name].add(value)
            tags.append(f'<data key="{code}">{escape(value)}</data>')
        return "".join(tags)

    def declarations(self) -> list[str]:
        return [
            f'  <key id="{code}" for="{scope}" attr.name={quoteattr(name)} attr.type="{self._type(scope, name)}"/>'
            for (scope, name), code in self._codes.items()
        ]

    def _type(self, scope: str, name: str) -> str:
        if name in _NAMES:
            return "string"
        fitting = next(kind for kind, form in _TYPES.items() if all(map(form.fullmatch, self._values[scope, name])))
        return "double" if name in _AMOUNTS and fitting != "long" else fitting
