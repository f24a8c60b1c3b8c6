"""From the minimal cuts of a system to those of the network: any one member may stand for its zone."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, islice, product

from netrel_cli.algorithms.flow_graph import Ragged

_BATCH = 4096

OfGates = Mapping[int, list[int]]


def _choices(cut: Iterable[int], members: OfGates) -> list[list[int]]:
    return [members.get(component, [component]) for component in cut]


def number_of_cuts(batches: Iterable[Ragged], members: OfGates) -> Iterator[int]:
    """That each of the system's stands for."""
    return (math.prod(map(len, _choices(cut, members))) for batch in batches for cut in batch.lists())


def cuts_of_members(batches: Iterable[Ragged], members: OfGates) -> Iterator[Ragged]:
    for batch in batches:
        cuts = (sorted(own) for cut in batch.lists() for own in product(*_choices(cut, members)))
        while some := list(islice(cuts, _BATCH)):
            yield Ragged.of(some)


def likeliest_cuts_of_members(
    cuts: Iterator[list[int]], members: OfGates, chances: Mapping[int, float]
) -> Iterator[list[int]]:
    """The `cuts` must come by falling probability, where a gate has the chance of its likeliest member."""
    ranked = {gate: sorted(own, key=lambda member: -chances[member]) for gate, own in members.items()}
    waiting: list[tuple[float, int, list[list[int]], tuple[int, ...]]] = []
    serial = count()

    def queue(choices: list[list[int]], picks: tuple[int, ...]) -> None:
        logarithms = (_logarithm(chances[own[pick]]) for own, pick in zip(choices, picks, strict=True))
        heapq.heappush(waiting, (-sum(logarithms), next(serial), choices, picks))

    def queue_the_next_cut() -> None:
        for cut in islice(cuts, 1):
            queue(_choices(cut, ranked), (0,) * len(cut))

    queue_the_next_cut()
    while waiting:
        _, _, choices, picks = heapq.heappop(waiting)
        yield sorted(own[pick] for own, pick in zip(choices, picks, strict=True))
        if not any(picks):
            queue_the_next_cut()
        # Only picks from the last one that has moved may move on, so that each set of them is reached once.
        for at in range(max((index for index, pick in enumerate(picks) if pick), default=0), len(picks)):
            if picks[at] + 1 < len(choices[at]):
                queue(choices, (*picks[:at], picks[at] + 1, *picks[at + 1 :]))


def _logarithm(chance: float) -> float:
    return math.log(chance) if chance else -math.inf
