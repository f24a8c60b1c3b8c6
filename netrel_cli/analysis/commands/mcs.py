"""The `mcs` command: minimal cuts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.paths.minimal_cuts import CutSearch
from netrel_cli.algorithms.zones.cuts import cuts_of_members, likeliest_cuts_of_members, number_of_cuts
from netrel_cli.analysis.listing import counted, numbered
from netrel_cli.analysis.problems.problem import distribution_of, structure_of
from netrel_cli.analysis.problems.subject import Subject, subject_of
from netrel_cli.control import Control
from netrel_cli.model.network import Component, Network
from netrel_cli.model.result import Block, CodedLists, Result, Row, Vocabulary

COLUMNS = ("cut", "size", "components")

_ROWS_AT_ONCE = 32
_CUT_BYTES = 300


class Wanted(NamedTuple):
    limit: int | None = None
    max_size: int | None = None
    failing: str | None = None  # links or nodes; by default all that can fail
    by_probability: bool = False


def minimal_cuts(network: Network, count: bool, wanted: Wanted, control: Control) -> Result:
    """With a limit or a largest size, the smallest come first; otherwise the quickest order is used."""
    if wanted.failing:
        subject = subject_of(network, wanted.failing, control)
    else:
        problem = structure_of(network)
        subject = Subject(problem.system, dict(enumerate(problem.components)), problem.members)
    ids = Vocabulary(
        subject.failing[index].id if index in subject.failing else "" for index in range(len(subject.system.modes))
    )

    members = subject.members.of_gates()

    def cuts_of_zones() -> Iterator[Ragged]:
        search = CutSearch(subject.system, _by_gates(dict.fromkeys(subject.failing, 1.0), members), control)
        is_unordered = wanted.limit is None and wanted.max_size is None
        return search.in_any_order() if is_unordered else search.smallest_first(wanted.max_size)

    def cuts() -> Iterator[Ragged]:
        return cuts_of_members(cuts_of_zones(), members) if members else cuts_of_zones()

    def blocks() -> Iterator[Block]:
        for numbers, (starts, components) in numbered(cuts(), wanted.limit):
            yield Block(len(numbers), [numbers, np.diff(starts), CodedLists(ids, components, starts)])

    if count and members and wanted.limit is None:
        return Result.of(["count"], [(sum(number_of_cuts(cuts_of_zones(), members)),)])
    if count:
        return counted(cuts(), wanted.limit)
    if wanted.by_probability:
        chances = {index: _down_chance(part) for index, part in subject.failing.items()}
        return Result(
            (*COLUMNS, "probability"),
            lambda: _rows(_by_probability(subject, chances, cuts(), wanted, control), chances, ids),
        )
    return Result(COLUMNS, blocks)


def _by_gates(values: dict[int, float], members: dict[int, list[int]]) -> dict[int, float]:
    """Each zone's gate takes the place of its members, with the highest of their values."""
    left = dict(values)
    of_gates = {gate: max(left.pop(member) for member in own) for gate, own in members.items()}
    return left | of_gates


def _down_chance(component: Component) -> float:
    states, probabilities = distribution_of(component, True)
    return 0.0 if states[0] else probabilities[0]


def _probability(cut: list[int], chances: dict[int, float]) -> float:
    return math.prod(sorted(chances[member] for member in cut), start=1.0)


def _by_probability(
    subject: Subject, chances: dict[int, float], smallest_first: Iterable[Ragged], wanted: Wanted, control: Control
) -> Iterator[list[int]]:
    from netrel_cli.algorithms.paths.probable_cuts import ProbableCuts

    if wanted.max_size is None:
        members = subject.members.of_gates()
        found = iter(ProbableCuts(subject.system, _by_gates(chances, members), control))
        return islice(likeliest_cuts_of_members(found, members, chances) if members else found, wanted.limit)
    cuts: list[list[int]] = []
    for batch in smallest_first:
        cuts += batch.lists()
        control.reserve(_CUT_BYTES * len(cuts), "sorting the cuts")
    return islice(sorted(cuts, key=lambda cut: -_probability(cut, chances)), wanted.limit)


def _rows(cuts: Iterator[list[int]], chances: dict[int, float], ids: Vocabulary) -> Iterator[list[Row]]:
    number, probability = 0, 1.0
    while some := list(islice(cuts, _ROWS_AT_ONCE)):
        rows: list[Row] = []
        for cut in some:
            # Two products that are equal can differ in their last digit, which must not look like a rise.
            number, probability = number + 1, min(_probability(cut, chances), probability)
            rows.append((number, len(cut), [ids.values[member] for member in cut], probability))
        yield rows
