"""Every question with zones and switching, against the definitions."""

import copy
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies

import netrel_cli
from netrel_cli.algorithms.zones.plant import NEVER, Plant, Timing
from netrel_cli.algorithms.zones.survey import Survey, take_survey
from tests import naive, naive_zones
from tests.closeness import close
from tests.networks import branching_edges, grid, networks, of_edges, repaired, switched_network, with_devices

SEEDS = strategies.integers(0, 10**9)
ZONED = networks(most_states=250).map(with_devices)


@given(ZONED)
def test_reliability_and_importance(network):
    table = list(naive_zones.states(network))
    rows = netrel_cli.reliability(network).rows
    for row in rows:
        assert row["unreliability"] == close(naive.unreliability(table, naive.demand_of(row)))
    asked = network if "demands" in network or "terminals" in network else network | {"demand": rows[0]["demand"]}
    risk = naive.unreliability(table, demand := naive.demand_of(rows[0]))
    for row in netrel_cli.importance(asked):
        at_worst, at_best = (naive.held(network, table, row["component"], mode, demand) for mode in (0, -1))
        assert row["birnbaum"] == close(at_worst - at_best, abs=1e-14)
        assert row["improvement"] == close(risk - at_best, abs=1e-14)


@given(ZONED, strategies.sampled_from(["states", "bounds", "mc"]))
def test_bounds_and_estimates(network, method):
    table = list(naive_zones.states(network))
    for row in netrel_cli.reliability(network, method=method):
        slack = 2 * (row["unreliability_high"] - row["unreliability_low"]) * (method == "mc") + 1e-12
        truth = naive.unreliability(table, naive.demand_of(row))
        assert row["unreliability_low"] - slack <= truth <= row["unreliability_high"] + slack


@given(ZONED)
def test_the_flow_of_each_state(network):
    modes = naive.components(network)
    rows = netrel_cli.states(network, top=25, flow=True).rows
    found = sorted((round(row["probability"], 12), float(row["flow"])) for row in rows if len(rows) < 25)
    most = sum(map(Fraction, network["demands"].values())) if "demands" in network else math.inf
    if found:
        table = naive_zones.states(network)
        assert found == sorted((round(p, 12), float(min(flow, most))) for _, p, flow, can in table if can)
    ties = any(sorted(p for _, p in own)[-2:].count(max(p for _, p in own)) > 1 for own in modes.values())
    usual = {name: max(own, key=lambda mode: mode[1])[0] for name, own in modes.items()}
    for row in () if ties else rows:
        changes = {
            name: float(text) if text == "inf" else Fraction(text)
            for name, text in (c.split("=") for c in row["changes"])
        }
        assert float(row["flow"]) == float(naive_zones.value(network, usual | changes))


@given(networks(most_states=200).map(with_devices))
def test_minimal_cuts_name_the_members(network):
    repaired(network)
    if "demands" in network and set(network["demands"]) <= set(network.get("source", ())):
        return
    truth = naive_zones.minimal_cuts(network)
    assert sorted(sorted(row["components"]) for row in netrel_cli.mcs(network)) == truth
    assert netrel_cli.mcs(network, count=True).rows == [{"count": len(truth)}]
    rows, down = (
        netrel_cli.mcs(network, by_probability=True).rows,
        {n: m[0][1] for n, m in naive.components(network).items()},
    )
    assert sorted(sorted(row["components"]) for row in rows) == truth
    assert [row["probability"] for row in rows] == close([math.prod(map(down.get, row["components"])) for row in rows])


@given(networks(questions=("demands", "supplies"), most_states=200).map(with_devices), strategies.booleans())
def test_adequacy(network, has_ample_links):
    for link in network["links"] if has_ample_links else ():
        link |= {"p": 0.9, "capacity": "1e6"}
        link.pop("states", None)
    total = sum(map(Fraction, network["demands"].values()))
    short = [(p, float(total - flow)) for _, p, flow, _ in naive_zones.states(network) if flow < total]
    (row,) = netrel_cli.adequacy(network).rows
    assert [row["lole"], row["unserved"]] == close([sum(p for p, _ in short), sum(p * size for p, size in short)])
    (row,) = netrel_cli.adequacy(network, method="mc", samples=4000).rows
    assert row["unserved"] == close(sum(p * size for p, size in short), abs=0.05 * float(total))


