"""The state kind for flow: for each way to split the frontier, the cheapest cut of the finished edges.

Bit i of a table's index is set when the frontier's i-th node is on the root's side. The root and an
only target have fixed sides and take no bit. With several targets, one more bit, the *claim*, says
that a target already met must lie on the far side.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.engine.layers import Batch, Transition
from netrel_cli.algorithms.sweep.kinds.cut_table_kernel import (
    WIDEST_TABLE,
    Outside,
    Packing,
    Scratch,
    entry_type,
    most_lanes,
)
from netrel_cli.algorithms.sweep.kinds.cut_table_steps import Rule, expand_tables
from netrel_cli.algorithms.sweep.trees.chain_plan import ChainPlan
from netrel_cli.algorithms.sweep.trees.costs import ENTRY_EFFORT
from netrel_cli.algorithms.system import Band
from netrel_cli.algorithms.words import require_room
from netrel_cli.control import Control
from netrel_cli.jit import Array

_CLAIM = -1
_NEAR, _FAR = -2, -3  # stand for bit positions of nodes whose side is fixed


class _Shape(NamedTuple):
    """A step without its node numbers. Positions index the staying nodes followed by the leaving ones."""

    staying: int
    leaving: int
    old: tuple[int, ...]  # the position of each bit of the parent, the claim's left out
    arcs: tuple[tuple[int, int], ...]
    new_targets: tuple[int, ...]
    old_claim: int | None  # the claim's bit in the parent
    new_claim: int | None


class CutTables:
    name = "cut tables"
    forecast_error = 100.0

    def __init__(self, plan: ChainPlan, band: Band, control: Control) -> None:
        self._plan, self._band = plan, band
        self._dtype = entry_type(band)
        self._packing = Packing(band.high.bit_length(), plan.gate_words)
        self._shapes, self._frontiers = _shapes(plan)
        widest = max(map(len, self._frontiers.values()))
        require_room(widest, WIDEST_TABLE, "nodes of a cut table")
        entries = sum(1 << len(frontier) for frontier in self._frontiers.values())
        control.reserve(4 * entries * np.dtype(self._dtype).itemsize, "the exact sweep's tables")
        self._outsides: dict[int, Outside] = {}
        self._look_ahead(control)

    def _look_ahead(self, control: Control) -> None:
        """For each step: the tables of the later edges at their best and worst, and each node's swing."""
        high = self._band.high
        best = worst = np.zeros(1, np.int64)
        inward: Counter[int] = Counter()
        outward: Counter[int] = Counter()
        for index in reversed(self._shapes):
            step, shape = self._plan.steps[index], self._shapes[index]
            swings = [
                (high, high) if node == _CLAIM else (min(inward[node], high), min(outward[node], high))
                for node in self._frontiers[index]
            ]
            at_best, at_worst = best.astype(self._dtype), worst.astype(self._dtype)
            narrow_swings = np.array(swings, self._dtype).reshape(-1, 2)
            self._outsides[index] = Outside(at_best, at_worst, at_worst, narrow_swings, *self._band)
            capacities = step.modes.capacities
            best = _table_before(shape, best, capacities[-1], high)
            worst = _table_before(shape, worst, 0 if step.gates else capacities[0], high)
            for tail, head in step.arcs:
                outward[tail] += capacities[-1]
                inward[head] += capacities[-1]
            control.tick("preparing the sweep", len(self._plan.steps) - index, len(self._plan.steps))

    def root(self) -> Array:
        return np.zeros((1, self._packing.words(1)), np.int64)

    def final_values(self, keys: Array) -> list[int]:
        return list(keys[:, self._plan.gate_words].tolist())

    def transition(self, index: int) -> Transition:
        step, shape, dtype = self._plan.steps[index], self._shapes[index], self._dtype
        sources, crosses = _gather(shape)
        capacities = np.array(step.modes.capacities, dtype)
        rule = Rule(sources, crosses, capacities, self._outsides[index], self._packing, step.gates, step.closing)
        old_entries, entries = _old_entries(shape), 1 << shape.staying
        lanes = most_lanes(entries, dtype)

        def expand(parents: Array, _first: int, batch: Batch) -> int:
            return expand_tables(
                parents, rule, Scratch.of(old_entries, entries, min(lanes, len(parents)), dtype), batch
            )

        scratch_bytes = 2 * (old_entries + entries) * lanes * np.dtype(dtype).itemsize
        words = self._packing.words(entries)
        return Transition(words, expand, False, scratch_bytes, max(ENTRY_EFFORT * entries / words, 1.0))


def _shapes(plan: ChainPlan) -> tuple[dict[int, _Shape], dict[int, list[int]]]:
    """The shape of each step that has arcs, and the frontier after it."""
    fixed = {plan.root: _NEAR} | (dict.fromkeys(plan.targets, _FAR) if len(plan.targets) == 1 else {})
    unmet = set(plan.targets) - set(fixed)
    frontier: list[int] = []
    shapes, frontiers = {}, {}
    for index, step in enumerate(plan.steps):
        if not step.arcs:
            continue
        new_targets = [node for node in step.entering if node in unmet]
        unmet.difference_update(new_targets)
        present = [node for node in (*frontier, *step.entering) if node not in fixed and node != _CLAIM]
        staying = [node for node in present if node not in step.leaving]
        if unmet and (new_targets or _CLAIM in frontier):
            staying.append(_CLAIM)
        leaving = [node for node in present if node in step.leaving]
        position = {node: bit for bit, node in enumerate(staying + leaving)} | fixed
        shapes[index] = _Shape(
            len(staying),
            len(leaving),
            tuple(position[node] for node in frontier if node != _CLAIM),
            tuple((position[tail], position[head]) for tail, head in step.arcs),
            tuple(position[node] for node in new_targets),
            len(frontier) - 1 if _CLAIM in frontier else None,
            position.get(_CLAIM),
        )
        frontiers[index] = frontier = staying
    return shapes, frontiers


def _old_entries(shape: _Shape) -> int:
    return 1 << (len(shape.old) + (shape.old_claim is not None))


@lru_cache(maxsize=128)
def _gather(shape: _Shape) -> tuple[Array, Array]:
    """For each (side of the leaving nodes, child entry): the parent's entry, and whether the edge is cut.

    The entry just past the parent's table stands for a split that cannot be.
    """
    index = np.arange(1 << (shape.staying + shape.leaving), dtype=np.int32)

    def near(position: int) -> Array:
        return index >> position & 1 if position >= 0 else np.full_like(index, position == _NEAR)

    sources, crosses = np.zeros_like(index), np.zeros_like(index)
    for bit, position in enumerate(shape.old):
        sources |= near(position) << bit
    for tail, head in shape.arcs:
        crosses |= near(tail) & ~near(head)
    if shape.new_targets or shape.old_claim is not None:
        still_claimed = near(_NEAR if shape.new_claim is None else shape.new_claim)
        for position in shape.new_targets:
            still_claimed &= near(position)
        if shape.old_claim is None:
            sources[still_claimed == 1] = _old_entries(shape)
        else:
            sources |= still_claimed << shape.old_claim
    rows = 1 << shape.leaving
    return sources.reshape(rows, -1), crosses.astype(np.bool_).reshape(rows, -1)


def _table_before(shape: _Shape, after: Array, capacity: int, high: int) -> Array:
    """The cheapest cuts of this edge and the later ones, from those of the later ones."""
    sources, crosses = _gather(shape)
    before = np.full(_old_entries(shape) + 1, high, np.int64)
    np.minimum.at(before, sources.ravel(), (after + capacity * crosses).ravel())
    return before[:-1]
