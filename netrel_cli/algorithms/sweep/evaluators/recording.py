"""The evaluator that writes a sweep down as a circuit, for questions that try many sets of probabilities."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from netrel_cli.algorithms.circuit import FAILING, OUTPUTS, WORKING, Circuit, Dropped, Part, Recording
from netrel_cli.algorithms.structure import pruned, with_fixed_root
from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort
from netrel_cli.algorithms.sweep.engine.climb import Climb, Summit
from netrel_cli.algorithms.sweep.engine.layers import FAILS, FIRST_STATE, WORKS, Sweep
from netrel_cli.algorithms.sweep.engine.merge import Arrows
from netrel_cli.algorithms.sweep.engine.tables import leaf_rows
from netrel_cli.algorithms.sweep.evaluators.needs import CUT, FIRST_NEED, SERVED, Fates
from netrel_cli.algorithms.sweep.evaluators.traced import Probabilities, TracedSweep
from netrel_cli.algorithms.sweep.layouts import Layouts, TreeLayout
from netrel_cli.algorithms.sweep.trees.tree_plan import TreePlan
from netrel_cli.algorithms.system import Band, System
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array

if TYPE_CHECKING:
    from netrel_cli.algorithms.sweep.evaluators.service import ServiceSweep

_PREDICTION_ERROR = 5  # how many times dearer than predicted a sweep may turn out
_TERMS_BY_EFFORT = 0.2  # a tree's pair takes several units, where a chain's takes one


class Recorder:
    """Circuits for the chance that a system's value is below the top. Modes of probability 0 stay."""

    def __init__(self, system: System, top: int, control: Control) -> None:
        """No capacity may exceed the top, and it must be coarsened."""
        self._modes, self._top, self._control = system.modes, top, control
        core = pruned(with_fixed_root(system, top))
        self._layouts = Layouts(core, Band(top, top), control) if core else None

    def tree_gain(self) -> float:
        """How many times fewer pairs of states the tree has than the chain; 0 if the chain would be used."""
        return self._layouts.tree_gain() if self._layouts and self._layouts.tree_is_better() else 0.0

    def in_full(self, most_terms: float) -> Circuit:
        """Nothing is dropped. Raises LimitError if that would take more terms."""
        recording = Recording(self._modes, self._control)
        layout = self._layouts.best() if self._layouts else None
        if layout is None:
            recording.add(recording.one, recording.one, Part(OUTPUTS, FAILING))
        elif isinstance(layout, TreeLayout):
            effort = Effort(most_terms / _TERMS_BY_EFFORT + layout.overhead, self._control.deadline)
            if layout.predicted_effort > _PREDICTION_ERROR * effort.limit:
                raise OutOfEffort
            sweep = TracedSweep(layout, self._control)
            self._record_tree(sweep.climb, sweep.above(0.0, effort), recording)
        elif layout.predicted_effort > _PREDICTION_ERROR * most_terms:
            raise OutOfEffort
        else:
            effort = Effort(most_terms, self._control.deadline)
            self._record_chain(Sweep(layout.plan, layout.kind(), self._control, effort), recording)
        return Circuit(recording, self._control)

    def closely(self, priorities: Probabilities, share: float, effort: Effort, hoped: float = 1.0) -> Circuit:
        """Drop what is unlikely by these priorities, down to this share of failing if the effort allows."""
        if not (self._layouts and self._layouts.tree):
            raise LimitError("the network is too wide to sweep")
        sweep, recording = (
            TracedSweep(self._layouts.tree, self._control, priorities),
            Recording(self._modes, self._control),
        )

        def aim(summit: Summit) -> float:
            # Priorities can sum to more than 1, which swells all weights alike.
            weights = summit.table.weights
            return share * float(weights[self._outcomes(sweep.climb, summit) == FAILING].sum() / max(weights.sum(), 1))

        summit = sweep.closely(aim, lambda summit: aim(summit) * min(hoped / share, 1), effort)
        self._record_tree(sweep.climb, summit, recording)
        return Circuit(recording, self._control, _dropped(summit, priorities))

    def _outcomes(self, climb: Climb, summit: Summit) -> Array:
        return np.where(np.array(climb.final_values(summit.table, self._top)) < self._top, FAILING, WORKING)

    def _record_tree(self, climb: Climb, summit: Summit, recording: Recording) -> None:
        last = _record_weights(climb, recording)[-1]
        recording.add(last, recording.one, Part(OUTPUTS, self._outcomes(climb, summit)))

    def _record_chain(self, sweep: Sweep, recording: Recording) -> None:
        layer = recording.table(sweep.size)
        recording.add(recording.one, recording.one, Part(layer, FIRST_STATE))
        for index, step in enumerate(sweep.steps):
            arrows = sweep.advance(index)
            parents, layer = Part(layer, np.arange(len(arrows))[:, None]), recording.table(sweep.size)
            recording.add(
                parents, recording.probability(step.component, np.arange(arrows.shape[1])), Part(layer, arrows)
            )
        outcomes = np.array([0, 0, *(FAILING if value < self._top else WORKING for value in sweep.final_values())])
        outcomes[[FAILS, WORKS]] = FAILING, WORKING
        recording.add(Part(layer, np.arange(sweep.size)), recording.one, Part(OUTPUTS, outcomes))


