"""Paths by length, cuts by probability and of nodes, and the polynomial, against their definitions."""

import math
from itertools import combinations

from hypothesis import given, strategies

import netrel_cli as netrel
from tests import forcing, naive
from tests.closeness import close
from tests.networks import branching_edges, grid, networks, of_edges


@given(networks(questions=("flow", "several", "pair")), strategies.integers(1, 4), strategies.sampled_from([None, 4]))
def test_paths_between_two_lengths_come_shortest_first(network, least, most):
    expected = [links for _, links in naive.simple_paths(network) if least <= len(links) <= (most or math.inf)]
    lengths = {"min_length": least, "max_length": most}
    rows = netrel.mps(network, shortest_first=True, **lengths).rows
    assert sorted(row["links"] for row in rows) == sorted(expected)
    assert [row["length"] for row in rows] == sorted(map(len, expected))
    assert sorted(row["links"] for row in netrel.mps(network, **lengths)) == sorted(expected)
    assert netrel.mps(network, count=True, **lengths).rows == [{"count": len(expected)}]


@given(networks(), strategies.sampled_from([None, 2]))
def test_cuts_come_by_falling_probability(network, max_size):
    down = {name: dict(modes).get(0, 0) for name, modes in naive.components(network).items()}
    expected = [cut for cut in naive.minimal_cuts(network) if len(cut) <= (max_size or math.inf)]
    rows = netrel.mcs(network, by_probability=True, max_size=max_size).rows
    assert sorted(sorted(row["components"]) for row in rows) == expected
    chances = [row["probability"] for row in rows]
    assert chances == close([math.prod(down[name] for name in row["components"]) for row in rows], rel=1e-12)
    assert chances == sorted(chances, reverse=True)


def test_so_do_all_the_cuts_of_a_grid():
    network = grid(3, 5)
    for number, link in enumerate(network["links"]):
        link["q"] = 0.5 / (1 + number * 7 % 11)
    ranked = netrel.mcs(network, by_probability=True).rows
    assert sorted(row["components"] for row in ranked) == sorted(row["components"] for row in netrel.mcs(network))
    assert ranked[:20] == netrel.mcs(network, by_probability=True, limit=20).rows


def failing_parts(network, failing):
    if failing == "links":
        return [link["id"] for link in network["links"]]
    sources, sinks = naive.ends(network)
    return [name for name in network["nodes"] if name not in (*sources, *sinks)]


def subsets(parts):
    return (set(each) for size in range(len(parts) + 1) for each in combinations(parts, size))


@given(networks(groups=False, most_links=7), strategies.sampled_from(["links", "nodes"]))
def test_cuts_and_the_polynomial_of_one_kind_of_component(network, failing):
    if parts := failing_parts(network, failing):
        fatal = [down for down in subsets(parts) if not naive.connected(network, down)]
        minimal = sorted(sorted(cut) for cut in fatal if not any(other < cut for other in fatal))
        for limit in (None, 1000):
            assert (
                sorted(sorted(row["components"]) for row in netrel.mcs(network, failing=failing, limit=limit))
                == minimal
            )
        sufficient = [
            math.comb(len(parts), up) - sum(len(parts) - len(down) == up for down in fatal)
            for up in range(len(parts) + 1)
        ]
        assert [row["count"] for row in netrel.signature(network, failing=failing, polynomial=True)] == sufficient


def test_the_polynomial_of_a_grid_counts_its_spanning_trees():
    counts = [row["count"] for row in netrel.signature(grid(7), terminals="all", polynomial=True)]
    angles = [4 * math.sin(math.pi * k / 14) ** 2 for k in range(7)]  # by the eigenvalues of its Laplacian
    assert (counts[47], counts[-2:]) == (0, [84, 1])
    assert counts[48] == close(math.prod(a + b for a in angles for b in angles if a + b) / 49, rel=1e-12)
    assert counts[60] > 2**64


@given(networks(groups=False), strategies.sampled_from(["links", "nodes"]))
def test_a_tree_counts_what_a_chain_does(network, failing):
    if failing_parts(network, failing):
        expected = netrel.signature(network, failing=failing, polynomial=True).rows
        with forcing.route("tree"):
            assert netrel.signature(network, failing=failing, polynomial=True).rows == expected


def test_the_polynomial_of_a_branching_network_gives_its_reliability():
    network = of_edges(branching_edges(1, rings=60), p=0.75) | {"terminals": "all"}
    counts = [row["count"] for row in netrel.signature(network, polynomial=True)]
    reliability = sum(count * 3**working for working, count in enumerate(counts)) / 4 ** (len(counts) - 1)
    assert reliability == close(netrel.reliability(network).rows[0]["reliability"], rel=1e-12)
