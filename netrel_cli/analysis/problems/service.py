"""Service as a System: a root that feeds every source or supply, over links that are only up or down."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from netrel_cli.algorithms.structure import oriented, pruned, reachable
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.system import Band, Edge, Modes, System, coarsened
from netrel_cli.analysis.problems.builder import Problem, SystemBuilder
from netrel_cli.analysis.problems.problem import distribution_of, require_links
from netrel_cli.analysis.problems.scale import Rounding
from netrel_cli.control import without_garbage_collection
from netrel_cli.errors import InputError, located, shown
from netrel_cli.model.network import Network, Question
from netrel_cli.model.quantities import ONE, Distribution, exact_sum


@dataclass(frozen=True)
class ServiceProblem:
    problem: Problem
    system: System  # only the edges that can matter to the customers; it has no targets
    customers: dict[str, int]  # the nodes that get a row, and their numbers, which those of a zone share
    unreachable: set[int]  # even with everything at its best
    always_served: set[int]  # even with everything at its worst

    @cached_property
    def uncertain(self) -> list[int]:
        settled = self.unreachable | self.always_served
        return [node for node in dict.fromkeys(self.customers.values()) if node not in settled]

    @cached_property
    def all_links_down(self) -> Mapping[int, float]:
        """A low guess at each uncertain customer's unreliability: that it, or else all its links, are down."""
        down_of = {modes: _down_chance(modes) for modes in set(self.system.modes)}
        downs = [down_of[modes] for modes in self.system.modes]
        all_down: defaultdict[int, float] = defaultdict(lambda: 1.0)
        for tail, head, directed, component, gates in self.system.edges:
            if down := downs[component] or max((downs[gate] for gate in gates), default=0.0):
                all_down[head] *= down
                all_down[tail] *= 1.0 if directed else down
        own = {node: downs[component] for node, component in self.system.node_components.items()}
        return {node: own.get(node) or all_down[node] for node in self.uncertain}

    def least_mean(self, shares: Mapping[int, float]) -> float:
        """The same guess, at the mean over the customers by these shares."""
        return math.fsum(shares[node] * down for node, down in self.all_links_down.items())

    @property
    def least_unreliability(self) -> float:
        return min(self.all_links_down.values(), default=math.inf)


def _down_chance(modes: Modes) -> float:
    return 0.0 if modes.capacities[0] else modes.probabilities[0]


@without_garbage_collection()
def service_problem_of(
    network: Network, names: tuple[str, ...] | None = None, more: Sequence[Distribution] = ()
) -> ServiceProblem:
    """For these customers. Any `more` distributions become the modes that follow those of the components."""
    require_links(network)
    origins = _checked_origins(network)
    names = names or customers_of(network)
    components = list(network.components())
    plain = replace(network, question=Question(network.question.sources))
    builder = SystemBuilder(
        plain, components, [*(distribution_of(each, True) for each in components), *more], Rounding.ORDER
    )
    builder.add_links(set(origins), set(network.nodes), {})
    problem = builder.problem((builder.added_root(list(origins)),))
    system = coarsened(problem.system, Band(1, 1))[0]
    customers = {name: problem.number[name] for name in names}
    possible = system.possible()
    asked, reached = set(customers.values()), _reached(possible, at_best=True)
    # A component may be held in a mode of probability 0, so for what is relevant every mode counts.
    reached_if_held = reached if possible.modes == system.modes else _reached(system, at_best=True)
    relevant = _relevant(system, asked & reached_if_held, reached_if_held)
    return ServiceProblem(problem, relevant, customers, asked - reached, _reached(possible, at_best=False))


def customers_of(network: Network) -> tuple[str, ...]:
    """Those of --sink, or else every node."""
    return network.question.sinks if "sink" in network.options else tuple(network.nodes)


def _checked_origins(network: Network) -> tuple[str, ...]:
    if not network.origins:
        asked = "terminals ask whether they all stay connected; " if network.question.terminals else ""
        raise InputError(f"{asked}service needs sources or supplies, so pass --source or --supplies", network.place)
    return network.origins


def _reached(system: System, at_best: bool) -> set[int]:
    is_up = [modes.capacities[-1 if at_best else 0] > 0 for modes in system.modes]
    down = {node for node, component in system.node_components.items() if not is_up[component]}
    shut = {component for component, up in enumerate(is_up) if not up}
    open_edges = (edge for edge in system.edges if is_up[edge.component] and shut.isdisjoint(edge.gates))
    return set(reachable([system.root], (arc for edge in open_edges for arc in edge.arcs() if arc[1] not in down)))


def _relevant(system: System, customers: set[int], reached: set[int]) -> System:
    usable = tuple(edge for edge in system.edges if edge.tail in reached and edge.head in reached)
    kept = pruned(replace(system, edges=usable, terminals=(system.root, *sorted(customers))))
    system = with_gates_spread(replace(system, edges=kept.edges if kept else ()), 1)
    edges = oriented(system.edges, [system.root])
    # A tree needs two leaves. An edge that carries nothing changes nothing.
    spare = [Edge(system.root, system.root + 1, False, len(system.modes) + index) for index in range(2 - len(edges))]
    return replace(system, edges=(*edges, *spare), modes=(*system.modes, *[Modes.fixed(0)] * len(spare)))


def node_weights(network: Network, names: list[str]) -> list[Fraction]:
    """Each node's weight; if no node has one, its demand; and if none has that either, 1."""
    if not any(node.weight for node in network.nodes.values()):
        return [Fraction(network.demands.get(name, 0)) if network.demands else ONE for name in names]
    weights = []
    for node in (network.nodes[name] for name in names):
        with located(node.place, f"node {shown(node.name)}"):
            weights.append(node.weight.value() if node.weight else Fraction(0))
    return weights


def require_some_weight(network: Network, weights: list[Fraction]) -> None:
    if not any(weights):
        advice = "give them weights with --nodes, a table with the columns id and weight"
        raise InputError(f"the nodes' weights are all 0, so they have no mean; {advice}", network.place)


def shares_of(service: ServiceProblem, weights: list[Fraction]) -> dict[int, float]:
    """The customers' weights by their numbers, scaled to sum to 1 unless they are all 0."""
    total = float(exact_sum(weights)) or 1.0
    shares = dict.fromkeys(service.customers.values(), 0.0)
    for node, weight in zip(service.customers.values(), weights, strict=True):
        shares[node] += float(weight) / total
    return shares


def node_demands(network: Network, names: list[str]) -> list[float]:
    if network.demands:
        return [float(network.demands.get(name, 0)) for name in names]
    if not network.weights_are_demands:
        advice = "give them with --nodes, a table with the columns id and demand; or use the EPANET file itself"
        raise InputError(f"--unserved needs the nodes' demands; {advice}", network.place)
    return list(map(float, node_weights(network, names)))
