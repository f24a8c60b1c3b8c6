import math
from fractions import Fraction
from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import assume, given, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.union.orderings import ordering
from netrel_cli.control import Control
from tests import naive
from tests.closeness import close
from tests.networks import FLOW, THREE_STATES, grid, networks, of_edges

TWO_ENDS = (*FLOW, "pair")


def listed_vectors(result):
    found = {}
    for row in result:
        vector = [cell if cell == math.inf else Fraction(str(cell)) for cell in list(row.values())[1:]]
        found.setdefault(naive.demand_of(row), []).append(tuple(vector))
    return {demand: sorted(vectors) for demand, vectors in found.items()}


def expected_vectors(network, counts, working):
    table = list(naive.states(network))
    by_demand = {d: naive.boundary_vectors(network, table, d, working) for d in map(naive.demand_of, counts)}
    assert [row["count"] for row in counts] == [len(vectors) for vectors in by_demand.values()]
    return {demand: vectors for demand, vectors in by_demand.items() if vectors}


@given(networks(questions=TWO_ENDS, most_states=10**9, most_links=12), strategies.sampled_from([None, 1, 2, 3]))
def test_paths_equal_a_plain_search(network, longest):
    expected = [path for path in naive.simple_paths(network) if len(path[1]) <= (longest or 99)]
    rows = netrel.mps(network, max_length=longest).rows
    assert sorted((row["nodes"], row["links"]) for row in rows) == expected
    assert all(
        (row["source"], row["sink"], row["length"]) == (row["nodes"][0], row["nodes"][-1], len(row["links"]))
        for row in rows
    )
    assert netrel.mps(network, max_length=longest, count=True).rows == [{"count": len(expected)}]


def test_path_counts_outgrow_a_machine_word():
    diamonds = [edge for i in range(100) for side in "ab" for edge in ((i, f"{side}{i}"), (f"{side}{i}", i + 1))]
    assert netrel.mps(of_edges(diamonds), source=0, sink=100, count=True).rows == [{"count": 2**100}]
    assert netrel.mps(grid(6), count=True).rows == [{"count": 1_262_816}]


def test_the_first_paths_of_a_dense_graph_come_without_the_rest():
    rows = list(islice(netrel.mps(of_edges(combinations(range(100), 2)), source=0, sink=1), 3000))
    assert len({tuple(row["nodes"]) for row in rows}) == 3000
    assert all(len(set(row["nodes"])) == len(row["nodes"]) and row["nodes"][-1] == "1" for row in rows)


@given(networks(), strategies.sampled_from([1, 2, 3, 20]))
def test_cuts_equal_the_minimal_failing_sets(network, largest):
    expected = naive.minimal_cuts(network)
    assert sorted(sorted(row["components"]) for row in netrel.mcs(network)) == expected
    small = netrel.mcs(network, max_size=largest).rows
    assert sorted(sorted(row["components"]) for row in small) == [cut for cut in expected if len(cut) <= largest]
    assert [row["size"] for row in small] == sorted(row["size"] for row in small)
    assert netrel.mcs(network, limit=10**6, count=True).rows == [{"count": len(expected)}]


@given(networks(questions=TWO_ENDS, groups=False), strategies.sampled_from(["auto", "bai", "mihova", "direct"]))
def test_path_vectors_are_the_minimal_working_states(network, method):
    assume(method in ("auto", "mihova") or not any(big in str(network) for big in ("200", "70001", "1.2")))
    try:
        counts = netrel.dmps(network, method=method, count=True).rows
    except netrel.InputError as error:
        assume("without cycles" not in str(error))
        raise
    assert listed_vectors(netrel.dmps(network, method=method)) == expected_vectors(network, counts, True)


@given(networks(groups=False))
def test_cut_vectors_are_the_maximal_failing_states(network):
    counts = netrel.dmcs(network, count=True).rows
    assert listed_vectors(netrel.dmcs(network)) == expected_vectors(network, counts, False)


def test_flow_does_not_end_in_a_spur_off_the_source():
    assert netrel.dmps(of_edges(["st", "sx"]), terminals="s,t", method="direct").rows == [
        {"demand": None, "e1": 1, "e2": 0}
    ]


def test_the_three_constructions_agree_beyond_brute_force():
    network = grid(3, 4, states=THREE_STATES, directed=True)
    lists = [listed_vectors(netrel.dmps(network, method=method)) for method in ("direct", "bai", "mihova")]
    assert lists[0] == lists[1] == lists[2]
    assert len(lists[0][1]) == math.comb(5, 2)


def test_gaps_cost_nothing_whatever_the_unit():
    def counts(first, second):
        return [row["count"] for row in netrel.dmps(grid(2, 3, states={0: 0.1, first: 0.2, second: 0.7}), count=True)]

    assert counts(3 * 10**12 + 1, 7 * 10**12) == counts(3, 7)


@given(
    networks(questions=TWO_ENDS, groups=False),
    strategies.sampled_from(["paths", "cuts"]),
    strategies.sampled_from([None, "none", "o1", "o2", "o3", "o4"]),
)
def test_rsdp_and_ssd_equal_the_sum_over_all_states(network, use, order):
    table = list(naive.states(network))
    for row in netrel.reliability(network, method="rsdp" if order else "ssd", use=use, ordering=order):
        assert row["status"] == "exact"
        assert row["unreliability"] == close(naive.unreliability(table, naive.demand_of(row)), rel=1e-10, abs=1e-28)


@pytest.mark.parametrize("method", ["rsdp", "ssd"])
@pytest.mark.parametrize("use", ["paths", "cuts"])
def test_unions_keep_the_digits_of_a_rare_failure_over_several_words(method, use):
    network = grid(2, 3, states={0: 1e-9, **dict.fromkeys(range(1, 12), 1e-9), 12: 1 - 12e-9}) | {"demand": 3}
    expected = netrel.reliability(network).rows[0]["unreliability"]
    assert expected < 1e-16
    assert netrel.reliability(network, method=method, use=use).rows[0]["unreliability"] == close(
        expected, rel=1e-9, abs=0
    )


@given(networks(questions=TWO_ENDS, groups=False), strategies.integers(1, 4))
def test_some_paths_give_some_vectors_and_a_lower_bound(tmp_path_factory, network, count):
    file = tmp_path_factory.mktemp("paths") / "paths.csv"
    netrel.write(netrel.mps(network, limit=count), file)
    every = listed_vectors(netrel.dmps(network))
    some = listed_vectors(netrel.dmps(network, paths=file))
    assert all(set(vectors) <= set(every[demand]) for demand, vectors in some.items())
    for bound, exact in zip(netrel.reliability(network, paths=file), netrel.reliability(network), strict=True):
        assert bound["status"] == "bounds"
        assert bound["reliability"] <= exact["reliability"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("none", [1, 2, 3, 4, 5]),
        ("o1", [4, 2, 5, 1, 3]),
        ("o2", [2, 4, 1, 3, 5]),
        ("o3", [2, 4, 5, 1, 3]),
        ("o4", [4, 2, 3, 1, 5]),
    ],
)
def test_orderings_of_the_thesis_example(name, expected):
    vectors = np.array(
        [(1, 2, 0, 1, 1, 0), (2, 2, 0, 0, 0, 0), (1, 0, 1, 0, 1, 2), (1, 1, 0, 0, 1, 1), (2, 1, 1, 0, 0, 1)]
    )
    assert (ordering(vectors, name, Control()) + 1).tolist() == expected
