import math
import random
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.sweep import layouts
from tests import naive
from tests.closeness import close
from tests.networks import FLOW, THREE_STATES, grid, grid_edges, networks, of_edges


def assert_matches(rows, table):
    for row in rows:
        demand = naive.demand_of(row)
        assert row["status"] == "exact"
        assert row["unreliability"] == close(naive.unreliability(table, demand))
        assert row["reliability"] == close(math.fsum(p for _, p, flow, _ in table if flow >= demand))


@given(networks())
def test_reliability_equals_the_sum_over_all_states(network):
    assert_matches(netrel.reliability(network).rows, list(naive.states(network)))


@given(networks(questions=FLOW[:2]))
def test_all_levels_are_the_values_that_the_flow_can_take(network):
    table = list(naive.states(network))
    rows = netrel.reliability(network, demand="all").rows
    assert [naive.demand_of(row) for row in rows] == (sorted({f for _, _, f, can in table if can and f}) or [1])
    assert_matches(rows, table)


@given(networks(questions=FLOW[:2]), strategies.sampled_from([1, 3, 15]))
def test_demands_between_levels_in_one_pass_or_many(network, count):
    demands = [str(0.35 * step)[:4] for step in range(1, count + 1)]
    assert_matches(netrel.reliability(network, demand=demands).rows, list(naive.states(network)))


@given(strategies.integers(0, 10**6))
def test_partitions_agree_with_cut_tables_beyond_brute_force(seed):
    chance = random.Random(seed)
    edges = [edge for edge in grid_edges(4, 5) if chance.random() < 0.9] + [(1, 2), (2, 20), (3, 14)]
    network = of_edges(edges)
    for link in network["links"]:
        link["p"] = chance.random()
    nodes = sorted({str(node) for edge in edges for node in edge})
    network["nodes"] = {name: {"p": 0.9} for name in chance.sample(nodes, chance.choice([0, 4]))}
    network["terminals"] = chance.sample(nodes, chance.choice([2, 3, 6, len(nodes)]))
    by_partitions = netrel.reliability(network).rows[0]["reliability"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layouts, "_is_connectivity", lambda *_: False)
        assert netrel.reliability(network).rows[0]["reliability"] == close(by_partitions)


@pytest.mark.parametrize("terminals", ["1,2", "all"])
def test_a_frontier_wider_than_one_word(terminals):
    # Nearly all links of this complete graph never fail, but a risk group keeps them from being contracted.
    edges = [*combinations(range(2, 21), 2), (1, 2), (1, 9), (1, 20)]
    network = of_edges(edges, p=1)
    for link in network["links"][-3:]:
        link["p"] = 0.5
    members = [link["id"] for link in network["links"][:-3]]
    network["risk_groups"] = [{"id": "all", "q": 0.25, "members": members}]
    assert netrel.info(network, terminals=terminals).rows[0]["width"] > 15
    expected = 0.75 * 0.875 + (0.25 * 0.5 if terminals == "1,2" else 0)
    assert netrel.reliability(network, terminals=terminals, exact=True).rows[0]["reliability"] == close(expected)


@pytest.mark.parametrize("demand", [1, 2])
def test_an_unreliability_of_1e_minus_30_keeps_its_digits(demand):
    q = Fraction(1, 10 ** (10 if demand == 1 else 15))
    network = of_edges(combinations("abcd", 2), q=float(q)) | {"source": ["a"], "sink": ["d"]}
    exact = {**network, "nodes": dict.fromkeys("abcd", {}), "links": [link | {"p": 1 - q} for link in network["links"]]}  # noqa: RUF024
    expected = float(sum(p for _, p, flow, _ in naive.states(exact) if flow < demand))
    assert 1e-31 < expected < 1e-29
    assert netrel.reliability(network, demand=demand).rows[0]["unreliability"] == close(expected)


@pytest.mark.parametrize("network", [grid(11, p=0.9), grid(6, states=THREE_STATES) | {"demand": 3}])
def test_neither_threads_nor_the_files_order_change_a_digit(network):
    shuffled = network | {"links": random.Random(1).sample(network["links"], len(network["links"]))}
    assert netrel.reliability(network, jobs=1).rows == netrel.reliability(shuffled, jobs=3).rows


def test_trials_find_an_order_that_fits_where_the_first_one_does_not():
    row = netrel.reliability(grid(6, states=THREE_STATES), demand=4, exact=True, max_memory="100M").rows[0]
    assert row["reliability"] == close(0.20900925958492161)


def test_renumbering_the_nodes_leaves_the_width_alone():
    for seed in range(5):
        name = dict(enumerate(random.Random(seed).sample(range(1000), 144), 1))
        network = of_edges((name[a], name[b]) for a, b in grid_edges(12))
        assert netrel.info(network, terminals="all").rows[0]["width"] == 12


def test_a_long_ladder_equals_its_transfer_matrix():
    rungs, p, q = 400, 0.99, 0.01
    both, top, bottom = p, q, 0.0  # which ends of the last rung the source reaches
    for _ in range(rungs - 1):
        one = both * 2 * p * q + (top + bottom) * p
        both, top, bottom = both * p * p + one * p, (both * p * q + top * p) * q, (both * p * q + bottom * p) * q
    assert netrel.reliability(grid(rungs, 2, p=p)).rows[0]["reliability"] == close(both + bottom)


def test_twenty_local_risk_groups_do_not_multiply_the_work():
    network = grid(10, 5, p=0.95)
    touching = [[link["id"] for link in network["links"] if link["from"] == str(node)] for node in range(1, 41, 2)]
    grouped = network | {"risk_groups": [{"q": 0.01, "members": members} for members in touching]}
    row = netrel.reliability(grouped, exact=True, max_memory="20M").rows[0]
    estimate = netrel.reliability(grouped, method="mc", rel_error=0.005).rows[0]
    assert row["unreliability"] == close(estimate["unreliability"], rel=0.02)
