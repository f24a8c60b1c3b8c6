"""Commands that must agree with each other, on networks large enough that their sweeps drop states."""

import math
import random

import pytest

import netrel_cli as netrel
from tests.closeness import close
from tests.networks import branching_edges, grid_edges, of_edges


def uneven(edges, rarest):
    chance, network = random.Random(0), of_edges(edges)
    for link in network["links"]:
        link["q"] = rarest * chance.uniform(1, 5)
    nodes = sorted({int(link["to"]) for link in network["links"]})
    return network | {"source": str(edges[0][0]), "sink": str(nodes[-1])}


@pytest.fixture(params=["wide", "branching"])
def network(request):
    return uneven(grid_edges(13), 1e-5) if request.param == "wide" else uneven(branching_edges(1, 60), 0.02)


def with_q(network, changes):
    return network | {"links": [link | {"q": changes.get(link["id"], link["q"])} for link in network["links"]]}


def unreliability(network, **options):
    return netrel.reliability(network, exact=True, **options).rows[0]["unreliability"]


def assert_holds(row, truth):
    assert row["unreliability_low"] * (1 - 1e-11) <= truth <= row["unreliability_high"] * (1 + 1e-11)
    assert row["unreliability"] == close(truth, rel=1e-10 if row["status"] == "exact" else 1e-3)


def test_a_row_of_service_is_its_pair(network):
    for row in netrel.service(network).rows[20::45]:
        assert_holds(row, unreliability(network, sink=row["node"]))


def test_a_lifetime_is_the_reliability_at_each_time(network):
    rates = {link["id"]: link["q"] for link in network["links"]}
    ageing = network | {
        "links": [
            {key: link[key] for key in ("id", "from", "to")} | {"mttf": 1 / link["q"]} for link in network["links"]
        ]
    }
    for row in netrel.lifetime(ageing, time=[0.001, 1]):
        then = {name: -math.expm1(-rate * row["time"]) for name, rate in rates.items()}
        assert_holds(row, unreliability(with_q(network, then)))


def test_an_importance_is_a_difference(network):
    for row in netrel.importance(network).rows[5:6]:
        down, up = (unreliability(with_q(network, {row["component"]: q})) for q in (1, 0))
        assert row["birnbaum"] == close(down - up, rel=1e-8)


@pytest.mark.parametrize("service", [False, True])
def test_an_upgrades_figure_is_that_of_the_upgraded_network(network, service):
    ids = [link["id"] for link in network["links"][:4] + network["links"][-4:]]
    candidates = [{"id": name, "component": name, "cost": 1, "q": 1e-6} for name in ids]
    row = netrel.upgrade(network, candidates=candidates, budget=3, service=service).rows[0]
    upgraded = with_q(network, dict.fromkeys(row["upgrades"], 1e-6))
    truth = netrel.service(upgraded, summary=True).rows[0]["unreliability"] if service else unreliability(upgraded)
    assert row["floor"] * (1 - 1e-11) <= truth == close(row["unreliability"], rel=1e-9)


def test_so_it_is_where_candidates_far_from_what_was_dropped_shrink_every_weight(monkeypatch):
    """Each weak link has a plan that makes both its modes less likely than some other plan does."""
    monkeypatch.setattr("netrel_cli.analysis.commands.upgrade_on_a_circuit._SEARCH_WORK", 10**9)
    network = uneven(grid_edges(9), 0.004) | {"sink": "far"}
    network["links"] += [{"id": f"w{n}", "from": "81", "to": "far", "q": 0.9} for n in range(70)]
    grades = [("mid", 1, 0.5), ("best", 1000, 0.001)]
    candidates = [
        {"id": f"{name}{n}", "component": f"w{n}", "cost": cost, "q": q} for n in range(70) for name, cost, q in grades
    ]
    row = netrel.upgrade(network, candidates=candidates, budget=70).rows[0]
    truth = unreliability(with_q(network, {f"w{name[3:]}": 0.5 for name in row["upgrades"]}))
    assert row["floor"] * (1 - 1e-11) <= truth == close(row["unreliability"], rel=1e-9)


def test_a_loss_of_load_is_an_unreliability():
    network = uneven(grid_edges(5), 0.01) | {"demand": 2}
    row = netrel.adequacy(network).rows[0]
    assert row["lole"] == close(unreliability(network), rel=1e-8)
    assert row["unserved"] == close(unreliability(network) + unreliability(network, demand=1), rel=1e-8)


def test_coarse_bounds_enclose_fine_ones():
    network = uneven(grid_edges(15), 0.004)
    rows = [netrel.reliability(network, method="bounds", rel_error=gap).rows[0] for gap in (0.1, 1e-3, 1e-6)]
    ends = [row["unreliability_low"] for row in rows] + [row["unreliability_high"] for row in reversed(rows)]
    assert ends == sorted(ends)
    assert ends[-1] - ends[0] > 100 * (ends[3] - ends[2]) > 0
