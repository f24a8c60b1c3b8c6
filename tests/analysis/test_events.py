"""Every question about events, against the definition."""

import math
import tempfile
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies

import netrel_cli
from netrel_cli.algorithms.events.risk_groups import GroupEvents
from netrel_cli.algorithms.nearest import nearest
from netrel_cli.analysis.methods import events as methods
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.control import Control
from tests import naive, naive_zones
from tests.closeness import close
from tests.naive_events import (
    Event,
    cut_off,
    damaged_modes,
    mean,
    random_events,
    risk,
    share_cut_off,
    table_of,
    with_curves,
)
from tests.networks import grid, random_network, switched_network, with_devices

SEEDS = strategies.integers(0, 10**9)
FEWER = settings(max_examples=settings.default.max_examples // 2)  # each goes through all states many times


@contextmanager
def written(events):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "events.csv")).write_text(table_of(events))
        yield path


def remembered(measure):
    known = cache(lambda items: measure(dict(items)))
    return lambda state: known(tuple(state.items()))


def a_question(seed):
    network = random_network(seed, most_states=100)
    network = with_curves(with_devices(network) if seed % 3 == 0 else network, seed)
    if "sink" in network:
        network["demand"] = 1 + seed % 2
    demand = sum(map(Fraction, network["demands"].values())) if "demands" in network else network.get("demand", 1)
    return network, random_events(network, seed), remembered(lambda state: naive_zones.value(network, state) < demand)


def some_customers(seed):
    network = with_curves(switched_network(seed, most_states=100), seed)
    for link in network["links"] if seed % 2 else ():
        for kind in ("breaker", "switch", "normally_open", "switching_time"):
            link.pop(kind, None)
    return network, random_events(network, seed)


@FEWER
@given(SEEDS)
def test_a_question_in_each_event_and_each_component_held(seed):
    network, events, fails = a_question(seed)
    with written(events) as path:
        rows, ranked = netrel_cli.hazard(network, events=path).rows, netrel_cli.importance(network, events=path).rows
    expected = [(event.rate, close(mean(damaged_modes(network, event), fails), abs=1e-14), "exact") for event in events]
    assert [(row["rate"], row["unreliability"], row["status"]) for row in rows] == expected
    today, modes = risk(network, events, fails), naive.components(network)
    for row in ranked:
        at_best = risk(network, events, fails, {row["component"]: [(modes[row["component"]][-1][0], 1)]})
        assert row["improvement"] == close(today - at_best, abs=1e-13)
        if modes[row["component"]][0][0] == 0:
            at_worst = risk(network, events, fails, {row["component"]: [(0, 1)]})
            assert row["birnbaum"] == close(at_worst - at_best, abs=1e-13)


@FEWER
@given(SEEDS)
def test_service_in_sum_by_node_and_by_size(seed):
    network, events = some_customers(seed)
    share, out = (remembered(partial(each, network)) for each in (share_cut_off, cut_off))
    with written(events) as path:
        ask = partial(netrel_cli.hazard, network, events=path, service=True)
        (summary,), nodes, sizes = ask(summary=True).rows, ask(by_node=True).rows, ask(share=[0, 0.25, 0.5, 1]).rows
        ranked = netrel_cli.importance(network, events=path, service=True).rows
    assert {row["status"] for row in (summary, *nodes, *sizes)} == {"exact"}
    assert summary["risk"] == close(today := risk(network, events, share), abs=1e-14)
    for row in nodes:
        assert row["risk"] == close(risk(network, events, lambda state, row=row: row["node"] in out(state)), abs=1e-14)
    for row in sizes:
        expected = risk(network, events, lambda state, row=row: share(state) > row["share"])
        assert row["exceedance"] == close(expected, abs=1e-14)
    for row in ranked:
        at_best = risk(network, events, share, {row["component"]: [(1, 1)]})
        assert row["improvement"] == close(today - at_best, abs=1e-13)


@FEWER
@given(SEEDS)
def test_better_curves_against_every_subset(seed):
    network, events = some_customers(seed)
    links = [link for link in network["links"] if "fragility" in link][:3]
    assume(links)
    better = [{"median": 2, "beta": 0.5}]
    candidates = [{"id": link["id"], "cost": 1, "component": link["id"], "fragility": better} for link in links]
    with written(events) as path:
        (row,) = netrel_cli.upgrade(network, candidates=candidates, budget=1, events=path, service=True).rows
    share, risks = remembered(partial(share_cut_off, network)), {}
    for chosen in (None, *links):
        changed = [link | {"fragility": better} if link is chosen else link for link in network["links"]]
        risks[(chosen["id"],) if chosen else ()] = risk(network | {"links": changed}, events, share)
    assert row["unreliability"] == close(risks[tuple(row["upgrades"])], abs=1e-14) == min(risks.values())
    assert row["optimal"]


