"""What a sweep leaves behind when it keeps its arrows, for the evaluators that go over them again."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.engine.small_merges import SmallMerges
from netrel_cli.algorithms.sweep.engine.tables import MergeKind, Sides, Table
from netrel_cli.algorithms.sweep.engine.tape import PAIRS, OfSides, Tape
from netrel_cli.algorithms.sweep.trees.chain_plan import Step
from netrel_cli.algorithms.sweep.trees.tree_plan import TreePlan
from netrel_cli.jit import Array

#: In place of a table's number: all the small tables, end to end.
ALL_SMALL = -1


class ChainTrace(NamedTuple):
    steps: list[Step]
    arrows: list[Array]  # of each step: [state, mode] is a state of the next layer
    values: list[int]  # of the last layer's states, the two outcomes included

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in self.arrows)

    @property
    def pairs(self) -> int:
        """Of a state and a mode."""
        return sum(each.size for each in self.arrows)

    def layers(self) -> Iterator[tuple[Step, Array, int]]:
        """Each step, with its arrows and the size of the layer that they lead to."""
        return zip(self.steps, self.arrows, [*map(len, self.arrows[1:]), len(self.values)], strict=True)


class Stage(NamedTuple):
    """One large merge, with a tape for each of its blocks; or all the small ones, with ALL_SMALL for each side."""

    sides: Sides
    tapes: list[Tape]


class TreeTrace(NamedTuple):
    plan: TreePlan
    kind: MergeKind
    small: SmallMerges
    large: dict[int, tuple[Stage, Table]]
    priorities: Array  # of all the modes. They decided what was dropped, and the tables' weights are theirs
    values: list[int]  # of the last table's states
    nbytes: int

    @property
    def top(self) -> int:
        return len(self.plan.rims) - 1

    @property
    def pairs(self) -> int:
        return sum(int(tape.lengths(PAIRS).sum()) for stage in self.stages() for tape in stage.tapes)

    def stages(self) -> list[Stage]:
        """From the leaves up."""
        small = Stage(Sides(ALL_SMALL, ALL_SMALL, ALL_SMALL), self.small.tapes)
        return [small, *(self.large[table][0] for table in self.small.large_merges)]

    def keys_of(self, table: int) -> Array:
        return self.large[table][1].keys if table in self.large else self.small.keys_of(table)

    def size_of(self, table: int) -> int:
        return self.small.states if table == ALL_SMALL else len(self.keys_of(table))

    def zeros(self, *shape: int) -> PerTable:
        return PerTable(self.small, lambda table: np.zeros((self.size_of(table), *shape)))


class PerTable(dict[int, Array]):
    """An array for each table, with a row for each state. Each is made when it is first asked for."""

    def __init__(self, small: SmallMerges, make: Callable[[int], Array]) -> None:
        super().__init__()
        self._small, self.make = small, make

    def __missing__(self, table: int) -> Array:
        if table != ALL_SMALL and self._small.holds(table):
            return self[ALL_SMALL][self._small.states_of(table)]
        return self.setdefault(table, self.make(table))

    def of(self, sides: Sides) -> OfSides:
        return OfSides(self[sides.outer], self[sides.inner], self[sides.merged])

    def mapped(self, change: Callable[[Array], Array]) -> PerTable:
        """It takes this one's arrays over, one at a time."""
        return PerTable(self._small, lambda table: change(self.pop(table) if table in self else self.make(table)))
