"""From a network with devices to a `Plant`, and the way back."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.zones.plant import BREAKER, OPEN, SOLID, SWITCH, Plant, Timing, zones_at
from netrel_cli.errors import InputError, located, shown
from netrel_cli.jit import Array
from netrel_cli.model.devices import Devices, Ends
from netrel_cli.model.network import Link, Network, Node, Supply
from netrel_cli.model.quantities import Settings

_SOLID_SEAT, _SEAT_APART = -2, -1  # the seats that follow those of the links' ends
_KINDS = {None: SOLID, "switch": SWITCH, "breaker": BREAKER, "normally_open": OPEN}


class Equipment:
    """Numbers a network's elements: its links, its nodes, its supplies or sources, any outlets, and the root.

    Link i has the seats 2i and 2i + 1. A node that nothing may pass through sends from an *outlet*, if it has a supply.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.nodes = {name: element for element, name in enumerate(network.nodes, len(network.links))}
        self._first_supply = len(network.links) + len(network.nodes)
        self._fed = [supply.node for supply in network.supplies] or list(network.origins)

    def settings(self) -> list[Settings]:
        """Of the first elements: the links, the nodes and the supplies."""
        network = self.network
        kinds: list[Iterable[Link | Node | Supply]] = [network.links, network.nodes.values(), network.supplies]
        return [each.settings for kind in kinds for each in kind]

    @cached_property
    def plant(self) -> Plant:
        links, nodes = self.network.links, self.nodes
        closed = [name for name, node in self.network.nodes.items() if not node.through]
        first_outlet = self._first_supply + len(self._fed)
        outlets = {nodes[name]: each for each, name in enumerate(sorted({*closed} & {*self._fed}), first_outlet)}
        root = first_outlet + len(outlets)
        ends = np.array([nodes[end] for link in links for end in (link.tail, link.head)], np.int64)
        seats, is_two_way = np.arange(len(ends)), np.repeat(np.array([not link.directed for link in links], bool), 2)
        inward, outward = is_two_way | (seats % 2 == 0), is_two_way | (seats % 2 == 1)
        at_outlets = np.flatnonzero(inward & np.isin(ends, list(outlets))).tolist()
        one_way = [(outlets[int(ends[seat])], seat // 2, seat) for seat in at_outlets]
        one_way += [(outlet, node, _SOLID_SEAT) for node, outlet in outlets.items()]
        for supply, name in enumerate(self._fed, self._first_supply):
            one_way += [(root, supply, _SEAT_APART), (supply, outlets.get(nodes[name], nodes[name]), _SEAT_APART)]
        more = np.array(one_way, np.int64).reshape(-1, 3)
        inward &= ~np.isin(ends, [nodes[name] for name in closed])
        return Plant(
            root + 1,
            np.vstack([np.column_stack([ends, seats // 2]), more[:, :2]]),
            np.vstack([np.column_stack([inward, outward]), np.tile([True, False], (len(more), 1))]),
            np.append(seats, more[:, 2] % (len(seats) + 2)),
        )

    @cached_property
    def carrying_plant(self) -> Plant:
        """Without what has a capacity of 0 at its best."""
        settings = self.settings()
        carries = {key: own.can_carry for key, own in {id(own): own for own in settings}.items()}
        is_dead = np.zeros(self.plant.size, bool)
        is_dead[: len(settings)] = [not carries[id(own)] for own in settings]
        return self.plant.without(is_dead)

    @cached_property
    def kinds(self) -> Array:
        """A row for each link, with what is at its ends."""
        of_devices = {devices: kinds_of(devices) for devices in self._distinct_devices}
        return np.array([of_devices[link.devices] for link in self.network.links], np.int64).reshape(-1, 2)

    @cached_property
    def any_timing(self) -> Timing:
        """For questions that do not ask how long switching takes. Each switch and tie takes an hour in it."""
        kinds = self.kinds if self.network.has_devices else np.full_like(self.kinds, BREAKER)  # each link fails alone
        return Timing.of(kinds, np.ones(len(kinds)))

    def switching_hours(self, must_be_stated: bool = False) -> Array:
        """Of each link, or 0 where that does not matter. Raises InputError if a time is missing or cannot be read."""
        must_be_stated |= bool((self.kinds > SWITCH).any())
        hours = {
            devices: switching_hours(link, self.network, must_be_stated) if devices.takes_time else 0.0
            for devices, link in sorted(self._distinct_devices.items(), key=lambda each: each[1].place.line or 0)
        }
        return np.array([hours[link.devices] for link in self.network.links])

    @cached_property
    def _distinct_devices(self) -> dict[Devices, Link]:
        """With the first link that has each."""
        return {link.devices: link for link in reversed(self.network.links)}

    @cached_property
    def zones(self) -> Array:
        """Of each element, once all switching is done."""
        return zones_at(self.plant, self.any_timing)

    def strikes(self, alone: Sequence[int] | None = None) -> Ragged:
        """The elements of each component, in their order; or else each of those `alone`, and then each risk group's."""
        network = self.network
        supplies = {supply.id: element for element, supply in enumerate(network.supplies, self._first_supply)}
        if alone is None:
            alone = [*range(len(network.links)), *(self.nodes[node.name] for node in network.failing_nodes())]
            alone += [supplies[supply.id] for supply in network.supplies if supply.settings.can_fail]
        links = {link.id: element for element, link in enumerate(network.links if network.risk_groups else ())}
        named = ChainMap(links, supplies, self.nodes)
        groups = Ragged.of([[named[member] for member in group.members] for group in network.risk_groups])
        starts = np.append(np.arange(len(alone)), len(alone) + groups.starts)
        return Ragged(starts, np.append(np.array(alone, np.int64), groups.items))

    def by_element(self, names: Iterable[str], values: Iterable[float]) -> Array:
        """These values of nodes, and 0 for all else."""
        found = np.zeros(self.plant.size)
        found[[self.nodes[name] for name in names]] = list(values)
        return found


def kinds_of(devices: Devices) -> tuple[int, int]:
    return _KINDS[devices.kind_at(Ends.FROM)], _KINDS[devices.kind_at(Ends.TO)]


def switching_hours(link: Link, network: Network, must_be_stated: bool) -> float:
    time = link.devices.switching_time or network.switching_time
    if must_be_stated and not time:
        fault = f"link {shown(link.id)} has no switching time, which a network with breakers or ties needs"
        raise InputError(f"{fault}; give it switching_time, or pass --switching-time", link.place)
    with located(link.place, f"link {shown(link.id)}"):
        return float(time.value()) if time else 0.0
