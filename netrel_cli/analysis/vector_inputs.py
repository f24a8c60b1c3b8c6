"""What path and cut vectors need of a question, and a user's paths in the form that they are built from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from netrel_cli.algorithms.paths.path_vectors import EdgePath
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.problem import refuse_devices
from netrel_cli.errors import InputError, shown, suggestion
from netrel_cli.model.network import Network
from netrel_cli.model.supplied import GivenPath


def refuse_shared_faults(network: Network, what: str, instead: str) -> None:
    refuse_devices(network, what, instead)
    if network.risk_groups:
        raise InputError(f"{what} cannot take risk groups; {instead}", network.risk_groups[0].place)


def require_two_ends(problem: Problem, what: str, instead: str) -> None:
    if len(problem.system.terminals) > 2:
        raise InputError(f"{what} need a source and a sink, or two terminals; {instead}")


def edge_paths(problem: Problem, paths: list[GivenPath] | None) -> list[EdgePath] | None:
    """Given paths as lists of the system's edges, checked to run from a source to a sink."""
    if paths is None:
        return None
    walker = _Walker(problem)
    return list(dict.fromkeys(edges for path in paths for edges in walker.along(path)))


class _Walk(NamedTuple):
    nodes: tuple[int, ...]
    edges: tuple[int, ...] = ()


class _Walker:
    """Follows a path's links. Between them it may take the system's other edges, such as those from the supplies."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._edges, links = problem, problem.system.edges, problem.network.links
        self._links: dict[str, int] = {}
        self._others: defaultdict[int, list[int]] = defaultdict(list)  # by their tails
        for index, edge in enumerate(self._edges):
            if edge.component < len(links):
                self._links[links[edge.component].id] = index
            else:
                self._others[edge.tail].append(index)

    def along(self, path: GivenPath) -> list[EdgePath]:
        """One for each supply at its start."""
        for name in path.links:
            if name not in self._links:
                raise InputError(f"there is no usable link {shown(name)}{suggestion(name, self._links)}", path.place)
        for start in self._starts(path):
            walks = self._onward(start)
            for name in path.links:
                walks = self._onward([further for walk in walks for further in self._over(walk, self._links[name])])
            if whole := [walk.edges for walk in walks if walk.nodes[-1] == self._problem.system.terminals[1]]:
                return list(whole)
        raise InputError("these links are not a path from a source to a sink", path.place)

    def _starts(self, path: GivenPath) -> Iterator[list[_Walk]]:
        """For each node that the path may start from, the walks that lead there."""
        names, root = self._problem.node_names, self._problem.system.root
        if root < len(names):
            yield [_Walk((root,))] * (path.source in ("", names[root]))
            return
        network = self._problem.network
        origins = [supply.node for supply in network.supplies] or network.origins  # of the root's edges, in order
        by_origin: defaultdict[str, list[_Walk]] = defaultdict(list)
        for name, index in zip(origins, self._others[root], strict=True):
            by_origin[name] += self._over(_Walk((root,)), index)
        yield from (walks for name, walks in by_origin.items() if path.source in ("", name))

    def _over(self, walk: _Walk, index: int) -> list[_Walk]:
        heads = (head for tail, head in self._edges[index].arcs() if tail == walk.nodes[-1] and head not in walk.nodes)
        return [_Walk((*walk.nodes, head), (*walk.edges, index)) for head in heads]

    def _onward(self, walks: list[_Walk]) -> list[_Walk]:
        """These, and all that they become without a link."""
        for walk in walks:
            walks += [further for index in self._others[walk.nodes[-1]] for further in self._over(walk, index)]
        return walks
