"""Sample which nodes the root reaches. One set of samples serves every node.

Each sample is a *lane*: one bit of a word. A component's word says in which lanes it is up, a node's says in which it
is reached, and one search serves all 64.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.machine import count_ones, lowest_one, unsigned
from netrel_cli.algorithms.sampling.blind_spots import BlindSpot
from netrel_cli.algorithms.sampling.intervals import Estimate, weighted_estimate, wilson_estimate
from netrel_cli.algorithms.sampling.rounds import Batch, Runner, Sampling, Target, in_rounds
from netrel_cli.algorithms.sweep.trees.pieces import pieces_of
from netrel_cli.algorithms.system import System
from netrel_cli.algorithms.words import WORD_BITS
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_BATCH_WORK = 1 << 23  # samples times components
_FIRST_ROUND = 4096
_UNRANKED = -1
_WORD_SHIFT = WORD_BITS.bit_length() - 1
ALL_LANES, FIRST_LANE = np.int64(-1), np.int64(1)
_PLAIN_SAMPLES = BlindSpot(1.0, 1.0, 0.0)  # a rare failure that cuts everyone off may not have shown


class Wiring(NamedTuple):
    """A system with capacities of 0 and 1, as arrays."""

    spacings: Array  # of each component's failures: the mean of an exponential, whose floor is the samples between two
    leaving: Ragged  # the arcs out of each node
    heads: Array
    needs: Ragged  # the components that must all be up for each arc to be
    weights: Array  # of each node; they sum to 1
    order: Array  # the nodes that can be reached at all: the root, and then outward from it
    ranks: Array  # of each node, its place in that order


class Scratch(NamedTuple):
    up: Array  # the lanes of each component
    reached: Array  # the lanes of each node
    pending: Array  # a bit for each rank: its node has lanes that it has not passed on

    @staticmethod
    def of(wiring: Wiring) -> Scratch:
        nodes = len(wiring.weights)
        return Scratch(
            *(np.zeros(length, np.int64) for length in (len(wiring.spacings), nodes, nodes // WORD_BITS + 1))
        )


class Sampled(NamedTuple):
    by_node: dict[int, Estimate]
    summary: Estimate  # of the weighted share that is cut off
    samples: int


def sample_service(
    system: System, weights: Mapping[int, float], target: Target, control: Control, run: Runner
) -> Sampled:
    """For the nodes that have weights. Sampling stops when the median node has the target's relative error."""

    def by_node(sums: Array, samples: int) -> dict[int, Estimate]:
        return {node: wilson_estimate(float(sums[node]), 1.0, samples) for node in weights}

    def median_error(sums: Array, samples: int) -> float:
        return float(np.median([estimate.rel_error for estimate in by_node(sums, samples).values()]))

    size = WORD_BITS * math.ceil(_BATCH_WORK / len(system.modes) / WORD_BITS)
    sampling = Sampling(sample_batch, wiring_of(system, weights), size, _FIRST_ROUND, median_error)
    sums, drawn = in_rounds(sampling, target, control, run)
    total, squares = sums[-2:].tolist()
    summary = weighted_estimate(np.array([total, squares, 0.0]), drawn, _PLAIN_SAMPLES)
    return Sampled(by_node(sums, drawn), summary, drawn)


def wiring_of(system: System, weights: Mapping[int, float]) -> Wiring:
    arcs = [
        (*arc, (piece.component, *piece.gates))
        for piece in pieces_of(system, system.edges, 1).listed
        for arc in piece.arcs
    ]
    leaving: list[list[int]] = [[] for _ in range(system.node_count)]
    for index, (tail, _, _) in enumerate(arcs):
        leaving[tail].append(index)
    order, ranks = [system.root], [_UNRANKED] * system.node_count
    ranks[system.root] = 0
    for node in order:
        for index in leaving[node]:
            if ranks[head := arcs[index][1]] == _UNRANKED:
                ranks[head] = len(order)
                order.append(head)
    of_nodes = np.zeros(system.node_count)
    of_nodes[list(weights)] = list(weights.values())
    down = np.array([modes.splits([1])[0][0] for modes in system.modes])
    return Wiring(
        spacings_of(down),
        Ragged.of(leaving),
        np.array([head for _, head, _ in arcs], np.int64),
        Ragged.of([needs for _, _, needs in arcs]),
        of_nodes,
        np.array(order),
        np.array(ranks),
    )


