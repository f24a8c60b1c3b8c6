"""Reliability from a user's file of path or cut vectors."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping

import numpy as np

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.words import SMALL
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.methods.sweep import swept
from netrel_cli.analysis.methods.unions import one_sided, union_answer
from netrel_cli.analysis.problems.demands import Level
from netrel_cli.analysis.problems.problem import distribution_of, has_question, problem_of
from netrel_cli.analysis.vector_inputs import refuse_shared_faults
from netrel_cli.control import Control
from netrel_cli.errors import InputError, LimitError, Place, shown, suggestion
from netrel_cli.jit import Array
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Capacity, Distribution, plain
from netrel_cli.model.supplied import GivenVectors


def by_given_vectors(
    network: Network, given: GivenVectors, request: Request, control: Control
) -> list[tuple[Level, Answer]]:
    """From a file of vectors, with a column for each component."""
    refuse_shared_faults(network, "a file of vectors", "use --method sweep")
    cuts = request.use == "cuts"
    if given.command == ("dmps" if cuts else "dmcs"):
        raise InputError(
            f"{given.command} wrote this file; pass it as --{'path' if cuts else 'cut'}-vectors", given.place
        )
    modes = [_possible(distribution) for distribution in _columns(network, given)]
    rows = []
    for demand, listed in _asked_for(network, given).items():
        vectors = _mode_numbers(listed, modes, cuts)
        answer = union_answer(vectors, [each.probabilities for each in modes], cuts, request, control)
        if given.partial or _misses_some(network, demand, answer, cuts, given.place, control):
            answer = one_sided(answer, cuts)
        rows.append((Level(demand, 0), answer))
    return rows


def _asked_for(network: Network, given: GivenVectors) -> Mapping[Capacity | None, list[tuple[Capacity, ...]]]:
    """The file's vectors for the levels of --demand, or else all of them."""
    if not given.by_demand:
        raise InputError("the file lists no vectors", given.place)
    asked = network.question.demand if "demand" in network.options else None
    if asked is None or asked == "all":
        return given.by_demand
    if list(given.by_demand) == [None] and len(asked) == 1:
        return {asked[0]: given.by_demand[None]}
    for demand in asked:
        if demand not in given.by_demand:
            raise InputError(f"there are no vectors for a demand of {plain(demand)}", given.place)
    return {demand: given.by_demand[demand] for demand in asked}


def _columns(network: Network, given: GivenVectors) -> list[Distribution]:
    components = {component.id: component for component in network.components()}
    distributions = []
    for name in given.components:
        if name not in components:
            message = f"the column {shown(name)} is not a component of {network.place}{suggestion(name, components)}"
            raise InputError(message, given.place)
        distributions.append(distribution_of(components[name], True))
        if isinstance(distributions[-1].states[0], str):
            raise InputError(f"component {shown(name)} has labelled states, not capacities", components[name].place)
    for name in components:
        if name not in given.components:
            raise InputError(f"there is no column for the component {shown(name)}", given.place)
    return distributions


def _possible(distribution: Distribution) -> Distribution:
    return Distribution(*zip(*(pair for pair in zip(*distribution, strict=True) if pair[1]), strict=True))


def _mode_numbers(rows: list[tuple[Capacity, ...]], modes: list[Distribution], cuts: bool) -> Array:
    """Path vectors are rounded up to real states and cut vectors down. Those that no state meets are left out."""
    vectors = np.empty((len(rows), len(modes)), SMALL)
    for column, distribution in enumerate(modes):
        capacities = [state for state in distribution.states if not isinstance(state, str)]
        cells = [row[column] for row in rows]
        distinct = {id(cell): cell for cell in cells}
        mode = {k: bisect_right(capacities, c) - 1 if cuts else bisect_left(capacities, c) for k, c in distinct.items()}
        vectors[:, column] = [mode[id(cell)] for cell in cells]
    return vectors[((vectors >= 0) & (vectors < [len(each.states) for each in modes])).all(axis=1)]


def _misses_some(
    network: Network, demand: Capacity | None, answer: Answer, cuts: bool, place: Place, control: Control
) -> bool:
    """A CSV file cannot say that it was cut short, so a quick sweep checks it where one is possible."""
    comparable = has_question(network) and (demand is None) == bool(network.question.terminals)
    if not comparable or answer.status != "exact":
        return False
    try:
        problem = problem_of(network)
        level = 1 if demand is None else problem.level(demand)
        whole = swept(problem.system, [level], control, Effort(budgets.CHECKING_VECTORS.exact))[level]
    except LimitError:
        return False
    if all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(whole[:2], answer[:2], strict=True)):
        return False
    subject = "the vectors" if demand is None else f"the vectors of demand {plain(demand)}"
    facts = f"they give {answer.reliability:.12g} and the network {whole.reliability:.12g}"
    if (whole.unreliability > answer.unreliability) != cuts:
        advice = "to use them regardless, pass a components file instead of the network"
        raise InputError(
            f"{subject} are not this network's {'cut' if cuts else 'path'} vectors: {facts}; {advice}", place
        )
    control.observer.warn(f"{subject} are only some of the network's, and so give a bound: {facts}")
    return True
