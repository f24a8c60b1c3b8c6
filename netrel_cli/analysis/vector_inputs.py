"""What path and cut vectors need of a question, and a user's paths in the form that they are built from."""

from __future__ import annotations

from netrel_cli.algorithms.paths.path_vectors import EdgePath
from netrel_cli.analysis.problem import Problem
from netrel_cli.errors import InputError, shown, suggestion
from netrel_cli.model.network import Network
from netrel_cli.model.supplied import GivenPath


def refuse_risk_groups(network: Network, what: str, instead: str) -> None:
    if network.risk_groups:
        raise InputError(f"{what} cannot take risk groups; {instead}", network.risk_groups[0].place)


def require_two_ends(problem: Problem, what: str, instead: str) -> None:
    if len(problem.system.terminals) > 2:
        raise InputError(f"{what} need a source and a sink, or two terminals; {instead}")


def edge_paths(problem: Problem, paths: list[GivenPath] | None) -> list[EdgePath] | None:
    """Given paths as lists of the system's edges, checked to run from a source to a sink."""
    if paths is None:
        return None
    system, ids = problem.system, problem.ids
    known = {ids[edge.component]: index for index, edge in enumerate(system.edges) if not problem.is_added(edge)}
    added = [(index, edge) for index, edge in enumerate(system.edges) if problem.is_added(edge)]
    starts: dict[int, list[tuple[int, ...]]] = {}  # the added edges into each node: one for each of its supplies
    for index, edge in added:
        if edge.tail >= len(problem.node_names):
            starts.setdefault(edge.head, []).append((index,))
    starts = starts or {system.root: [()]}
    sink = system.terminals[1]
    ends = {edge.tail: [index] for index, edge in added if edge.head >= len(problem.node_names)} or {sink: []}

    def walked(start: int, edges: list[int]) -> list[EdgePath]:
        nodes = [start]
        for edge in (system.edges[index] for index in edges):
            if (nodes[-1], edge.other(nodes[-1])) not in edge.arcs():
                return []
            nodes.append(edge.other(nodes[-1]))
        if nodes[-1] not in ends or len(set(nodes)) < len(nodes):
            return []
        return [(*first, *edges, *ends[nodes[-1]]) for first in starts[start]]

    found: list[EdgePath] = []
    for links, source, place in paths:
        for name in links:
            if name not in known:
                raise InputError(f"there is no usable link {shown(name)}{suggestion(name, known)}", place)
        tried = (
            walked(start, [known[name] for name in links])
            for start in starts
            if source in ("", problem.node_names[start])
        )
        from_each_supply = next(filter(None, tried), None)
        if from_each_supply is None:
            raise InputError("these links are not a path from a source to a sink", place)
        found += from_each_supply
    return list(dict.fromkeys(found))
