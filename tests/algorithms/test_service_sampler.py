"""The sampler that follows 64 samples at once, against one search for each."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.sampling.rounds import Batch
from netrel_cli.algorithms.sampling.service_sampler import Scratch, sample_batch, search, wiring_of
from netrel_cli.algorithms.system import Edge, Modes, System
from netrel_cli.analysis.problems.service import service_problem_of
from tests.networks import grid, networks


def reached_from_the_root(system, is_up):
    def is_passable(node):
        return node not in system.node_components or is_up[system.node_components[node]]

    open_edges = [edge for edge in system.edges if all(is_up[each] for each in (edge.component, *edge.gates))]
    arcs = [arc for edge in open_edges for arc in edge.arcs() if all(map(is_passable, arc))]
    reached = {system.root}
    while more := {head for tail, head in arcs if tail in reached} - reached:
        reached |= more
    return reached


@given(networks(questions=("flow", "several")) | strategies.just(grid(12, p=0.5)), strategies.integers(0, 99))
def test_each_lane_is_a_search_of_its_own(network, seed):
    system = service_problem_of(netrel.load(network)).system
    wiring = wiring_of(system, {})
    scratch, random = Scratch.of(wiring), np.random.default_rng(seed)
    first, second = random.integers(-(2**63), 2**63, (2, len(system.modes)))
    scratch.up[:] = (first | second) * (wiring.spacings > 0) | -np.isinf(wiring.spacings).astype(int)
    search(wiring, scratch)
    for lane in (0, 1, 31, 32, 62, 63):
        expected = reached_from_the_root(system, scratch.up >> lane & 1)
        assert set(np.flatnonzero(scratch.reached >> lane & 1)) == expected


def star(downs):
    modes = tuple(Modes.of([(0, down), (1, 1 - down)]) for down in downs)
    edges = tuple(Edge(0, leaf + 1, False, leaf) for leaf in range(len(downs)))
    return wiring_of(System(len(downs) + 1, modes, edges, (0,), {}), {1: 0.25, 2: 0.75})


@pytest.mark.parametrize("samples", [1, 63, 64, 65, 200])
def test_only_the_lanes_in_use_are_counted(samples):
    sums = sample_batch(star([1.0, 0.0, 1e-300, 5e-324]), Batch(0, 0, samples))
    assert sums.tolist() == [0, samples, 0, 0, 0, samples / 4, samples / 16]


@pytest.mark.parametrize("batch_size", [3, 50_000])
def test_each_component_fails_as_often_as_it_should_and_on_its_own(batch_size):
    downs, wiring = np.array([0.5, 0.3, 0.9, 0.004]), star([0.5, 0.3, 0.9, 0.004])
    batches = math.ceil(12_000 / batch_size)
    means = sum(sample_batch(wiring, Batch(1, number, batch_size)) for number in range(batches)) / batches / batch_size
    error = 4 / math.sqrt(batches * batch_size)
    assert (abs(means[1:5] - downs) < error * np.sqrt(downs * (1 - downs))).all()
    assert abs(means[-1] - (0.5 / 16 + 0.3 * 9 / 16 + 2 * 0.5 * 0.3 * 3 / 16)) < error / 2
