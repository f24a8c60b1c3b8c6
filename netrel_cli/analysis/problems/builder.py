"""Number a network's nodes and components, and collect its edges."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from netrel_cli.algorithms.system import UNLIMITED, Edge, Modes, System
from netrel_cli.algorithms.zones.contraction import contracted
from netrel_cli.algorithms.zones.members import NO_MEMBERS, Members, gather_members
from netrel_cli.analysis.problems.scale import Rounding, Scale
from netrel_cli.analysis.problems.zones import Equipment
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import ONE, Capacity, Distribution


@dataclass(frozen=True)
class Problem:
    """The system's first components are the network's; any others are the gates of zones, or have one fixed mode."""

    network: Network
    components: list[Component]
    system: System
    node_names: list[str]  # the system has more: one before all sources, one after all sinks, and any `_Doors`
    number: Mapping[str, int]  # of each node in the system. Those of a zone may share one
    members: Members
    unit: Fraction
    total_demand: int = 0  # the value that serves every sink, if each has a demand of its own
    is_rounded: bool = False

    @property
    def is_connectivity(self) -> bool:
        return bool(self.network.question.terminals)

    @property
    def ids(self) -> list[str]:
        return [component.id for component in self.components]

    def level(self, demand: Capacity) -> int:
        """The least value that meets the demand."""
        return _level(demand, self.unit)

    def capacity(self, value: int) -> Capacity:
        return math.inf if value >= UNLIMITED else value * self.unit


def closed_nodes_with_supplies(network: Network) -> set[str]:
    """Nothing may pass through them."""
    return {supply.node for supply in network.supplies if not network.nodes[supply.node].through}


class _Doors(NamedTuple):
    """Of a node that both sends and receives, though nothing may pass through it. One of them is the node itself.

    Either the outlet is new, holds the supplies, and leads to the node: then what comes in cannot get out. Or the inlet
    is new, and lets in no more than the node's demand: then what passes through could as well have stayed. Only the
    second keeps the node's own capacity, and only the first suits connectivity, or a demand that varies.
    """

    inlet: int
    outlet: int
    gates: tuple[int, ...] = ()  # the node's own component, where the outlet is new


class SystemBuilder:
    """Numbers a network's nodes, and collects its modes and edges."""

    def __init__(
        self,
        network: Network,
        components: list[Component],
        distributions: list[Distribution],
        rounding: Rounding,
        more_amounts: Sequence[Capacity] = (),
    ) -> None:
        """The unit is chosen so that it divides any `more_amounts` too, and their sum fits."""
        self._network, self._components = network, components
        self._names = sorted(network.nodes)  # so that the file's order changes nothing
        self._number = {name: index for index, name in enumerate(self._names)}
        self._index = {(component.kind, component.id): index for index, component in enumerate(components)}
        limits = {
            node.name: node.settings.capacity
            for node in network.nodes.values()
            if node.settings.capacity is not None and not node.settings.can_fail
        }
        steady = {
            each.id: _steady_capacity(each.settings.capacity) for each in network.supplies if not each.settings.can_fail
        }
        demands = [amount for _, amount in network.question.sink_demands]
        reverse = [link.reverse_capacity for link in network.links if link.reverse_capacity is not None]
        self._minds_capacities = rounding is not Rounding.ORDER
        fixed = [*limits.values(), *steady.values(), *demands, *reverse, *more_amounts]
        self._scale = Scale(distributions, fixed, rounding, _largest_demand(network))
        self._modes = [self._scale.modes(distribution) for distribution in distributions]
        self._edges: list[Edge] = []
        failing = (self._number[node.name] for node in network.failing_nodes())
        self._node_components = {node: index for index, node in enumerate(failing, len(network.links))}
        self._node_components |= {self._number[name]: self._fixed(self._scale.value(c)) for name, c in limits.items()}
        self._index |= {("supply", name): self._fixed(self._scale.value(c)) for name, c in steady.items()}
        self._on_part, self._on_node = self._risk_groups()
        self._members, self._zone_gates = self._add_zones() if network.has_devices else (NO_MEMBERS, {})
        self._total_demand = 0
        self._node_count = len(self._names) + 2
        self._doors: dict[str, _Doors] = {}

    def _fixed(self, value: int) -> int:
        self._modes.append(Modes.fixed(value))
        return len(self._modes) - 1

    def _risk_groups(self) -> tuple[defaultdict[str, list[int]], defaultdict[str, list[int]]]:
        """The groups that each link or supply is in, and those that each node is in."""
        network = self._network
        parts = {each.id for each in network.carriers()} if network.risk_groups else set()
        on_part: defaultdict[str, list[int]] = defaultdict(list)
        on_node: defaultdict[str, list[int]] = defaultdict(list)
        for group in network.risk_groups:
            for member in group.members:
                (on_part if member in parts else on_node)[member].append(self._index["risk group", group.id])
        return on_part, on_node

    def _add_zones(self) -> tuple[Members, dict[int, int]]:
        """Give each node the gates of its zone: its own, and the risk groups of all that is in it.

        A link is in the zone of one of its ends, or alone, so it needs no more. Also gives each node's own gate.
        """
        network, equipment = self._network, Equipment(self._network)
        zones = equipment.zones.tolist()
        sizes = Counter(zones[: len(network.links) + len(network.nodes)])
        elements = [*range(len(network.links)), *(equipment.nodes[node.name] for node in network.failing_nodes())]
        shared = {component: zones[each] for component, each in enumerate(elements) if sizes[zones[each]] > 1}
        members, gate_of = gather_members(self._modes, shared)
        gates: defaultdict[int, set[int]] = defaultdict(set, {zone: {gate} for zone, gate in gate_of.items()})
        for element, link in enumerate(network.links if network.risk_groups else ()):
            gates[zones[element]].update(self._on_part[link.id])
        for name, groups in self._on_node.items():
            gates[zones[equipment.nodes[name]]].update(groups)
        in_order = {zone: sorted(own) for zone, own in gates.items()}
        zone_of = {name: zones[element] for name, element in equipment.nodes.items()}
        self._on_node.update({name: in_order[zone] for name, zone in zone_of.items() if zone in in_order})
        return members, {self._number[name]: gate_of[zone] for name, zone in zone_of.items() if zone in gate_of}

    def _gates(self, part: str | None, *nodes: str) -> tuple[int, ...]:
        if not (self._network.risk_groups or self._doors):
            return tuple(sorted({gate for node in nodes for gate in self._on_node[node]})) if self._zone_gates else ()
        own = self._on_part[part] if part else []
        of_doors = (gate for node in nodes if node in self._doors for gate in self._doors[node].gates)
        return tuple(sorted({*own, *of_doors, *(gate for node in nodes for gate in self._on_node[node])}))

    def add_links(self, sources: set[str], sinks: set[str], intakes: Mapping[str, Capacity]) -> None:
        """Flow leaves a node that nothing may pass through only if it is a source, and enters only a sink.

        `intakes` has the most that a sink takes, where that is fixed and the question is about flow.
        """
        closed = {node.name for node in self._network.nodes.values() if not node.through}
        with_supplies = closed_nodes_with_supplies(self._network)
        # An unlimited source has no use for what comes in.
        cannot_send, cannot_receive = closed - sources, (closed - sinks) | (closed & sources - with_supplies)
        for name in sorted(with_supplies & sinks):
            # Nothing needs keeping apart where all that comes in may stay, or where nothing can come in.
            if intakes.get(name) != math.inf and self._network.nodes[name].settings.capacity != 0:
                self._doors[name] = self._new_doors(self._number[name], intakes.get(name))
        for component, link in enumerate(self._network.links):
            ways = [(link.tail, link.head), (link.head, link.tail)][: 1 if link.directed else 2]
            if closed:
                ways = [(tail, head) for tail, head in ways if tail not in cannot_send and head not in cannot_receive]
            if ways and link.tail != link.head:
                (tail, head), is_one_way = ways[0], len(ways) == 1
                ends = (self._outlet(tail), self._inlet(head)) if is_one_way else (self._porch(tail), self._porch(head))
                if link.reverse_capacity is not None and self._minds_capacities:
                    ends = self._throttled(ends, link.reverse_capacity, is_one_way, is_back=tail != link.tail)
                self._edges.append(Edge(*ends, is_one_way, component, self._gates(link.id, tail, head)))

    def _throttled(self, ends: tuple[int, int], reverse: Capacity, is_one_way: bool, is_back: bool) -> tuple[int, int]:
        """The link ends at a new node, from which perfect edges go on with a limit for each way."""
        middle, limit = self._new_node(), self._scale.value(reverse)
        self._lead(middle, ends[1], limit if is_back else UNLIMITED)
        if not is_one_way:
            self._lead(ends[1], middle, limit)
        return ends[0], middle

    def _new_node(self) -> int:
        self._node_count += 1
        return self._node_count - 1

    def _lead(self, tail: int, head: int, capacity: int = UNLIMITED) -> None:
        self._edges.append(Edge(tail, head, True, self._fixed(capacity)))

    def _new_doors(self, node: int, intake: Capacity | None) -> _Doors:
        door = self._new_node()
        if intake is not None:
            self._lead(door, node, self._scale.demand_value(intake))
            return _Doors(door, node)
        self._lead(door, node)
        own = self._node_components.pop(node, len(self._components))
        # A fixed one is never down, and the member of a zone has left its faults to the gate.
        can_be_down = own < len(self._components) and own not in self._members.listed.items
        return _Doors(node, door, (own,) * can_be_down)

    def _inlet(self, name: str) -> int:
        return self._doors[name].inlet if name in self._doors else self._number[name]

    def _outlet(self, name: str) -> int:
        return self._doors[name].outlet if name in self._doors else self._number[name]

    def _porch(self, name: str) -> int:
        """Where a two-way link ends. At a node with doors it is a new node, which is joined to both."""
        if name not in self._doors:
            return self._number[name]
        porch = self._new_node()
        self._lead(self._outlet(name), porch)
        self._lead(porch, self._inlet(name))
        return porch

    def root(self, sources: list[str]) -> int:
        """The only source, or else an added node with an edge to each source or supply.

        A source in a zone could become one node with the sink.
        """
        if len(sources) == 1 and not self._network.supplies and self._number[sources[0]] not in self._zone_gates:
            return self._number[sources[0]]
        return self.added_root(sources)

    def added_root(self, sources: list[str]) -> int:
        root = len(self._names)
        for supply in self._network.supplies:
            component, gates = self._index["supply", supply.id], self._gates(supply.id, supply.node)
            self._edges.append(Edge(root, self._outlet(supply.node), True, component, gates))
        for name in () if self._network.supplies else sources:
            self._edges.append(Edge(root, self._number[name], True, self._fixed(UNLIMITED), self._gates(None, name)))
        return root

    def targets(self, names: list[str]) -> list[int]:
        return [self._number[name] for name in names]

    def sink(self, sinks: list[str]) -> int:
        """The only sink, or else an added node with an edge from each sink, which carries that sink's demand."""
        demands = self._network.question.sink_demands
        if len(sinks) == 1 and not demands:
            return self._number[sinks[0]]
        values = [(name, self._scale.demand_value(amount)) for name, amount in demands]
        self._total_demand = sum(value for _, value in values)
        for name, value in values or [(name, UNLIMITED) for name in sinks]:
            # Flow that starts at a sink passes no link, so the node's own risk groups must act here.
            gates = self._gates(None, name) if name in self._network.question.sources else ()
            self._edges.append(Edge(self._number[name], len(self._names) + 1, True, self._fixed(value), gates))
        return len(self._names) + 1

    def component_of_supply(self, name: str) -> int:
        return self._index["supply", name]

    def problem(self, terminals: tuple[int, ...], keeps_links: bool = False) -> Problem:
        """Unless it `keeps_links`, each zone is shrunk to a node."""
        system = System(self._node_count, tuple(self._modes), tuple(self._edges), terminals, self._node_components)
        scale, number = self._scale, self._number
        if self._zone_gates and not keeps_links:
            gates_at = {node: tuple(self._on_node[self._names[node]]) for node in self._zone_gates}
            ties = (component for component, link in enumerate(self._network.links) if link.devices.normally_open)
            system, now = contracted(system, gates_at, self._zone_gates, ties, self._highest_level())
            number = {name: now[node] for name, node in number.items()}
        named = self._network, self._components, system, self._names, number, self._members
        return Problem(*named, scale.unit, self._total_demand, scale.is_rounded)

    def _highest_level(self) -> int:
        """That the question asks about. A link that always carries so much is as good as unlimited."""
        if not self._minds_capacities:
            return 1
        demand = _largest_demand(self._network) or (ONE if asks_for_a_demand_of_one(self._network) else math.inf)
        return self._total_demand or _level(demand, self._scale.unit)


def asks_for_a_demand_of_one(network: Network) -> bool:
    """By default, since nothing states a demand or a capacity."""
    return network.question.demand is None and not any(each.settings.states_capacity for each in network.carriers())


def _level(demand: Capacity, unit: Fraction) -> int:
    return UNLIMITED if demand == math.inf else min(math.ceil(demand / unit), UNLIMITED)


def _steady_capacity(capacity: Capacity | None) -> Capacity:
    return math.inf if capacity is None else capacity


def _largest_demand(network: Network) -> Capacity | None:
    question = network.question
    if question.sink_demands:
        return sum(amount for _, amount in question.sink_demands)
    return None if question.demand is None or question.demand == "all" else max(question.demand)
