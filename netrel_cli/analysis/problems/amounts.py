"""The loads and the supplies' outputs of every period, as exact amounts that can be made whole numbers quickly."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.system import UNLIMITED
from netrel_cli.analysis.problems.problem import ends_of
from netrel_cli.analysis.problems.scale import common_divisor
from netrel_cli.control import Control
from netrel_cli.errors import InputError, listing
from netrel_cli.jit import Array
from netrel_cli.model.network import Network, RiskGroup, Supply
from netrel_cli.model.quantities import ONE, ZERO, Availability, Capacity, Settings
from netrel_cli.model.supplied import Profile, Series

ANY_SINK = ""  # in place of a node, for a demand that several sinks share


class Amounts(NamedTuple):
    """That of column c in period p is values[cells[p, c]] * sizes[c]. One column of cells may serve for all."""

    names: list[str]
    sizes: list[Fraction]
    values: list[Fraction]  # ascending
    cells: Array

    @staticmethod
    def of(series: Mapping[str, Series], values: list[Fraction], periods: int) -> Amounts:
        columns = [each.cells for each in series.values()]
        columns = columns[:1] if all(each is columns[0] for each in columns) else columns
        used, cells = np.unique(np.array(columns, np.int64).reshape(-1, periods).T, return_inverse=True)
        # Fractions are slow to compare, so floats decide wherever they can.
        own = sorted({values[index] for index in used.tolist()}, key=lambda value: (float(value), value))
        rank = {value: index for index, value in enumerate(own)}
        ranks = np.array([rank[values[index]] for index in used.tolist()], np.int64)
        return Amounts(list(series), [each.size for each in series.values()], own, ranks[cells].reshape(periods, -1))

    def peaks(self) -> list[Fraction]:
        highest = np.broadcast_to(self.cells.max(axis=0), len(self.sizes)).tolist()
        return [self.values[cell] * size for cell, size in zip(highest, self.sizes, strict=True)]

    @property
    def grain(self) -> Fraction:
        """It divides every amount."""
        return (common_divisor(self.values) or ONE) * (common_divisor(self.sizes) or ONE)

    def in_grains(self, cells: Array) -> Array:
        """These rows' amounts, as Python's integers if their sums would not fit 64 bits."""
        values, sizes = (_multiples(each) for each in (self.values, self.sizes))
        kind = np.int64 if max([1, *values[-1:]]) * max(sum(sizes), 1) < UNLIMITED else object
        return np.asarray(np.array(values, kind)[cells] * np.array(sizes, kind))


def _multiples(amounts: list[Fraction]) -> list[int]:
    divisor = common_divisor(amounts) or ONE
    return [amount.numerator * (divisor.denominator // amount.denominator) // divisor.numerator for amount in amounts]


def rounded_down(amounts: Array, factor: Fraction, most: int = UNLIMITED) -> Array:
    """Their products with the factor."""
    if factor.denominator == 1 and factor * max(int(np.abs(amounts).max(initial=0)), 1) < UNLIMITED:
        return np.asarray(np.minimum(amounts.astype(np.int64) * factor.numerator, most))
    return np.asarray(np.minimum(amounts.astype(object) * factor.numerator // factor.denominator, most), np.int64)


def loads_of(network: Network, profile: Profile, control: Control) -> Amounts:
    demands, periods = demands_of(network, needed=not profile.loads), len(profile.periods)
    factors = profile.factors or [len(profile.values)] * periods
    if profile.loads and ANY_SINK in demands:
        raise InputError("the sinks share one demand, so the profile must be a column `factor`", profile.place)
    others = {name: Series(amount, factors) for name, amount in demands.items() if name not in profile.loads}
    if profile.loads and others:
        control.observer.warn(f"{profile.place}: the demand at {listing(others, 5)} has no column, and stays as it is")
    return Amounts.of({**profile.loads, **others}, [*profile.values, ONE], periods)


def demands_of(network: Network, needed: bool) -> dict[str, Fraction]:
    question = network.question
    if question.terminals or not network.origins:
        advice = "give the file supplies or a source, or pass --source or --supplies"
        raise InputError(f"adequacy is about flow from sources to demands; {advice}", network.place)
    demands: dict[str, Capacity] = dict(question.sink_demands)
    if question.sinks and (needed or question.demand):
        if not isinstance(question.demand, tuple) or len(question.demand) != 1:
            raise InputError("adequacy needs one demand at the sink; pass --demand with a number", network.place)
        sinks = ends_of(network)[1]
        demands = {ANY_SINK if sinks[1:] else sinks[0]: question.demand[0]}
    if needed and not demands:
        advice = "give the file demands, or pass --sink and --demand, or a profile with a column for each node"
        raise InputError(f"nothing is demanded; {advice}", network.place)
    if math.inf in demands.values():
        raise InputError("adequacy needs finite demands", network.place)
    return {name: Fraction(amount) for name, amount in demands.items()}


class Outputs(NamedTuple):
    network: Network  # in which each supply that varies is up or down, and has its peak for a capacity
    amounts: Amounts
    parts: dict[str, list[str]]  # the supplies that each of those has become


def outputs_of(network: Network, profile: Profile) -> Outputs:
    series, parts, supplies, groups = dict[str, Series](), {}, [], list(network.risk_groups)
    for supply in network.supplies:
        own = [(supply, ONE)]
        if supply.id in profile.outputs:
            own, more = _in_steps(supply) if supply.settings.states else (own, [])
            parts[supply.id], (size, cells) = [part.id for part, _ in own], profile.outputs[supply.id]
            series |= {part.id: Series(size * share, cells) for part, share in own}
            groups = [_with_members(group, supply.id, parts[supply.id]) for group in groups] + more
        supplies += [part for part, _ in own]
    amounts = Amounts.of(series, profile.values, len(profile.periods))
    peaks = dict(zip(series, amounts.peaks(), strict=True))
    at_peaks = (
        each._replace(settings=each.settings._replace(capacity=peaks[each.id])) if each.id in peaks else each
        for each in supplies
    )
    return Outputs(replace(network, supplies=tuple(at_peaks), risk_groups=tuple(groups)), amounts, parts)


def _with_members(group: RiskGroup, member: str, parts: list[str]) -> RiskGroup:
    return group._replace(members=(*group.members, *parts[1:])) if member in group.members else group


def _in_steps(supply: Supply) -> tuple[list[tuple[Supply, Fraction]], list[RiskGroup]]:
    """A supply for each step from one state to the next, with its share of the best; and what takes them down.

    A step is there if the one below it is, and then with the chance of going on. So all states vary in proportion.
    """
    assert supply.settings.states
    states, chances = supply.settings.states
    if not isinstance(best := states[-1], Fraction) or not best:
        raise InputError(f"the states of {supply.id!r} must be finite, and not all 0, to vary", supply.place)
    steps = list(pairwise([ZERO, *(Fraction(state) for state in states)]))
    # No file can give such a name.
    parts = [supply._replace(id=supply.id + "\0" * step, settings=Settings()) for step in range(len(steps))]
    groups = []
    for step in range(1, len(steps)):
        stops, goes_on = chances[step - 1], math.fsum(chances[step:])
        odds = (
            Availability(stops / (stops + goes_on), goes_on / (stops + goes_on), ())
            if goes_on
            else Availability(1, 0, ())
        )
        members = tuple(part.id for part in parts[step:])
        groups.append(RiskGroup(f"\0{parts[step].id}", Settings(odds), members, supply.place))
    return [(part, (high - low) / best) for part, (low, high) in zip(parts, steps, strict=True)], groups
