"""Exact signatures, from the sweep with counting weights."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from netrel_cli.algorithms.structure import pruned
from netrel_cli.algorithms.sweep.driver.driver import Driver, Routes, Tracing
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine.traces import ChainTrace, TreeTrace
from netrel_cli.algorithms.sweep.evaluators.counting import count_histories
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.system import Band, Modes, System
from netrel_cli.control import Control

_CHAIN_ADVANTAGE_IN_COUNTING = 30  # a chain holds only the terms that a state has, and has larger moduli


def ordered_bell_numbers(largest: int) -> list[int]:
    """The number of ways to split 0, 1, ..., `largest` things into a sequence of blocks."""
    numbers, onto = [1], [1]  # onto[k]: the ways with k blocks
    for _ in range(largest):
        onto = [k * (fewer + same) for k, (fewer, same) in enumerate(zip([0, *onto], [*onto, 0], strict=True))]
        numbers.append(sum(onto))
    return numbers


def _with_capacities(system: System, capacities: tuple[int, ...], counted: Collection[int]) -> System:
    """The counted components get these capacities, and the others are held at the largest."""
    own, held = Modes(capacities, (1 / len(capacities),) * len(capacities)), Modes.fixed(capacities[-1])
    return replace(system, modes=tuple(own if component in counted else held for component in range(len(system.modes))))


def _traced(
    system: System,
    capacities: tuple[int, ...],
    counted: Collection[int],
    routes: Routes,
    control: Control,
    effort: Effort,
) -> ChainTrace | TreeTrace | None:
    """None if the terminals can never be joined."""
    core = pruned(_with_capacities(system, capacities, counted))
    if core is None:
        return None
    layouts = Layouts(core, Band(1, capacities[-1]), control)
    return Driver(layouts, routes, Tracing(chain_advantage=_CHAIN_ADVANTAGE_IN_COUNTING)).in_full(effort).trace


def _count(
    system: System, capacities: tuple[int, ...], shifts: Mapping[int, Sequence[int]], control: Control, effort: Effort
) -> dict[int, dict[int, int]]:
    trace = _traced(system, capacities, shifts, Routes.CHAIN, control, effort)
    return count_histories(trace, capacities[-1], shifts, control, effort) if isinstance(trace, ChainTrace) else {}


def t_signature_counts(system: System, failing: Sequence[int], control: Control, effort: Effort) -> list[int]:
    """For i = 1..n, the failure orders with ties in which the i-th failure is the fatal one.

    The components gone before the fatal shock, those in it and those after it get capacities 0, 1 and
    infinity. The shock is fatal exactly when the value m is positive and finite, and then i is m plus
    the number gone before. Those before and those after can each be in any order.
    """
    count = len(failing)
    bell = ordered_bell_numbers(count)
    shifts = dict.fromkeys(failing, (1, 0, count + 1))
    orders = [0] * (count + 1)
    for cut, by_index in _count(system, (0, 1, count + 1), shifts, control, effort).items():
        for index, splits in by_index.items():
            after, before = divmod(index, count + 1)
            orders[before + cut] += splits * bell[before] * bell[after]
    return orders[1:]


def survival_signature(
    system: System, types: Sequence[Sequence[int]], control: Control, effort: Effort
) -> dict[tuple[int, ...], Fraction]:
    """For each number of working components of each type, the share of such states that work."""
    sizes = [len(members) + 1 for members in types]
    control.reserve(400 * math.prod(sizes), "a table with a row for each count of each type")
    strides = [math.prod(sizes[position + 1 :]) for position in range(len(sizes))]
    shifts = {member: (0, stride) for members, stride in zip(types, strides, strict=True) for member in members}
    working = _count(system, (0, 1), shifts, control, effort).get(1, {})
    return {
        counts: Fraction(working.get(index, 0), math.prod(map(math.comb, map(len, types), counts)))
        for index, counts in enumerate(product(*map(range, sizes)))
    }


def working_counts(system: System, failing: Sequence[int], control: Control, effort: Effort) -> list[int]:
    """For 0..n working components, how many such sets suffice."""
    trace = _traced(system, (0, 1), set(failing), Routes.EITHER, control, effort)
    if isinstance(trace, TreeTrace):
        from netrel_cli.algorithms.signatures import on_a_tree
        from netrel_cli.algorithms.sweep.evaluators.recording import circuit_of

        circuit = circuit_of(trace, trace.plan.pieces.modes, 1, None, control)
        return on_a_tree.working_counts(circuit, failing, control, effort)
    working = count_histories(trace, 1, dict.fromkeys(failing, (0, 1)), control, effort).get(1, {}) if trace else {}
    return [working.get(count, 0) for count in range(len(failing) + 1)]


def signature(system: System, failing: Sequence[int], control: Control, effort: Effort) -> list[Fraction]:
    """For i = 1..n, the share of failure orders without ties in which the i-th failure is fatal."""
    counts = working_counts(system, failing, control, effort)
    shares = [Fraction(count, math.comb(len(failing), working)) for working, count in enumerate(counts)]
    return [shares[left + 1] - shares[left] for left in reversed(range(len(failing)))]
