"""Reliability against time, against brute force and closed forms."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.flow_graph import ModeTable
from netrel_cli.algorithms.lifetimes.survival import Survival
from netrel_cli.algorithms.sweep.driver.routes import TreeRoute
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.recording import circuit_of
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.system import Band, coarsened
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.control import Control
from tests import forcing, naive
from tests.closeness import close
from tests.networks import grid, grid_edges, of_edges, random_network

TIMES = [0, 0.01, 70, 400, 5000]


def ageing(seed):
    """A network, and a function that gives it with the probabilities of one time."""
    chance, network = random.Random(seed), random_network(seed, most_states=200)
    network["links"].append({"id": "worn", "from": "a", "to": "c", "p": 1})
    entries = [
        *network["links"],
        *network["nodes"].values(),
        *network.get("supplies", []),
        *network.get("risk_groups", []),
    ]
    lives = [
        (each, chance.choice([50, 300]), chance.choice([0.5, 1, 2.5]))
        for each in entries
        if "p" in each and (chance.random() < 0.7 or each.get("id") == "worn")
    ]
    for entry, scale, shape in lives:
        del entry["p"]
        entry |= {"mttf": scale} if shape == 1 else {"weibull_scale": scale, "weibull_shape": shape}
    loaded = netrel.load(network)

    def at(time):
        for entry, scale, shape in lives:
            entry["p"] = math.exp(-((time / scale) ** shape))
        return network

    return loaded, at


@given(strategies.integers(0, 10**9), strategies.sampled_from(["chain", "tree"]))
def test_each_time_agrees_with_brute_force(seed, route):
    loaded, at = ageing(seed)
    with forcing.route(route), forcing.large_merges(above=seed % 3 * 30):
        rows = netrel.lifetime(loaded, time=TIMES).rows
    tables = {time: list(naive.states(at(time))) for time in TIMES}
    for row in rows:
        assert row["status"] == "exact"
        assert row["unreliability"] == close(
            naive.unreliability(tables[row["time"]], naive.demand_of(row)), rel=1e-6, abs=1e-15
        )


def circuits(network, priorities, threshold):
    """One that drops nothing, and one that drops by the priorities that a function makes of the probabilities."""
    system = coarsened(problem_of(netrel.load(network)).system, Band(1, 1))[0]
    layout, probabilities = Layouts(system, Band(1, 1), Control()).tree, ModeTable.of(system).probabilities
    whole = TreeRoute(layout, 1, Control(), True).in_full(Effort())
    _, dropped, trace = TreeRoute(layout, 1, Control(), True, priorities(probabilities)).above(threshold, Effort())
    return (
        circuit_of(whole.trace, system.modes, 1, None, Control()),
        circuit_of(trace, system.modes, 1, dropped, Control()),
        probabilities,
    )


def test_what_one_set_of_probabilities_dropped_is_bounded_under_the_others():
    whole, dropping, own = circuits(grid(7, q=1e-3), lambda own: own, 1e-13)
    downs = np.array([1e-6, 1e-3, 0.01, 0.3])
    sets = np.tile([downs, 1 - downs], (len(own) // 2, 1))
    truth, found = whole.outcomes(sets), dropping.outcomes(sets)
    missing = dropping.missing(sets, found)
    assert (found <= truth * (1 + 1e-12)).all()
    assert (found + missing >= truth * (1 - 1e-12)).all()
    assert missing[1] < 1e-8 < 1e-3 < missing[3]


def test_histories_that_were_impossible_for_the_sweep_are_missing_too():
    _, when_new, own = circuits(grid(7, q=0.1), np.round, 1e-6)
    found = when_new.outcomes(own[:, None])
    assert when_new.dropped.weight == 0
    assert 0.1 < 1 - found.sum() <= when_new.missing(own[:, None], found)[0]


def test_ratios_below_1_do_not_shrink_it():
    """They may belong to components that have nothing to do with what was dropped."""
    network = grid(7, q=0.01) | {"sink": "far"}
    network["links"] += [{"from": "49", "to": "far", "q": 0.5}] * 40
    whole, dropping, own = circuits(network, lambda own: np.where(own == 0.5, 0.9, own), 1e-6)
    truth, found = whole.outcomes(own[:, None]), dropping.outcomes(own[:, None])
    assert 1e-13 < (truth - found).sum() <= dropping.missing(own[:, None], found)[0] + 1e-14


def test_a_life_without_end_counts_however_unlikely_it_is():
    network = grid(5, mttf=1000)
    network["links"].append({"from": "1", "to": "25", "p": 1e-60})
    with forcing.one_sweep_above(1e-9):
        assert netrel.lifetime(network, summary=True).rows[0]["mttf"] == math.inf


@pytest.mark.parametrize("bridges", [0, 3])
def test_bounds_enclose_the_curve_when_no_circuit_holds_every_state(bridges):
    network, times = grid(6, weibull_scale=1000, weibull_shape=1.5), [0, 1, 30, 300, 700, 1500, 9000]
    network["links"] += [{"from": str(n), "to": str(n + 1), "mttf": 5000} for n in range(36, 36 + bridges)]
    network["sink"] = str(36 + bridges)
    truth, summary = netrel.lifetime(network, time=times).rows, netrel.lifetime(network, summary=True).rows[0]
    with forcing.one_sweep_above(1e-6):
        rows, rough = netrel.lifetime(network, time=times).rows, netrel.lifetime(network, summary=True).rows[0]
    assert "bounds" in {row["status"] for row in rows}
    for row, true in zip(rows, truth, strict=True):
        assert (
            row["unreliability_low"] * (1 - 1e-12) <= true["unreliability"] <= row["unreliability_high"] * (1 + 1e-12)
        )
    assert rough["status"] == "bounds"
    assert all(0.5 * summary[name] < rough[name] <= summary[name] * (1 + 1e-8) for name in ("mttf", "b10", "median"))


def test_a_summary_from_sweeps_that_drop_states_has_the_digits_of_one_in_full(monkeypatch):
    network = of_edges([*grid_edges(9), *((node, f"spur{node}") for node in range(1, 82))], mttf=1000)
    whole = netrel.lifetime(network, terminals="all", summary=True).rows[0]
    monkeypatch.setattr(Survival, "record_in_full", lambda *_: False)
    monkeypatch.setattr("netrel_cli.algorithms.sweep.driver.driver._GAMBLE", 0)
    assert netrel.lifetime(network, terminals="all", summary=True).rows[0] == whole | {
        name: close(whole[name], rel=1e-9) for name in ("mttf", "b10", "median")
    }


@pytest.mark.parametrize("shape", [0.08, 0.3, 1, 3.5, 60])
def test_the_summary_of_links_in_series_is_that_of_one_weibull(shape):
    network = of_edges([(1, 2), (2, 3), (3, 4)], weibull_scale=500, weibull_shape=shape)
    row, scale = netrel.lifetime(network, terminals="1,4", summary=True).rows[0], 500 / 3 ** (1 / shape)
    expected = [math.gamma(1 + 1 / shape), (-math.log(0.9)) ** (1 / shape), math.log(2) ** (1 / shape)]
    assert [row[name] / scale for name in ("mttf", "b10", "median")] == close(expected, rel=1e-8)


def test_rates_that_differ_a_millionfold():
    links = [
        {"from": "s", "to": "t", "mttf": 1},
        {"from": "s", "to": "m", "mttf": 1e6},
        {"from": "m", "to": "t", "p": 1e-6},
    ]
    row = netrel.lifetime({"links": links}, terminals="s,t", summary=True).rows[0]
    assert row["mttf"] == close(1 + 1e-6 * (1e6 - 1 / (1 + 1e-6)), rel=1e-8)
