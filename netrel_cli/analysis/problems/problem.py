"""From names to numbers: a network and its question as a System, and the way back."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from netrel_cli.algorithms.zones.members import NO_MEMBERS
from netrel_cli.analysis.problems.builder import Problem, SystemBuilder
from netrel_cli.analysis.problems.scale import Rounding, TooFine
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.errors import BadValue, InputError, shown
from netrel_cli.model.network import Component, Network, Node
from netrel_cli.model.quantities import ONE, Capacity, Distribution

#: They stand in where only the structure counts, or until a time is known.
EVEN_ODDS = (0.5, 0.5)
_OPTION_FOR = {"link": ", or pass --link-p, or --link-rate with --link-mttr", "node": ", or pass --node-p"}


def unstated_capacity(component: Component) -> Capacity:
    return ONE if component.kind in ("link", "component") else math.inf


def distribution_of(component: Component, need_probabilities: bool) -> Distribution:
    """Without `need_probabilities`, every mode is given the same one: only the structure counts."""
    unstated = unstated_capacity(component)
    if not need_probabilities:
        states = component.settings.distribution(unstated, EVEN_ODDS).states
        return Distribution(states, (1 / len(states),) * len(states))
    is_link = component.kind == "link"
    if not component.settings.has_distribution:
        advice = "give it p, q, states, or mttf or failure_rate with mttr" + _OPTION_FOR.get(component.kind, "")
        raise InputError(f"{component.kind} {shown(component.id)} has no probability; {advice}", component.place)
    try:
        return component.settings.distribution(unstated)
    except BadValue as error:
        advice = "; --link-mttr gives every link one" if is_link and not component.settings.life.mttr else ""
        raise InputError(f"{component.kind} {shown(component.id)}: {error}{advice}", component.place) from None


def capacities_of(node: Node) -> list[Capacity]:
    states = distribution_of(Component(node.name, "node", node.settings, node.place), False).states
    return [state for state in states if not isinstance(state, str)]


def require_links(network: Network) -> None:
    if network.loose_components:
        raise InputError("this is a components file, and the command needs a network with links", network.place)


def refuse_devices(network: Network, what: str, instead: str) -> None:
    if network.has_devices:
        first = next(link for link in network.links if link.devices.has_any)
        fault = f"{what} cannot take valves, switches, breakers or ties"
        raise InputError(f"{fault}; {instead}, or pass --ignore-devices so that each link fails alone", first.place)


def with_every_state_apart(network: Network, control: Control) -> Problem:
    """For the flow of given states. Each component has all its own modes, and no value is cut short."""
    if network.has_devices and not network.question.sink_demands:
        network = replace(network, question=replace(network.question, demand="all"))
    problem = problem_of(network)
    return replace(problem, system=problem.members.as_gates(problem.system, control), members=NO_MEMBERS)


def has_question(network: Network) -> bool:
    question = network.question
    return bool(question.terminals or (network.origins and (question.sinks or question.sink_demands)))


@without_garbage_collection()
def problem_of(network: Network, need_probabilities: bool = True, rounding: Rounding = Rounding.NONE) -> Problem:
    require_links(network)
    return _problem(network, (distribution_of(each, need_probabilities) for each in network.components()), rounding)


def exactly_scaled(network: Network, distributions: list[Distribution]) -> Problem:
    """With these distributions for the components. Any further ones become the next modes of the system."""
    problem = _problem(network, distributions, Rounding.DOWN)
    if problem.is_rounded:
        raise TooFine
    return problem


def _problem(network: Network, distributions: Iterable[Distribution], rounding: Rounding) -> Problem:
    sources, sinks = ends_of(network)  # first, so that a missing question is told before a missing probability
    components = list(network.components())
    builder = SystemBuilder(
        network, components, list(distributions), Rounding.ORDER if network.question.terminals else rounding
    )
    is_about_flow = not network.question.terminals and rounding is not Rounding.ORDER
    intakes = dict.fromkeys(sinks, math.inf) | dict(network.question.sink_demands) if is_about_flow else {}
    builder.add_links(set(sources), set(sinks), intakes)
    root = builder.root(sources)
    targets = builder.targets(sinks) if network.question.terminals else [builder.sink(sinks)]
    return builder.problem((root, *targets))


def bracketing_problems(network: Network) -> list[Problem]:
    """The problem; or, if its capacities are too fine to add exactly, one no better than it and then one no worse."""
    worse = problem_of(network, rounding=Rounding.DOWN)
    return [worse, problem_of(network, rounding=Rounding.UP)] if worse.is_rounded else [worse]


def structure_of(network: Network) -> Problem:
    """For questions about connection alone: with `demands`, each sink is a terminal that must be reached."""
    problem = problem_of(network, need_probabilities=False, rounding=Rounding.ORDER)
    system = problem.system
    if network.question.sink_demands:
        into_sink = [edge for edge in system.edges if edge.head == system.terminals[1]]
        targets = dict.fromkeys(edge.tail for edge in into_sink if edge.tail != system.root)
        if not targets:
            raise InputError("the only demand is at the source, so no link can cut it off", network.place)
        system = replace(system, edges=system.edges[: -len(into_sink)], terminals=(system.root, *targets))
    return replace(problem, system=system)


def ends_of(network: Network) -> tuple[list[str], list[str]]:
    """Where flow starts, and where it ends."""
    question = network.question
    if not has_question(network):
        missing = "sink" if network.origins else "source" if question.names else "source or sink"
        every = (
            "; `netrel service` asks about every node at once, as do `importance` and `upgrade` with --service"
            if network.origins
            else ""
        )
        raise InputError(f"no {missing} is given; pass --source and --sink, or --terminals{every}", network.place)
    if question.terminals:
        terminals = list(network.nodes if question.terminals == "all" else dict.fromkeys(question.terminals))
        if len(terminals) < 2:
            raise InputError("connectivity needs at least two different terminals", network.place)
        return terminals[:1], terminals[1:]
    for name in question.sources:
        if name in question.sinks:
            raise InputError(f"{shown(name)} is both a source and a sink", network.place)
    return list(network.origins), list(dict.fromkeys([*question.sinks, *(name for name, _ in question.sink_demands)]))
