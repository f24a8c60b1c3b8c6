"""The `info` command: a network's sizes, and the width that the sweep would meet."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from netrel_cli.algorithms.sweep.driver.driver import Driver
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.sweep.trees.reductions import factors
from netrel_cli.algorithms.system import UNLIMITED, Band, Edge, Modes, System, coarsened
from netrel_cli.analysis.problems.demands import stated_levels
from netrel_cli.analysis.problems.problem import distribution_of, has_question, problem_of, require_links
from netrel_cli.analysis.problems.scale import Rounding
from netrel_cli.control import Control
from netrel_cli.errors import BadValue, LimitError
from netrel_cli.model.checks import parts_of
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import Capacity
from netrel_cli.model.result import Result

COLUMNS = ("name", "nodes", "links", "parallel_links", "self_loops", "parts", "width")


def info(network: Network, details: bool, control: Control) -> Result:
    """What was understood of the file is always in the result's meta, and with `details` in its columns too."""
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
    row, understood = (network.name, *sizes, len(set(part.values())), width), _understood(network)
    unused = list(dict.fromkeys(each.what for each in network.unused))
    if details:
        for what in unused:
            control.observer.tell(f"not used: {what}")
        return Result.of((*COLUMNS, *understood), [(*row, *understood.values())], unused=unused)
    return Result.of(COLUMNS, [row], understood=understood, unused=unused)


def _understood(network: Network) -> dict[str, int | float | str | None]:
    """The totals are None where nothing gives them, or where a length cannot be read."""
    supplied = [
        distribution_of(Component(each.id, "supply", each.settings, each.place), False).states[-1]
        for each in network.supplies
    ]
    return {
        "sources": len(network.question.sources),
        "supplies": len(network.supplies),
        "total_supply": _total(amount for amount in supplied if not isinstance(amount, str)),
        "demands": len(network.demands),
        "total_demand": _total(network.demands.values()),
        "one_way_links": sum(link.directed for link in network.links),
        "failing_nodes": len(network.failing_nodes()),
        "risk_groups": len(network.risk_groups),
        "length_km": _total_length(network),
    }


def _total(amounts: Iterable[Capacity]) -> float | str | None:
    every = list(amounts)
    total = float(sum(every))
    return None if not every else total if math.isfinite(total) else "inf"


def _total_length(network: Network) -> float | str | None:
    lengths = [link.settings.life.length for link in network.links]
    try:
        return _total(length.value() for length in lengths if length) if all(lengths) else None
    except BadValue:
        return None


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
    return max((Driver(Layouts(core, band, control)).width or 0 for core in cores), default=0)
