"""A network's parts as flat names and texts, for the writers of other tools' formats."""

from __future__ import annotations

from collections.abc import Mapping

from netrel_cli.formats.networks.fields import field_named
from netrel_cli.formats.networks.settings import settings_as_text
from netrel_cli.model.network import Network, Node


def network_values(network: Network) -> dict[str, str]:
    texts = {**network.attributes, "name": network.name, "description": network.description}
    return {key: text for key, text in texts.items() if text}


def kept_attributes(attributes: Mapping[str, str]) -> dict[str, str]:
    """Attributes, renamed where a reader would take them for a field."""
    reserved = ("label", "name", "through")
    return {f"attr_{key}" if field_named(key) or key in reserved else key: v for key, v in attributes.items()}


def node_values(node: Node) -> dict[str, str]:
    return settings_as_text(node.settings) | ({} if node.through else {"through": "false"})


def link_values(network: Network) -> list[dict[str, str]]:
    some_state = any(link.settings.capacity is not None for link in network.links)
    return [
        settings_as_text(link.settings)
        | ({"capacity": "1"} if some_state and not link.settings.states_capacity else {})
        | kept_attributes(link.attributes)
        for link in network.links
    ]
