"""Each limit of what kernels pack into integers, from both sides: right up to it, and refused just past it."""

import math
import random
from itertools import combinations, pairwise

import numpy as np
import pytest

import netrel_cli as netrel
from netrel_cli.algorithms import key_table
from netrel_cli.algorithms.sweep.evaluators import service
from netrel_cli.algorithms.sweep.kinds.cut_table_kernel import entry_type
from netrel_cli.algorithms.system import Band
from netrel_cli.algorithms.words import SMALL, largest
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.errors import LimitError
from netrel_cli.formats.text.numbers import MOST_MODES
from tests import naive
from tests.closeness import close
from tests.layouts import along_a_chain, cut_off_up_a_tree, up_a_tree
from tests.networks import grid, of_edges


def system_of(network):
    return problem_of(netrel.load(network)).system


def truth_of(network, demand=1):
    nodes = {link[end]: {} for link in network["links"] for end in ("from", "to")}
    return naive.unreliability(naive.states(network | {"nodes": nodes}), demand)


def fan(width, seed, terminals, directed=False):
    """Spokes from s to a row of nodes, links within the row, and spokes on to t, in that order.

    So all the row is on the frontier at once. Links among the first and the last three nodes are uncertain, since they
    hold the slots at the ends. All others are always up, or always down.
    """
    chance, row = random.Random(seed), [f"n{index:03}" for index in range(width)]
    ends, middle = row[:2] + row[-3:], row[2:-3]
    across = chance.sample(list(combinations(ends, 2)), 4)
    edges = [("s", node) for node in row] + [each[:: chance.choice([1, -1])] for each in across]
    edges += [(node, "t") for node in random.Random(seed).sample(row, width)]
    deciding = [*edges[width : width + 4], ("s", ends[0]), ("s", ends[-1]), *((node, "t") for node in ends[-3:-1])]
    uncertain = {edge: chance.uniform(0.3, 0.8) for edge in deciding}
    always_up = {("s", node) for node in middle} | {("s", ends[1])}
    links = [{"p": uncertain[edge]} if edge in uncertain else {"states": {int(edge in always_up): 1}} for edge in edges]
    network = of_edges(edges, directed=directed)
    network["links"] = [link | own for link, own in zip(network["links"], links, strict=True)]
    return network | {
        "terminals": {2: ["s", "t"], 4: ["s", "t", ends[-1], middle[0]], "all": ["s", "t", *row]}[terminals]
    }


def assert_right_on_fans(sweep, width, kinds, **features):
    """Enough of the fans must be able both to work and to fail."""
    telling = 0
    for seed, terminals in ((seed, terminals) for seed in range(30) for terminals in kinds):
        network = fan(width, seed, terminals, **features)
        if 0.01 < (truth := truth_of(fan(8, seed, terminals, **features))) < 0.9999:
            assert sweep(system_of(network), 1).failing == close(truth)
            telling += 1
        if telling == 2 * len(kinds):
            return
    raise AssertionError("the fans decide nothing")


@pytest.mark.parametrize("slots", [14, 15, 16, 17, 254, 255])
def test_the_slots_of_a_chain(slots):
    assert_right_on_fans(along_a_chain, slots - 1, [2, 4, "all"])


def test_one_slot_more_is_refused():
    with pytest.raises(LimitError, match="256 are needed, and at most 255"):
        along_a_chain(system_of(fan(255, 0, 2)), 1)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("slots", [9, 10, 31, 32, 33, 62, 63])
def test_the_slots_of_a_tree(slots, directed):
    """A word holds eight nodes of a partition, and two rows of reach up to 31 slots."""
    assert_right_on_fans(up_a_tree, slots - 2, [2, 4], directed=directed)


@pytest.mark.parametrize("directed", [False, True])
def test_a_tree_with_one_more_is_refused(directed):
    with pytest.raises(LimitError, match="64 are needed, and at most 63"):
        up_a_tree(system_of(fan(62, 0, 2, directed)), 1)


