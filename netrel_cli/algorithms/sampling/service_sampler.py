"""Sample which nodes the root reaches. One set of samples serves every node."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sampling.blind_spots import BlindSpot
from netrel_cli.algorithms.sampling.intervals import Estimate, weighted_estimate, wilson_estimate
from netrel_cli.algorithms.sampling.rounds import Batch, Runner, Sampling, Target, in_rounds
from netrel_cli.algorithms.sweep.trees.pieces import pieces_of
from netrel_cli.algorithms.system import System
from netrel_cli.control import Control
from netrel_cli.jit import Array, kernel

_BATCH_WORK = 1 << 21  # samples times components
_FIRST_ROUND = 4096
_PLAIN_SAMPLES = BlindSpot(1.0, 1.0, 0.0)  # a rare failure that cuts everyone off may not have shown


class Wiring(NamedTuple):
    """A system with capacities of 0 and 1, as arrays."""

    down: Array  # each component's probability of having no capacity
    leaving: Ragged  # the arcs out of each node
    heads: Array
    needs: Ragged  # the components that must all be up for each arc to be
    weights: Array  # of each node; they sum to 1
    root: int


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

    size = max(_BATCH_WORK // len(system.modes), 1)
    sampling = Sampling(sample_batch, _wiring(system, weights), size, _FIRST_ROUND, median_error)
    sums, drawn = in_rounds(sampling, target, control, run)
    total, squares = sums[-2:].tolist()
    summary = weighted_estimate(np.array([total, squares, 0.0]), drawn, _PLAIN_SAMPLES)
    return Sampled(by_node(sums, drawn), summary, drawn)


def _wiring(system: System, weights: Mapping[int, float]) -> Wiring:
    arcs = [
        (*arc, (piece.component, *piece.gates))
        for piece in pieces_of(system, system.edges, 1).listed
        for arc in piece.arcs
    ]
    leaving: list[list[int]] = [[] for _ in range(system.node_count)]
    for index, (tail, _, _) in enumerate(arcs):
        leaving[tail].append(index)
    of_nodes = np.zeros(system.node_count)
    of_nodes[list(weights)] = list(weights.values())
    return Wiring(
        np.array([modes.splits([1])[0][0] for modes in system.modes]),
        Ragged.of(leaving),
        np.array([head for _, head, _ in arcs], np.int64),
        Ragged.of([needs for _, _, needs in arcs]),
        of_nodes,
        system.root,
    )


def sample_batch(wiring: Wiring, batch: Batch) -> Array:
    """How often each node was cut off; then the sum of the weighted shares that were, and that of their squares."""
    nodes = len(wiring.weights)
    sums = np.zeros(nodes + 2)
    is_up, seen, queue = np.empty(len(wiring.down), np.bool_), np.empty(nodes, np.bool_), np.empty(nodes, np.int64)
    _sample(wiring, np.random.default_rng(batch[:2]), batch.samples, is_up, seen, queue, sums)
    return sums


@kernel
def _search(wiring: Wiring, is_up: Array, seen: Array, queue: Array) -> None:
    for node in range(len(seen)):
        seen[node] = False
    queue[0], seen[wiring.root] = wiring.root, True
    done, found = 0, 1
    while done < found:
        node = unsigned(queue[done])
        done += 1
        for index in range(wiring.leaving.starts[node], wiring.leaving.starts[node + unsigned(1)]):
            arc = wiring.leaving.items[unsigned(index)]
            head = unsigned(wiring.heads[unsigned(arc)])
            if not seen[head]:
                is_open = True
                for need in range(wiring.needs.starts[unsigned(arc)], wiring.needs.starts[unsigned(arc + 1)]):
                    is_open &= is_up[unsigned(wiring.needs.items[unsigned(need)])]
                if is_open:
                    queue[found], seen[head] = head, True
                    found += 1


@kernel
def _sample(
    wiring: Wiring, random: np.random.Generator, samples: int, is_up: Array, seen: Array, queue: Array, sums: Array
) -> None:
    for _ in range(samples):
        for component in range(len(is_up)):
            is_up[component] = random.random() >= wiring.down[component]
        _search(wiring, is_up, seen, queue)
        share = 0.0
        for node in range(len(seen)):
            sums[node] += not seen[node]
            share += 0.0 if seen[node] else wiring.weights[node]
        sums[-2] += share
        sums[-1] += share * share
