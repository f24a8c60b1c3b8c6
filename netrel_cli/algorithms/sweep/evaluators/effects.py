"""What holding one component at its best or its worst does to the unreliability."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.sweep.engine.tables import BLOCKED
from netrel_cli.algorithms.sweep.engine.traces import TreeTrace
from netrel_cli.algorithms.system import System
from netrel_cli.jit import Array
from netrel_cli.support.tuples import rows_as

_LOOSEST_ERROR = 0.01  # of the largest Birnbaum importance. A ranking with more would mislead
_HIGHEST_FLOOR = 1e-3  # a higher one would keep far more states, for little more precision
NOISE = 1e-29  # of a chance with 32 digits: what rounding leaves of a difference that is 0


class Effect(NamedTuple):
    """Each is found to its own digits, so that none is a difference of two rounded totals."""

    at_best: float  # the unreliability with the component held at its best
    improvement: float  # what the unreliability exceeds that by
    birnbaum: float  # what it exceeds it by with the component held at its worst


class Effects(NamedTuple):
    unreliability: float
    by_component: dict[int, Effect]  # those that can have one
    error: float = 0.0  # the most that dropped states can add to, or take from, any of the numbers

    @property
    def is_too_loose(self) -> bool:
        return self.error > _LOOSEST_ERROR * max((effect.birnbaum for effect in self.by_component.values()), default=0)


def effects_at_leaves(trace: TreeTrace, failure: Array, compared: Array) -> dict[int, Effect]:
    """From the small tables' chances of failure, each two floats.

    The differences are taken in `compared`, which rises and falls with them.
    """
    small, leaves = trace.small, trace.plan.leaves
    firsts, is_blocked = small.starts[:leaves], small.leaf_modes == BLOCKED
    leaf_of = np.repeat(np.arange(leaves), np.diff(small.starts[: leaves + 1]))
    states = np.arange(len(leaf_of))
    best = (firsts + np.diff(small.mode_starts)[small.leaf_components[firsts]] - 1)[leaf_of]
    at_best = np.bincount(leaf_of, failure[states, 0] * (is_blocked | (states == best)))
    differences = (compared[states, 0] - compared[best, 0]) + (compared[states, 1] - compared[best, 1])
    losses = np.where(~is_blocked & (differences > NOISE * np.abs(compared[best, 0])), differences, 0.0)
    improvements = np.bincount(leaf_of, trace.plan.pieces.probabilities()[small.leaf_entries] * losses)
    effects = rows_as(Effect, zip(at_best.tolist(), improvements.tolist(), losses[firsts].tolist(), strict=True))
    return dict(zip(small.leaf_components[firsts].tolist(), effects, strict=True))


class Floored(NamedTuple):
    """Priorities for holding a component in a mode however unlikely: none is rarer than is usual in the network."""

    priorities: Array
    least: Array  # of each component. With it held in any mode, at most the dropped weight over this is missing

    @staticmethod
    def of(system: System) -> Floored:
        table = ModeTable.of(system)
        rarest = np.minimum.reduceat(table.probabilities, table.starts[:-1])
        in_use = rarest[[*system.node_components.values(), *system.groups, *(edge.component for edge in system.edges)]]
        usual = np.sort(in_use[(in_use > 0) & (in_use < 1)])
        floor = min(usual[(len(usual) - 1) // 2], _HIGHEST_FLOOR) if len(usual) else _HIGHEST_FLOOR
        return Floored(np.maximum(table.probabilities, floor), np.maximum(rarest, floor))
