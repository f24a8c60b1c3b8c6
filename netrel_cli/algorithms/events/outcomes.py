"""What is measured in each state of an event, and states of one event drawn at random or listed."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import FlowGraph, ModeTable, Ragged, flow_graph
from netrel_cli.algorithms.max_flow import Flow, solve
from netrel_cli.algorithms.sampling.service_sampler import (
    ALL_LANES,
    FIRST_LANE,
    Scratch,
    Wiring,
    count_cut_off,
    sample_states,
    spacings_of,
    wiring_of,
)
from netrel_cli.algorithms.states.ranking import Ranking
from netrel_cli.algorithms.sweep.driver.exactness import is_exact
from netrel_cli.algorithms.system import System
from netrel_cli.algorithms.words import WORD_BITS
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_BEYOND_ROUNDING = 1 + 1e-11  # twelve shares of a 24th are not more than a half
_FLOW_EFFORT, _SEARCH_EFFORT = 3.0, 0.25  # of one state, for each component


class Gauge(NamedTuple):
    """Gives one or more *measures* of a state, each from 0 to 1.

    With `nodes`, whether each is cut off. With `thresholds`, whether more than each of those shares of the weight is.
    With neither, that share itself; or on a `graph`, whether the flow falls short of the top.
    """

    modes: ModeTable
    wiring: Wiring | None
    graph: FlowGraph | None
    top: int
    nodes: Array | None = None
    thresholds: Array | None = None

    @staticmethod
    def of_a_question(system: System, top: int) -> Gauge:
        if top > 1:
            return Gauge(ModeTable.of(system), None, flow_graph(system), top)
        return Gauge.of_service(system, dict.fromkeys(system.terminals[1:], 1.0), None, np.zeros(1))

    @staticmethod
    def of_service(system: System, shares: dict[int, float], nodes: Array | None, thresholds: Array | None) -> Gauge:
        return Gauge(ModeTable.of(system), wiring_of(system, shares), None, 1, nodes, thresholds)

    @property
    def measures(self) -> int:
        return next((len(each) for each in (self.nodes, self.thresholds) if each is not None), 1)

    @property
    def effort_of_a_state(self) -> float:
        return (_FLOW_EFFORT if self.graph else _SEARCH_EFFORT) * len(self.modes.starts)

    def sampled(self, probabilities: Array, random: np.random.Generator, samples: int) -> tuple[Array, Array]:
        """The sum of each measure over so many states of one event, and that of its squares."""
        if self.wiring is None:
            assert self.graph
            capacities, flow = np.empty(len(self.modes.starts) - 1, np.int64), Flow.on(self.graph)
            short = _count_short(
                self.graph,
                flow,
                self.modes._replace(probabilities=probabilities),
                self.top,
                random,
                samples,
                capacities,
            )
            return np.full(1, float(short)), np.full(1, float(short))
        counts, shares = sample_states(
            self.wiring._replace(spacings=spacings_of(self._down(probabilities))), random, samples
        )
        if self.nodes is not None:
            return counts[self.nodes], counts[self.nodes]
        values = self._of_shares(shares)
        return values.sum(axis=1), np.square(values).sum(axis=1)

    def listed(self, probabilities: Array, most: int, control: Control) -> tuple[Array, float, int]:
        """Each measure's mean over one event's likeliest states, at least the chance of the rest, and the number seen.

        It takes no nodes, and no flow.
        """
        assert self.wiring
        down, up = (
            self._down(probabilities),
            np.add.reduceat(probabilities * (self.modes.capacities > 0), self.modes.starts[:-1]),
        )
        uncertain = np.flatnonzero((down > 0) & (up > 0))
        ranking = Ranking(np.column_stack([down, up])[uncertain].tolist(), False, replace(control, deadline=None))
        usual = np.where(up > 0, ALL_LANES, 0)
        usual[uncertain] = np.where(ranking.usual_modes, ALL_LANES, 0)
        means, unseen, scratch = np.zeros(self.measures), 1.0, Scratch.of(self.wiring)
        for chunk in ranking.chunks(most, None):
            (starts, changes), shares = ranking.changes_of(chunk), np.zeros(len(chunk.probability))
            turned = Ragged(starts.astype(np.int64), uncertain[ranking.changes.component[changes]])
            _search_listed(self.wiring, scratch, usual, turned, np.zeros(len(self.wiring.weights)), shares)
            means += (self._of_shares(shares) * chunk.probability).sum(axis=1)
            if is_exact(unseen := ranking.unseen_after(chunk), float(means.min())) or control.expired:
                break
        return means, unseen, ranking.count

    def _down(self, probabilities: Array) -> Array:
        firsts = self.modes.starts[:-1]
        return np.where(self.modes.capacities[firsts] == 0, probabilities[firsts], 0.0)

    def _of_shares(self, shares: Array) -> Array:
        """A row for each measure."""
        if self.thresholds is None:
            return shares[None, :]
        return np.asarray(shares > _BEYOND_ROUNDING * self.thresholds[:, None], float)


@kernel
def _count_short(
    graph: FlowGraph,
    flow: Flow,
    modes: ModeTable,
    top: int,
    random: np.random.Generator,
    samples: int,
    capacities: Array,
) -> int:
    short = 0
    for _ in range(samples):
        for component in range(len(capacities)):
            mode, best = modes.starts[component], modes.starts[component + 1] - 1
            left = random.random() if mode < best else 0.0
            while mode < best and left >= modes.probabilities[mode]:
                left, mode = left - modes.probabilities[mode], mode + 1
            capacities[component] = modes.capacities[mode]
        short += int(solve(graph, flow, capacities, top) < top)
    return short


@kernel
def _search_listed(
    wiring: Wiring, scratch: Scratch, usual: Array, turned: Ragged, counts: Array, shares: Array
) -> None:
    """Each state lists the components that differ from the usual."""
    for first in range(0, len(shares), WORD_BITS):
        for component in range(len(usual)):
            scratch.up[component] = usual[component]
        own = shares[first : first + WORD_BITS]
        for lane in range(len(own)):
            for index in range(turned.starts[first + lane], turned.starts[first + lane + 1]):
                scratch.up[turned.items[index]] ^= FIRST_LANE << lane
        count_cut_off(wiring, scratch, counts, own)