def spacings_of(down: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(1 / np.abs(np.log1p(-np.minimum(down, 1.0))))


def sample_batch(wiring: Wiring, batch: Batch) -> Array:
    """How often each node was cut off; then the sum of the weighted shares that were, and that of their squares."""
    counts, shares = sample_states(wiring, np.random.default_rng(batch[:2]), batch.samples)
    return np.append(counts, [shares.sum(), np.square(shares).sum()])


def sample_states(wiring: Wiring, random: np.random.Generator, samples: int) -> tuple[Array, Array]:
    """How often each node was cut off, and the share of the weight that was in each sample."""
    counts, shares = np.zeros(len(wiring.weights)), np.zeros(samples)
    with np.errstate(over="ignore", invalid="ignore"):
        next_failures = np.floor(random.standard_exponential(len(wiring.spacings)) * wiring.spacings)
    _sample(wiring, random, next_failures, Scratch.of(wiring), counts, shares)
    return counts, shares


@kernel
def _draw(spacings: Array, random: np.random.Generator, first: int, next_failures: Array, up: Array) -> None:
    """The lanes are the samples from the `first`. Only failures take a draw, so rare ones are cheap."""
    for component in range(len(up)):
        up[component] = ALL_LANES
        while next_failures[component] < first + WORD_BITS:
            up[component] ^= FIRST_LANE << (int(next_failures[component]) - first)
            next_failures[component] += 1.0 + np.floor(random.standard_exponential() * spacings[component])


@kernel
def search(wiring: Wiring, scratch: Scratch) -> None:
    """Fill `reached` from `up`.

    A node has another turn whenever it is reached in more lanes. The one nearest the root goes first, so that lanes
    which had to go round a fault catch up, and the rest of the network is searched for them all at once.
    """
    up, reached, pending = scratch.up, scratch.reached, scratch.pending
    for node in range(len(reached)):
        reached[node] = 0
    reached[wiring.order[0]], pending[0], word = ALL_LANES, 1, 0
    while word < len(pending):
        waiting = pending[unsigned(word)]
        if not waiting:
            word += 1
            continue
        bit = lowest_one(waiting)
        pending[unsigned(word)] = waiting ^ (FIRST_LANE << bit)
        node = unsigned(wiring.order[unsigned(word * WORD_BITS + bit)])
        for index in range(wiring.leaving.starts[node], wiring.leaving.starts[node + unsigned(1)]):
            arc = wiring.leaving.items[unsigned(index)]
            head = unsigned(wiring.heads[unsigned(arc)])
            lanes = reached[node] & ~reached[head]
            if lanes:
                for need in range(wiring.needs.starts[unsigned(arc)], wiring.needs.starts[unsigned(arc + 1)]):
                    lanes &= up[unsigned(wiring.needs.items[unsigned(need)])]
                if lanes:
                    reached[head] |= lanes
                    its_word, its_bit = wiring.ranks[head] >> _WORD_SHIFT, wiring.ranks[head] & (WORD_BITS - 1)
                    pending[unsigned(its_word)] |= FIRST_LANE << its_bit
                    word = min(word, its_word)


@kernel
def count_cut_off(wiring: Wiring, scratch: Scratch, counts: Array, shares: Array) -> None:
    """Search, and add up what is cut off in the first lanes. There is a share for each of those."""
    search(wiring, scratch)
    in_use = ALL_LANES if len(shares) == WORD_BITS else ~(ALL_LANES << len(shares))
    for node in range(len(wiring.weights)):
        cut_off = in_use & ~scratch.reached[node]
        counts[node] += count_ones(cut_off)
        while cut_off and wiring.weights[node]:
            lane = lowest_one(cut_off)
            shares[lane] += wiring.weights[node]
            cut_off ^= FIRST_LANE << lane


@kernel
def _sample(
    wiring: Wiring, random: np.random.Generator, next_failures: Array, scratch: Scratch, counts: Array, shares: Array
) -> None:
    for first in range(0, len(shares), WORD_BITS):
        _draw(wiring.spacings, random, first, next_failures, scratch.up)
        count_cut_off(wiring, scratch, counts, shares[first : first + WORD_BITS])
