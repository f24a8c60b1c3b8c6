"""From a network with devices to a `Plant`, and the way back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.zones.plant import NEVER, Plant, Timing, zones_at
from netrel_cli.errors import InputError, located, shown
from netrel_cli.jit import Array
from netrel_cli.model.devices import SIDES, Devices
from netrel_cli.model.network import Link, Network, Node, Supply
from netrel_cli.model.quantities import Settings

_SOLID, _APART = -2, -1  # the seats that follow those of the links' ends

EndTimes = tuple[float, float]  # when an end opens, and when it closes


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
        one_way += [(outlet, node, _SOLID) for node, outlet in outlets.items()]
        for supply, name in enumerate(self._fed, self._first_supply):
            one_way += [(root, supply, _APART), (supply, outlets.get(nodes[name], nodes[name]), _APART)]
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
        carries = {key: _can_carry(own) for key, own in {id(own): own for own in settings}.items()}
        is_dead = np.zeros(self.plant.size, bool)
        is_dead[: len(settings)] = [not carries[id(own)] for own in settings]
        return self.plant.without(is_dead)

    @cached_property
    def any_timing(self) -> Timing:
        """For questions that do not ask how long switching takes. Each switch and tie takes an hour in it."""
        if not self.network.has_devices:  # then each link fails alone
            return _timing_of([(0.0, 0.0)] * 2 * len(self.network.links))
        return self._timing(dict.fromkeys(self._distinct_devices, 1.0))

    def timing(self) -> Timing:
        """Raises InputError if a time is missing or cannot be read."""
        is_needed = any(each.breaker or each.normally_open for each in self._distinct_devices)
        return self._timing({each: self._hours(link, is_needed) for each, link in self._distinct_devices.items()})

    @cached_property
    def _distinct_devices(self) -> dict[Devices, Link]:
        """With the first link that has each."""
        return {link.devices: link for link in reversed(self.network.links)}

    def _timing(self, hours: Mapping[Devices, float]) -> Timing:
        times = {devices: times_of_ends(devices, own) for devices, own in hours.items()}
        return _timing_of([end for link in self.network.links for end in times[link.devices]])

    def _hours(self, link: Link, is_needed: bool) -> float:
        time = link.devices.switching_time or self.network.switching_time
        if not link.devices.takes_time or not (time or is_needed):
            return 0.0
        if not time:
            first = next(
                each for each in self.network.links if each.devices.takes_time and not each.devices.switching_time
            )
            fault = f"link {shown(first.id)} has no switching time, which a network with breakers or ties needs"
            raise InputError(f"{fault}; give it switching_time, or pass --switching-time", first.place)
        with located(link.place, f"link {shown(link.id)}"):
            return float(time.value())

    @cached_property
    def zones(self) -> Array:
        """Of each element, once all switching is done."""
        return zones_at(self.plant, self.any_timing)

    def strikes(self) -> Ragged:
        """The elements of each component, in their order."""
        network = self.network
        supplies = {supply.id: element for element, supply in enumerate(network.supplies, self._first_supply)}
        alone = [*range(len(network.links)), *(self.nodes[node.name] for node in network.failing_nodes())]
        alone += [supplies[supply.id] for supply in network.supplies if supply.settings.can_fail]
        named = (
            self.nodes | supplies | {link.id: at for at, link in enumerate(network.links)}
            if network.risk_groups
            else {}
        )
        groups = Ragged.of([[named[member] for member in group.members] for group in network.risk_groups])
        return Ragged(
            np.append(np.arange(len(alone)), len(alone) + groups.starts),
            np.append(alone, groups.items).astype(np.int64),
        )

    def by_element(self, names: Iterable[str], values: Iterable[float]) -> Array:
        """These values of nodes, and 0 for all else."""
        found = np.zeros(self.plant.size)
        found[[self.nodes[name] for name in names]] = list(values)
        return found


def times_of_ends(devices: Devices, hours: float) -> list[EndTimes]:
    times = {None: (NEVER, 0.0), "breaker": (0.0, 0.0), "switch": (hours, 0.0), "normally_open": (0.0, hours)}
    return [times[devices.kind_at(end)] for end in SIDES]


def _timing_of(ends: list[EndTimes]) -> Timing:
    return Timing(*np.array([*ends, (NEVER, 0.0), (0.0, 0.0)]).T.copy())


def _can_carry(settings: Settings) -> bool:
    return bool(settings.states.states[-1]) if settings.states else settings.capacity != 0
