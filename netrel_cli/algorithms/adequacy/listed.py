"""Risks from the states themselves, most probable first: exact if they can all be listed, and otherwise bounds."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from netrel_cli.algorithms.adequacy.loads import Loaded, Risks, Span
from netrel_cli.algorithms.adequacy.periods import LOSS, NEAR_TIE, SHORTFALL, Losses
from netrel_cli.algorithms.adequacy.weighing import RANKING_WORK, weigher_of, work_of_a_state
from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.sampling.sampler import States
from netrel_cli.algorithms.states.ranking import Chunk, Ranking
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

_BATCH_WORK = 1 << 22  # as `work_of_a_state` predicts it. Ctrl-C waits for this much


def state_count(loaded: Loaded) -> int:
    return math.prod(len(modes.capacities) for modes in loaded.system.modes)


class Listing:
    def __init__(self, loaded: Loaded, control: Control) -> None:
        self._loaded, self._control = loaded, control
        self._ranking = Ranking([modes.probabilities for modes in loaded.system.modes], False, control)
        table, changes = ModeTable.of(loaded.system), self._ranking.changes
        self._weigher = weigher_of(loaded, table.capacities[table.starts[:-1] + self._ranking.usual_modes])
        self._capacity_of_change = table.capacities[table.starts[changes.component] + changes.mode]
        self._chunks = self._ranking.chunks(None, None)
        self._sums, self._unseen, self._work = np.zeros((3, len(loaded.rows))), 1.0, 0

    def go_on(self, work: float) -> Risks:
        """List states until the work in all is this much. Running out of memory or time only leaves wider bounds."""
        try:
            while self._unseen and self._work < work and (chunk := next(self._chunks, None)):
                self._take(chunk)
        except LimitError as error:
            self._control.observer.note(f"the listing stopped: {error}")
        self._control.observer.note(f"{self._ranking.count:,} states leave out a weight of {self._unseen:.2g}")
        sums = self._sums
        loss = Span(np.minimum(sums[LOSS], 1.0), np.minimum(sums[LOSS] + self._unseen, 1.0))
        shortfall = Span(sums[SHORTFALL], sums[SHORTFALL] + self._unseen * self._loaded.demanded)
        return Risks(loss, shortfall, np.maximum(sums[NEAR_TIE], 0.0))

    def _take(self, chunk: Chunk) -> None:
        def weighed(states: States) -> Losses:
            return self._weigher.losses(states, np.zeros(len(states.weights)))

        sums = np.zeros_like(self._sums)
        for losses in self._control.map(weighed, self._batches(chunk)):
            sums += losses.by_row
            self._work += losses.work + RANKING_WORK * len(losses.unserved)
            self._control.tick("listing states", self._ranking.count)
        self._sums = self._sums + sums
        self._unseen = self._ranking.unseen_after(chunk)

    def _batches(self, chunk: Chunk) -> Iterator[States]:
        starts, changes = self._ranking.changes_of(chunk)
        components, capacities = self._ranking.changes.component[changes], self._capacity_of_change[changes]
        size = max(_BATCH_WORK // work_of_a_state(self._loaded), 1)
        for first in range(0, len(chunk.probability), size):
            yield States(
                starts[first : first + size + 1], components, capacities, chunk.probability[first : first + size]
            )