def service_circuit(
    system: System,
    weights: Mapping[int, float],
    priorities: Probabilities,
    dropped: float,
    effort: Effort,
    control: Control,
) -> Circuit:
    """Failing is the share of the nodes' weights that is cut off, and working the rest. The weights sum to 1."""
    from netrel_cli.algorithms.sweep.evaluators.service import ServiceSweep

    layout = Layouts(system, Band(1, 1), control).tree
    if layout is None:
        raise LimitError("the network is too wide to sweep")
    sweep, recording = TracedSweep(layout, control, priorities), Recording(system.modes, control)
    summit = sweep.closely(lambda _: dropped, lambda _: dropped, effort)
    tables = _record_weights(sweep.climb, recording)
    stakes = _Stakes(ServiceSweep(sweep, control), recording, tables)
    for table, _ in layout.plan.merges():
        stakes.record(table, sweep.climb, [weights.get(node, 0.0) for node in layout.plan.leaving[table]])
        control.tick("writing the sweep down", table - layout.plan.leaves, layout.plan.leaves)
    in_sweep = {node for edge in system.edges for node in edge[:2]}
    lost_anyway = sum(weight for node, weight in weights.items() if node not in in_sweep)
    stakes.record_outputs(len(tables) - 1, lost_anyway)
    return Circuit(recording, control, _dropped(summit, priorities))


def _dropped(summit: Summit, priorities: Probabilities) -> Dropped:
    return Dropped(summit.dropped, np.fromiter(chain.from_iterable(priorities), float))


def _at(table: Part, states: Array) -> Part:
    return Part(table.table, np.asarray(table.entries)[states])


def _pairs(arrows: Arrows) -> tuple[Array, Array]:
    """The outer and the inner state of each."""
    runs, places = _spread(arrows.runs.stops - arrows.runs.starts)
    return arrows.outer[runs], arrows.inner[arrows.runs.starts[runs] + places]


def _spread(counts: Array) -> tuple[Array, Array]:
    """For lists of these lengths, end to end: each item's list, and its place there."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def _new_table(recording: Recording, size: int) -> Part:
    table = recording.table(size)
    recording.add(recording.one, recording.one, Part(table, np.zeros(0, int)))  # so that it has a place with no terms
    return Part(table, np.arange(size))


def _record_leaf(plan: TreePlan, leaf: int, recording: Recording) -> Part:
    """A blocked row weighs 1, as the sum of all the modes, so that holding the component in a mode keeps it."""
    component, rows = plan.pieces.listed[leaf].component, leaf_rows(plan, leaf)
    modes = np.arange(len(plan.pieces.modes[component].capacities))
    own = recording.probability(component, modes)
    if len(rows) == len(modes):
        return own
    table = _new_table(recording, len(rows))
    recording.add(own, recording.one, _at(table, modes))
    recording.add(own, recording.one, _at(table, np.arange(len(modes), len(rows))[:, None]))
    return table


def _record_weights(climb: Climb, recording: Recording) -> list[Part]:
    """Where each table's weights are."""
    plan = climb.plan
    tables = [_record_leaf(plan, leaf, recording) for leaf in range(plan.leaves)]
    for table, _ in plan.merges():
        sides, blocks, merged = climb.traces[table]
        tables.append(_new_table(recording, len(merged.weights)))
        for arrows in blocks:
            outer, inner = _pairs(arrows)
            recording.add(
                _at(tables[sides.outer], outer), _at(tables[sides.inner], inner), _at(tables[table], arrows.merged)
            )
    return tables


