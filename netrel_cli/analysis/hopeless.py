"""Why a reliability is 0: the question fails even with everything at its best."""

from __future__ import annotations

import math

from netrel_cli.algorithms.structure import reachable
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.demands import Level, levels_in
from netrel_cli.analysis.problems.problem import ends_of
from netrel_cli.control import Control
from netrel_cli.errors import shown
from netrel_cli.model.checks import separated_terminal
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import plain


def explain_zero(problem: Problem, levels: list[Level], control: Control) -> None:
    """Warn about the lowest of these levels, which seem to have a reliability of 0."""
    if levels and (why := _explanation(problem, min(levels_in(problem, levels), key=lambda level: level.demand or 0))):
        control.observer.warn(f"the reliability is 0: {why}")


def _explanation(problem: Problem, level: Level) -> str | None:
    """None if the reliability is only too small to show, or if loading has said why."""
    from netrel_cli.algorithms.levels import value_range

    system = problem.system.possible()
    best = value_range(system)[1]
    if best >= level.value:
        return None
    if unreached := _unreached(problem, system):
        apart = separated_terminal(problem.network)
        return None if apart and apart[1] in unreached else _why_unreached(problem, unreached)
    assert level.demand is not None
    most = plain(problem.capacity(best))
    text = f"even with everything at its best, at most {most} can flow, and the demand is {plain(level.demand)}"
    return text + advice_on_capacities(problem.network) if level.demand < math.inf else text


def advice_on_capacities(network: Network) -> str:
    """To end a warning that a demand cannot be met."""
    if network.links and not any(link.settings.states_capacity for link in network.links):
        return "; no link states a capacity, so each carries 1. --link-capacity gives them another, such as inf"
    return ""


def _unreached(problem: Problem, system: System) -> list[str]:
    """The terminals that must be reached and cannot be. Of several sinks with no demands, one would do."""
    dead = {component for component, modes in enumerate(system.modes) if not modes.capacities[-1]}
    dead_nodes = {node for node, component in system.node_components.items() if component in dead}
    alive = (edge for edge in system.edges if edge.component not in dead and dead.isdisjoint(edge.gates))
    arcs = (arc for edge in alive for arc in edge.arcs() if dead_nodes.isdisjoint(arc))
    reached, needed = set(reachable([system.root], arcs)), ends_of(problem.network)[1]
    unreached = [name for name in needed if problem.number[name] not in reached]
    return [] if problem.network.question.sinks and len(unreached) < len(needed) else unreached


def _why_unreached(problem: Problem, unreached: list[str]) -> str:
    network, starts = problem.network, ends_of(problem.network)[0]
    start = "any source" if starts[1:] or network.supplies else shown(starts[0])
    others = f" (nor can {len(unreached) - 1} more)" if len(unreached) > 1 else ""
    number = {name: index for index, name in enumerate(problem.node_names)}
    arcs = [(number[link.tail], number[link.head], link.directed) for link in network.links]
    by_direction = [way for tail, head, directed in arcs for way in [(tail, head), (head, tail)][: 2 - directed]]
    if number[unreached[0]] not in reachable((number[name] for name in starts), by_direction):
        cause = "no one-way link leads there. --ignore-direction makes every link two-way"
    elif any(not node.through for node in network.nodes.values()):
        cause = (
            "every way there passes a node that nothing may pass through, or a component that never carries anything"
        )
    else:
        cause = "every way there passes a component that is never up, or whose capacity is 0"
        cause += ", or the zone of one that is never up" * network.has_devices
    return f"even with everything at its best, {shown(unreached[0])} cannot be reached from {start}{others}: {cause}"
