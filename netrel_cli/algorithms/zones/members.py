"""A zone is one component of a system, its *gate*, which is down while any of its *members* has a fault.

A fault is a capacity of 0. A member keeps its number, but only the modes that it has when there is none:

    a link   {0: 0.1, 5: 0.3, 9: 0.6}   becomes   {5: 1/3, 9: 2/3}
    a node   {0: 0.2, inf: 0.8}         becomes   {inf: 1}
    their gate                          is        {0: 1 - 0.9 * 0.8, inf: 0.9 * 0.8}

All of these are independent, so every algorithm takes them as they are. This module and its neighbours lead back from
the gate to the members.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.system import UNLIMITED, Modes, System
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_BYTES_A_GATE = 100  # on an edge, while the arrays of a flow are made


class Odds(NamedTuple):
    """A row for each of some components, and a column for each set of probabilities."""

    down: Array
    up: Array


class Members(NamedTuple):
    gates: list[int]  # the component of each zone
    listed: Ragged  # the components of each zone that can have a fault
    odds: Odds  # of those, end to end

    def of_gates(self) -> dict[int, list[int]]:
        return dict(zip(self.gates, self.listed.lists(), strict=True))

    def together(self, odds: Odds) -> tuple[Odds, Odds]:
        """From any odds of the members: those of each gate, and those of all the others in each member's zone."""
        of_gates, of_others = (Odds(*np.empty((2, rows, odds.up.shape[1]))) for rows in (len(self.gates), len(odds.up)))
        _in_series(self.listed.starts, Odds(*map(np.ascontiguousarray, odds)), of_gates, of_others)
        return of_gates, of_others

    def rates_of_gates(self, rates: Mapping[int, float]) -> Mapping[int, float]:
        """A zone goes down with each fault of a member while the others are up."""
        if not self.gates:
            return rates
        members, left = self.listed.items.tolist(), dict(rates)
        own = np.array([left.pop(member, 0.0) for member in members]) * self.together(self.odds)[1].up[:, 0]
        return left | dict(zip(self.gates, np.bincount(self.listed.owners(), own).tolist(), strict=True))

    def own_modes(self, modes: Sequence[Modes]) -> tuple[Modes, ...]:
        """The system's, with the members' faults put back."""
        own = list(modes)
        odds = zip(self.listed.items.tolist(), self.odds.down[:, 0].tolist(), self.odds.up[:, 0].tolist(), strict=True)
        for member, down, up in odds:
            capacities, shares = modes[member]
            own[member] = Modes((0, *capacities), (down, *(up * share for share in shares)))
        return tuple(own)

    def as_gates(self, system: System, control: Control) -> System:
        """With each member a gate on all of its zone. That suits a maximum flow for given states, and no sweep."""
        if not self.gates:
            return system
        members = self.of_gates()
        at_nodes = {node: gate for node, gate in system.node_components.items() if gate in members}
        of_edges = [(*edge.gates, *(at_nodes[end] for end in edge[:2] if end in at_nodes)) for edge in system.edges]
        count = sum(len(members.get(gate, ())) for gates in of_edges for gate in gates)
        control.reserve(_BYTES_A_GATE * count, "following each member of a large zone")
        edges = (
            edge._replace(gates=tuple(each for gate in gates for each in members.get(gate, (gate,))))
            for edge, gates in zip(system.edges, of_edges, strict=True)
        )
        others = {node: component for node, component in system.node_components.items() if node not in at_nodes}
        return replace(system, modes=self.own_modes(system.modes), edges=tuple(edges), node_components=others)


NO_MEMBERS = Members([], Ragged.of([]), Odds(np.empty((0, 1)), np.empty((0, 1))))


def gather_members(modes: list[Modes], zone_of: Mapping[int, int]) -> tuple[Members, dict[int, int]]:
    """Take the faults out of these components' `modes`, and add the gates to them. Also gives each zone's gate."""
    by_zone: defaultdict[int, list[int]] = defaultdict(list)
    for component, zone in zone_of.items():
        if modes[component].capacities[0] == 0 < modes[component].capacities[-1]:
            by_zone[zone].append(component)
    if not by_zone:
        return NO_MEMBERS, {}
    listed = Ragged.of(list(by_zone.values()))
    components = listed.items.tolist()
    split = {own: _without_fault(own) for own in {modes[component] for component in components}}
    odds = []
    for component in components:
        down, up, modes[component] = split[modes[component]]
        odds.append((down, up))
    gates = list(range(len(modes), len(modes) + len(by_zone)))
    members = Members(gates, listed, Odds(*np.array(odds).T[:, :, None]))
    together = np.hstack(members.together(members.odds)[0]).tolist()
    modes += [Modes((0, UNLIMITED), (down, up)) for down, up in together]
    return members, dict(zip(by_zone, gates, strict=True))


def _without_fault(modes: Modes) -> tuple[float, float, Modes]:
    """The chances of a fault and of none, and the modes given none. One that is never up would be at its best."""
    down, *shares = modes.probabilities
    up = math.fsum(shares)
    given_up = [share / up for share in shares] if up else [*[0.0] * (len(shares) - 1), 1.0]
    return down, up, Modes(modes.capacities[1:], tuple(given_up))


@kernel
def _in_series(starts: Array, own: Odds, of_gates: Odds, of_others: Odds) -> None:
    """Nothing is subtracted, so both chances keep their digits. The others are those before a member, and after."""
    for zone in range(len(starts) - 1):
        for lane in range(own.up.shape[1]):
            down, up = 0.0, 1.0
            for member in range(starts[zone], starts[zone + 1]):
                of_others.down[member, lane], of_others.up[member, lane] = down, up
                down, up = down + up * own.down[member, lane], up * own.up[member, lane]
            of_gates.down[zone, lane], of_gates.up[zone, lane] = min(down, 1.0), up
            down, up = 0.0, 1.0
            for member in range(starts[zone + 1] - 1, starts[zone] - 1, -1):
                of_others.down[member, lane] += of_others.up[member, lane] * down
                of_others.up[member, lane] *= up
                down, up = down + up * own.down[member, lane], up * own.up[member, lane]
