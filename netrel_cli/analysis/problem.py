"""From names to numbers: a network and its question as a System, and the way back."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from netrel_cli.algorithms.system import UNLIMITED, Edge, Modes, System
from netrel_cli.control import without_garbage_collection
from netrel_cli.errors import InputError, LimitError, shown
from netrel_cli.model.network import Component, Network, Question
from netrel_cli.model.quantities import ONE, Capacity, Distribution


@dataclass(frozen=True)
class Problem:
    """The system's first components are the network's; any others have one fixed mode."""

    network: Network
    components: list[Component]
    system: System
    node_names: list[str]  # the system may have two more: one before all sources, and one after all sinks
    unit: Fraction

    @property
    def is_connectivity(self) -> bool:
        return bool(self.network.question.terminals)

    @property
    def ids(self) -> list[str]:
        return [component.id for component in self.components]

    def level(self, demand: Capacity) -> int:
        """The least value that meets the demand."""
        return UNLIMITED if demand == math.inf else min(math.ceil(demand / self.unit), UNLIMITED)

    def capacity(self, value: int) -> Capacity:
        return math.inf if value >= UNLIMITED else value * self.unit


def distribution_of(component: Component, need_probabilities: bool) -> Distribution:
    """Without `need_probabilities`, every mode is given the same one: only the structure counts."""
    distribution = component.settings.distribution(ONE if component.kind in ("link", "component") else math.inf)
    if not need_probabilities:
        return distribution._replace(probabilities=(1 / len(distribution.states),) * len(distribution.states))
    if not component.settings.has_distribution:
        advice = "give it p, q, states or mttf and mttr" + (", or pass --link-p" if component.kind == "link" else "")
        raise InputError(f"{component.kind} {shown(component.id)} has no probability; {advice}", component.place)
    return distribution


def require_links(network: Network) -> None:
    if network.loose_components:
        raise InputError("this is a components file, and the command needs a network with links", network.place)


@without_garbage_collection()
def problem_of(network: Network, need_probabilities: bool = True) -> Problem:
    require_links(network)
    sources, sinks = _ends(network)
    question = network.question
    components = list(network.components())
    distributions = [distribution_of(component, need_probabilities) for component in components]
    limits = {
        node.name: node.settings.capacity
        for node in network.nodes.values()
        if node.settings.capacity is not None and not node.settings.has_distribution
    }
    fixed = [*limits.values(), *(amount for _, amount in question.sink_demands)]
    scale = _Scale(distributions, fixed, coarse=bool(question.terminals))
    modes = [scale.modes(distribution) for distribution in distributions]

    def fixed_component(capacity: Capacity) -> int:
        modes.append(Modes.fixed(scale.value(capacity)))
        return len(modes) - 1

    names = sorted(network.nodes)  # so that the file's order changes nothing
    number = {name: index for index, name in enumerate(names)}
    edges = _link_edges(network, number, set(sources), set(sinks), len(components) - len(network.risk_groups))
    node_components = {number[c.id]: index for index, c in enumerate(components) if c.kind == "node"}
    node_components |= {number[name]: fixed_component(limit) for name, limit in limits.items()}
    root, targets = number[sources[0]], [number[name] for name in sinks]
    if len(sources) > 1:
        root = len(names)
        edges += [Edge(root, number[name], True, fixed_component(math.inf)) for name in sources]
    if not question.terminals and (len(sinks) > 1 or question.sink_demands):
        amounts = question.sink_demands or [(name, math.inf) for name in sinks]
        targets = [len(names) + 1]
        edges += [Edge(number[name], targets[0], True, fixed_component(amount)) for name, amount in amounts]
    system = System(len(names) + 2, tuple(modes), tuple(edges), (root, *targets), node_components)
    return Problem(network, components, system, names, scale.unit)


def structure_of(network: Network) -> Problem:
    """For questions about connection alone: with `demands`, each sink is a terminal that must be reached."""
    problem = problem_of(network, need_probabilities=False)
    system = problem.system
    if network.question.sink_demands:
        into_sink = [edge for edge in system.edges if edge.head == system.terminals[1]]
        terminals = (system.root, *(edge.tail for edge in into_sink))
        system = replace(system, edges=system.edges[: -len(into_sink)], terminals=terminals)
    return replace(problem, system=system)


def has_question(question: Question) -> bool:
    return bool(question.terminals or (question.sources and (question.sinks or question.sink_demands)))


def _ends(network: Network) -> tuple[list[str], list[str]]:
    """Where flow starts, and where it ends."""
    question = network.question
    if not has_question(question):
        missing = "sink" if question.sources else "source" if question.names else "source or sink"
        raise InputError(f"no {missing} is given; pass --source and --sink, or --terminals", network.place)
    if question.terminals:
        terminals = list(network.nodes if question.terminals == "all" else dict.fromkeys(question.terminals))
        if len(terminals) < 2:
            raise InputError("connectivity needs at least two different terminals", network.place)
        return terminals[:1], terminals[1:]
    sources = list(dict.fromkeys(question.sources))
    sinks = list(dict.fromkeys([*question.sinks, *(name for name, _ in question.sink_demands)]))
    for name in sources:
        if name in sinks:
            raise InputError(f"{shown(name)} is both a source and a sink", network.place)
    return sources, sinks


def _link_edges(
    network: Network, number: dict[str, int], sources: set[str], sinks: set[str], first_group: int
) -> list[Edge]:
    link_ids = {link.id for link in network.links}
    on_link: defaultdict[str, list[int]] = defaultdict(list)
    on_node: defaultdict[str, list[int]] = defaultdict(list)
    for component, group in enumerate(network.risk_groups, first_group):
        for member in group.members:
            (on_link if member in link_ids else on_node)[member].append(component)
    closed = {node.name for node in network.nodes.values() if not node.through}
    cannot_send, cannot_receive = closed - sources, closed - sinks
    edges = []
    for component, link in enumerate(network.links):
        ways = [(link.tail, link.head), (link.head, link.tail)][: 1 if link.directed else 2]
        ways = [(tail, head) for tail, head in ways if tail not in cannot_send and head not in cannot_receive]
        if ways and link.tail != link.head:
            gates = {*on_link[link.id], *on_node[link.tail], *on_node[link.head]} if network.risk_groups else ()
            edges.append(Edge(number[ways[0][0]], number[ways[0][1]], len(ways) == 1, component, tuple(sorted(gates))))
    return edges


class _Scale:
    """Capacities as whole multiples of their greatest common divisor.

    A `coarse` scale keeps only their order, which is all that connectivity needs.
    """

    def __init__(self, distributions: list[Distribution], fixed: Iterable[Capacity], coarse: bool) -> None:
        # Components mostly share a few distributions, and fractions are slow to hash.
        states = {id(state): state for distribution in distributions for state in distribution.states}
        finite = sorted({value for value in (*states.values(), *fixed) if isinstance(value, Fraction) and value})
        self.unit = ONE
        if coarse:
            self._values: dict[Capacity | str, int] = {value: rank for rank, value in enumerate(finite, 1)}
        else:
            if finite:
                denominator = math.lcm(*(value.denominator for value in finite))
                self.unit = Fraction(math.gcd(*(value.numerator for value in finite)), denominator)
            self._values = {value: int(value / self.unit) for value in finite}
        self._values |= {0: 0, math.inf: UNLIMITED}
        self._by_identity = {key: self._values[state] for key, state in states.items()}
        largest = (
            max((v for s in d.states if (v := self._by_identity[id(s)]) != UNLIMITED), default=0) for d in distributions
        )
        too_fine = finite and self._values[finite[-1]] >= UNLIMITED // 2
        if too_fine or sum(largest) + sum(self.value(v) for v in fixed if v != math.inf) >= UNLIMITED // 2:
            raise LimitError("the capacities span more than 17 digits, too many to add exactly; round them")

    def value(self, capacity: Capacity) -> int:
        return self._values[capacity]

    def modes(self, distribution: Distribution) -> Modes:
        return Modes(tuple(self._by_identity[id(state)] for state in distribution.states), distribution.probabilities)
