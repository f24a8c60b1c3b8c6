"""The `mps` command: minimal paths."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.paths.simple_paths import PathSearch
from netrel_cli.analysis.listing import counted, numbered
from netrel_cli.analysis.problem import problem_of
from netrel_cli.control import Control
from netrel_cli.errors import InputError
from netrel_cli.jit import Array
from netrel_cli.model.network import Network
from netrel_cli.model.result import Block, Coded, CodedLists, Result, Vocabulary


def minimal_paths(network: Network, count: bool, limit: int | None, max_length: int | None, control: Control) -> Result:
    problem = problem_of(network, need_probabilities=False)
    system, real_nodes = problem.system, len(problem.node_names)
    if len(system.terminals) > 2:
        raise InputError("a minimal path has two ends; pass --source and --sink, each as often as needed")
    source, sink = system.terminals
    # With several sources or sinks, paths begin or end with an added arc, which is not shown.
    added_first, added_last = source >= real_nodes, sink >= real_nodes
    arcs = [arc for edge in system.edges for arc in edge.arcs()]
    search = PathSearch(arcs, (source, sink), max_length and max_length + added_first + added_last, control)
    if count:
        return Result.of(["count"], [(search.count(),)]) if limit is None else counted(search.batches(), limit)
    tails, heads = np.array(arcs, np.int32).reshape(-1, 2).T
    link_of = np.array([edge.component for edge in system.edges for _ in edge.arcs()], np.int32)
    node_names, link_ids = Vocabulary(problem.node_names), Vocabulary(problem.ids)

    def shown_part(paths: Ragged) -> Ragged:
        if not (added_first or added_last):
            return paths
        starts = paths.starts - (added_first + added_last) * np.arange(len(paths.starts))
        return Ragged(starts, paths.items[link_of[paths.items] < len(problem.components)])

    def block(batch: tuple[Array, Ragged]) -> Block:
        numbers, (starts, path_arcs) = batch
        sources, later_nodes = tails[path_arcs[starts[:-1]]], heads.take(path_arcs)
        ends = Coded(node_names, np.column_stack([sources, later_nodes[starts[1:] - 1]]))
        nodes = CodedLists(node_names, np.insert(later_nodes, starts[:-1], sources), starts + np.arange(len(starts)))
        links = CodedLists(link_ids, link_of.take(path_arcs), starts)
        return Block(len(numbers), [numbers, ends, np.diff(starts), nodes, links])

    def blocks() -> Iterator[Block]:
        return control.map(block, numbered(map(shown_part, search.batches()), limit))

    return Result(("path", "source", "sink", "length", "nodes", "links"), blocks)
