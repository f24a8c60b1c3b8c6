"""Draw states from a proposal: to list them, or to weigh those that fail."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.max_flow import Flow, solve, value_near
from netrel_cli.algorithms.sampling.proposal import CutEvents, Proposal
from netrel_cli.algorithms.sampling.rounds import Batch
from netrel_cli.jit import Array, inline_kernel, kernel

_TRUE, _DEGRADED, _FIRST_CUT = range(3)


class States(NamedTuple):
    """State i differs from a base state in components[starts[i]:starts[i + 1]], which have these capacities."""

    starts: Array
    components: Array
    capacities: Array
    weights: Array

    @staticmethod
    def unchanged() -> States:
        """The base state alone."""
        return States(np.zeros(2, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64), np.ones(1))


class _Scratch(NamedTuple):
    modes: Array  # of each component, as indices into the mode table
    capacities: Array
    changed: Array  # the components that are not at their best
    deficits: Array  # of each cut, below its best total
    touched: Array  # the cuts that have one

    @staticmethod
    def of(proposal: Proposal) -> _Scratch:
        table = proposal.table
        best = table.starts[1:] - 1
        deficits, touched = np.zeros((2, len(proposal.cuts.best_totals)), np.int64)
        return _Scratch(best, table.best(), best.copy(), deficits, touched)


def failures(proposal: Proposal, batch: Batch) -> tuple[Array, Array]:
    """Each sample's weight, and the number of levels that it meets. Both are 0 where it meets them all."""
    weights, levels_met = np.zeros(batch.samples), np.zeros(batch.samples, np.int64)
    base, flow = Flow.on(proposal.graph), Flow.on(proposal.graph)
    _sample(proposal, _Scratch.of(proposal), base, flow, np.random.default_rng(batch[:2]), weights, levels_met)
    return weights, levels_met


def drawn_states(proposal: Proposal, batch: Batch) -> States:
    """As they differ from the best state. A weight is the state's true probability over that of drawing it."""
    components, capacities = np.empty((2, batch.samples * (len(proposal.table.starts) - 1)), np.int64)
    states = States(np.zeros(batch.samples + 1, np.int64), components, capacities, np.empty(batch.samples))
    _list_states(proposal, _Scratch.of(proposal), np.random.default_rng(batch[:2]), states)
    return states


@inline_kernel
def count_at_most(values: Array, start: int, stop: int, bound: float) -> int:
    """The first position in the ascending values[start:stop] that is above the bound."""
    while start < stop:
        middle = (start + stop) >> 1
        if values[unsigned(middle)] <= bound:
            start = middle + 1
        else:
            stop = middle
    return start


@inline_kernel
def _draw_all(starts: Array, probabilities: Array, modes: Array, random: np.random.Generator) -> None:
    for component in range(len(modes)):
        mode, best, draw = starts[component], starts[component + 1] - 1, random.random()
        while mode < best and draw >= probabilities[unsigned(mode)]:
            draw -= probabilities[unsigned(mode)]
            mode += 1
        modes[component] = mode


@inline_kernel
def _rest_fits(cuts: CutEvents, entry: int, room: int) -> float:
    """The chance that the members after this entry have loads that sum to at most `room`."""
    start = cuts.rest_spans[entry, 0]
    stop = count_at_most(cuts.sums, start, cuts.rest_spans[entry, 1], room)
    return float(cuts.cumulative[stop - 1]) if stop > start else 0.0


@inline_kernel
def _draw_shortfall(proposal: Proposal, cut: int, level: int, modes: Array, random: np.random.Generator) -> None:
    """Draw the cut's members again, one by one, given that their loads sum to less than the level."""
    cuts, table, room = proposal.cuts, proposal.table, level - 1
    for entry in range(cuts.members.starts[cut], cuts.members.starts[cut + 1]):
        member, loads = (
            cuts.members.items[entry],
            cuts.loads[cuts.load_starts[entry] : cuts.load_starts[entry + 1]],
        )
        total, chosen = 0.0, 0
        for mode in range(len(loads)):
            odds = table.probabilities[table.starts[member] + mode] * _rest_fits(cuts, entry, room - loads[mode])
            total += odds
            chosen = mode if random.random() * total < odds else chosen
        modes[member] = table.starts[member] + chosen
        room -= loads[chosen]


