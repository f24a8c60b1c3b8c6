"""Networks as DOT, for Graphviz to draw."""

from __future__ import annotations

from collections.abc import Mapping

from netrel_cli.formats.networks.flat_values import link_attributes, network_values, node_values, own_link_values
from netrel_cli.model.network import Network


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
    about = prefixed(network_values(network))
    lines = [
        f"{'digraph' if one_way else 'graph'} {_dot_string(network.name)} {{",
        f"  graph {listed(about, '')};",
    ]
    for node in network.nodes.values():
        lines.append(f"  {_dot_string(node.name)} {listed(node_values(node) | prefixed(node.attributes), node.name)};")
    for link in network.links:
        drawing = {"dir": "none"} if one_way and not link.directed else {}
        values = listed(own_link_values(link) | prefixed(link_attributes(link)), link.id, id=link.id, **drawing)
        lines.append(f"  {_dot_string(link.tail)} {'->' if one_way else '--'} {_dot_string(link.head)} {values};")
    return "\n".join([*lines, "}\n"])
