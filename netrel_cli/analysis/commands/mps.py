"""The `mps` command: minimal paths."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.paths.simple_paths import PathSearch
from netrel_cli.analysis.listing import counted, numbered
from netrel_cli.analysis.problems.problem import ends_of, problem_of, require_links
from netrel_cli.analysis.problems.scale import Rounding
from netrel_cli.control import Control
from netrel_cli.errors import InputError
from netrel_cli.jit import Array
from netrel_cli.model.network import Network
from netrel_cli.model.overrides import with_supplies, without_devices
from netrel_cli.model.quantities import Settings
from netrel_cli.model.result import Block, Coded, CodedLists, Result, Vocabulary


class Lengths(NamedTuple):
    """Which paths are wanted, by their number of links."""

    least: int | None
    most: int | None
    shortest_first: bool


def minimal_paths(network: Network, count: bool, limit: int | None, lengths: Lengths, control: Control) -> Result:
    require_links(network)
    if network.has_devices:
        fact = "a path lists only what it runs over, ties included; it also needs the rest of the zones that it passes"
        control.observer.warn(f"mps takes no account of devices: {fact}")
        network = without_devices(network)
    # A path may start or end at these, so the search takes them as open, and those that pass through are left out.
    sources, sinks = ends_of(network)
    both_ways = {name for name in {*sources} & {*sinks} if not network.nodes[name].through}
    searched = _opened(_with_a_supply_at_each_origin(network), both_ways)
    problem = problem_of(searched, need_probabilities=False, rounding=Rounding.ORDER)
    system, real_nodes = problem.system, len(problem.node_names)
    if len(system.terminals) > 2:
        raise InputError("a minimal path has two ends; pass --source and --sink, each as often as needed")
    source, sink = system.terminals
    # With several sources or sinks, paths begin or end with an added arc, which is not shown.
    added_first, added_last = source >= real_nodes, sink >= real_nodes
    arcs = [arc for edge in system.edges for arc in edge.arcs()]
    search, added = PathSearch(arcs, (source, sink), control), added_first + added_last
    span = (lengths.least or 0) + added, lengths.most and lengths.most + added
    if count and limit is None and not both_ways:
        return Result.of(["count"], [(search.count(*span),)])
    tails, heads = np.array(arcs, np.int32).reshape(-1, 2).T
    closed = [node for node, name in enumerate(problem.node_names) if name in both_ways]
    enters_closed = np.isin(heads, closed) & (tails < real_nodes)

    def batches() -> Iterator[Ragged]:
        found = (search.shortest_first if lengths.shortest_first and not count else search.batches)(*span)
        return (_passing_none(each, enters_closed, heads < real_nodes) for each in found) if both_ways else found

    if count:
        return counted(batches(), limit)
    link_of = np.array([edge.component for edge in system.edges for _ in edge.arcs()], np.int32)
    node_names, link_ids = Vocabulary(problem.node_names), Vocabulary(problem.ids)

    def block(batch: tuple[Array, Ragged]) -> Block:
        numbers, (starts, path_arcs) = batch
        counted_paths = np.arange(len(starts))
        visited = np.insert(heads.take(path_arcs), starts[:-1], tails[path_arcs[starts[:-1]]])
        links = link_of.take(path_arcs)
        if added:
            visited, links = visited[visited < real_nodes], links[links < len(network.links)]
            starts = starts - added * counted_paths
        node_starts = starts + counted_paths
        ends = Coded(node_names, np.column_stack([visited[node_starts[:-1]], visited[node_starts[1:] - 1]]))
        lists = CodedLists(node_names, visited, node_starts), CodedLists(link_ids, links, starts)
        return Block(len(numbers), [numbers, ends, np.diff(starts), *lists])

    def blocks() -> Iterator[Block]:
        return control.map(block, numbered((each for each in batches() if len(each.items)), limit))

    return Result(("path", "source", "sink", "length", "nodes", "links"), blocks)


def _opened(network: Network, names: set[str]) -> Network:
    return replace(
        network, nodes={**network.nodes, **{name: network.nodes[name]._replace(through=True) for name in names}}
    )


def _passing_none(paths: Ragged, enters_closed: Array, leads_on: Array) -> Ragged:
    """Without the paths in which an arc that enters a closed node is followed by one that leads on to another node."""
    lengths, owners = np.diff(paths.starts), paths.owners()
    passes = enters_closed[paths.items[:-1]] & leads_on[paths.items[1:]] & (owners[:-1] == owners[1:])
    is_kept = np.bincount(owners[1:][passes], minlength=len(lengths)) == 0
    return Ragged(np.append(0, np.cumsum(lengths[is_kept])), paths.items[is_kept[owners]])


def _with_a_supply_at_each_origin(network: Network) -> Network:
    """Paths start at nodes, so several supplies at one node count as one."""
    one_each = {supply.node: supply._replace(settings=Settings()) for supply in network.supplies}
    return with_supplies(network, list(one_each.values()))
