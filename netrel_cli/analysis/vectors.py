"""The `dmps` and `dmcs` commands: minimal path and cut vectors."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from netrel_cli.algorithms.paths.path_vectors import EdgePath, path_vectors
from netrel_cli.algorithms.paths.vector_space import VectorBatch
from netrel_cli.analysis.demands import Level, demands_of
from netrel_cli.analysis.problem import Problem, distribution_of, problem_of
from netrel_cli.control import Control
from netrel_cli.errors import InputError, shown, suggestion
from netrel_cli.jit import Array
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import plain
from netrel_cli.model.result import Block, Coded, Result, Vocabulary
from netrel_cli.model.supplied import GivenPath


def refuse_risk_groups(network: Network, what: str, instead: str) -> None:
    if network.risk_groups:
        raise InputError(f"{what} cannot take risk groups; {instead}", network.risk_groups[0].place)


def require_two_ends(problem: Problem, what: str, instead: str) -> None:
    if len(problem.system.terminals) > 2:
        raise InputError(f"{what} need a source and a sink, or two terminals; {instead}")


def minimal_path_vectors(
    network: Network,
    count: bool,
    limit: int | None,
    method: str,
    paths: list[GivenPath] | None,
    control: Control,
) -> Result:
    refuse_risk_groups(network, "dmps", "mcs and reliability can")
    problem = problem_of(network, need_probabilities=False)
    require_two_ends(problem, "path vectors", "dmcs takes more")
    given = edge_paths(problem, paths)
    return _result(
        problem,
        lambda values: path_vectors(problem.system, values, method, given, control),
        count,
        limit,
        control,
    )


def minimal_cut_vectors(network: Network, count: bool, limit: int | None, control: Control) -> Result:
    from netrel_cli.algorithms.paths.cut_vectors import cut_vectors

    refuse_risk_groups(network, "dmcs", "mcs and reliability can")
    problem = problem_of(network, need_probabilities=False)
    return _result(problem, lambda values: cut_vectors(problem.system, values, control), count, limit, control)


def _result(
    problem: Problem,
    listing: Callable[[list[int]], Iterator[VectorBatch]],
    count: bool,
    limit: int | None,
    control: Control,
) -> Result:
    if "demand" in problem.ids and not count:
        raise InputError("a component named 'demand' would clash with that column; rename it", problem.network.place)
    demands = demands_of(problem, control)
    levels = sorted(demands.levels, key=lambda level: level.demand or 0)

    def batches() -> Iterator[tuple[Level, Array]]:
        left = limit
        for value, vectors in listing(demands.values):
            for level in (level for level in levels if level.value == value):
                yield level, vectors[:left]
                left = left and max(left - len(vectors), 0)
                if left == 0:
                    return

    if count:
        counts = dict.fromkeys(levels, 0)
        for level, vectors in batches():
            counts[level] += len(vectors)
        return Result.of(("demand", "count"), [(level.cell, total) for level, total in counts.items()])
    states = [distribution_of(component, False).states for component in problem.components]
    shared = {id(own): own for own in states}  # components with one distribution share their codes
    capacities = Vocabulary(plain(state) for own in shared.values() for state in own)
    first_code = dict(zip(shared, accumulate(map(len, shared.values()), initial=0), strict=False))
    offsets = np.array([first_code[id(own)] for own in states], np.int32)
    cells = {level: Vocabulary([level.cell]) for level in levels}

    def blocks() -> Iterator[Block]:
        for level, vectors in batches():
            demand = Coded(cells[level], np.zeros((len(vectors), 1), np.int32))
            modes = vectors[:, : len(states)]
            yield Block(len(vectors), [demand, Coded(capacities, modes + offsets if len(shared) > 1 else modes)])

    return Result(("demand", *problem.ids), blocks)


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
