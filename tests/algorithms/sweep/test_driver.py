"""The driver gets to the answer by whichever route works, and what it spends stays near its budget."""

import math

import pytest
from hypothesis import given, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.sweep.driver.driver import NOTHING_YET, Driver, Routes
from netrel_cli.algorithms.sweep.driver.routes import ChainRoute, TreeRoute
from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort
from netrel_cli.algorithms.sweep.layouts import ChainLayout, Layouts
from netrel_cli.algorithms.system import Band
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from tests import forcing, naive
from tests.closeness import close
from tests.conftest import ROOT
from tests.networks import grid, networks
from tests.wide import at_the_threshold


def driver_for(network, routes=Routes.EITHER, **control):
    return Driver(Layouts(problem_of(netrel.load(network)).system, Band(1, 1), Control(**control)), routes)


def failing(driver):
    return driver.closest.kept.splits([1])[0][0]


def exactly(swept):
    return 1e-15 * min(swept.kept.splits([1])[0])


@given(networks(), strategies.sampled_from([0.3, 0.02, 1e-4]))
def test_every_status_is_true_when_only_a_coarse_sweep_fits(network, threshold):
    table = list(naive.states(network))
    demands = {"demand": ["0.5", "1", "2"]} if "sink" in network else {}
    with forcing.one_sweep_above(threshold):
        rows = netrel.reliability(network, method="bounds", **demands).rows
    for row in rows:
        truth = naive.unreliability(table, naive.demand_of(row))
        assert row["unreliability_low"] * (1 - 1e-12) <= truth <= row["unreliability_high"] * (1 + 1e-12)
        assert row["status"] == "bounds" or row["unreliability"] == close(truth)


def test_a_route_that_was_forecast_to_be_quick_gets_only_a_short_turn(monkeypatch):
    """The chain's cut tables would take minutes over these one-way links, where a tree drops all but a few states."""
    monkeypatch.setattr(ChainLayout, "predicted_effort", 1000)
    network, held = at_the_threshold(1, nodes=15, links=80, one_way=0.7, terminals=3)
    driver, effort = driver_for(network), Effort()
    assert driver.close_in(exactly, effort, insists=False)
    assert failing(driver) == close(naive.unreliability(naive.states(held), 1))
    assert effort.spent < 3e8


@pytest.mark.parametrize(("broken", "method"), [(ChainRoute, "within"), (TreeRoute, "above")])
def test_a_route_that_meets_a_limit_gives_way_to_the_other(monkeypatch, broken, method):
    def refuse(*_):
        raise LimitError("too wide")

    truth = netrel.reliability(grid(6, p=0.9)).rows[0]["unreliability"]
    monkeypatch.setattr(broken, method, refuse)
    driver = driver_for(grid(6, p=0.9))
    assert driver.close_in(exactly, Effort(), insists=False)
    assert failing(driver) == close(truth)


def test_the_limit_that_stopped_them_all_is_the_one_that_is_told():
    driver = driver_for(grid(12, p=0.9), memory=20 << 20)
    assert not driver.close_in(exactly, Effort(), insists=False)
    assert driver.obstacle.remedy == "raise --max-memory"


def test_little_is_spent_on_an_exact_answer_that_is_far_out_of_reach():
    driver, effort = driver_for(grid(24, p=0.8)), Effort(4e9, may_finish=True)
    assert not driver.close_in(exactly, effort, insists=False)
    assert isinstance(driver.obstacle, OutOfEffort)
    assert effort.spent < 1e8


@pytest.mark.parametrize("routes", [Routes.CHAIN, Routes.TREE, Routes.EITHER])
def test_a_caller_that_insists_gets_closer_bounds_for_more_effort(routes):
    driver, gaps = driver_for(grid(16, p=0.97), routes), []
    for limit in (5e6, 6e7):
        effort = Effort(limit)
        assert not driver.close_in(exactly, effort, insists=True)
        assert limit / 20 < effort.spent <= limit
        gaps.append(driver.closest.dropped)
    assert 0 < gaps[1] < gaps[0] / 2


@pytest.mark.parametrize(("share_of_the_need", "ends"), [(0.85, True), (0.2, False)])
def test_a_sweep_that_is_nearly_done_may_finish_past_its_budget(monkeypatch, share_of_the_need, ends):
    monkeypatch.setattr("netrel_cli.algorithms.sweep.driver.driver.CHEAP_FINISH", 0)
    unlimited = Effort()
    driver_for(grid(11, p=0.5), Routes.CHAIN).in_full(unlimited)
    driver = driver_for(grid(11, p=0.5), Routes.CHAIN)
    assert driver.close_in(None, Effort(share_of_the_need * unlimited.spent, may_finish=True), insists=False) == ends
    assert (driver.closest is NOTHING_YET) != ends


def test_a_sweep_in_full_keeps_values_however_unlikely():
    driver = driver_for(grid(10, p=1e-10))
    assert driver.in_full(Effort()).kept.probabilities[1] == close(math.comb(18, 9) * 1e-180, rel=1e-6)


def test_a_tree_that_gains_fast_goes_on_before_a_chain_that_may_overrun():
    """The chain is predicted to be the quicker, and would need 1.8 GB."""
    chain_sweeps, in_full = [], ChainRoute.in_full
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ChainRoute, "in_full", lambda *arguments: chain_sweeps.append(1) or in_full(*arguments))
        row = netrel.reliability(ROOT / "sample_networks/rts79.yaml").rows[0]
    assert (row["unreliability"], row["status"], chain_sweeps) == (close(0.08464678564095113), "exact", [])
