"""Apply the options that replace a file's question and distributions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from netrel_cli.errors import InputError, shown, suggestion
from netrel_cli.model.network import Demand, Network, Question
from netrel_cli.model.quantities import Availability, Settings


def with_question(
    network: Network,
    sources: Sequence[str],
    sinks: Sequence[str],
    terminals: Sequence[str] | Literal["all"],
    demand: Demand | None,
) -> Network:
    """Giving only a source, or only a sink, keeps the file's other end."""

    def named(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(network.node_named(name) for name in names)

    question = network.question
    if terminals:
        if sources or sinks:
            raise InputError("give --terminals, or --source and --sink, not both")
        question = Question(terminals="all" if terminals == "all" else named(terminals))
    elif sources or sinks:
        kept_demands = () if sinks else question.sink_demands
        question = Question(
            named(sources) or question.sources,
            named(sinks) or question.sinks,
            kept_demands,
            (),
            question.demand,
        )
    if demand is not None:
        if question.terminals or question.sink_demands:
            asked = "terminals ask about connectivity" if question.terminals else "the file sets each sink's demand"
            raise InputError(f"--demand does not apply: {asked}; pass --source and --sink for a flow question")
        question = replace(question, demand=demand)
    return replace(network, question=question)


def with_settings(network: Network, for_links: Settings | None, for_nodes: Settings | None) -> Network:
    if for_links:
        links = tuple(link._replace(settings=link.settings.replaced_by(for_links)) for link in network.links)
        loose = tuple(part._replace(settings=part.settings.replaced_by(for_links)) for part in network.loose_components)
        network = replace(network, links=links, loose_components=loose)
    if for_nodes:
        nodes = {
            name: node._replace(settings=node.settings.replaced_by(for_nodes)) for name, node in network.nodes.items()
        }
        network = replace(network, nodes=nodes)
    return network


def with_distributions(network: Network, given: Network) -> Network:
    """Set links, nodes and risk groups by id from a components file."""
    if not given.loose_components:
        raise InputError("--distributions needs a components file, not a network", given.place)
    links = {link.id: link for link in network.links}
    groups = {group.id: group for group in network.risk_groups}
    loose = {component.id: component for component in network.loose_components}
    nodes = dict(network.nodes)
    for name, _, settings, place in given.loose_components:
        subject = f"component {shown(name)}"
        if not settings.has_distribution:
            raise InputError(f"{subject} has no probability", place)
        if name not in loose and settings.states and isinstance(settings.states.states[0], str):
            raise InputError(f"{subject} has labelled states, but in a network they must be capacities", place)
        if name in links and name in nodes:
            raise InputError(f"{shown(name)} is both a link and a node; rename the link", place)
        if name in links:
            links[name] = links[name]._replace(settings=links[name].settings.replaced_by(settings))
        elif name in loose:
            loose[name] = loose[name]._replace(settings=loose[name].settings.replaced_by(settings))
        elif name in groups:
            states = settings.states
            if states and (len(states.states) != 2 or states.states[0]):
                raise InputError(f"{subject} is a risk group, which is either down (0) or up", place)
            odds = (
                Availability(states.probabilities[0], states.probabilities[1], (("q", repr(states.probabilities[0])),))
                if states
                else None
            )
            groups[name] = groups[name]._replace(settings=Settings(odds or settings.availability))
        elif name in nodes:
            nodes[name] = nodes[name]._replace(settings=nodes[name].settings.replaced_by(settings))
        else:
            hint = suggestion(name, [*links, *nodes, *groups, *loose])
            raise InputError(f"{network.place} has no {subject}{hint}", place)
    return replace(
        network,
        nodes=nodes,
        links=tuple(links.values()),
        risk_groups=tuple(groups.values()),
        loose_components=tuple(loose.values()),
    )