@given(networks(questions=("pair", "terminals", "demands"), most_states=300).map(with_devices))
def test_a_lifetime_is_the_reliability_at_each_time(network):
    ageing = copy.deepcopy(network)
    for number, (link, then) in enumerate(zip(ageing["links"], network["links"], strict=True), 1):
        if number == 1 or "p" in link:
            for key in ("p", "states"):
                link.pop(key, None), then.pop(key, None)
            link["mttf"], then["p"] = 10 * number, math.exp(-7 / (10 * number))
    (row,) = netrel_cli.lifetime(ageing, time=7).rows
    assert row["unreliability"] == close(naive.unreliability(naive_zones.states(network), naive.demand_of(row)))


@given(SEEDS.map(switched_network))
def test_service_with_switching(network):
    risks, outages, switched = naive_zones.service(network)
    result = netrel_cli.service(network, frequency=True)
    for row in result:
        assert row["unreliability"] == close(min(risks[row["node"]], 1))
        assert row["frequency"] == close(outages[row["node"]], abs=1e-11)
        assert (row["status"] == "first-order") == (row["node"] in switched) == (row["unreliability_low"] is None)
    assert result.meta["summary"]["unreliability"] == close(naive_zones.mean_service(network))


@given(SEEDS.map(lambda seed: switched_network(seed, most_states=60)))
def test_improvement_is_what_a_perfect_component_would_save(network):
    entries, today = naive_zones.entries(network), netrel_cli.service(network)
    if any(row["unreliability"] == 1 for row in today) or any(entry["p"] == 0 for entry in entries.values()):
        return
    for row in netrel_cli.importance(network, service=True):
        entry = entries[row["component"]]
        p, entry["p"] = entry["p"], 1
        saved = today.meta["summary"]["unreliability"] - naive_zones.mean_service(network)
        entry["p"] = p
        assert row["improvement"] == close(saved, abs=1e-14)
        assert row["improvement"] == close((1 - p) * row["birnbaum"], abs=1e-14)


@given(SEEDS.map(switched_network))
def test_each_zone_and_what_it_cuts_off(network):
    weights, seen = {name: node["weight"] for name, node in network["nodes"].items()}, []
    for row in netrel_cli.zones(network):
        members = [*row["links"], *row["nodes"]]
        seen += members
        assert set(members) == naive_zones.zone_of(network, members[0])
        cut_off = naive_zones.served(network, []) - naive_zones.served(network, members[:1]) - set(members)
        assert [row["weight"], row["weight_cut_off"]] == [sum(map(weights.get, own)) for own in (row["nodes"], cut_off)]
    assert sorted(seen) == sorted([*weights, *(link["id"] for link in network["links"])])


@pytest.mark.parametrize("seed", range(12))
def test_dominators_of_large_graphs_agree_with_networkx(seed):
    chance, size = random.Random(seed), 400
    arcs = [(node, chance.randrange(max(node - 9, 0), min(node + 4, size))) for node in [*range(size)] * (2 + seed % 3)]
    joints = np.array(arcs)
    plant = Plant(size, joints, np.tile([True, False], (len(arcs), 1)), np.zeros(len(arcs), np.int64))
    survey = Survey.blank(plant)
    count = take_survey(plant, Timing(np.array([0.0, NEVER]), np.zeros(2)), 0.0, survey)
    found = dict(zip(survey.order[1:count].tolist(), survey.order[survey.above[1:count]].tolist(), strict=True))
    truth = nx.immediate_dominators(nx.DiGraph(arcs), size - 1)
    assert found == {node: above for node, above in truth.items() if node != size - 1}


def test_a_simulation_in_time_agrees():
    links = [
        ("sub", "a", {"breaker": "from"}),
        ("a", "b", {"switch": "from", "switching_time": 0.5}),
        ("b", "c", {"switch": "both", "switching_time": 2}),
        ("a", "mill", {"breaker": "from"}),
        ("sub", "d", {"breaker": "from"}),
        ("d", "c", {"normally_open": "to", "switching_time": 1}),
    ]
    network = {"source": ["sub"], "nodes": {end: {} for link in links for end in link[:2]}}
    network["links"] = [
        {"id": f"e{number}", "from": tail, "to": head, "p": 0.9995, "mttr": 1.5 * number, **devices}
        for number, (tail, head, devices) in enumerate(links, 1)
    ]
    simulated = naive_zones.simulated(network, 6000, 0)
    for row in netrel_cli.service(network, frequency=True):
        assert [8766 * row["unreliability"], row["frequency"]] == close(list(simulated[row["node"]]), rel=0.04)


