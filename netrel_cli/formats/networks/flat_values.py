"""A network's parts as flat names and texts, for the writers of other tools' formats. Numbers have no units there."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache

from netrel_cli.formats.networks.devices import devices_as_text, is_read_as_a_device
from netrel_cli.formats.networks.electrical import electrical_as_text
from netrel_cli.formats.networks.fields import KIND_OF_DEVICE, LINK_TABLE, NODE_ATTRIBUTES, Column, meaning_of
from netrel_cli.formats.networks.settings import KEYS_WITH_UNITS, settings_as_text, unreadable_as_text
from netrel_cli.formats.text import numbers
from netrel_cli.model.network import Link, Network, Node
from netrel_cli.model.quantities import Settings

#: Attributes with these names would change the answer when the file is read back.
_RESERVED = ("label", "name", "through")
_HARMLESS_FIELDS = ("length", "weight")


def network_values(network: Network) -> dict[str, str]:
    texts = {**network.attributes, "name": network.name, "description": network.description}
    return {key: text for key, text in texts.items() if text}


def kept_attributes(
    attributes: Mapping[str, str], beside: Mapping[str, str] | None = None, has_devices: bool = False
) -> dict[str, str]:
    """Attributes, renamed where a reader would take them for a field, or where they would hide one `beside` them."""

    stated = {meaning[0] for key in beside or () if (meaning := _meaning(key))}

    def clashes(key: str) -> bool:
        field, _ = _meaning(key) or (None, None)
        if field in KIND_OF_DEVICE:  # a column of labels, such as the kinds of valve, is read as an attribute again
            return has_devices or is_read_as_a_device(attributes[key], field)
        return key in _RESERVED or key in (beside or ()) or field in stated or field not in (None, *_HARMLESS_FIELDS)

    return {f"attr_{key}" if clashes(key) else key: text for key, text in attributes.items()}


@lru_cache(maxsize=1024)
def _meaning(key: str) -> tuple[str, Column] | None:
    return meaning_of(key, LINK_TABLE) or meaning_of(key, NODE_ATTRIBUTES)


def setting_values(settings: Settings) -> dict[str, str]:
    """Fractions in place of percentages, and times, rates and lengths in netrel's own units."""
    texts = settings_as_text(settings)
    for key in texts.keys() & {"p", "q"}:
        if texts[key].endswith("%"):
            texts[key] = f"{Decimal(texts[key][:-1].strip()).scaleb(-2):f}"
    for quantity in filter(None, settings.life):
        if quantity.key in texts and quantity.key in KEYS_WITH_UNITS and not numbers.is_number(texts[quantity.key]):
            del texts[quantity.key]
            # A bare `length` could be in any unit, whoever reads it.
            texts["length_km" if quantity.key == "length" else quantity.key] = repr(float(quantity.value()))
    return texts


def node_values(node: Node) -> dict[str, str]:
    weight = {"weight": node.weight.text} if node.weight else {}
    return setting_values(node.settings) | weight | ({} if node.through else {"through": "false"})


def own_link_values(link: Link) -> dict[str, str]:
    """Its settings, its devices and its reactance."""
    devices, time = devices_as_text(link.devices), link.devices.switching_time
    if time and not numbers.is_number(devices.get("switching_time", "0")):
        devices["switching_time"] = repr(float(time.value()))
    return setting_values(link.settings) | devices | electrical_as_text(link.electrical)


def link_attributes(link: Link) -> dict[str, str]:
    return unreadable_as_text(*link.settings.life, link.devices.switching_time, *link.electrical) | dict(
        link.attributes
    )


def link_values(network: Network) -> list[dict[str, str]]:
    some_state = any(link.settings.capacity is not None for link in network.links)
    rows = []
    for link in network.links:
        values = own_link_values(link)
        if some_state and not link.settings.states_capacity:
            values["capacity"] = "1"
        rows.append(values | kept_attributes(link_attributes(link), values, network.has_devices))
    return rows
