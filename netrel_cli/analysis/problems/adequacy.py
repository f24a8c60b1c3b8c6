"""From a network and a profile to a system with whole loads for every period."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.sweep.trees.reductions import with_parallels_merged
from netrel_cli.algorithms.system import UNLIMITED, Edge, Modes, System
from netrel_cli.analysis.problems.builder import Problem, SystemBuilder, closed_nodes_with_supplies
from netrel_cli.analysis.problems.problem import distribution_of, ends_of, require_links
from netrel_cli.analysis.problems.scale import Rounding, common_divisor
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.errors import InputError, listing, shown
from netrel_cli.jit import Array
from netrel_cli.model.network import Component, Network, Node, Question
from netrel_cli.model.quantities import ONE, ZERO, Capacity
from netrel_cli.model.supplied import Profile

_ANY_SINK = ""  # in place of a node, for a demand that several sinks share
_BYTES_A_CELL = 100  # of a profile, while it is scaled and sorted


class AdequacyProblem(NamedTuple):
    loaded: Loaded
    unit: Fraction
    periods: list[int] | list[str]
    row_of_period: list[int]
    total_of_row: list[Fraction]  # before any rounding


class _Loads(NamedTuple):
    """The load of column c in period p is values[cells[p, c]] * sizes[c]. One column of cells serves for all."""

    nodes: list[str]
    sizes: list[Fraction]
    values: list[Fraction]  # ascending
    cells: Array

    def peaks(self) -> list[Fraction]:
        highest = np.broadcast_to(self.cells.max(axis=0), len(self.sizes)).tolist()
        return [self.values[cell] * size for cell, size in zip(highest, self.sizes, strict=True)]

    @property
    def grain(self) -> Fraction:
        """It divides every load."""
        return (common_divisor(self.values) or ONE) * (common_divisor(self.sizes) or ONE)

    def in_grains(self, cells: Array) -> Array:
        """These rows' loads, as Python's integers if their sums would not fit 64 bits."""
        values, sizes = (_multiples(each) for each in (self.values, self.sizes))
        kind = np.int64 if max(values[-1], 1) * max(sum(sizes), 1) < UNLIMITED else object
        return np.asarray(np.array(values, kind)[cells] * np.array(sizes, kind))


def _multiples(amounts: list[Fraction]) -> list[int]:
    divisor = common_divisor(amounts) or ONE
    return [amount.numerator * (divisor.denominator // amount.denominator) // divisor.numerator for amount in amounts]


@without_garbage_collection()
def adequacy_problem(network: Network, profile: Profile | None, control: Control) -> AdequacyProblem:
    require_links(network)
    profile = profile or Profile([1], (), [ONE], [[0]], network.place)
    loads = _loads(network, profile, control)
    control.reserve(_BYTES_A_CELL * len(loads.cells) * len(loads.sizes), "the profile")
    cells, cells_of_period = np.unique(loads.cells, axis=0, return_inverse=True)
    grain, is_scaled = loads.grain, cells.shape[1] == 1
    problem, in_grains = _problem(network, loads, grain), loads.in_grains(cells)
    rounded = _rounded_up(in_grains, grain / problem.unit)
    kept, row_of_cells = _by_rising_totals(rounded, is_scaled)
    rows, row_of_period = rounded[kept], row_of_cells[cells_of_period.ravel()]
    system, load_components = _with_loads(problem, loads.nodes, rows.max(axis=0).tolist())
    slack = len(system.modes) * problem.is_rounded
    loaded = Loaded(system, load_components, rows, np.bincount(row_of_period, profile.weights), is_scaled, slack)
    totals = [total * grain for total in in_grains.sum(axis=1)[kept].tolist()]
    return AdequacyProblem(loaded, problem.unit, profile.periods, row_of_period.tolist(), totals)


def _rounded_up(amounts: Array, factor: Fraction) -> Array:
    if factor.denominator == 1 and factor < UNLIMITED:
        return amounts.astype(np.int64) * factor.numerator
    return np.asarray(-(-amounts.astype(object) * factor.numerator // factor.denominator)).astype(np.int64)


def _by_rising_totals(rows: Array, is_scaled: bool) -> tuple[Array, Array]:
    """The rows to keep, and the new number of each. Scaled rows that rounding has made equal become one."""
    totals = rows.sum(axis=1)
    if is_scaled:
        _, kept, numbers = np.unique(totals, return_index=True, return_inverse=True)
        return kept, numbers
    kept = np.argsort(totals, kind="stable")
    return kept, np.argsort(kept)


def _loads(network: Network, profile: Profile, control: Control) -> _Loads:
    demands = _demands(network, needed=not profile.nodes)
    # Fractions are slow to compare, so floats decide wherever they can.
    values = sorted({*profile.values, *[ONE] * bool(profile.nodes)}, key=lambda value: (float(value), value))
    rank = {value: index for index, value in enumerate(values)}
    cells = np.array([rank[value] for value in profile.values])[np.array(profile.rows)]
    if not profile.nodes:
        return _Loads(list(demands), list(demands.values()), values, cells)
    if _ANY_SINK in demands:
        raise InputError("the sinks share one demand, so the profile must be a column `factor`", profile.place)
    steady = {name: amount for name, amount in demands.items() if name not in profile.nodes}
    if steady:
        control.observer.warn(f"{profile.place}: the demand at {listing(steady, 5)} has no column, and stays as it is")
    cells = np.hstack([cells, np.full((len(cells), len(steady)), rank[ONE])])
    return _Loads([*profile.nodes, *steady], [*[ONE] * len(profile.nodes), *steady.values()], values, cells)


def _demands(network: Network, needed: bool) -> dict[str, Fraction]:
    question = network.question
    if question.terminals or not network.origins:
        advice = "give the file supplies or a source, or pass --source or --supplies"
        raise InputError(f"adequacy is about flow from sources to demands; {advice}", network.place)
    demands: dict[str, Capacity] = dict(question.sink_demands)
    if question.sinks and (needed or question.demand):
        if not isinstance(question.demand, tuple) or len(question.demand) != 1:
            raise InputError("adequacy needs one demand at the sink; pass --demand with a number", network.place)
        sinks = ends_of(network)[1]
        demands = {_ANY_SINK if sinks[1:] else sinks[0]: question.demand[0]}
    if needed and not demands:
        advice = "give the file demands, or pass --sink and --demand, or a profile with a column for each node"
        raise InputError(f"nothing is demanded; {advice}", network.place)
    if math.inf in demands.values():
        raise InputError("adequacy needs finite demands", network.place)
    return {name: Fraction(amount) for name, amount in demands.items()}


def _problem(network: Network, loads: _Loads, grain: Fraction) -> Problem:
    """Without its loads. The second terminal is the node at which any shared demand arrives."""
    peaks, sinks = loads.peaks(), list(dict.fromkeys(network.question.sinks))
    total = sum(peaks, ZERO)
    question = Question(network.question.sources, tuple(sinks), demand=(total or ONE,))
    components = list(network.components())
    distributions = [distribution_of(component, True) for component in components]
    # While flows are moved, a node may hold all that its links and supplies can carry.
    ends = Counter([*(end for link in network.links for end in link[1:3]), *(each.node for each in network.supplies)])
    room = [total] * (max(ends.values(), default=0) + len(sinks) + 2)
    builder = SystemBuilder(
        replace(network, question=question), components, distributions, Rounding.DOWN, [grain, *room]
    )
    shares_demand = _ANY_SINK in loads.nodes
    intakes = dict.fromkeys(sinks, math.inf) if shares_demand else _intakes(network, loads, total)
    builder.add_links(set(network.origins), set(sinks if shares_demand else loads.nodes), intakes)
    root = builder.added_root(list(network.origins))
    return builder.problem((root, builder.sink(sinks) if shares_demand else root))


def _intakes(network: Network, loads: _Loads, total: Fraction) -> Mapping[str, Capacity]:
    """The loads of those nodes whose capacity can bind, among the ones that both send and receive but pass nothing."""
    intakes, with_supplies = {}, closed_nodes_with_supplies(network)
    for column, (name, peak) in enumerate(zip(loads.nodes, loads.peaks(), strict=True)):
        if name in with_supplies and any(0 < capacity < total for capacity in _capacities(network.nodes[name])):
            if np.ptp(loads.cells[:, min(column, loads.cells.shape[1] - 1)]):
                fault = f"nothing may pass through {shown(name)}, which has a supply, a capacity and a load that varies"
                raise InputError(f"{fault}; give the supply a node of its own", network.nodes[name].place)
            intakes[name] = peak
    return intakes


def _capacities(node: Node) -> list[Capacity]:
    states = distribution_of(Component(node.name, "node", node.settings, node.place), False).states
    return [state for state in states if not isinstance(state, str)]


def _with_loads(problem: Problem, nodes: list[str], peaks: list[int]) -> tuple[System, list[int]]:
    """The system with an edge from each of these nodes to a new sink, and the components of those edges."""
    top = max(sum(peaks), 1)
    capped = problem.system.possible().with_modes(lambda modes: modes.mapped(lambda capacity: min(capacity, top)))
    system = with_gates_spread(with_parallels_merged(capped, top), top)
    number = {**problem.number, _ANY_SINK: system.terminals[1]}
    modes, edges, loaded, sink = list(system.modes), list(system.edges), dict[int, None](), system.node_count
    for node in (number[name] for name in nodes):
        if node in loaded:  # a zone has become one node, and each load needs one of its own
            edges.append(Edge(node, sink, False, len(modes)))
            modes.append(Modes.fixed(top))
            node, sink = sink, sink + 1
        loaded[node] = None
    components = list(range(len(modes), len(modes) + len(nodes)))
    edges += [Edge(node, sink, True, component) for node, component in zip(loaded, components, strict=True)]
    modes += map(Modes.fixed, peaks)
    return System(sink + 1, tuple(modes), tuple(edges), (system.root, sink), system.node_components), components
