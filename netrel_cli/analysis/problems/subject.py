"""A network's structure with only one kind of component able to fail, for signatures and cuts."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from netrel_cli.algorithms.system import System
from netrel_cli.algorithms.zones.members import Members
from netrel_cli.analysis.problems.problem import refuse_devices, structure_of
from netrel_cli.control import Control
from netrel_cli.errors import InputError
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import ONE, Availability, Distribution, Settings


class Subject(NamedTuple):
    system: System
    failing: dict[int, Component]  # by their numbers, with the settings that the file gave them
    members: Members


def signature_subject(network: Network, failing: str, control: Control) -> Subject:
    refuse_devices(network, "a signature", "use reliability")
    return subject_of(network, failing, control)


def subject_of(network: Network, failing: str, control: Control) -> Subject:
    """The network with only links, or only the nodes that are not terminals, able to fail."""
    if network.risk_groups:
        control.observer.warn(f"only the {failing} fail here, so the risk groups play no part")
    ends = set(network.nodes if network.question.terminals == "all" else (*network.question.names, *network.origins))
    odds = Availability(0.5, 0.5, ())
    nodes = {
        name: node._replace(
            settings=Settings(odds if failing == "nodes" and name not in ends else None, type=node.settings.type)
        )
        for name, node in network.nodes.items()
    }
    # A link that could fail would give its zone a gate.
    states = Distribution((ONE,), (1.0,)) if failing == "nodes" and network.has_devices else None
    links = tuple(link._replace(settings=Settings(states=states, type=link.settings.type)) for link in network.links)
    supplies = tuple(supply._replace(settings=Settings()) for supply in network.supplies)
    problem = structure_of(replace(network, nodes=nodes, links=links, supplies=supplies, risk_groups=()))
    failing_nodes = [network.nodes[name] for name, node in nodes.items() if node.settings.can_fail]
    originals = [Component(link.id, "link", link.settings, link.place) for link in network.links]
    originals += [Component(node.name, "node", node.settings, node.place) for node in failing_nodes]
    chosen = {index: part for index, part in enumerate(originals) if f"{part.kind}s" == failing}
    if not chosen:
        raise InputError(f"there are no {failing} that can fail; terminals never do", network.place)
    return Subject(problem.system, chosen, problem.members)
