import math

import pytest
from hypothesis import given

import netrel_cli as netrel
from tests import forcing, naive
from tests.closeness import close
from tests.networks import networks, of_edges


@given(networks(most_states=300))
def test_measures_equal_their_definitions(network):
    table = list(naive.states(network))
    rows = netrel.importance(network).rows
    assert {row["component"] for row in rows} == set(naive.components(network))
    for row in rows:
        demand = naive.demand_of(row)
        now = naive.unreliability(table, demand)
        worst, best = (naive.held(network, table, row["component"], mode, demand) for mode in (0, -1))
        assert row["birnbaum"] == close(worst - best, abs=1e-13)
        assert row["improvement"] == close(now - best, abs=1e-13)
        assert row["criticality"] == (close((now - best) / now, abs=1e-11) if now else None)
        assert row["raw"] == (close(worst / now) if now else math.inf if worst else None)
        assert row["rrw"] == (close(now / best) if best else math.inf)


@pytest.mark.parametrize("weak_end", ["s", "t"])
def test_a_tiny_importance_beside_a_large_unreliability_keeps_its_digits(weak_end):
    network = of_edges([("m", "t" if weak_end == "s" else "s")] * 3, q=1e-10)
    network["links"].append({"id": "weak", "from": weak_end, "to": "m", "q": 0.25})
    rows = netrel.importance(network, source="s", sink="t").rows
    assert [row["birnbaum"] for row in rows] == close([1, 0.75e-20, 0.75e-20, 0.75e-20], rel=1e-9)
    assert rows[-1]["improvement"] == close(0.75e-30, rel=1e-9)


@pytest.mark.parametrize("route", ["chain", "tree", "service"])
def test_so_does_that_of_a_risk_group(route):
    links = [{"id": "feed", "from": "s", "to": "a", "q": 0.1}]
    links += [{"id": f"l{number}", "from": "a", "to": "b", "q": q} for number, q in enumerate((0.3, 1e-9, 1e-9))]
    network = {"source": "s", "links": links, "risk_groups": [{"id": "duct", "q": 0.01, "members": ["l0"]}]}
    with forcing.route(route.replace("service", "tree")):
        rows = netrel.importance(network, **({"service": True} if route == "service" else {"sink": "b"})).rows
    share_of_b = 1 / 3 if route == "service" else 1
    assert {row["component"]: row["birnbaum"] for row in rows}["duct"] == close(0.63e-18 * share_of_b, rel=1e-9)
