from itertools import combinations

import pytest
from hypothesis import given

import netrel_cli as netrel
from netrel_cli.algorithms.sampling import proposal
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.probability import ValueSweep
from netrel_cli.algorithms.system import Band
from netrel_cli.algorithms.wide_bounds import disjoint_cut_bounds, growing_cores
from netrel_cli.analysis.demands import demands_of
from netrel_cli.analysis.problem import problem_of
from netrel_cli.control import Control
from tests import naive
from tests.conftest import only_once
from tests.networks import THREE_STATES, grid, made_reliable, networks, of_edges


@given(networks())
def test_the_bounds_from_cuts_and_from_cores_hold(network):
    table, control = list(naive.states(network)), Control()
    problem = problem_of(netrel.load(network))
    system = problem.system.possible()
    for level in demands_of(problem, control).levels:
        truth, band = naive.unreliability(table, level.demand or 1), Band(level.value, level.value)
        core = ValueSweep(next(growing_cores(system, level.value)), band, control).in_full(Effort())
        assert max(disjoint_cut_bounds(system, [level.value], control)) <= truth * (1 + 1e-12)
        assert core.splits([level.value])[0][0] >= truth * (1 - 1e-12)


@pytest.mark.parametrize("network", [grid(11, p=0.8), grid(6, states=THREE_STATES) | {"demand": 3}])
def test_bounds_tighten_with_memory(network):
    truth = netrel.reliability(network).rows[0]["unreliability"]
    rows = [netrel.reliability(network, method="bounds", max_memory=size).rows[0] for size in ("6M", "60M")]
    assert all(row["unreliability_low"] - 1e-14 < truth < row["unreliability_high"] + 1e-14 for row in rows)
    loose, tight = (row["unreliability_high"] - row["unreliability_low"] for row in rows)
    assert tight < loose / 2


def test_a_network_too_wide_for_any_table_still_gets_useful_bounds():
    row = netrel.reliability(grid(22, q=1e-3, directed=True), method="bounds", max_memory="30M", rel_error=0.5).rows[0]
    narrow = netrel.reliability(grid(7, q=1e-3, directed=True)).rows[0]["unreliability"]
    assert row["status"] == "bounds"
    assert 0.9 * narrow < row["unreliability_low"] < narrow < row["unreliability_high"] < 100 * narrow


@given(networks() | networks().map(made_reliable))
def test_estimates_lie_near_the_truth_however_rare_failure_is(network):
    table = list(naive.states(network))
    for row in netrel.reliability(network, method="mc", samples=20_000):
        truth = naive.unreliability(table, naive.demand_of(row))
        width = row["unreliability_high"] - row["unreliability_low"]
        assert (width > 0) == (row["status"] == "estimate")
        assert abs(row["unreliability"] - truth) <= 1.5 * width + 1e-14 * truth
        assert width <= truth / 2


@pytest.mark.parametrize(
    "network",
    [
        grid(4, p=0.7),
        grid(5, q=1e-5),
        grid(3, 4, states={0: 1e-4, 1: 1e-3, 2: 0.9989}) | {"demand": 2},
        of_edges(combinations("abcdef", 2), q=1e-3) | {"terminals": "all"},
    ],
)
def test_intervals_cover_the_exact_value_95_times_in_100(network, monkeypatch):
    monkeypatch.setattr(proposal, "likely_cuts", only_once(proposal.likely_cuts))
    loaded = netrel.load(network)
    truth = netrel.reliability(loaded).rows[0]["unreliability"]
    rows = [netrel.reliability(loaded, method="mc", samples=2000, seed=seed).rows[0] for seed in range(200)]
    assert 180 <= sum(row["unreliability_low"] <= truth <= row["unreliability_high"] for row in rows) <= 198


def test_the_relative_error_stays_bounded_even_if_no_cut_is_found(monkeypatch):
    monkeypatch.setattr(proposal, "likely_cuts", lambda *_: [])
    for q in (1e-3, 1e-12):
        row = netrel.reliability(grid(3, q=q), method="mc", samples=400_000).rows[0]
        assert row["unreliability"] == pytest.approx(2 * q * q, rel=0.2)


def test_an_interval_has_width_when_no_sample_fails(monkeypatch):
    monkeypatch.setattr(proposal, "likely_cuts", lambda *_: [])
    row = netrel.reliability(of_edges(["st"] * 30, q=0.01), terminals="s,t", method="mc", samples=100).rows[0]
    assert row["unreliability"] == row["unreliability_low"] == 0 < row["unreliability_high"]
