"""From a network and a profile to a system with whole loads for every period."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded
from netrel_cli.algorithms.adequacy.systems import Form, with_loads, with_own_nodes
from netrel_cli.analysis.problems import power
from netrel_cli.analysis.problems.amounts import ANY_SINK, Amounts, loads_of, outputs_of, rounded_down
from netrel_cli.analysis.problems.builder import Problem, SystemBuilder, closed_nodes_with_supplies
from netrel_cli.analysis.problems.problem import capacities_of, distribution_of, require_links
from netrel_cli.analysis.problems.scale import Rounding, common_divisor
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.errors import InputError, shown
from netrel_cli.jit import Array
from netrel_cli.model.network import Network, Question
from netrel_cli.model.quantities import ONE, ZERO, Capacity
from netrel_cli.model.supplied import Profile

_BYTES_A_CELL = 100  # of a profile, while it is scaled and sorted
_DIGITS_OF_ADDED_LOAD = 14


class Wishes(NamedTuple):
    is_dc: bool = False
    keeps_links: bool = False  # as the first components, however they could be merged
    credited: Sequence[str] = ()  # supplies that stay components of their own
    headroom: Fraction = ZERO  # the most load that will be added


PLAIN = Wishes()


class AdequacyProblem(NamedTuple):
    loaded: Loaded
    unit: Fraction
    periods: list[int] | list[str]
    row_of_period: list[int]
    total_of_row: list[Fraction]  # before any rounding
    load_nodes: list[str]  # of the real columns
    credited: list[int]  # their components


@without_garbage_collection()
def adequacy_problem(
    network: Network, profile: Profile | None, control: Control, wishes: Wishes = PLAIN
) -> AdequacyProblem:
    require_links(network)
    profile = profile or Profile([1], [], network.place)
    loads, (plain, outputs, parts) = loads_of(network, profile, control), outputs_of(network, profile)
    control.reserve(_BYTES_A_CELL * len(loads.cells) * (len(loads.sizes) + len(outputs.sizes)), "the profile")
    total = sum(loads.peaks(), wishes.headroom)
    reactances = power.reactances_of(network) if wishes.is_dc else []
    has_lines = not all(map(math.isnan, reactances))
    load_grain, output_grain = loads.grain, outputs.grain
    grain = common_divisor([load_grain, *[output_grain] * bool(outputs.names)])
    if wishes.headroom:
        grain /= 10 ** max(_DIGITS_OF_ADDED_LOAD - len(str(math.ceil(total / grain))), 0)
    plain = power.with_plain_buses(plain, total) if has_lines else plain
    builder, problem = _problem(plain, loads, grain, total, has_lines or wishes.keeps_links, bool(wishes.headroom))

    cells, cells_of_period = np.unique(np.hstack([loads.cells, outputs.cells]), axis=0, return_inverse=True)
    in_grains = loads.in_grains(cells[:, : loads.cells.shape[1]])
    demanded, headroom = (
        -rounded_down(-in_grains, load_grain / problem.unit),
        math.ceil(wishes.headroom / problem.unit),
    )
    top = max(int(demanded.max(axis=0).sum()) + headroom, 1)
    given = rounded_down(outputs.in_grains(cells[:, loads.cells.shape[1] :]), output_grain / problem.unit, top)
    rows, is_scaled = np.hstack([demanded, given.max(axis=0) - given]), cells.shape[1] == 1
    kept, row_of_cells = _by_rising_totals(rows, is_scaled)
    rows, row_of_period = rows[kept], row_of_cells[cells_of_period.ravel()]

    credited = [builder.component_of_supply(part) for name in wishes.credited for part in parts.get(name, [name])]
    peaks = dict(zip(map(builder.component_of_supply, outputs.names), given.max(axis=0).tolist(), strict=True))
    system, varying = with_own_nodes(problem.system, peaks)
    nodes = [system.terminals[1] if name == ANY_SINK else problem.number[name] for name in loads.names]
    apart = {*credited, *range(len(network.links) * (has_lines or wishes.keeps_links))}
    form = Form(int(rows.max(axis=0).sum()) + headroom or 1, apart, has_lines)
    system, components = with_loads(system, [*nodes, *(each.node for each in varying)], rows.max(axis=0), form)
    counts, slack = np.bincount(row_of_period, profile.weights), len(system.modes) * problem.is_rounded
    lines = power.lines_of(network, reactances, problem.unit) if has_lines else None
    loaded = Loaded(system, components, rows, counts, is_scaled, slack, varying, lines)
    totals = [each * load_grain for each in in_grains.sum(axis=1)[kept].tolist()]
    return AdequacyProblem(loaded, problem.unit, profile.periods, row_of_period.tolist(), totals, loads.names, credited)


def _by_rising_totals(rows: Array, is_scaled: bool) -> tuple[Array, Array]:
    """The rows to keep, and the new number of each. Scaled rows that rounding has made equal become one."""
    totals = rows.sum(axis=1)
    if is_scaled:
        _, kept, numbers = np.unique(totals, return_index=True, return_inverse=True)
        return kept, numbers
    kept = np.argsort(totals, kind="stable")
    return kept, np.argsort(kept)


def _problem(
    network: Network, loads: Amounts, grain: Fraction, total: Fraction, keeps_links: bool, loads_grow: bool
) -> tuple[SystemBuilder, Problem]:
    """Without its loads. The second terminal is the node at which any shared demand arrives."""
    sinks = list(dict.fromkeys(network.question.sinks))
    question = Question(network.question.sources, tuple(sinks), demand=(total or ONE,))
    components = list(network.components())
    distributions = [distribution_of(component, True) for component in components]
    # While flows are moved, a node may hold all that its links and supplies can carry.
    ends = Counter([*(end for link in network.links for end in link[1:3]), *(each.node for each in network.supplies)])
    room = [total] * (max(ends.values(), default=0) + len(sinks) + 2)
    builder = SystemBuilder(
        replace(network, question=question), components, distributions, Rounding.DOWN, [grain, *room]
    )
    shares_demand = ANY_SINK in loads.names
    intakes = dict.fromkeys(sinks, math.inf) if shares_demand else _intakes(network, loads, total, loads_grow)
    builder.add_links(set(network.origins), set(sinks if shares_demand else loads.names), intakes)
    root = builder.added_root(list(network.origins))
    return builder, builder.problem((root, builder.sink(sinks) if shares_demand else root), keeps_links)


def _intakes(network: Network, loads: Amounts, total: Fraction, loads_grow: bool) -> Mapping[str, Capacity]:
    """The loads of those nodes whose capacity can bind, among the ones that both send and receive but pass nothing."""
    intakes, with_supplies = {}, closed_nodes_with_supplies(network)
    for column, (name, peak) in enumerate(zip(loads.names, loads.peaks(), strict=True)):
        if name in with_supplies and any(0 < capacity < total for capacity in capacities_of(network.nodes[name])):
            if loads_grow or np.ptp(loads.cells[:, min(column, loads.cells.shape[1] - 1)]):
                fault = f"nothing may pass through {shown(name)}, which has a supply, a capacity and a load that varies"
                raise InputError(f"{fault}; give the supply a node of its own", network.nodes[name].place)
            intakes[name] = peak
    return intakes
