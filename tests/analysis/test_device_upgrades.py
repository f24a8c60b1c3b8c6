"""Upgrades with devices, against every subset."""

import copy
import random
from itertools import combinations

import pytest
from hypothesis import assume, given, settings, strategies

import netrel_cli
from netrel_cli.algorithms.upgrades import least_harm
from netrel_cli.analysis.commands import upgrade_devices
from tests import naive, naive_zones
from tests.closeness import close
from tests.networks import random_network, switched_network, with_devices

SEEDS = strategies.integers(0, 10**9)
FEWER = settings(max_examples=settings.default.max_examples // 3)  # each tries every subset, both ways
ENDS = {frozenset(): "none", frozenset({"from"}): "from", frozenset({"to"}): "to", frozenset({"from", "to"}): "both"}


def random_candidates(network, seed, count=4):
    chance, found = random.Random(seed), []
    for number in range(count):
        end, time = chance.choice(["from", "to", "both"]), chance.choice([0, 0.1, 1, 40])
        odds = {"p": chance.choice([0.9, 0.999, 1]), "mttr": chance.choice([0.3, 8])}
        link = {"component": chance.choice(network["links"])["id"]}
        new = dict(zip(("from", "to"), chance.sample(list(network["nodes"]), 2), strict=True))
        new |= odds | {"directed": False, "capacity": "1", "switching_time": time}
        kinds = [
            link | {"switch": end, "switching_time": time},
            link | {"breaker": end},
            link | {"switching_time": time},
            link | odds,
            {"component": chance.choice(list(network["nodes"])), **odds},
            new | {"normally_open": end},
            new | chance.choice([{}, {"switch": end}]),
        ]
        found.append({"id": f"c{number}", "cost": chance.choice([0, 1, 1, 2, 3.5]), **chance.choice(kinds)})
    return found


def applied(network, candidates):
    network = copy.deepcopy(network)
    entries = {link["id"]: link for link in network["links"]} | network["nodes"]
    for candidate in candidates:
        own = {key: value for key, value in candidate.items() if key not in ("cost", "component")}
        if "component" not in candidate:
            network["links"].append(own)
            continue
        entry = entries[candidate["component"]]
        for kind in own.keys() & {"switch", "breaker"}:
            own[kind] = ENDS[frozenset(end for end in ("from", "to") if {end, "both"} & {own[kind], entry.get(kind)})]
        if "p" in own and "states" in entry:
            entry["capacity"] = max(entry.pop("states"), key=float)
        entry |= {key: value for key, value in own.items() if key != "id"}
    return network


def every_plan(network, candidates, figure):
    subsets = (some for size in range(len(candidates) + 1) for some in combinations(candidates, size))
    return {
        tuple(each["id"] for each in some): (sum(each["cost"] for each in some), figure(applied(network, some)))
        for some in subsets
        if len({each.get("component", each["id"]) for each in some}) == len(some)
    }


def check(rows, plans, is_proven=True):
    for row in rows:
        cost, figure = plans[tuple(row["upgrades"])]
        least = min(value for price, value in plans.values() if price <= row["budget"])
        assert (row["cost"], row["unreliability"]) == (cost, close(figure, abs=1e-15))
        assert cost <= row["budget"]
        assert row["floor"] <= least * (1 + 1e-9) + 1e-15
        assert row["optimal"] or not is_proven
        assert not row["optimal"] or figure == close(least, rel=1e-9, abs=1e-15)


@FEWER
@given(SEEDS, strategies.booleans())
def test_service_against_every_subset(seed, is_hurried):
    network = switched_network(seed, most_states=60)
    assume(network["links"])
    candidates = random_candidates(network, seed)
    with pytest.MonkeyPatch.context() as patch:
        if is_hurried:  # beams, rounded costs, and hardly any plan tried in full
            patch.setattr(upgrade_devices, "_MEASURING", 1000)
            patch.setattr(upgrade_devices, "_TRYING", 1)
            patch.setattr(least_harm, "_MOST_CELLS", 2)
            patch.setattr(least_harm, "_MOST_SETS", 2)
        rows = netrel_cli.upgrade(network, candidates=candidates, budget=[1, 3, 20], service=True).rows
    check(rows, every_plan(network, candidates, naive_zones.mean_service), is_proven=not is_hurried)


@FEWER
@given(SEEDS, strategies.booleans())
def test_any_question_against_every_subset(seed, changes_only_probabilities):
    network = with_devices(random_network(seed, most_states=40))
    assume(network["links"])
    network |= {} if "demands" in network or "terminals" in network else {"demand": "1"}
    for node in network["nodes"].values():
        node["isolated"] = True
    candidates = random_candidates(network, seed, 3)
    if changes_only_probabilities:
        named = [link["id"] for link in network["links"] if "p" in link] + list(network["nodes"])
        candidates = [{"id": f"c{name}", "cost": 1, "component": name, "p": 0.995} for name in named[:3]]
    demand = naive.demand_of(netrel_cli.reliability(network).rows[0])
    plans = every_plan(network, candidates, lambda each: naive.unreliability(naive_zones.states(each), demand))
    check(netrel_cli.upgrade(network, candidates=candidates, budget=[1, 2, 20]).rows, plans)


def _feeders(seed):
    """Reliable, so that the floor from single faults decides, and in several groups."""
    chance, links = random.Random(seed), []
    for feeder in "abc":
        for node in range(4):
            tail = f"{feeder}{chance.randrange(node)}" if node else "sub"
            devices = {"breaker": "from"} if not node else chance.choice([{}, {}, {"switch": "from"}])
            links.append({"id": f"l{feeder}{node}", "from": tail, "to": f"{feeder}{node}", **devices})
    links.append({"id": "tie", "from": "a3", "to": "b3", "normally_open": "to"})
    for link in links:
        link |= {"p": 1 - chance.uniform(1e-5, 1e-3), "mttr": 5, "switching_time": 1}
    nodes = {link["to"]: {"weight": chance.randint(1, 9)} for link in links}
    return {"source": ["sub"], "links": links, "nodes": nodes | {"sub": {}}}


@pytest.mark.parametrize("seed", range(6))
def test_feeders_against_every_subset(seed):
    network = _feeders(seed)
    candidates = [each | {"p": 0.9999} if "p" in each else each for each in random_candidates(network, seed, 6)]
    plans = every_plan(network, candidates, lambda each: netrel_cli.service(each).meta["summary"]["unreliability"])
    check(netrel_cli.upgrade(network, candidates=candidates, budget=[1, 2, 4, 20], service=True).rows, plans)


def test_a_tie_and_its_switch_are_found_though_neither_helps_alone():
    links = [("sub", "a", {"breaker": "from"}), ("a", "b", {"q": 0}), ("sub", "c", {"breaker": "from", "q": 0})]
    network = {"source": "sub", "defaults": {"q": 1e-3, "mttr": 10, "switching_time": 1}, "nodes": {"b": {"weight": 1}}}
    network["links"] = [{"id": head, "from": tail, "to": head, **more} for tail, head, more in links]
    network["links"][0]["id"], network["links"][1]["id"] = "first", "second"
    candidates = [
        {"id": "tie", "cost": 1, "from": "c", "to": "b", "q": 0, "normally_open": "both", "switching_time": 1},
        {"id": "switch", "cost": 1, "component": "second", "switch": "to"},
        {"id": "reline", "cost": 1, "component": "first", "q": 9e-4},
    ]
    one, two = netrel_cli.upgrade(network, candidates=candidates, budget=[1, 2], service=True).rows
    assert (one["upgrades"], two["upgrades"], two["optimal"]) == (["reline"], ["tie", "switch"], True)
    assert (two["unreliability"], two["status"]) == (close(1e-4), "first-order")


@pytest.mark.parametrize("devices", [{}, {"switch": "both", "switching_time": 1}])
def test_a_new_loop_counts_together_with_the_valve_that_lets_it_serve(devices):
    network = {
        "source": "s",
        "defaults": {"mttf": 10_000, "mttr": 5},
        "nodes": {"a": {"weight": 10}, "b": {"weight": 0}, "c": {"weight": 1}, "s": {"weight": 0}},
        "links": [
            {"id": "A", "from": "s", "to": "a", "switch": "from"},
            {"id": "B", "from": "a", "to": "b", "switch": "from", "p": 1},
            {"id": "C", "from": "s", "to": "c", "switch": "from"},
        ],
    }
    candidates = [
        {"id": "loop", "cost": 1, "from": "b", "to": "c", "p": 1, **devices},
        {"id": "valve", "cost": 1, "component": "A", "switch": "to"},
        {"id": "reline", "cost": 0.5, "component": "A", "mttr": 4},
    ]
    (row,) = netrel_cli.upgrade(network, candidates=candidates, budget=2, service=True)
    assert (row["upgrades"], row["optimal"]) == (["loop", "valve"], True)


def test_of_equal_plans_with_and_without_devices_the_cheaper_wins():
    pipe = {"from": "s", "to": "a", "mttf": 1e4, "mttr": 5}
    network = {"source": "s", "links": [{"id": "A", **pipe}]}
    candidates = [
        {"id": "valved", "cost": 1, **pipe, "switch": "both"},
        {"id": "plain", "cost": 9, **pipe},
        {"id": "valves", "cost": 0, "component": "A", "switch": "both"},
    ]
    (row,) = netrel_cli.upgrade(network, candidates=candidates, budget=10, service=True)
    assert (row["cost"], row["optimal"]) == (1, True)
