"""Zones that mostly mean that devices are missing from a file."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.zones.outages import Outages
from netrel_cli.algorithms.zones.plant import AT_LAST
from netrel_cli.analysis.problems.service import node_weights
from netrel_cli.analysis.problems.zones import Equipment
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.errors import BadValue, InputError, listing, shown
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Settings

_FEWEST_LINKS_FOR_A_WARNING = 4  # in a zone that holds most of them


@without_garbage_collection()
def warn_of_doubtful_zones(network: Network, control: Control) -> None:
    equipment, links = Equipment(network), network.links
    of_links = equipment.zones[: len(links)]
    sizes = np.bincount(of_links)
    if 2 * sizes.max() > len(links) and sizes.max() >= _FEWEST_LINKS_FOR_A_WARNING:
        first = links[int(sizes.argmax())]
        fact = f"one zone holds {sizes.max():,} of the {len(links):,} links, {shown(first.id)} among them"
        control.observer.warn(f"{first.place}: {fact}, and any fault in it takes them all out; are devices missing?")
    at_sources = {name: equipment.zones[equipment.nodes[name]] for name in network.origins}
    beside = np.flatnonzero(np.isin(of_links, list(at_sources.values()))).tolist()
    if failing := [index for index in beside if _may_fail(links[index].settings)]:
        struck = set(of_links[failing].tolist())
        names = listing((name for name, zone in at_sources.items() if zone in struck), 5)
        first = links[failing[0]]
        fact = f"a fault in a link such as {shown(first.id)} takes out a source with it"
        control.observer.warn(f"{first.place}: no device stands between links and the source at {names}, so {fact}")
    if network.origins and any(link.devices.normally_open for link in links):
        _warn_of_customers_on_ties(equipment, control)


def _may_fail(settings: Settings) -> bool:
    with suppress(BadValue):
        return settings.odds()[0] != 0
    return True


def _warn_of_customers_on_ties(equipment: Equipment, control: Control) -> None:
    network, no_faults = equipment.network, Ragged.of([])
    at_once, at_last = (
        Outages(equipment.carrying_plant, equipment.any_timing, time, no_faults, control).is_reached
        for time in (0.0, AT_LAST)
    )
    waits = (at_last & ~at_once).tolist()
    names = [name for name, element in equipment.nodes.items() if waits[element]]
    with suppress(InputError):  # a question that needs the weights says what is wrong with them
        names = [name for name, weight in zip(names, node_weights(network, names), strict=True) if weight]
    if names:
        fact = f"with nothing failed, only an open tie leads to {listing(names, 5)}"
        control.observer.warn(f"{network.nodes[names[0]].place}: {fact}, and it is taken to close when needed")
