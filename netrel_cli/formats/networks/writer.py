"""Write a network in a chosen format, and say what that format cannot hold."""

from __future__ import annotations

from netrel_cli.control import Observer
from netrel_cli.formats.networks.catalogue import FORMATS, Holds
from netrel_cli.model.network import Network, Question
from netrel_cli.model.overrides import with_switching_times_stated
from netrel_cli.model.quantities import Settings


def network_text(network: Network, file_format: str, observer: Observer) -> str:
    """`file_format` is one of the catalogue's OUTPUT_FORMATS."""
    write = FORMATS[file_format].writer()
    assert write is not None
    if file_format == "geojson":
        from netrel_cli.formats.networks.geojson_writer import Map

        Map(network).warn_of_doubts(observer)
    return write(with_switching_times_stated(network))


def left_out(network: Network, file_format: str) -> list[str]:
    """What the network, or the file that it came from, has and the new file will not."""
    holds = FORMATS[file_format].holds
    content: dict[str, object] = {}
    if Holds.MODEL not in holds:
        content["the question (source, sink, terminals, demand)"] = network.question != Question()
        content["the reverse capacities"] = any(link.reverse_capacity is not None for link in network.links)
        content["the supplies"] = network.supplies
        content["the risk groups"] = network.risk_groups
    if Holds.NODES not in holds:
        nodes = network.nodes.values()
        linked = {end for link in network.links for end in (link.tail, link.head)}
        content["the network's description and attributes"] = network.description or network.attributes
        content["the nodes' settings"] = any(
            node.settings != Settings() or node.weight or not node.through for node in nodes
        )
        content["the nodes' attributes"] = any(node.attributes for node in nodes)
        content["the nodes that have no link"] = len(linked) < len(nodes)
    lost = dict.fromkeys(each.what for each in network.unused if not each.is_kept)
    return [*lost, *(what for what, present in content.items() if present)]
