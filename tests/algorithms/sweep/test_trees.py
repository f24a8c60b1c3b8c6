"""Any tree of the links gives what the chain and the definition give, with every kind of state."""

import math
import random
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.structure import pruned
from netrel_cli.algorithms.sweep.driver.routes import ChainRoute, TreeRoute
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.effects import Floored
from netrel_cli.algorithms.sweep.evaluators.sensitivity import effects_of
from netrel_cli.algorithms.sweep.kinds.cut_table_merges import CutTableMerges
from netrel_cli.algorithms.sweep.layouts import ChainLayout, Layouts, TreeLayout
from netrel_cli.algorithms.sweep.trees.annealing import logarithm
from netrel_cli.algorithms.sweep.trees.pieces import pieces_of, with_gates_as_pieces
from netrel_cli.algorithms.sweep.trees.search import Tree
from netrel_cli.algorithms.system import Band, System, coarsened
from netrel_cli.analysis.problems.demands import demands_of
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.control import Control
from tests import forcing, naive
from tests.closeness import close
from tests.networks import FLOW, grid_edges, made_reliable, networks, of_edges

seeds = strategies.integers(0, 10**6)


class Case(NamedTuple):
    """One demand of a network, with none of its links merged away."""

    core: System
    band: Band
    demand: object
    ids: list[str]


def cases(network):
    problem = problem_of(netrel.load(network))
    for level in demands_of(problem, Control()).levels:
        scaled, band, _ = coarsened(problem.system, Band(level.value, level.value))
        core = pruned(scaled)
        if core and len(core.edges) > 1:
            yield Case(core, band, level.demand or 1, problem.ids)


def random_layout(case, seed, as_chain=False):
    chance = random.Random(seed)
    order = chance.sample(case.core.edges, len(case.core.edges))
    pieces = with_gates_as_pieces(pieces_of(case.core, order, case.band.high))
    waiting, children = list(range(len(pieces.listed))), []
    while len(waiting) > 1:
        children.append([waiting.pop(-1 if as_chain else chance.randrange(len(waiting))) for _ in range(2)])
        waiting.append(len(pieces.listed) + len(children) - 1)
    return TreeLayout(case.core, case.band, Tree(pieces, np.array(children), 0, 0), Control())


def split(outcomes, band):
    return outcomes.kept.splits([band.high])[0]


@pytest.fixture(scope="module", autouse=True, params=[0, 40], ids=["all merges large", "some small"])
def merges(request):
    with forcing.large_merges(above=request.param):
        yield request.param


@settings(max_examples=settings().max_examples // 2)
@given(networks(), seeds, strategies.booleans())
def test_random_trees_the_chain_and_the_definition_agree(network, seed, as_chain):
    table, control = list(naive.states(network)), Control(jobs=2)
    for case in cases(network):
        failing = naive.unreliability(table, case.demand)
        truth = close((failing, math.fsum(p for _, p, flow, _ in table if flow >= case.demand)))
        chain = ChainRoute(ChainLayout(case.core, case.band, control), case.band.high, control)
        assert split(chain.in_full(Effort()), case.band) == truth
        layout = random_layout(case, seed, as_chain)
        assert split(TreeRoute(layout, case.band.high, control).in_full(Effort()), case.band) == truth
        layout.rest()
        layout.kind = CutTableMerges(layout.plan, case.band, control)
        assert split(TreeRoute(layout, case.band.high, control).in_full(Effort()), case.band) == truth


@settings(max_examples=settings().max_examples // 2)
@given(networks(questions=FLOW[:2]), seeds)
def test_a_tree_gives_every_level_in_one_pass(network, seed):
    problem = problem_of(netrel.load(network))
    levels = demands_of(problem, Control()).values
    scaled, band, unit = coarsened(problem.system, Band(1, levels[-1]))
    core = pruned(scaled)
    assume(core and len(core.edges) > 1)
    kept = TreeRoute(random_layout(Case(core, band, None, []), seed), band.high, Control()).in_full(Effort()).kept
    table = list(naive.states(network))
    expected = [naive.unreliability(table, problem.capacity(level)) for level in levels]
    assert [failing for failing, _ in kept.splits(-(-level // unit) for level in levels)] == close(expected)


@settings(max_examples=settings().max_examples // 2)
@given(networks() | networks().map(made_reliable), seeds)
def test_bounds_enclose_the_truth_at_any_threshold(merges, network, seed):
    table, control = list(naive.states(network)), Control()
    for case in cases(network):
        truth = naive.unreliability(table, case.demand)
        tree = TreeRoute(random_layout(case, seed), case.band.high, control)
        chain = ChainRoute(ChainLayout(case.core, case.band, control), case.band.high, control)
        found = [tree.above(threshold, Effort()) for threshold in (5, 0.3, 0.02, 1e-3, 1e-6, 1e-12)]
        for outcomes in (*found, chain.within(1, Effort())):
            failing, working = split(outcomes, case.band)
            assert failing <= truth * (1 + 1e-12)
            assert truth <= min(failing + outcomes.dropped, 1 - working + 1e-15) * (1 + 1e-12)
        assert merges or found[0].dropped >= 0.99


@settings(max_examples=settings().max_examples // 2)
@given(networks(most_states=300), seeds, strategies.sampled_from([0, 1e-2, 1e-4]))
def test_effects_from_the_pass_back_down_are_within_their_bound(network, seed, threshold):
    table = list(naive.states(network))
    for case in cases(network):
        floored = Floored.of(case.core)
        route = TreeRoute(random_layout(case, seed), case.band.high, Control(), True, floored.priorities)
        found = effects_of(route.above(threshold, Effort()), case.band.high, floored.least.min(), Control())
        assert threshold or not found.error
        now = naive.unreliability(table, case.demand)
        for component, effect in found.by_component.items():
            if component < len(case.ids):
                worst, best = (naive.held(network, table, case.ids[component], mode, case.demand) for mode in (0, -1))
                assert effect == close((best, now - best, worst - best), abs=found.error + 1e-13)


@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_reach_agrees_with_cut_tables_beyond_brute_force(seed):
    chance = random.Random(seed)
    edges = [way for a, b in grid_edges(3, 4) for way in ((a, b), (b, a)) if chance.random() < 0.85]
    network = of_edges([*edges, *((1, node) for node in range(2, 13, 5))], directed=True)
    for link in network["links"]:
        link["p"] = chance.random()
    nodes = sorted({link["to"] for link in network["links"]} - {"1"})
    network["nodes"] = {name: {"p": 0.9} for name in chance.sample(nodes, chance.choice([0, 3]))}
    network["terminals"] = ["1", *chance.sample(nodes, chance.choice([1, 2, 4, 6, len(nodes)]))]
    for case in cases(network):
        layouts = Layouts(case.core, case.band, Control())
        assert layouts.tree.kind.name == "reach"
        by_chain = ChainRoute(layouts.chain, 1, Control()).in_full(Effort())
        assert split(TreeRoute(layouts.tree, 1, Control()).in_full(Effort()), case.band) == close(
            split(by_chain, case.band)
        )


@pytest.mark.parametrize("value", [1e-300, 0.4999, 0.5, 0.9999, 1.0, 1.0001, 7.0, 1e150])
def test_the_logarithm_of_annealing_has_eight_digits(value):
    assert logarithm(value) == close(math.log(value), abs=1e-8)
