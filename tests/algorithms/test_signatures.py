import math
from itertools import combinations

import pytest
from hypothesis import assume, given, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.signatures.exact import ordered_bell_numbers
from tests import naive
from tests.closeness import close
from tests.networks import grid, networks, of_edges

FAILING = strategies.sampled_from(["links", "nodes"])
SMALL = networks(
    questions=("flow", "several", "pair", "terminals", "all"), groups=False, most_states=10**9, most_links=6
)


def failing_names(network, failing):
    if failing == "links":
        return [link["id"] for link in network["links"]]
    sources, sinks = naive.ends(network)
    return [name for name in network["nodes"] if name not in (*sources, *sinks)]


def has_signature(network, names):
    return naive.connected(network, []) and not naive.connected(network, names)


@given(SMALL, FAILING)
def test_counts_equal_an_enumeration_of_all_orders(network, failing):
    names = failing_names(network, failing)
    assume(has_signature(network, names))
    assert [row["count"] for row in netrel.tsig(network, failing=failing)] == naive.fatal_counts(network, names, True)
    expected = [count / math.factorial(len(names)) for count in naive.fatal_counts(network, names, False)]
    assert [row["signature"] for row in netrel.signature(network, failing=failing)] == expected


@given(SMALL, FAILING, strategies.sampled_from([netrel.tsig, netrel.signature]))
def test_samples_agree_with_the_exact_shares(network, failing, command):
    assume(has_signature(network, failing_names(network, failing)))
    sampled = command(network, failing=failing, method="sample", samples=40_000)
    for estimate, exact in zip(sampled, command(network, failing=failing), strict=True):
        share, truth = (row[sampled.columns[1]] for row in (estimate, exact))
        assert estimate["status"] == "estimate"
        assert abs(share - truth) <= (5 * estimate["std_error"] if truth else 0)


@given(SMALL, FAILING)
def test_the_survival_signature_equals_a_count_of_working_sets(network, failing):
    names = failing_names(network, failing)
    assume(len(names) > 1)
    for link in network["links"]:
        link["type"] = "x" if link["id"] in names[::2] else "y"
    for name, node in network["nodes"].items():
        node |= {"type": "x" if name in names[::2] else "y", "isolated": True}
    rows = netrel.signature(network, failing=failing, survival=True).rows
    assert len(rows) == (len(names[::2]) + 1) * (len(names[1::2]) + 1)
    for row in rows:
        sets = [{*x, *y} for x in combinations(names[::2], row["x"]) for y in combinations(names[1::2], row["y"])]
        assert row["probability"] == sum(naive.connected(network, set(names) - up) for up in sets) / len(sets)


def test_large_counts_sum_to_the_ordered_bell_number():
    assert ordered_bell_numbers(12)[-1] == 28_091_567_595
    counts = [row["count"] for row in netrel.tsig(grid(20, 2), method="exact")]
    assert sum(counts) == ordered_bell_numbers(58)[-1] > 2**256


def test_a_signature_of_several_words_gives_the_reliability():
    shares = [row["signature"] for row in netrel.signature(grid(7))]
    survival = sum(math.comb(84, down) * 0.1**down * 0.9 ** (84 - down) * sum(shares[down:]) for down in range(84))
    assert survival == close(netrel.reliability(grid(7, p=0.9)).rows[0]["reliability"], rel=1e-12)


@pytest.mark.parametrize(("rate", "q"), [(2, 0.1), (0.5, 1), (1e6, 1e-7), (3, 0)])
def test_shocks_on_links_in_series_have_a_closed_form(rate, q):
    rows = netrel.tsig(of_edges(["sa", "ab", "bt"]), terminals="s,t", time=[0, 1, 40], shock_rate=rate, shock_q=q).rows
    expected = [math.exp(-rate * time * (1 - (1 - q) ** 3)) for time in (0, 1, 40)]
    assert [row["reliability"] for row in rows] == close(expected, rel=1e-7)