@pytest.mark.parametrize(("rim", "status"), [(60, "exact"), (61, "estimate")])
def test_the_search_for_a_tree_stops_at_the_longest_rim(rim, status):
    network = of_edges(combinations(range(rim + 1), 2), p=1e-40) | {"source": "0"}
    network["links"][0]["p"] = 0.75
    row = netrel.service(network, rel_error=0.5).rows[1]
    assert (row["unreliability"], row["status"]) == (close(0.25, rel=1e-10 if rim == 60 else 0.2), status)


def two_paths_in_shared_ducts(ducts):
    """The first path opens every duct, and the second closes them. Only the first and the last duct are uncertain."""
    paths = [list(pairwise(["s", *(f"{side}{n:02}" for n in range(1, ducts)), "t"])) for side in "ab"]
    network = of_edges(paths[0] + paths[1], states={1: 1}) | {"terminals": ["s", "t"]}
    odds = [0.25, *[1e-40] * (ducts - 3), 0.125, 0.5]
    return network | {"risk_groups": [{"q": q, "members": [f"e{n}", f"e{n + ducts}"]} for n, q in enumerate(odds, 1)]}


@pytest.mark.parametrize(("sweep", "coarseness", "most"), [(along_a_chain, 10_000, 63), (up_a_tree, 1e-30, 61)])
def test_the_gates_that_can_be_open_at_once(sweep, coarseness, most):
    found = sweep(system_of(two_paths_in_shared_ducts(most)), 1, coarseness)
    assert found.failing == close(1 - 0.75 * 0.875 * 0.5)
    assert found.dropped < 1e-30
    with pytest.raises(LimitError, match=f"{most + 1} are needed, and at most {most}"):
        sweep(system_of(two_paths_in_shared_ducts(most + 1)), 1, coarseness)


def spokes(first, second, rest=()):
    """Links from s to some nodes, then from some to t, and then the rest. Two paths of uncertain links decide."""
    edges = [*(("s", node) for node in first), *((node, "t") for node in second), *rest]
    deciding = {min(second), max(first)}
    network = of_edges(edges) | {"source": ["s"], "sink": ["t"]}
    for link, edge in zip(network["links"], edges, strict=True):
        link["states"] = {0: 0.25, 1: 0.25, 2: 0.5} if deciding & set(edge) else {int(edge[0] == "s"): 1}
    return network


@pytest.mark.parametrize("sweep", [along_a_chain, up_a_tree])
def test_the_widest_cut_table(sweep):
    assert sweep(system_of(spokes(range(18), range(18))), 3).failing == close(truth_of(spokes(range(2), range(2)), 3))
    with pytest.raises(LimitError, match="19 are needed, and at most 18"):
        sweep(system_of(spokes(range(19), range(19))), 3)


def test_the_widest_merge_of_cut_tables():
    def failing(nodes):
        rest = [*(("s", node) for node in range(18, nodes)), *((node, "t") for node in range(nodes - 18))]
        return up_a_tree(system_of(spokes(range(18), range(nodes - 18, nodes), rest)), 3, branches=(18, 18)).failing

    assert failing(20) == close(truth_of(spokes(range(2), range(2)), 3))
    with pytest.raises(LimitError, match="21 are needed, and at most 20"):
        failing(21)


@pytest.mark.parametrize(
    ("demand", "kind"),
    [
        (127, np.uint8),
        (128, np.int16),
        (16_383, np.int16),
        (16_384, np.int32),
        (2**30 - 1, np.int32),
        (2**30, np.int64),
        (2**56, np.int64),
    ],
)
def test_each_type_of_entry_holds_the_sum_of_two(demand, kind):
    assert entry_type(Band(demand, demand)) is kind
    network = of_edges(["sa", "sb", "ab", "at", "bt"], states={0: 0.1, 1: 0.2, demand - 1: 0.3, demand: 0.4})
    network |= {"source": ["s"], "sink": ["t"]}
    truth = truth_of(network, demand)
    assert along_a_chain(system_of(network), demand).failing == close(truth)
    assert up_a_tree(system_of(network), demand, branches=(2, 3)).failing == close(truth)


