import math
from fractions import Fraction
from itertools import islice, product

import pytest
from hypothesis import given, strategies

import netrel_cli as netrel
from tests import naive
from tests.closeness import close
from tests.networks import networks, of_edges

ALGORITHMS = strategies.sampled_from(["rauzy", "gomes"])
WEIGHTS = strategies.lists(strategies.sampled_from([0, 1, 1, 2, 3, 7, 100]), min_size=1, max_size=4).filter(any)


@given(strategies.lists(WEIGHTS, min_size=1, max_size=6), ALGORITHMS)
def test_states_equal_the_sorted_list_of_all(weights, algorithm):
    shares = [[weight / sum(own) for weight in own] for own in weights]
    components = {"components": {f"c{index}": own for index, own in enumerate(shares)}}
    rows = netrel.states(components, coverage=1, algorithm=algorithm).rows
    expected = sorted((math.prod(choice) for choice in product(*shares) if all(choice)), reverse=True)
    probabilities = [row["probability"] for row in rows]
    assert probabilities == close(expected, rel=1e-12)
    assert probabilities == sorted(probabilities, reverse=True)
    assert len({tuple(row["changes"]) for row in rows}) == len(rows)
    for row in rows:
        changed = {int(name[1:]): int(mode) for name, mode in (change.split("=") for change in row["changes"])}
        assert list(changed) == sorted(changed)
        chosen = (own[changed[index]] if index in changed else max(own) for index, own in enumerate(shares))
        assert row["probability"] == close(math.prod(chosen), rel=1e-12)
    assert rows[-1]["coverage"] == 1
    assert netrel.states(components, top=5, algorithm=algorithm).rows == rows[:5]


@given(networks())
def test_each_states_flow_equals_a_plain_maximum_flow(network):
    usual = {name: max(own, key=lambda mode: mode[::-1])[0] for name, own in naive.components(network).items()}
    for row in netrel.states(network, top=150, flow=True):
        changes = dict(change.split("=") for change in row["changes"])
        state = usual | {name: math.inf if text == "inf" else Fraction(text) for name, text in changes.items()}
        assert Fraction(str(row["flow"])) == naive.value(network, state)


@given(networks(), strategies.sampled_from([0.5, 0.99, 1]))
def test_bounds_from_states_enclose_the_truth(network, coverage):
    table = list(naive.states(network))
    for row in netrel.reliability(network, method="states", coverage=coverage):
        truth = naive.unreliability(table, naive.demand_of(row))
        if row["status"] == "exact":
            assert row["unreliability"] == close(truth, rel=1e-11)
        else:
            assert coverage < 1
            assert row["unreliability_low"] <= truth <= row["unreliability_high"] + 1e-15
            assert row["unreliability_high"] - row["unreliability_low"] <= 1 - coverage + 1e-11


def test_both_algorithms_agree_over_many_chunks_without_drift():
    components = {"components": {f"c{i}": [0.9 - i / 1000, 0.06 + i / 1000, 0.04] for i in range(40)}}
    lists = [netrel.states(components, top=150_000, algorithm=name).rows for name in ("rauzy", "gomes")]
    probabilities = [row["probability"] for row in lists[0]]
    assert probabilities == [row["probability"] for row in lists[1]] == sorted(probabilities, reverse=True)
    assert lists[0][-1]["coverage"] == close(math.fsum(probabilities), rel=4e-16)


@pytest.mark.parametrize("algorithm", ["rauzy", "gomes"])
def test_order_survives_underflow(algorithm):
    components = {f"c{i}": [0.9, 0.1] for i in range(20_000)} | {"weakest": [0.6, 0.4], "weak": [0.7, 0.3]}
    lazily = netrel.states({"components": components}, coverage=1, algorithm=algorithm, log_probability=True)
    rows = list(islice(lazily, 5))
    assert [row["changes"] for row in rows] == [[], ["weakest=1"], ["weak=1"], ["weakest=1", "weak=1"], ["c0=1"]]
    assert rows[0]["probability"] == 0
    assert rows[1]["log_probability"] == close(20_000 * math.log(0.9) + math.log(0.4 * 0.7), rel=1e-14)


def test_where_all_states_tie_one_may_differ_from_the_first_in_every_component():
    network = of_edges(["st"] * 200, p=0.5) | {"source": "s", "sink": "t"}
    rows = netrel.states(network, top=20_000, flow=True).rows
    assert max(len(row["changes"]) for row in rows) > 128
    assert all(row["flow"] == 200 - len(row["changes"]) for row in rows)