@pytest.mark.parametrize(
    "network", [grid(9, q=1e-3), of_edges(branching_edges(1), q=0.01) | {"source": "0", "sink": "159"}]
)
def test_wide_zones_are_risk_groups_on_perfect_links(network):
    """Devices at both ends of every link change nothing, and at one end they make a group of each node's links."""
    network = copy.deepcopy(network)
    both = network | {"links": [link | {"switch": "both"} for link in network["links"]]}
    assert netrel_cli.reliability(both).rows == netrel_cli.reliability(network).rows
    one_end = network | {"links": [link | {"switch": "from"} for link in network["links"]]}
    nodes = {}
    for link in network["links"]:
        nodes[link["to"]] = {"p": nodes.get(link["to"], {"p": 1})["p"] * (1 - link.pop("q"))}
    twin = network | {"nodes": nodes, "defaults": {"p": 1}}
    for command in (netrel_cli.reliability, netrel_cli.service):
        ours, theirs = (
            [row["unreliability"] for row in sorted(command(each), key=lambda row: row.get("node"))]
            for each in (one_end, twin)
        )
        assert ours == close(theirs)


@pytest.mark.parametrize("method", ["auto", "sweep", "mc"])
def test_loads_in_one_zone_each_follow_the_profile(tmp_path, method):
    links = [{"from": "s", "to": "a", "switch": "from", "p": 0.9}, {"from": "a", "to": "b", "p": 1}]
    network = {"source": "s", "demands": {"a": 1, "b": 1}, "defaults": {"capacity": 10}, "links": links}
    for profile in ("factor\n1\n2\n", "a,b\n2,0\n1,3\n"):
        (tmp_path / "p.csv").write_text(profile)
        rows = netrel_cli.adequacy(network, profile=tmp_path / "p.csv", by_period=True, method=method).rows
        assert [row["shortfall"] for row in rows] == close([0.2, 0.4], rel=0.05)


def test_the_ends_of_a_tie_inside_a_zone_fare_differently():
    ends = [("s", "a", {"breaker": "both", "p": 0.999}), ("s", "b", {"breaker": "both", "p": 0.999})]
    ends += [("a", "b", {"directed": True, "p": 1}), ("a", "b", {"normally_open": "from", "switching_time": 2, "p": 1})]
    links = [{"id": f"e{at}", "from": a, "to": b, "mttr": 10, **more} for at, (a, b, more) in enumerate(ends)]
    network = {"source": ["s"], "links": links, "nodes": {name: {} for name in "sab"}}
    risks = naive_zones.service(network)[0]
    rows = netrel_cli.service(network).rows
    assert [row["unreliability"] for row in rows] == close([risks[name] for name in "sab"])
    assert [row["status"] for row in rows] == ["exact", "first-order", "exact"]


def test_a_link_that_never_carries_has_no_faults():
    spare = {"from": "a", "to": "b", "switch": "from", "switching_time": 2, "capacity": 0, "p": 0.9, "mttr": 10}
    network = {"source": "s", "links": [{"from": "s", "to": "a", "breaker": "from", "p": 1}, spare]}
    (row,) = netrel_cli.service(network, sink="a", frequency=True).rows
    assert (row["unreliability"], row["frequency"], row["status"]) == (0, 0, "exact")


def test_nothing_serves_a_customer_behind_a_node_that_passes_nothing():
    links = [{"from": "c", "to": "e", "p": 0.9}, {"from": "e", "to": "a", "p": 0.8, "directed": True}]
    network = {"source": ["a", "c"], "nodes": {"c": {"capacity": 0}}, "demands": {"e": 1}, "links": links}
    assert [row["birnbaum"] for row in netrel_cli.importance(network, service=True)] == [0, 0]
