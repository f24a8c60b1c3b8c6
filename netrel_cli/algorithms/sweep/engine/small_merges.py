"""The bottom of a tree: the leaves, and the merges so small that they never drop a state.

Nearly all the merges of a real network are such, and Python would take far longer over each than its pairs do. But
few of them differ. A merge's arrows depend only on the keys of its two tables and on their rims, so each *pattern* is
worked out once, and a tape then pushes the weights of all the merges in one kernel.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.sweep.engine.merge import Arrows, Merge, push_pairs
from netrel_cli.algorithms.sweep.engine.pairing import Side, every_pair, likely_pairs
from netrel_cli.algorithms.sweep.engine.tables import BLOCKED, MergeKind, Runs, Sides, Table, leaf_keys, leaf_rows
from netrel_cli.algorithms.sweep.engine.tape import OfSides, Tape, arrows_of, sides_of
from netrel_cli.algorithms.sweep.trees.tree_plan import TreePlan
from netrel_cli.algorithms.words import INDEX
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

#: The effort up to which a merge is small. Sorting its states would take longer than all its pairs.
NEVER_DROPPED = 2000

_LARGE = -1  # in place of the form of a table, or the pattern of a merge
_MERGES_ON_A_TAPE = 1 << 14  # Ctrl-C waits for them


class Pattern(NamedTuple):
    sides: Sides  # of the first merge that had it
    arrows: Arrows
    form: int  # of the new table
    is_turned: bool  # the second child is the outer table


class SmallMerges:
    """Arrays that have a row for each state hold all the small tables end to end, the leaves first."""

    def __init__(self, plan: TreePlan, kind: MergeKind, control: Control) -> None:
        self._plan, self._kind, self._control = plan, kind, control
        self._traits = _numbered(zip(plan.rims, plan.targets, plan.gates, kind.traits(), strict=True))
        # Tables have the same *form* if their keys and their traits are the same.
        self._form_numbers: dict[Hashable, int] = {}
        self._keys: list[Array] = []  # of each form
        self._forms: list[int] = []  # of each table
        self.patterns: list[Pattern] = []
        #: For each state of a leaf: its component, and its mode or BLOCKED.
        self.leaf_components, self.leaf_modes = self._add_leaves()
        self.mode_starts = plan.pieces.mode_starts()
        self.leaf_entries = self.mode_starts[self.leaf_components] + self.leaf_modes  # among all the modes
        pattern_numbers = self._add_merges()
        self.starts = np.append(0, np.cumsum(np.array([*map(len, self._keys), 0])[self._forms]))  # of each table
        self.large_merges: list[int] = (plan.leaves + np.flatnonzero(pattern_numbers == _LARGE)).tolist()
        self.tapes = self._tapes(pattern_numbers)
        control.reserve(self.nbytes, "the exact sweep's tables")

    @property
    def states(self) -> int:
        return int(self.starts[-1])

    @property
    def nbytes(self) -> int:
        """With two floats for the weight of each state."""
        return 16 * self.states + sum(tape.spans.nbytes for tape in self.tapes)

    @property
    def peak(self) -> int:
        return max(map(len, self._keys))

    def holds(self, table: int) -> bool:
        return self._forms[table] != _LARGE

    def keys_of(self, table: int) -> Array:
        return self._keys[self._forms[table]]

    def states_of(self, table: int) -> slice:
        return slice(self.starts[table], self.starts[table + 1])

    def at_leaves(self, of_modes: Array, blocked: float) -> Array:
        """Two floats for each state: for a leaf's, the value of its mode, and for a merge's, 0."""
        values = np.zeros((self.states, 2))
        values[: len(self.leaf_modes), 0] = np.where(self.leaf_modes == BLOCKED, blocked, of_modes[self.leaf_entries])
        return values

    def weights(self, probabilities: Array) -> Array:
        """Of every state, from the probabilities of all the components' modes."""
        sums = self.at_leaves(probabilities, 1.0)
        for tape in self.tapes:
            push_weights(tape, OfSides(sums, sums, sums))
        return sums[:, 0].copy()

    def _form(self, table: int, keys: Array) -> int:
        form = self._form_numbers.setdefault((self._traits[table], keys.shape, keys.tobytes()), len(self._keys))
        if form == len(self._keys):
            self._keys.append(keys)
        return form

    def _add_leaves(self) -> tuple[Array, Array]:
        plan, slot_of = self._plan, self._plan.slot_of_node
        known: dict[Hashable, tuple[int, list[int]]] = {}
        modes: list[int] = []
        for leaf, (component, arcs, _) in enumerate(plan.pieces.listed):
            slots = [slot_of[node] for arc in arcs for node in arc]
            looks = self._traits[leaf], plan.pieces.modes[component].capacities, *slots
            if looks not in known:
                rows = leaf_rows(plan, leaf)
                known[looks] = self._form(leaf, leaf_keys(plan, self._kind, leaf)), [mode for _, mode in rows]
            self._forms.append(known[looks][0])
            modes += known[looks][1]
        sizes = np.array([*map(len, self._keys)])[self._forms]
        return np.repeat([piece.component for piece in plan.pieces.listed], sizes), np.array(modes)

    def _add_merges(self) -> Array:
        """Gives the pattern of each."""
        forms = self._forms
        numbers: list[int] = []
        known: dict[tuple[int, int, int], int] = {}
        for table, (left, right) in self._plan.merges():
            looks = forms[left], forms[right], self._traits[table]
            if (number := known.get(looks)) is None:
                number = known[looks] = _LARGE if _LARGE in looks else self._add_pattern(left, right, table)
                self._control.tick("preparing the sweep", len(numbers), self._plan.leaves)
            numbers.append(number)
            forms.append(_LARGE if number == _LARGE else self.patterns[number].form)
        return np.array(numbers)

    def _add_pattern(self, left: int, right: int, table: int) -> int:
        is_turned = len(self.keys_of(left)) > len(self.keys_of(right))
        sides = Sides(right, left, table) if is_turned else Sides(left, right, table)
        outer, inner = (Table(keys, np.ones(len(keys))) for keys in map(self.keys_of, sides[:2]))
        if len(outer.keys) * len(inner.keys) * self._kind.pair_effort(sides) > NEVER_DROPPED:
            return _LARGE
        pairing = every_pair(len(outer.keys), len(inner.keys))
        if shared := self._plan.gates[left] & self._plan.gates[right]:
            by_gates = [Side(keys[:, 0] & shared, weights) for keys, weights in (outer, inner)]
            pairing = likely_pairs(by_gates[0], by_gates[1], 0.0)
        merge = Merge(self._kind, sides, (outer, inner), pairing, self._plan.gates[table])
        states, _, arrows = merge.table_of((pairing.outer, pairing.inner, pairing.runs))
        keys = self._kind.trimmed(table, states.keys)
        order = np.lexsort(keys.T)  # so that tables with the same states have the same form
        arrows = arrows._replace(merged=np.argsort(order).astype(INDEX)[arrows.merged])
        self.patterns.append(Pattern(sides, arrows, self._form(table, keys[order]), is_turned))
        return len(self.patterns) - 1

    def _tapes(self, pattern_numbers: Array) -> list[Tape]:
        if not self.patterns:
            return []
        merges = np.flatnonzero(pattern_numbers != _LARGE)
        numbers, tables = pattern_numbers[merges], self._plan.leaves + merges
        children = np.array(self._plan.children)[merges]
        is_turned = np.array([pattern.is_turned for pattern in self.patterns])[numbers]
        sides = np.column_stack([np.where(is_turned[:, None], children[:, ::-1], children), tables])
        outer, inner, runs, merged = zip(*(pattern.arrows for pattern in self.patterns), strict=True)
        starts = np.cumsum([[0, 0, 0], *([*map(len, own)] for own in zip(outer, inner, merged, strict=True))], axis=0)
        spans = np.stack([np.hstack([starts[numbers + end], self.starts[sides + end]]) for end in (0, 1)], axis=2)
        all_runs = Runs(*map(np.concatenate, zip(*runs, strict=True)))
        arrows = Arrows(np.concatenate(outer), np.concatenate(inner), all_runs, np.concatenate(merged))
        chunks = (slice(first, first + _MERGES_ON_A_TAPE) for first in range(0, len(merges), _MERGES_ON_A_TAPE))
        return [Tape(arrows, spans[chunk], tables[chunk]) for chunk in chunks]


def _numbered(values: Iterable[Hashable]) -> list[int]:
    """Equal values get the same number."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(value, len(numbers)) for value in values]


@kernel
def push_weights(tape: Tape, sums: OfSides) -> None:
    """Each weight is two floats, of which the first is all that a later merge takes."""
    for merge in range(len(tape.tables)):
        own = sides_of(tape, merge, sums)
        push_pairs(arrows_of(tape, merge), own.outer[:, 0], own.inner[:, 0], own.merged)
