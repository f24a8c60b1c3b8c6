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
    system, real = problem.system, len(problem.components)
    known = {
        problem.components[edge.component].id: index for index, edge in enumerate(system.edges) if edge.component < real
    }
    added = [(index, edge) for index, edge in enumerate(system.edges) if edge.component >= real]
    starts = {edge.head: [index] for index, edge in added if edge.tail == system.root} or {system.root: []}
    ends = {edge.tail: [index] for index, edge in added if edge.head == system.terminals[1]} or {
        system.terminals[1]: []
    }

    def walked(start: int, edges: list[int]) -> EdgePath | None:
        nodes = [start]
        for edge in (system.edges[index] for index in edges):
            if (nodes[-1], edge.other(nodes[-1])) not in edge.arcs():
                return None
            nodes.append(edge.other(nodes[-1]))
        return (
            (*starts[start], *edges, *ends[nodes[-1]]) if nodes[-1] in ends and len(set(nodes)) == len(nodes) else None
        )

    found = []
    for links, source, place in paths:
        for name in links:
            if name not in known:
                raise InputError(f"there is no usable link {shown(name)}{suggestion(name, known)}", place)
        tried = (
            walked(start, [known[name] for name in links])
            for start in starts
            if source in ("", problem.node_names[start])
        )
        path = next(filter(None, tried), None)
        if path is None:
            raise InputError("these links are not a path from a source to a sink", place)
        found.append(path)
    return list(dict.fromkeys(found))