def test_valves_for_events_against_every_single_one():
    network = grid(2, 3, switch="to")
    with written([Event(2, {link["id"]: 0.05 * at for at, link in enumerate(network["links"])}, {})]) as path:
        (row,) = netrel_cli.upgrade(network, add="valve=1", budget=1, events=path, service=True).rows
        figures = []
        for chosen in network["links"]:
            links = [link | {"switch": "both"} if link is chosen else link for link in network["links"]]
            figures += netrel_cli.hazard(network | {"links": links}, events=path, summary=True, service=True).rows
    assert row["unreliability"] == close(min(each["risk"] for each in figures))
    assert row["floor"] <= row["unreliability"]


@pytest.mark.parametrize("view", [{}, {"summary": True}, {"by_node": True}, {"share": [0.1, 0.6]}, {"demand": 2}])
def test_sampled_intervals_hold_the_exact_figures(monkeypatch, view):
    network, chance = grid(4, capacity=1), np.random.default_rng(0)
    names = [f"e{number + 1}" for number in range(len(network["links"]))]
    events = [Event(rate, dict(zip(names[:16], chance.random(16) * 0.5, strict=True)), {}) for rate in (1e-3, 1, 5)]
    events.append(Event(1, {"e1": 1}, {}))
    with written(events) as path:
        ask = partial(netrel_cli.hazard, network, events=path, service="demand" not in view, rel_error=0.05, **view)
        exact = ask(exact=True)
        monkeypatch.setattr(methods, "_CIRCUITS", 1e-3)
        monkeypatch.setattr(methods, "_LISTING", 0)
        sampled = [row for seed in range(12) for row in ask(seed=seed)]
    name = exact.columns[-4]
    truths = [row[name] for row in exact] * 12
    held = [row[f"{name}_low"] <= truth <= row[f"{name}_high"] for row, truth in zip(sampled, truths, strict=True)]
    assert "estimate" in {row["status"] for row in sampled}
    assert sum(held) >= 0.83 * len(held)
    assert np.mean([row[name] for row in sampled]) == close(np.mean(truths), rel=0.05)


def test_a_short_list_of_states_gives_bounds_that_hold(monkeypatch):
    ask = partial(netrel_cli.hazard, grid(3, q=1e-3), share=[0, 0.5])
    exact = ask().rows
    monkeypatch.setattr(methods, "_MOST_LISTED", 100)
    for row, truth in zip(ask(), exact, strict=True):
        assert row["status"] == "bounds"
        assert row["exceedance_low"] <= truth["exceedance"] <= row["exceedance_high"] < truth["exceedance"] + 1e-6


@FEWER
@given(SEEDS)
def test_listed_risk_groups_against_all_states(seed):
    network = random_network(seed, ("pair", "terminals"), groups=False, most_states=40)
    chance, members = np.random.default_rng(seed), [link["id"] for link in network["links"]]
    network["risk_groups"] = [
        {"id": f"g{number}", "p": 0.99, "members": chance.choice(members, 2).tolist()} for number in range(3)
    ]
    problem, table = problem_of(netrel_cli.load(network)), list(naive.states(network))
    assume(problem.system.groups)
    listed, truth = GroupEvents(problem.system, 1, Control()), naive.unreliability(table, 1)
    failing, working, missing = listed.outcomes()
    assert failing - 1e-14 <= truth <= failing + missing + 1e-14
    assert (failing + working, missing) == (close(1), close(0, abs=1e-9))
    for component, effect in listed.effects().by_component.items():
        at_worst, at_best = (naive.held(network, table, problem.ids[component], mode, 1) for mode in (0, -1))
        assert (effect.birnbaum, effect.at_best) == (close(at_worst - at_best, abs=1e-9), close(at_best, abs=1e-9))


@given(SEEDS, strategies.sampled_from([2, 3]), strategies.booleans())
def test_the_nearest_point(seed, axes, apart):
    points, queries = np.random.default_rng(seed).integers(0, 6, (2, 30, axes)).astype(float)
    distances = np.linalg.norm(queries[:, None] - points[None], axis=2)
    distances[(distances == 0) & apart] = math.inf
    numbers, least = nearest(points, queries, apart)
    assert (numbers.tolist(), least.tolist()) == (distances.argmin(axis=1).tolist(), distances.min(axis=1).tolist())
