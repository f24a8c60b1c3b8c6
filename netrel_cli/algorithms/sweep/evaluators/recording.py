"""The evaluator that writes a sweep down as a circuit, for questions that try many sets of probabilities.

Each pair of states becomes one term. Take two links in parallel, whose merged table has the states "apart" and
"joined". The inputs are q1, p1, q2 and p2, and all the tree's weights lie in one table of the circuit:

    entry   0    1    2    3    4       5
    state   q1   p1   q2   p2   apart   joined

    terms   4 += 0 * 2      5 += 0 * 3      5 += 1 * 2      5 += 1 * 3

Each term is three numbers of 32 bits: the entries of its two factors, and of the sum that it joins. A chain has a
table for each layer instead, whose places can be used again.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from netrel_cli.algorithms.circuit import FAILING, OUTPUTS, WORKING, Circuit, Dropped, Entries, Recording
from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.sweep.engine.layers import FIRST_STATE
from netrel_cli.algorithms.sweep.engine.tables import BLOCKED
from netrel_cli.algorithms.sweep.engine.tape import PAIRS, RUNS, OfSides, Tape, arrows_of, sides_of
from netrel_cli.algorithms.sweep.engine.traces import ALL_SMALL, ChainTrace, PerTable, TreeTrace
from netrel_cli.algorithms.sweep.evaluators.needs import (
    CUT,
    FIRST_NEED,
    SERVED,
    Fates,
    MergeFates,
    fates_of,
    list_of,
)
from netrel_cli.algorithms.sweep.evaluators.replay import upward
from netrel_cli.algorithms.sweep.evaluators.service import ServiceSweep
from netrel_cli.algorithms.system import Modes
from netrel_cli.algorithms.words import INDEX
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_TASK = "writing the sweep down"
_LISTED, _NEXT_FREE = 0, 1  # the counters of `_list_stake_terms`


def circuit_of(
    trace: ChainTrace | TreeTrace | None, modes: Sequence[Modes], top: int, dropped: float | None, control: Control
) -> Circuit:
    """For the chance that the value is below the top. With no trace, it always is.

    `dropped` is None for a sweep in full.
    """
    recording = Recording(modes, control)
    if trace is None:
        recording.add(recording.one, recording.one, Entries(OUTPUTS, FAILING))
        return Circuit(recording, control)
    if isinstance(trace, ChainTrace):
        last = _record_chain(trace, recording)
    else:
        table, entries = _record_weights(trace, recording, control)
        last = Entries(table, entries[trace.top])
    recording.add(last, recording.one, Entries(OUTPUTS, np.where(np.array(trace.values) < top, FAILING, WORKING)))
    return Circuit(recording, control, _dropped(trace, dropped))


def service_circuit(
    sweep: ServiceSweep, shares: Mapping[int, float], dropped: float | None, control: Control, each_apart: bool = False
) -> Circuit:
    """Failing is the share of the nodes' weights that is cut off, and working the rest. The `shares` sum to 1.

    With `each_apart`, each node's share is a marked constant, and its slope is that node's chance of being cut off.
    """
    trace = sweep.trace
    recording = Recording(trace.plan.pieces.modes, control)
    weight_table, weights = _record_weights(trace, recording, control)
    stake_table, stakes = _record_stakes(
        sweep, sweep.of_leaving(shares), (weight_table, weights), recording, each_apart
    )
    cut_off, whole = Entries(stake_table, stakes[trace.top][:, CUT]), Entries(weight_table, weights[trace.top])
    lost_anyway = sum(share for node, share in shares.items() if node not in trace.plan.slot_of_node)
    recording.add(cut_off, recording.one, Entries(OUTPUTS, FAILING))
    recording.add(whole, recording.constant(lost_anyway), Entries(OUTPUTS, FAILING))
    recording.add(cut_off, recording.constant(-1.0), Entries(OUTPUTS, WORKING))
    recording.add(whole, recording.constant(1.0 - lost_anyway), Entries(OUTPUTS, WORKING))
    return Circuit(recording, control, _dropped(trace, dropped))


def _dropped(trace: ChainTrace | TreeTrace, weight: float | None) -> Dropped | None:
    return Dropped(weight, trace.priorities) if isinstance(trace, TreeTrace) and weight is not None else None


def _record_chain(trace: ChainTrace, recording: Recording) -> Entries:
    """Gives the last layer."""
    layer = recording.table(len(trace.arrows[0]))
    recording.add(recording.one, recording.one, Entries(layer, FIRST_STATE))
    for step, arrows, size in trace.layers():
        parents, layer = Entries(layer, np.arange(len(arrows))[:, None]), recording.table(size)
        recording.add(
            parents, recording.probability(step.component, np.arange(arrows.shape[1])), Entries(layer, arrows)
        )
    return Entries(layer, np.arange(len(trace.values)))


def _numbered(trace: TreeTrace, arrays: PerTable, first: int = 0) -> tuple[PerTable, int]:
    """A number for each element of the tables' arrays, and the next one that is free."""
    numbers = trace.zeros()
    for table in (ALL_SMALL, *trace.large):
        array = arrays.pop(table) if table in arrays else arrays.make(table)
        numbers[table] = np.arange(first, first := first + array.size).reshape(array.shape)
    return numbers, first


