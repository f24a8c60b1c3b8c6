"""The `mcs` command: minimal cuts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.paths.minimal_cuts import CutSearch
from netrel_cli.analysis.listing import counted, numbered
from netrel_cli.analysis.problem import structure_of
from netrel_cli.control import Control
from netrel_cli.model.network import Network
from netrel_cli.model.result import Block, CodedLists, Result, Vocabulary


def minimal_cuts(network: Network, count: bool, limit: int | None, max_size: int | None, control: Control) -> Result:
    """With a limit or a largest size, the smallest come first; otherwise the quickest order is used."""
    problem = structure_of(network)
    ids = Vocabulary(problem.ids)

    def cuts() -> Iterator[Ragged]:
        search = CutSearch(problem.system, range(len(problem.components)), control)
        return search.in_any_order() if limit is None and max_size is None else search.smallest_first(max_size)

    def blocks() -> Iterator[Block]:
        for numbers, (starts, members) in numbered(cuts(), limit):
            yield Block(len(numbers), [numbers, np.diff(starts), CodedLists(ids, members, starts)])

    return counted(cuts(), limit) if count else Result(("cut", "size", "components"), blocks)