def test_the_needs_of_one_state(monkeypatch):
    """Each customer hangs on its own set of hubs, by one-way links. Bytes stand in for the real type of a place."""
    monkeypatch.setattr(service, "_PLACE", np.int8)
    sets = [each for size in range(2, 9) for each in combinations(range(8), size)]

    def rows(customers):
        edges = [(f"hub{hub}", f"c{number}") for number, own in enumerate(sets[:customers]) for hub in own]
        network = of_edges(edges, directed=True, p=1) | {"source": "s"}
        network["links"] += [{"from": "s", "to": f"hub{hub}", "directed": True, "p": 0.5} for hub in range(8)]
        return cut_off_up_a_tree(network, [f"c{number}" for number in range(customers)])

    assert rows(117) == close([0.5 ** len(own) for own in sets[:117]])  # beside the two fates, and one for each hub
    with pytest.raises(LimitError, match="128 are needed, and at most 127"):
        rows(118)


def test_the_keys_of_one_table(monkeypatch):
    monkeypatch.setattr(key_table, "_MOST_KEYS", 1000)
    table = key_table.KeyTable(1)
    assert table.add(np.arange(1000)[:, None]).tolist() == list(range(1000))
    with pytest.raises(LimitError, match="1,001 are needed"):
        table.add(np.array([[1000]]))


@pytest.mark.parametrize("method", ["bai", "direct"])
def test_the_largest_flow_in_whole_units(method):
    most = largest(SMALL)
    network = of_edges(["sa", "at"], directed=True, states={0: 0.1, most - 1: 0.2, most: 0.3, most + 1: 0.4})
    asked = {"source": "s", "sink": "t", "method": method}
    assert netrel.dmps(network, demand=most, **asked).rows == [{"demand": most, "e1": most, "e2": most}]
    with pytest.raises(LimitError, match="--method mihova"):
        _ = netrel.dmps(network, demand=most + 1, **asked).rows
    assert netrel.dmps(network, demand=most + 1, **asked | {"method": "mihova"}).rows[0]["e2"] == most + 1


def test_a_vector_holds_every_mode_that_a_file_may_have():
    states = dict.fromkeys(range(MOST_MODES), 1 / MOST_MODES)
    rows = netrel.dmcs(of_edges(["st"], states=states), source="s", sink="t", demand=MOST_MODES - 1).rows
    assert rows == [{"demand": MOST_MODES - 1, "e1": MOST_MODES - 2}]


@pytest.mark.parametrize(("total", "can_be_added"), [(2**59 - 1, True), (2**59, False)])
def test_the_largest_sum_of_capacities(total, can_be_added):
    links = [{"from": "s", "to": "t", "p": 0.5, "capacity": capacity} for capacity in (1, total - 1)]
    asked = {"source": "s", "sink": "t", "demand": total}
    row = netrel.reliability({"links": links}, **asked).rows[0]
    assert row["unreliability_low"] <= 0.75 <= row["unreliability_high"]
    assert (row["status"] == "exact") == can_be_added


@pytest.mark.parametrize("method", ["sweep", "states", "ssd", "mc"])
@pytest.mark.parametrize("unlimited", ["inf", 2**62, 2**63 - 1])
def test_many_unlimited_links_do_not_overflow(unlimited, method):
    network = of_edges(
        [*(("s", node) for node in range(9)), *((node, "t") for node in range(9))], p=1, capacity=unlimited
    )
    for link in network["links"][:9]:
        link["p"] = 0.25
    network["links"].append({"from": "s", "to": "t", "p": 0.5, "capacity": 3})
    rows = netrel.reliability(network, source="s", sink="t", demand=[3, 4], method=method).rows
    expected = [0.5 * 0.75**9, 0.75**9]
    assert [row["unreliability"] for row in rows] == close(expected, rel=0.05 if method == "mc" else 1e-10)


def test_a_cut_of_many_huge_links_can_be_sampled():
    network = grid(2, q=1e-3, capacity=2**57 + 1) | {"demand": 2**57}
    network["links"][0]["capacity"] = 1
    network["links"] += [{"from": "1", "to": "4", "q": 0.5, "capacity": "inf"}] * 70
    row = netrel.reliability(network, method="mc", samples=1000).rows[0]
    assert row["unreliability_low"] <= math.ldexp(2e-3, -70) <= row["unreliability_high"]