class _Stakes:
    """Writes down what `needs.push_stakes` does. Stakes have a row for each state, and a column for each place."""

    def __init__(self, sweep: ServiceSweep, recording: Recording, weights: list[Part]) -> None:
        self._sweep, self._recording, self._weights = sweep, recording, weights
        self._stakes: dict[int, Part] = {}  # leaves have none

    def record(self, table: int, climb: Climb, of_leaving: list[float]) -> None:
        recording, sides = self._recording, climb.traces[table].sides
        shape = len(climb.traces[table].table.weights), self._sweep.places[table]
        flat = _new_table(recording, shape[0] * shape[1])
        self._stakes[table] = Part(flat.table, np.reshape(flat.entries, shape))
        weighted = {index: self._times(sides.outer, weight) for index, weight in enumerate(of_leaving) if weight}
        for fates in self._sweep.fates[table]:
            self._record_block(fates, sides.outer, sides.inner, table, weighted, len(of_leaving))

    def _times(self, table: int, factor: float) -> Part:
        product = _new_table(self._recording, np.size(self._weights[table].entries))
        self._recording.add(self._weights[table], self._recording.constant(factor), product)
        return product

    def _record_block(
        self, fates: Fates, outer: int, inner: int, table: int, weighted: dict[int, Part], leaving: int
    ) -> None:
        own, partners = _pairs(fates.arrows)
        counts = [
            fates.outer_counts[own].astype(int) - FIRST_NEED,
            fates.inner_counts[partners].astype(int) - FIRST_NEED,
        ]
        lengths = counts[0] + counts[1] + leaving
        taken = np.cumsum(lengths) - lengths  # where each pair's new places start
        every_pair = np.arange(len(own))

        def add(stake: Part, other: Part, pairs: Array, places: Array) -> None:
            kept = np.flatnonzero(places != SERVED)
            if len(kept):
                entries = np.asarray(self._stakes[table].entries)[fates.arrows.merged[pairs[kept]], places[kept]]
                self._recording.add(_at(stake, kept), _at(other, pairs[kept]), Part(self._stakes[table].table, entries))

        weights = _at(self._weights[outer], own), _at(self._weights[inner], partners)
        for side, states, count, other in zip((outer, inner), (own, partners), counts, weights[::-1], strict=True):
            for stake, pairs, places in self._carried(side, states, count, fates.places, taken):
                add(stake, other, pairs, places)
            taken = taken + count
        for index, product in weighted.items():
            add(_at(product, own), weights[1], every_pair, fates.places[taken + index])

    def _carried(
        self, side: int, states: Array, counts: Array, new_places: Array, taken: Array
    ) -> Iterator[tuple[Part, Array, Array]]:
        """One side's stakes, with the pair and the new place of each: first those cut off, and then the needs."""
        if stakes := self._stakes.get(side):
            entries = np.asarray(stakes.entries)
            yield Part(stakes.table, entries[states, CUT]), np.arange(len(states)), np.full(len(states), CUT)
            pairs, needs = _spread(counts)
            yield (
                Part(stakes.table, entries[states[pairs], FIRST_NEED + needs]),
                pairs,
                new_places[taken[pairs] + needs],
            )

    def record_outputs(self, top: int, lost_anyway: float) -> None:
        recording, stakes = self._recording, self._stakes[top]
        cut_off = Part(stakes.table, np.asarray(stakes.entries)[:, CUT])
        recording.add(cut_off, recording.one, Part(OUTPUTS, FAILING))
        recording.add(self._weights[top], recording.constant(lost_anyway), Part(OUTPUTS, FAILING))
        recording.add(cut_off, recording.constant(-1.0), Part(OUTPUTS, WORKING))
        recording.add(self._weights[top], recording.constant(1.0 - lost_anyway), Part(OUTPUTS, WORKING))