@inline_kernel
def _cut_density(proposal: Proposal, scratch: _Scratch, changed: Array) -> float:
    """What the cuts that fall short in this state add to the ratio of proposal to truth."""
    cuts, touched = proposal.cuts, 0
    for component in changed:
        mode = scratch.modes[component] - proposal.table.starts[component]
        for index in range(cuts.entries_of.starts[component], cuts.entries_of.starts[component + 1]):
            entry = cuts.entries_of.items[unsigned(index)]
            best = cuts.loads[unsigned(cuts.load_starts[unsigned(entry + 1)] - 1)]
            deficit = best - cuts.loads[unsigned(cuts.load_starts[unsigned(entry)] + mode)]
            cut = unsigned(cuts.cut_of_entry[unsigned(entry)])
            if deficit and not scratch.deficits[cut]:
                scratch.touched[touched] = cut
                touched += 1
            scratch.deficits[cut] += deficit
    density = 0.0
    for index in range(touched):
        cut = unsigned(scratch.touched[index])
        total = cuts.best_totals[cut] - scratch.deficits[cut]
        if total < proposal.levels[-1]:
            density += proposal.density_steps[count_at_most(proposal.levels, 0, len(proposal.levels), total)]
        scratch.deficits[cut] = 0
    return density


@inline_kernel
def _draw(proposal: Proposal, scratch: _Scratch, random: np.random.Generator) -> int:
    """Put one state in the scratch, and give the number of components that are not at their best."""
    table, levels, choices = proposal.table, proposal.levels, proposal.choices
    choice = count_at_most(choices, 0, len(choices), random.random() * choices[-1])
    probabilities = proposal.degraded.probabilities if choice == _DEGRADED else table.probabilities
    _draw_all(table.starts, probabilities, scratch.modes, random)
    if choice >= _FIRST_CUT:
        cut, level = divmod(choice - _FIRST_CUT, len(levels))
        _draw_shortfall(proposal, cut, levels[level], scratch.modes, random)
    count = 0
    for component, mode in enumerate(scratch.modes):
        scratch.capacities[component] = table.capacities[unsigned(mode)]
        if mode != table.starts[component + 1] - 1:
            scratch.changed[count] = component
            count += 1
    return count


@inline_kernel
def _weight(proposal: Proposal, scratch: _Scratch, changed: Array) -> float:
    """Of the state in the scratch."""
    odds, choices = proposal.degraded.best_odds, proposal.choices
    for component in changed:
        odds *= proposal.degraded.odds[scratch.modes[component]]
    degraded_share = choices[_DEGRADED] - choices[_TRUE]
    density = choices[_TRUE] + (degraded_share * odds if degraded_share else 0.0)  # the odds may be infinite
    return float(1.0 / (density + _cut_density(proposal, scratch, changed)))


@kernel
def _sample(
    proposal: Proposal,
    scratch: _Scratch,
    base: Flow,
    flow: Flow,
    random: np.random.Generator,
    weights: Array,
    levels_met: Array,
) -> None:
    graph, levels = proposal.graph, proposal.levels
    best_value = solve(graph, base, scratch.capacities, levels[-1])
    for sample in range(len(weights)):
        changed = scratch.changed[: _draw(proposal, scratch, random)]
        value = value_near(graph, base, best_value, flow, scratch.capacities, changed, levels[-1])
        if value < levels[-1]:
            weights[sample] = _weight(proposal, scratch, changed)
            levels_met[sample] = count_at_most(levels, 0, len(levels), value)


@kernel
def _list_states(proposal: Proposal, scratch: _Scratch, random: np.random.Generator, states: States) -> None:
    listed = 0
    for state in range(len(states.weights)):
        changed = scratch.changed[: _draw(proposal, scratch, random)]
        for component in changed:
            states.components[listed], states.capacities[listed] = component, scratch.capacities[component]
            listed += 1
        states.starts[state + 1], states.weights[state] = listed, _weight(proposal, scratch, changed)
