"""Edits of a network: those that options ask for, and those that tables beside its file make."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache
from typing import Literal

from netrel_cli.control import Observer
from netrel_cli.errors import InputError, Place, shown, suggestion
from netrel_cli.model.devices import NO_DEVICES, Devices, Ends
from netrel_cli.model.network import Demand, Network, Question, Supply
from netrel_cli.model.quantities import ZERO, Availability, Capacity, Settings


def with_question(
    network: Network,
    sources: Sequence[str],
    sinks: Sequence[str],
    terminals: Sequence[str] | Literal["all"],
    demand: Demand | None,
) -> Network:
    """Giving only a source, or only a sink, keeps the file's other end. Sources or terminals leave the supplies out."""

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
    network = replace(network, question=question)
    return with_supplies(network, ()) if network.supplies and (terminals or sources) else network


def with_supplies(network: Network, supplies: Sequence[Supply]) -> Network:
    """These in place of the network's own. If there are any, they replace its sources or terminals too."""
    question = replace(network.question, sources=(), terminals=()) if supplies else network.question
    gone = {supply.id for supply in network.supplies} - {supply.id for supply in supplies}
    groups = (group._replace(members=tuple(m for m in group.members if m not in gone)) for group in network.risk_groups)
    return replace(network, supplies=tuple(supplies), question=question, risk_groups=tuple(groups))


def with_demands(network: Network, demands: Mapping[str, Capacity]) -> Network:
    """With these nodes' demands changed. Unless the question is about terminals, it becomes whether all are served."""
    if not demands:
        return network
    every = {name: amount for name, amount in {**network.demands, **demands}.items() if amount}
    question = network.question
    if not question.terminals and (every or question.sink_demands):
        question = Question(question.sources, sink_demands=tuple(every.items()))
    return replace(network, demands=every, question=question)


def without_nodes(network: Network, names: Collection[str]) -> Network:
    """Also without their links, supplies and demands."""
    gone = set(names)
    if not gone:
        return network
    if asked := gone.intersection(replace(network.question, sink_demands=()).names):
        raise InputError(f"{shown(min(asked))} is out of service, but the question names it", network.place)
    network = with_demands(network, dict.fromkeys(gone, ZERO))
    return replace(
        network,
        nodes={name: node for name, node in network.nodes.items() if name not in gone},
        links=tuple(link for link in network.links if link.tail not in gone and link.head not in gone),
        supplies=tuple(supply for supply in network.supplies if supply.node not in gone),
    )


def without_directions(network: Network) -> Network:
    links = tuple(link._replace(directed=False) if link.directed else link for link in network.links)
    return replace(network, links=links, direction_is_stated=True)


def with_devices(network: Network, more: Mapping[str, Devices]) -> Network:
    """With these added to the links that have these ids."""
    links = (
        link._replace(devices=link.devices.with_more(more[link.id])) if link.id in more else link
        for link in network.links
    )
    return replace(network, links=tuple(links))


def with_valve_links(network: Network, patterns: Sequence[str]) -> Network:
    """Each link whose id or type matches a pattern gets a switch at its `from` end."""
    for pattern in patterns:
        names = ((link.id, link.settings.type or "") for link in network.links)
        ids = [own[0] for own in names if any(name and fnmatchcase(name, pattern) for name in own)]
        if not ids:
            hint = suggestion(pattern, sorted({link.settings.type for link in network.links if link.settings.type}))
            raise InputError(f"--valve-links: no link's id or type matches {shown(pattern)}{hint}", network.place)
        network = with_devices(network, dict.fromkeys(ids, Devices(switch=Ends.FROM)))
    return network


def with_switching_times_stated(network: Network) -> Network:
    """Each switch and tie says its own, for a file that is to stand without --switching-time."""
    if not network.switching_time:
        return network
    lacking = (link.id for link in network.links if not link.devices.switching_time and link.devices.takes_time)
    return with_devices(network, dict.fromkeys(lacking, Devices(switching_time=network.switching_time)))


def without_devices(network: Network) -> Network:
    if not network.has_devices:
        return network
    return replace(network, links=tuple(link._replace(devices=NO_DEVICES) for link in network.links))


def with_settings(
    network: Network, for_links: Settings | None, for_nodes: Settings | None, for_supplies: Settings | None
) -> Network:
    if for_links:
        replaced = cache(lambda own: own.replaced_by(for_links))  # most links share their settings
        links = tuple(link._replace(settings=replaced(link.settings)) for link in network.links)
        loose = tuple(part._replace(settings=replaced(part.settings)) for part in network.loose_components)
        network = replace(network, links=links, loose_components=loose)
    if for_supplies:
        supplies = tuple(each._replace(settings=each.settings.replaced_by(for_supplies)) for each in network.supplies)
        network = replace(network, supplies=supplies)
    if for_nodes:
        nodes = {
            name: node._replace(settings=node.settings.replaced_by(for_nodes)) for name, node in network.nodes.items()
        }
        network = replace(network, nodes=nodes)
    return network


def with_distributions(network: Network, given: Network, observer: Observer) -> Network:
    """Set links, nodes, supplies and risk groups by id from a components file."""
    if not given.loose_components:
        raise InputError("--distributions needs a components file, not a network", given.place)
    links = {link.id: link for link in network.links}
    groups = {group.id: group for group in network.risk_groups}
    loose = {component.id: component for component in network.loose_components}
    supplies = {supply.id: supply for supply in network.supplies}
    nodes = dict(network.nodes)
    for name, _, settings, place in given.loose_components:
        subject = f"component {shown(name)}"
        if not settings.can_fail and (settings == Settings() or name in groups or name in loose):
            raise InputError(f"{subject} has no probability", place)
        if name not in loose and settings.states and isinstance(settings.states.states[0], str):
            raise InputError(f"{subject} has labelled states, but in a network they must be capacities", place)
        if name in links and name in nodes:
            observer.warn(
                f"{place}: {shown(name)} is taken to be the link; for the node, write {shown('node ' + name)}"
            )
        if name in links:
            links[name] = links[name]._replace(settings=links[name].settings.replaced_by(settings))
        elif name in loose:
            loose[name] = loose[name]._replace(settings=loose[name].settings.replaced_by(settings))
        elif name in groups:
            groups[name] = groups[name]._replace(settings=_for_risk_group(settings, subject, place))
        elif name in supplies:
            supplies[name] = supplies[name]._replace(settings=supplies[name].settings.replaced_by(settings))
        elif node := nodes.get(name) or nodes.get(name.removeprefix("node ")):
            nodes[node.name] = node._replace(settings=node.settings.replaced_by(settings))
        else:
            hint = suggestion(name, [*links, *nodes, *supplies, *groups, *loose])
            raise InputError(f"{network.place} has no {subject}{hint}", place)
    return replace(
        network,
        nodes=nodes,
        links=tuple(links.values()),
        supplies=tuple(supplies.values()),
        risk_groups=tuple(groups.values()),
        loose_components=tuple(loose.values()),
    )


def _for_risk_group(settings: Settings, subject: str, place: Place) -> Settings:
    if not settings.states:
        return Settings(settings.availability, life=settings.life)
    if len(settings.states.states) != 2 or settings.states.states[0]:
        raise InputError(f"{subject} is a risk group, which is either down (0) or up", place)
    down, up = settings.states.probabilities
    return Settings(Availability(down, up, (("q", repr(down)),)), life=settings.life)
