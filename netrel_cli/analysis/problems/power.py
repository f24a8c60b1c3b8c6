"""What DC power flow takes from a network, what it refuses, and what it sets aside."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Lines
from netrel_cli.analysis.problems.problem import capacities_of
from netrel_cli.control import Control
from netrel_cli.errors import BadValue, InputError, listing, located, shown
from netrel_cli.model.network import Link, Network


def reactances_of(network: Network) -> list[float]:
    """NaN for a link whose flow can be set at will."""
    return list(map(_reactance_of, network.links))


def _reactance_of(link: Link) -> float:
    reactance, controllable = link.electrical
    with located(link.place, f"link {shown(link.id)}"):
        if link.tail == link.head or (controllable and controllable.value()):
            return math.nan
        if not reactance:
            raise BadValue("--power-flow dc needs its reactance, or controllable: true if its flow can be set at will")
        return float(reactance.value())


def lines_of(network: Network, reactances: list[float], unit: Fraction) -> Lines:
    most_back = [math.inf if link.reverse_capacity is None else link.reverse_capacity / unit for link in network.links]
    return Lines(np.array(reactances), np.array(most_back, float))


def with_plain_buses(network: Network, total: Fraction) -> Network:
    """Raises InputError for a node that limits what passes it. Reverse capacities are left to `lines_of`."""
    for node in network.nodes.values():
        if not node.through or any(0 < capacity < total for capacity in capacities_of(node)):
            fault = f"under --power-flow dc a node can only be up or down, and {shown(node.name)} limits what passes it"
            raise InputError(f"{fault}; put the limit on a link", node.place)
    return replace(network, links=tuple(link._replace(reverse_capacity=None) for link in network.links))


def warn_of_what_is_set_aside(network: Network, control: Control) -> None:
    if doubts := [each for each in network.unused if each.matters_to_power_flow]:
        whats = ", ".join(dict.fromkeys(each.what for each in doubts))
        control.observer.warn(f"{doubts[0].place}: the DC power flow sets aside {whats}")
    if ties := [link for link in network.links if link.devices.normally_open]:
        ids = listing((link.id for link in ties), 5)
        control.observer.warn(f"{ties[0].place}: the DC power flow takes these open ties to be closed: {ids}")
