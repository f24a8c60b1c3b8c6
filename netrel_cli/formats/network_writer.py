"""Choose a network's writer, and say what its format cannot hold."""

from __future__ import annotations

from netrel_cli.formats.foreign_writers import csv_text, dot_text, graphml_text
from netrel_cli.formats.native_writer import json_text, yaml_text
from netrel_cli.model.network import Network, Question
from netrel_cli.model.quantities import Settings

WRITERS = {"yaml": yaml_text, "json": json_text, "csv": csv_text, "graphml": graphml_text, "dot": dot_text}


def left_out(network: Network, file_format: str) -> list[str]:
    """What the network, or the file that it came from, has and the new file will not."""
    content: dict[str, object] = {}
    if file_format not in ("yaml", "json"):
        content["the question (source, sink, terminals, demand)"] = network.question != Question()
        content["the risk groups"] = network.risk_groups
    if file_format == "csv":
        nodes = network.nodes.values()
        linked = {end for link in network.links for end in (link.tail, link.head)}
        content["the network's description and attributes"] = network.description or network.attributes
        content["the nodes' settings"] = any(node.settings != Settings() or not node.through for node in nodes)
        content["the nodes' attributes"] = any(node.attributes for node in nodes)
        content["the nodes that have no link"] = len(linked) < len(nodes)
    return [*network.unread, *(what for what, present in content.items() if present)]
