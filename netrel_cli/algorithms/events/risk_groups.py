"""Many rare risk groups as events. Each likely set of them is one lane of the circuit of the links alone.

A sweep has a bit for each group that is open, so a hundred overlapping ones are out of its reach. But few of them are
ever down together: with 111 groups of 1e-5, the sets of up to three leave out 1e-13.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.circuit import FAILING, WORKING
from netrel_cli.algorithms.events.effects import DIFFERENCE_ERROR, EffectSums
from netrel_cli.algorithms.events.recorder import Recorder
from netrel_cli.algorithms.flow_graph import ModeTable, Ragged
from netrel_cli.algorithms.states.ranking import Ranking
from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.driver.exactness import CLOSE_GAP, ROUNDING
from netrel_cli.algorithms.sweep.evaluators.effects import Effect, Effects
from netrel_cli.algorithms.system import Band, Modes, System, coarsened
from netrel_cli.control import Control
from netrel_cli.jit import Array

_FEWEST_GROUPS = 8
_MOST_DOWN = 0.2  # groups at a time, on average. With more, the likely sets are too many
_WORK = 4 * 10**9  # products of the circuit
_SET_WORK = 20  # for each mode, beside them
_CELLS_AT_ONCE = 1 << 21


class _Sets(NamedTuple):
    """A column for each."""

    chances: Array
    is_down: Array  # a row for each group
    is_struck: Array  # a row for each mode: its link is in a group that is down
    probabilities: Array
    unseen: float  # at least the chance of all later sets


def has_many_rare_groups(system: System) -> bool:
    groups = system.groups
    return len(groups) >= _FEWEST_GROUPS and sum(system.modes[each].splits([1])[0][0] for each in groups) <= _MOST_DOWN


class GroupEvents:
    def __init__(self, system: System, level: int, control: Control) -> None:
        """Raises LimitError if not even the links alone can be swept."""
        system, band, _ = coarsened(system, Band(level, level))
        self._groups, self._control = system.groups, control
        self._odds = [system.modes[group].splits([1])[0] for group in self._groups]
        struck = {edge.component for edge in system.edges if edge.gates}
        self._had_no_fault = {component for component in struck if system.modes[component].capacities[0]}
        modes = (
            Modes.of([(0, 0.0), *own.pairs()]) if component in self._had_no_fault else own
            for component, own in enumerate(system.modes)
        )
        alone = replace(system, modes=tuple(modes), edges=tuple(edge._replace(gates=()) for edge in system.edges))
        self._table = table = ModeTable.of(alone)
        number, self._strikes = (
            {group: at for at, group in enumerate(self._groups)},
            np.zeros((len(table.capacities), len(self._groups)), np.float32),
        )
        for edge in system.edges:
            self._strikes[
                table.starts[edge.component] : table.starts[edge.component + 1], [number[gate] for gate in edge.gates]
            ] = 1
        in_groups = (self._strikes * np.array([down for down, _ in self._odds])).sum(axis=1) * (table.capacities == 0)
        recorder = Recorder(alone, band, None, control)
        self._circuit = recorder.circuit(table.probabilities + in_groups, ROUNDING, budgets.MANY_GROUPS, control)

    def outcomes(self) -> tuple[float, float, float]:
        """The least chances of failing and of working, and the most that they can lack."""
        failing = working = missing = 0.0
        for sets in self._likely_sets(self._circuit.size):
            outcomes = self._circuit.outcomes(sets.probabilities)
            failing += math.fsum(outcomes[FAILING] * sets.chances)
            working += math.fsum(outcomes[WORKING] * sets.chances)
            missing += math.fsum(self._circuit.missing(sets.probabilities, outcomes) * sets.chances)
            if sets.unseen <= max(CLOSE_GAP * failing, missing):
                break
        return failing, working, missing + sets.unseen

    def effects(self) -> Effects | None:
        """None unless the circuit is whole, and every group can be down."""
        down, up = np.array(self._odds).T
        if self._circuit.dropped or not down.all():
            return None
        worst_rows = self._table.starts[:-1] + np.isin(np.arange(len(self._table.starts) - 1), list(self._had_no_fault))
        sums, unreliability, by_state = EffectSums(self._table.starts, worst_rows), 0.0, np.zeros((2, len(down)))
        for sets in self._likely_sets(3 * self._circuit.work_of_a_set):
            failing, held = self._circuit.held(sets.probabilities)
            sums.add(sets.probabilities, np.where(sets.is_struck, failing, held), sets.chances)
            unreliability += math.fsum(losses := failing * sets.chances)
            by_state += [(each * losses).sum(axis=1) for each in (sets.is_down, ~sets.is_down)]
            if sets.unseen / down.min() <= CLOSE_GAP * unreliability:
                break
        at_worst, at_best = by_state / (down, up)
        birnbaum = np.maximum(at_worst - at_best, 0.0)
        of_groups = map(Effect, at_best.tolist(), (down * birnbaum).tolist(), birnbaum.tolist())
        by_component = sums.of(self._circuit.used) | dict(zip(self._groups, of_groups, strict=True))
        return Effects(unreliability, by_component, sets.unseen / float(down.min()) + DIFFERENCE_ERROR * unreliability)

    def _likely_sets(self, work_of_a_set: int) -> Iterator[_Sets]:
        """Being up is every group's likelier state, so a change is a group that is down."""
        table, ranking = self._table, Ranking(self._odds, False, replace(self._control, deadline=None))
        at_once = max(_CELLS_AT_ONCE // max(self._strikes.shape), 1)
        for chunk in ranking.chunks(max(_WORK // (work_of_a_set + _SET_WORK * len(table.capacities)), 1), None):
            (starts, changes), chances = ranking.changes_of(chunk), chunk.probability
            for first in range(0, len(chances), at_once):
                own = Ragged(starts[first : first + at_once + 1], changes)
                is_down = np.zeros((len(self._groups), len(own.starts) - 1), bool)
                is_down[ranking.changes.component[changes[own.starts[0] : own.starts[-1]]], own.owners()] = True
                is_struck = self._strikes @ is_down.astype(np.float32) > 0
                probabilities = np.where(is_struck, (table.capacities == 0)[:, None], table.probabilities[:, None])
                unseen = ranking.unseen_after(chunk) + math.fsum(chances[first + at_once :])
                yield _Sets(chances[first : first + at_once], is_down, is_struck, probabilities, unseen)
                if self._control.expired:
                    return