def _record_weights(trace: TreeTrace, recording: Recording, control: Control) -> tuple[int, PerTable]:
    """Gives their table, and the entry of each state."""
    entries, size = _numbered(trace, trace.zeros())
    table, small = recording.table(size), trace.small
    # A blocked state weighs 1, as the sum of all the modes, so that holding the component in a mode keeps it.
    is_blocked = small.leaf_modes == BLOCKED
    terms = np.where(is_blocked, np.diff(small.mode_starts)[small.leaf_components], 1)
    states = np.repeat(np.arange(len(terms)), terms)
    modes = np.maximum(small.leaf_modes, 0)[states] + np.arange(len(states)) - (np.cumsum(terms) - terms)[states]
    recording.add(recording.probability(small.leaf_components[states], modes), recording.one, Entries(table, states))
    for sides, tape in upward(trace, _TASK, control):
        listed = np.empty((tape.lengths(PAIRS).sum(), 3), INDEX)
        _list_pairs(tape, entries.of(sides), listed)
        recording.add_terms((table, table, table), listed)
    return table, entries


def _record_stakes(
    sweep: ServiceSweep, leaving: Ragged, weights: tuple[int, PerTable], recording: Recording, each_apart: bool
) -> tuple[int, PerTable]:
    """Write down what `needs.push_stakes` does. The table starts with the weights of the nodes."""
    trace, (weight_table, weight_entries), nodes = sweep.trace, weights, np.arange(len(leaving.items))
    entries, size = _numbered(trace, sweep.by_place(), len(nodes))
    is_live = np.zeros(size, np.bool_)  # an entry that no term has joined is 0, and needs no terms of its own
    is_live[nodes] = each_apart | (leaving.items != 0)
    counters, every = np.array([0, size]), []
    for sides, _ in trace.stages():
        for fates in sweep.fates[sides.merged]:
            forgotten = leaving.starts[fates.tape.tables + 1] - leaving.starts[fates.tape.tables]
            most = len(fates.places.items) + 2 * fates.tape.lengths(PAIRS).sum() + fates.tape.lengths(RUNS) @ forgotten
            listed, counters[_LISTED] = np.empty((most, 3), INDEX), 0
            own = weight_entries.of(sides), entries.of(sides)
            _list_stake_terms(fates, *own, Ragged(leaving.starts, nodes), is_live, counters, listed)
            every.append(listed[: counters[_LISTED]].copy())
            recording.make_room(len(every[-1]))
    table = recording.table(int(counters[_NEXT_FREE]))
    recording.add(shares := recording.constant(leaving.items), recording.one, Entries(table, nodes))
    if each_apart:
        recording.marked = dict(zip(trace.plan.leaving.items.tolist(), np.ravel(shares.entries).tolist(), strict=True))
    for listed in every:
        recording.add_terms((table, weight_table, table), listed, has_room=True)
    return table, entries


@kernel
def _list_pairs(tape: Tape, entries: OfSides, terms: Array) -> None:
    listed = 0
    for merge in range(len(tape.tables)):
        arrows, (outer, inner, merged), pair = arrows_of(tape, merge), sides_of(tape, merge, entries), 0
        for run in range(len(arrows.outer)):
            for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
                terms[listed, 0], terms[listed, 1] = outer[arrows.outer[run]], inner[arrows.inner[position]]
                terms[listed, 2] = merged[arrows.merged[pair]]
                listed, pair = listed + 1, pair + 1


@kernel
def _list_stake_terms(
    fates: Fates, weights: OfSides, stakes: OfSides, leaving: Ragged, is_live: Array, counters: Array, terms: Array
) -> None:
    """Every array has entries of the circuit. Each term is a stake times a weight, and joins a stake."""
    tape = fates.tape
    for merge in range(len(tape.tables)):
        own_weights, own = sides_of(tape, merge, weights), sides_of(tape, merge, stakes)
        nodes = leaving.items[list_of(tape, merge, leaving)]
        _list_stakes_of_a_merge(fates_of(fates, merge), own_weights, own, nodes, is_live, counters, terms)


@inline_kernel
def _list_term(stake: int, weight: int, target: int, counters: Array, terms: Array) -> None:
    row = counters[_LISTED]
    terms[row, 0], terms[row, 1], terms[row, 2] = stake, weight, target
    counters[_LISTED] += 1


@inline_kernel
def _list_stakes_of_a_merge(
    fates: MergeFates, weights: OfSides, stakes: OfSides, nodes: Array, is_live: Array, counters: Array, terms: Array
) -> None:
    arrows, places = fates.arrows, fates.places
    pair = taken = 0
    for run in range(len(arrows.outer)):
        own, first_product = arrows.outer[run], counters[_NEXT_FREE]
        for index in range(len(nodes)):  # a forgotten node's stake has three factors, so two are multiplied first
            if is_live[nodes[index]]:
                _list_term(nodes[index], weights.outer[own], first_product + index, counters, terms)
        counters[_NEXT_FREE] += len(nodes)
        for position in range(arrows.runs.starts[run], arrows.runs.stops[run]):
            partner, merged = arrows.inner[position], stakes.merged[arrows.merged[pair]]
            for side in range(2):
                carried = stakes.inner[partner] if side else stakes.outer[own]
                other_weight = weights.outer[own] if side else weights.inner[partner]
                for place in range(fates.inner_counts[partner] if side else fates.outer_counts[own]):
                    new_place = places[taken] if place >= FIRST_NEED else place
                    taken += place >= FIRST_NEED
                    if new_place != SERVED and is_live[carried[place]]:
                        _list_term(carried[place], other_weight, merged[new_place], counters, terms)
                        is_live[merged[new_place]] = True
            for index in range(len(nodes)):
                if places[taken] != SERVED and is_live[nodes[index]]:
                    _list_term(first_product + index, weights.inner[partner], merged[places[taken]], counters, terms)
                    is_live[merged[places[taken]]] = True
                taken += 1
            pair += 1
