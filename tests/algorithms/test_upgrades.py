"""The best plans, against trying every set."""

import copy
import math
import random
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.upgrades import search
from netrel_cli.algorithms.upgrades.choices import Plan
from tests import forcing, naive
from tests.closeness import close
from tests.networks import FLOW, grid, grid_edges, of_edges, random_network

SEEDS = strategies.integers(0, 10**9)


def random_candidates(network, chance, count):
    parts = [each["id"] for key in ("links", "supplies", "risk_groups") for each in network.get(key, [])]
    groups = {each["id"] for each in network.get("risk_groups", [])}
    candidates = []
    for number in range(count):
        candidate = {
            "id": f"c{number}",
            "cost": chance.choice([0, 1, 1, 2, 2.5, 4]),
            "p": chance.choice([0.4, 0.95, 0.999, 1]),
        }
        if chance.random() < 0.3:
            candidate |= dict(zip(("from", "to"), chance.sample(list(network["nodes"]), 2), strict=True))
            candidate["directed"] = chance.random() < 0.3
        else:
            candidate["component"] = chance.choice(parts)
        if candidate.get("component") not in groups:
            candidate["capacity"] = chance.choice(["1", "2", "300"])
        candidates.append(candidate)
    return candidates


def upgraded(network, chosen):
    network = copy.deepcopy(network)
    parts = {each["id"]: each for key in ("links", "supplies", "risk_groups") for each in network.get(key, [])}
    for candidate in chosen:
        own = {key: value for key, value in candidate.items() if key not in ("cost", "component")}
        if "component" in candidate:
            parts[candidate["component"]].pop("states", None)
            parts[candidate["component"]] |= own | {"id": candidate["component"]}
        else:
            network["links"].append(own)
    return network


def every_plan(network, candidates, unreliability):
    """(unreliability, cost, ids) of each set that has one candidate for a component at most."""
    for chosen in (each for size in range(len(candidates) + 1) for each in combinations(candidates, size)):
        if len({each.get("component", each["id"]) for each in chosen}) == len(chosen):
            cost = sum(Fraction(each["cost"]) for each in chosen)
            yield unreliability(upgraded(network, chosen)), cost, [each["id"] for each in chosen]


def assert_best(rows, plans):
    for row in rows:
        within = [plan for plan in plans if plan[1] <= row["budget"]]
        least = min(within)[0]
        assert (row["optimal"], row["status"], row["floor"]) == (True, "exact", row["unreliability"])
        assert row["unreliability"] == close(least, rel=1e-9, abs=1e-15)
        assert next(plan[:2] for plan in within if plan[2] == row["upgrades"]) == close(
            (least, row["cost"]), rel=1e-9, abs=1e-15
        )
        assert row["cost"] <= min(cost for value, cost, _ in within if value <= least * (1 + 1e-13))


@settings(max_examples=40)
@given(SEEDS, strategies.sampled_from(["chain", "tree"]))
def test_plans_for_a_question_agree_with_brute_force(seed, route):
    chance, network = random.Random(seed), random_network(seed, most_states=40)
    candidates = random_candidates(network, chance, 5)
    demand = sum(map(Fraction, network.get("demands", {}).values())) or 1
    asked = {"demand": 1} if "sink" in network else {}
    with forcing.route(route), forcing.large_merges(above=seed % 3 * 30):
        rows = netrel.upgrade(network, candidates=candidates, budget=[3, 0, 4.5, 99], **asked).rows
    assert_best(
        rows, list(every_plan(network, candidates, lambda each: naive.unreliability(naive.states(each), demand)))
    )


@settings(max_examples=25)
@given(SEEDS)
def test_plans_for_service_agree_with_brute_force(seed):
    chance, network = random.Random(seed), random_network(seed, questions=FLOW, most_states=30)
    for node in network["nodes"].values():
        node |= {"weight": chance.randint(1, 4), "isolated": True}
    candidates = random_candidates(network, chance, 4)
    weights = {name: node["weight"] for name, node in network["nodes"].items()}

    def mean_cut_off(each):
        lost = (
            p * sum(weights[name] for name in weights.keys() - naive.served(each, state))
            for state, p, *_ in naive.states(each)
            if p
        )
        return math.fsum(lost) / sum(weights.values())

    with forcing.large_merges(above=[0, 30, 2000][seed % 3]):
        rows = netrel.upgrade(network, candidates=candidates, budget=[1, 4], service=True).rows
    assert_best(rows, list(every_plan(network, candidates, mean_cut_off)))


@pytest.mark.parametrize("seed", range(6))
def test_the_search_alone_finds_the_best_and_a_stopped_one_has_a_true_floor(seed, monkeypatch):
    chance, network = random.Random(seed), grid(3, 4, p=0.8 if seed else 0.9999)
    candidates = [
        {"id": f"c{link['id']}", "cost": chance.randint(1, 5), "component": link["id"], "p": chance.choice([0.9, 1])}
        for link in network["links"][3 : 12 - seed % 2 * 2]
    ] + [{"id": f"new{a}", "cost": 3, "from": a, "to": b, "p": 0.5} for a, b in [("1", "7"), ("6", "12")] * (seed % 2)]
    plans = list(every_plan(network, candidates, lambda each: netrel.reliability(each).rows[0]["unreliability"]))
    monkeypatch.setattr(search, "swapped", lambda choices, *_: Plan((), 0, choices.outlook(()).unreliability))
    assert_best(netrel.upgrade(network, candidates=candidates, budget=[4, 9, 14]).rows, plans)
    monkeypatch.setattr("netrel_cli.analysis.commands.upgrade_on_a_circuit._SEARCH_WORK", 0)
    (row,) = netrel.upgrade(network, candidates=candidates, budget=12).rows
    assert not row["optimal"]
    assert row["floor"] <= min(value for value, cost, _ in plans if cost <= 12) < row["unreliability"]


@pytest.mark.parametrize("service", [False, True])
def test_a_plan_from_a_circuit_that_dropped_much_is_not_called_best(service):
    network = grid(4, p=0.9)
    candidates = [{"id": link["id"], "cost": 1, "component": link["id"], "p": 0.999} for link in network["links"]]
    best = netrel.upgrade(network, candidates=candidates, budget=3, service=service).rows[0]
    with forcing.one_sweep_above(1e-5), pytest.warns(netrel.NetrelWarning, match="only the likelier states"):
        row = netrel.upgrade(network, candidates=candidates, budget=3, service=service).rows[0]
    assert (row["status"], row["optimal"]) == ("bounds", False)
    assert row["floor"] < best["unreliability"] < row["unreliability"]


def test_priorities_that_overflow_still_give_the_best_plan():
    """Each new link is surely absent in one plan and nearly surely up in another, so the priorities sum to 2^1200."""
    network = of_edges(grid_edges(3, 241), q=1e-3) | {"source": "1", "sink": "723"}
    network["nodes"] = {str(node): {"q": 1e-6} for node in range(1, 724)}
    candidates = [
        {"id": f"c{number}", "cost": 1, "from": link["from"], "to": link["to"], "q": 1e-3}
        for number, link in enumerate(network["links"])
    ]
    with forcing.route("tree"), forcing.large_merges():
        row = netrel.upgrade(network, candidates=candidates, budget=1).rows[0]
    network["links"] += [{key: candidates[int(row["upgrades"][0][1:])][key] for key in ("from", "to", "q")}]
    assert (row["unreliability"], row["status"]) == (
        close(netrel.reliability(network).rows[0]["unreliability"]),
        "exact",
    )
