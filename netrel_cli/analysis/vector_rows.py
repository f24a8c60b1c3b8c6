"""Path or cut vectors as the rows of a result, a column for each component."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from netrel_cli.algorithms.paths.vector_space import VectorBatch
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.demands import Level, demands_of
from netrel_cli.analysis.problems.problem import distribution_of
from netrel_cli.control import Control
from netrel_cli.errors import InputError
from netrel_cli.jit import Array
from netrel_cli.model.quantities import plain
from netrel_cli.model.result import Block, Coded, Result, Vocabulary


def vector_rows(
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
