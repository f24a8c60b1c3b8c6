"""Known answers at widths that no brute force reaches."""

import math
from itertools import combinations

import pytest

import netrel_cli as netrel
from tests import naive
from tests.closeness import close
from tests.networks import of_edges
from tests.wide import at_the_threshold, complete_graph_falls_apart

FAMILIES = {
    "two terminals": {"nodes": 40, "links": 150},
    "five terminals": {"nodes": 30, "links": 130, "terminals": 5},
    "all terminals": {"nodes": 24, "links": 130, "terminals": 24},
    "one-way links": {"nodes": 30, "links": 130, "one_way": 0.6, "terminals": 3},
    "risk groups": {"nodes": 24, "links": 90, "groups": 3},
    "flow": {"nodes": 14, "links": 50, "demand": 3, "one_way": 0.2},
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", FAMILIES)
def test_reliability_at_the_threshold(family, seed):
    network, held = at_the_threshold(seed, **FAMILIES[family])
    truth = naive.unreliability(naive.states(held), network.get("demand", 1))
    assert 0.001 < truth < 0.999
    row = netrel.reliability(network, method="bounds").rows[0]
    assert (row["unreliability"], row["status"]) == (close(truth), "exact")


@pytest.mark.parametrize("family", ["two terminals", "one-way links", "risk groups"])
def test_every_nodes_service_at_the_threshold(family):
    network, held = at_the_threshold(0, **FAMILIES[family] | {"terminals": 12})
    source = {"source": [held.pop("terminals")[0]]}
    del network["terminals"]
    table = [(p, naive.served(held | source, state)) for state, p, *_ in naive.states(held | source | {"sink": ["n0"]})]
    truths = {name: math.fsum(p for p, served in table if name not in served) for name in held["nodes"]}
    assert sum(0.001 < truth < 0.999 for truth in truths.values()) >= 3
    for row in netrel.service(network | source):
        assert (row["unreliability_low"], row["unreliability_high"]) == close((truths[row["node"]],) * 2, abs=1e-11)


@pytest.mark.parametrize(("nodes", "q"), [(9, 0.5), (11, 0.3), (12, 1e-3)])
def test_complete_graphs(nodes, q):
    row = netrel.reliability(of_edges(combinations(range(nodes), 2), q=q), terminals="all").rows[0]
    assert (row["unreliability"], row["status"]) == (close(complete_graph_falls_apart(nodes, q)), "exact")


@pytest.mark.parametrize("method", ["bounds", "mc"])
@pytest.mark.parametrize(("nodes", "q"), [(17, 0.5), (22, 0.7)])
def test_complete_graphs_too_wide_to_be_exact(nodes, q, method):
    network = of_edges(combinations(range(nodes), 2), q=q)
    row = netrel.reliability(network, terminals="all", method=method, rel_error=0.05, max_memory="20M").rows[0]
    truth = complete_graph_falls_apart(nodes, q)
    assert truth / 2 < row["unreliability_low"] <= truth <= row["unreliability_high"]
