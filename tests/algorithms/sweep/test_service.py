"""Every node's service, its frequency and its importances, against all the states of small networks."""

import math
from functools import cache

import pytest
from hypothesis import given, strategies

import netrel_cli
from netrel_cli.analysis.methods import service as methods
from netrel_cli.errors import LimitError
from tests import forcing, naive
from tests.closeness import close
from tests.networks import FLOW, grid, networks, random_network, repaired

SMALL = {"questions": FLOW, "most_states": 300}
LARGE_ABOVE = strategies.sampled_from([0, 30, 2000])  # so that all merges are large, or some, or none


def served_in(network):
    remembered = cache(lambda items: naive.served(network, dict(items)))
    return lambda state: remembered(tuple(state.items()))


def chances_cut_off(network):
    table = [(p, naive.served(network, state)) for state, p, *_ in naive.states(network)]
    return {name: math.fsum(p for p, served in table if name not in served) for name in network["nodes"]}


@given(networks(**SMALL), LARGE_ABOVE)
def test_each_row_is_its_nodes_chance_of_being_cut_off(network, large_above):
    with forcing.large_merges(large_above):
        rows = netrel_cli.service(network).rows
    expected = chances_cut_off(network)
    assert {row["node"]: row["unreliability"] for row in rows} == close(expected, rel=1e-11, abs=1e-15)
    assert {row["node"]: 1 - row["reliability"] for row in rows} == close(expected, abs=1e-12)
    assert {row["status"] for row in rows} == {"exact"}


@given(networks(**SMALL), LARGE_ABOVE)
def test_frequencies_count_the_passages_between_states(network, large_above):
    mttrs, table, served = repaired(network), list(naive.states(network)), served_in(network)
    with forcing.large_merges(large_above):
        rows = netrel_cli.service(network, frequency=True).rows
    for row in rows:
        expected = naive.yearly_failures(table, lambda state, node=row["node"]: node in served(state), mttrs)
        assert row["frequency"] == close(expected, rel=1e-9, abs=1e-10)
        assert not expected or row["mean_outage"] == close(8766 * row["unreliability"] / expected)


@given(networks(most_states=300))
def test_so_do_those_of_the_files_own_question(network):
    mttrs, table = repaired(network), list(naive.states(network))
    values = {tuple(state.values()): value for state, _, value, _ in table}
    for row in netrel_cli.reliability(network, frequency=True):
        demand = naive.demand_of(row)
        expected = naive.yearly_failures(table, lambda state, d=demand: values[tuple(state.values())] >= d, mttrs)
        assert row["frequency"] == close(expected, rel=1e-9, abs=1e-10)
        assert not expected or row["mean_uptime"] == close(8766 * row["reliability"] / expected)


@given(networks(**SMALL), LARGE_ABOVE)
def test_importance_for_service_holds_each_component_at_its_ends(network, large_above):
    for weight, node in enumerate(network["nodes"].values()):
        node |= {"weight": weight, "isolated": True}
    total, served = sum(range(len(network["nodes"]))), served_in(network)
    modes, table = naive.components(network), list(naive.states(network))

    def mean_loss(held):
        return math.fsum(
            p * node["weight"] / total
            for state, p, *_ in table
            for name, node in network["nodes"].items()
            if name not in served(state | held)
        )

    assert netrel_cli.service(network, summary=True).rows[0]["unreliability"] == close(mean_loss({}), abs=1e-13)
    with forcing.large_merges(large_above):
        rows = netrel_cli.importance(network, service=True).rows
    for row in rows:
        worst, best = (mean_loss({row["component"]: modes[row["component"]][end][0]}) for end in (0, -1))
        assert (row["birnbaum"], row["improvement"]) == close((worst - best, mean_loss({}) - best), abs=1e-12)


@pytest.mark.parametrize("threshold", [1e-9, 1e-17])
@pytest.mark.parametrize("directed", [False, True])
def test_a_sweep_that_drops_states_brackets_every_row(directed, threshold):
    network = grid(6, p=0.99, mttr=5)
    network["links"][20]["directed"] = directed
    exact = netrel_cli.service(network, exact=True, frequency=True).rows
    with forcing.one_sweep_above(threshold):
        rows = netrel_cli.service(network, frequency=True).rows
    assert [row["status"] for row in rows[1:]] == ["bounds"] * 35
    for row, truth in zip(rows[1:], exact[1:], strict=True):
        assert row["unreliability_low"] <= truth["unreliability"] <= row["unreliability_high"]
        assert row["frequency"] in (None, close(truth["frequency"], rel=1e-6))
    assert {row["frequency"] is None for row in rows[1:]} == {threshold > 1e-12}


def test_sampled_intervals_hold_the_truth_about_as_often_as_they_say(monkeypatch):
    def too_wide(*_, **__):
        raise LimitError("too wide")

    monkeypatch.setattr(methods, "ServiceAnswers", too_wide)
    monkeypatch.setattr(methods, "_SAMPLING_WORK", 10**5)
    covered = []
    for seed in range(60):
        network = random_network(seed, **SMALL)
        expected = chances_cut_off(network)
        for row in netrel_cli.service(network, rel_error=0.05, seed=seed):
            covered.append(
                row["unreliability_low"] - 1e-12 <= expected[row["node"]] <= row["unreliability_high"] + 1e-12
            )
            assert row["status"] == "estimate" or covered.pop()
    assert len(covered) > 100
    assert sum(covered) > 0.88 * len(covered)
