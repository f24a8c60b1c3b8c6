"""The `info` command: a network's sizes, and the width that the sweep would meet."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from netrel_cli.algorithms.sweep.prepare import Layouts
from netrel_cli.algorithms.sweep.trees.reductions import factors
from netrel_cli.algorithms.system import UNLIMITED, Band, Edge, Modes, System, coarsened
from netrel_cli.analysis.demands import stated_levels
from netrel_cli.analysis.problem import has_question, problem_of, require_links
from netrel_cli.analysis.scale import Rounding
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.checks import parts_of
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result

COLUMNS = ("name", "nodes", "links", "parallel_links", "self_loops", "parts", "width")


def info(network: Network, control: Control) -> Result:
    require_links(network)
    joining = [link for link in network.links if link.tail != link.head]
    distinct = {(link.tail, link.head) if link.directed else frozenset((link.tail, link.head)) for link in joining}
    part = parts_of(network)
    try:
        width = max((_width(system, top, control) for system, top in _sweeps(network, part)), default=0)
    except LimitError:
        width = None
    sizes = (
        len(network.nodes),
        len(network.links),
        len(joining) - len(distinct),
        len(network.links) - len(joining),
    )
    return Result.of(COLUMNS, [(network.name, *sizes, len(set(part.values())), width)])


def _sweeps(network: Network, part: dict[str, int]) -> list[tuple[System, int]]:
    """The network's question and its top level. Without one: is each part connected, ignoring directions?"""
    if has_question(network):
        problem = problem_of(network, need_probabilities=False, rounding=Rounding.DOWN)
        levels = stated_levels(problem)
        return [(problem.system, max(level.value for level in levels) if levels else UNLIMITED)]
    number = {name: index for index, name in enumerate(sorted(network.nodes))}
    edges = defaultdict(list)
    for link in network.links:
        if link.tail != link.head:
            edges[part[link.tail]].append(Edge(number[link.tail], number[link.head], False, 0))
    blank = System(len(number), (Modes((0, 1), (0.5, 0.5)),), (), ())
    return [
        (
            replace(blank, edges=tuple(own), terminals=tuple(sorted({node for edge in own for node in edge[:2]}))),
            1,
        )
        for own in edges.values()
    ]


def _width(system: System, top: int, control: Control) -> int:
    scaled, band, _ = coarsened(system, Band(top, top))
    cores = (factor for factor in factors(scaled, band.high) if isinstance(factor, System))
    return max((Layouts(core, band, control).best().width for core in cores), default=0)
