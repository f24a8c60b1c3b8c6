"""Intervals from samples hold the truth, also on families that were chosen to mislead the sampler."""

import math
import random
from itertools import combinations, pairwise, product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, strategies

import netrel_cli as netrel
from netrel_cli.algorithms.adequacy.listed import Listing
from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.levels import value_range
from netrel_cli.algorithms.sampling import estimator, likely_cuts, proposal, shortfalls
from netrel_cli.algorithms.sampling.likely_cuts import LikelyCuts, Missed
from netrel_cli.algorithms.sampling.rounds import Batch
from netrel_cli.algorithms.sampling.sampler import drawn_states
from netrel_cli.analysis.methods import adequacy, answers
from netrel_cli.analysis.problems.demands import demands_of
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.control import Control
from netrel_cli.errors import NetrelWarning
from tests import naive
from tests.closeness import close
from tests.conftest import only_once
from tests.networks import grid, grid_edges, made_reliable, networks, of_edges


def uneven_units(seed, count=30):
    chance = random.Random(seed)
    units = [{"id": f"g{n}", "node": "a", "capacity": chance.randint(10, 400), "q": 1e-3} for n in range(count)]
    demand = sum(unit["capacity"] for unit in units) - 1200
    return {"links": [{"from": "a", "to": "b", "p": 1, "capacity": "inf"}], "supplies": units, "demands": {"b": demand}}


def ladders_side_by_side(count, rungs, q):
    """Each way to pick one cut of two links in every ladder is a cut, and all are equally likely."""
    edges = [(f"{n}.{a}", f"{n}.{b}") for n in range(count) for a, b in grid_edges(rungs, 2)]
    ends = [("s", f"{n}.{a}") for n in range(count) for a in (1, 2)]
    ends += [(f"{n}.{2 * rungs - a}", "t") for n in range(count) for a in (0, 1)]
    return of_edges(edges + ends, q=q) | {"terminals": ["s", "t"]}


def paths_behind_a_bridge(paths, length, q=1e-3):
    edges = [edge for n in range(paths) for edge in pairwise(["a", *(f"{n}.{at}" for at in range(1, length)), "t"])]
    network = of_edges(edges, q=q) | {"terminals": ["s", "t"]}
    network["links"].append({"from": "s", "to": "a", "q": 1e-10})
    return network


def with_ducts(network, seed):
    chance, ids = random.Random(seed), [link["id"] for link in network["links"]]
    return network | {"risk_groups": [{"q": 1e-5, "members": chance.sample(ids, 3)} for _ in range(9)]}


def runs(network, monkeypatch, seeds, samples=2000):
    """For each seed and level: whether the interval holds the truth, and its width over that."""
    monkeypatch.setattr(estimator, "sampler_for", only_once(estimator.sampler_for))
    loaded = netrel.load(network)
    truths = [row["unreliability"] for row in netrel.reliability(loaded, exact=True)]
    rows = (netrel.reliability(loaded, method="mc", samples=samples, seed=seed).rows for seed in range(seeds))
    ends = [
        (row["unreliability_low"], u, row["unreliability_high"])
        for own in rows
        for row, u in zip(own, truths, strict=True)
    ]
    return [low <= u <= high for low, u, high in ends], [(high - low) / u for low, u, high in ends]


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
        uneven_units(0),
        uneven_units(1),
        grid(3, q=1e-120),
        grid(3, q=1e-149),
        with_ducts(grid(4, q=1e-4), 0),
    ],
)
def test_narrow_intervals_hold_the_truth_95_times_in_100(network, monkeypatch):
    holds, widths = runs(network, monkeypatch, 200)
    assert 180 <= sum(holds) <= 199
    assert max(widths) < 0.25


def test_so_they_do_with_more_levels_than_the_samples_can_visit(monkeypatch):
    links = [{"from": "s", "to": "t", "capacity": 2**n, "q": 1e-3} for n in range(7)]
    holds, _ = runs({"links": links, "source": "s", "sink": "t"}, monkeypatch, 20, samples=100)
    assert sum(holds) >= 0.93 * len(holds)


@pytest.mark.parametrize(
    ("network", "limit"),
    [
        (ladders_side_by_side(3, 40, 1e-5), None),
        (paths_behind_a_bridge(6, 20), None),
        (paths_behind_a_bridge(8, 6, q=1e-2), None),
        (grid(40, 2, q=1e-6), (proposal, "_MOST_CUTS", 10)),
        (grid(40, 2, q=1e-6), (likely_cuts, "_MOST_EDGES_VISITED", 2000)),
        (of_edges(combinations(range(9), 2), q=1e-4) | {"terminals": "all"}, (Control, "expired", True)),
        (uneven_units(2), (shortfalls, "_MOST_SUMS", 6)),
    ],
    ids=[
        "thousands of equal cuts",
        "millions, behind a likelier one",
        "the same in few links",
        "too many to sample",
        "too few flows",
        "no time",
        "coarse sums",
    ],
)
def test_where_cuts_are_missing_the_interval_widens(network, limit, monkeypatch):
    sampler_for = estimator.sampler_for

    def limited(*arguments):
        with pytest.MonkeyPatch.context() as patch:
            if limit:
                patch.setattr(*limit)
            return sampler_for(*arguments)

    monkeypatch.setattr(estimator, "sampler_for", limited)
    holds, _ = runs(network, monkeypatch, 20)
    assert sum(holds) >= 17


def test_a_large_grid_keeps_its_narrow_interval():
    row = netrel.reliability(grid(40, q=1e-3), method="mc").rows[0]
    assert 1.9e-6 < row["unreliability_low"] < 2.004e-6 < row["unreliability_high"] < 2.1e-6


@pytest.mark.parametrize("large", [30, 1000])
def test_a_common_small_loss_does_not_hide_a_rare_large_one(large):
    links = [{"from": "s", "to": "a", "q": 0.3}, *[{"from": "s", "to": "b", "q": 0.01}] * 2]
    links += [{"from": "s", "to": f"spur{n}", "q": 0.01} for n in range(200)]
    network = netrel.load({"links": links, "source": "s", "demands": {"a": 1, "b": large}}, link_capacity="inf")
    rows = [netrel.adequacy(network, method="mc", samples=5000, seed=seed).rows[0] for seed in range(20)]
    assert sum(row["unserved_low"] <= 0.3 + 1e-4 * large <= row["unserved_high"] for row in rows) >= 17


def test_a_warning_says_that_it_has():
    with pytest.warns(NetrelWarning, match="widened upwards"):
        netrel.reliability(ladders_side_by_side(3, 40, 1e-5), method="mc", samples=2000)


@given(networks(most_states=300), strategies.sampled_from([1, 4, 12, 3000]), strategies.sampled_from([2, 1024]))
def test_a_failure_outside_the_sampled_cuts_is_as_rare_and_as_light_as_is_claimed(network, flows, most_sums):
    problem = problem_of(netrel.load(network))
    system, (worst, best) = problem.system.possible(), value_range(problem.system.possible())
    levels = [level for level in demands_of(problem, Control()).values if worst < level <= best]
    if not levels or best > 10**9:
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(likely_cuts, "_MOST_EDGES_VISITED", flows * len(system.edges))
        patch.setattr(shortfalls, "_MOST_SUMS", most_sums)
        cuts, missed = likely_cuts.likely_cuts(system, levels, Control())
        events, within = (shortfalls.shortfalls(system, cuts, levels, at_least) for at_least in (True, False))
    drawn, blind_spots = proposal.sampler_around(events, missed, system, levels, Control())
    capacities = [[capacity for capacity, p in own if p] for own in naive.components(network).values()]
    for state, p, value, can_happen in naive.states(network):
        if not can_happen:
            continue
        modes = [own.index(capacity) for own, capacity in zip(capacities, state.values(), strict=True)]
        modes += [0] * (len(system.modes) - len(modes))
        entries = drawn.table.starts[:-1] + modes
        rarity = math.prod(drawn.table.probabilities[entries[entries < drawn.table.starts[1:] - 1]])
        weight = p / (
            drawn.choices[0] * p
            + (drawn.choices[1] - drawn.choices[0]) * math.prod(drawn.degraded.probabilities[entries])
        )
        for level, ceiling, blind_spot in zip(levels, missed.ceilings, blind_spots, strict=True):
            fails = value < (1 if problem.is_connectivity else problem.capacity(level))
            assert fails or not falls_short(within, modes, level)
            if fails and not falls_short(events, modes, level):
                assert rarity <= ceiling * 1.001
                assert weight <= blind_spot.weight * 1.001


@given(networks(most_states=300).map(made_reliable))
def test_a_drawn_states_weight_is_its_probability_over_that_of_drawing_it(network):
    problem = problem_of(netrel.load(network))
    system, (worst, best) = problem.system.possible(), value_range(problem.system.possible())
    levels = [level for level in demands_of(problem, Control()).values if worst < level <= best < 10**9]
    if not levels:
        return
    drawn = proposal.sampler_for(system, levels, Control()).proposal
    table, cuts, odds = drawn.table, drawn.cuts, np.diff(drawn.choices, prepend=0)
    loads = Ragged(cuts.load_starts, cuts.loads).lists()
    events = [
        SimpleNamespace(members=members, loads=loads[first : first + len(members)])
        for members, first in zip(cuts.members.lists(), cuts.members.starts, strict=False)
    ]
    states = drawn_states(drawn, Batch(0, 0, 20))
    for weight, (start, stop) in zip(states.weights, pairwise(states.starts), strict=True):
        modes = [len(own.capacities) - 1 for own in system.modes]
        for component, capacity in zip(states.components[start:stop], states.capacities[start:stop], strict=True):
            modes[component] = system.modes[component].capacities.index(capacity)
        true, degraded = (
            math.prod(each[table.starts[:-1] + modes]) for each in (table.probabilities, drawn.degraded.probabilities)
        )
        given_a_shortfall = (
            share * true / chance_of(event, system, level)
            for (event, level), share in zip(product(events, levels), odds[2:], strict=True)
            if share and falls_short([event], modes, level)
        )
        assert weight == close(true / (odds[0] * true + odds[1] * degraded + sum(given_a_shortfall)), rel=1e-6)


def chance_of(event, system, level):
    members = (
        zip(loads, system.modes[each].probabilities, strict=True)
        for each, loads in zip(event.members, event.loads, strict=True)
    )
    return sum(math.prod(p for _, p in state) for state in product(*members) if sum(load for load, _ in state) < level)


def falls_short(events, modes, level):
    return any(
        sum(loads[modes[member]] for member, loads in zip(each.members, each.loads, strict=True)) < level
        for each in events
    )


@pytest.fixture
def no_cuts(monkeypatch):
    monkeypatch.setattr(proposal, "likely_cuts", lambda *_: LikelyCuts([], Missed.anything(1)))


@pytest.mark.usefixtures("no_cuts")
@pytest.mark.parametrize("q", [1e-3, 1e-12])
def test_the_relative_error_stays_bounded_even_if_no_cut_is_found(q):
    row = netrel.reliability(grid(3, q=q), method="mc", samples=400_000).rows[0]
    assert row["unreliability"] == close(2 * q * q, rel=0.2)


@pytest.mark.usefixtures("no_cuts")
def test_an_interval_has_width_when_no_sample_fails():
    row = netrel.reliability(of_edges(["st"] * 30, q=0.01), terminals="s,t", method="mc", samples=100).rows[0]
    assert row["unreliability"] == row["unreliability_low"] == 0
    assert row["unreliability_high"] > 0.03


@pytest.mark.usefixtures("no_cuts")
def test_sampling_goes_on_while_that_narrows_the_allowance_enough():
    links = [{"from": "s", "to": "t", "q": 0.02}] * 2
    row = netrel.reliability({"links": links}, terminals="s,t", method="mc", rel_error=0.05).rows[0]
    assert row["unreliability_low"] < 4e-4 < row["unreliability_high"] < 1.25 * 4e-4


@pytest.mark.parametrize(
    ("estimate", "expected"),
    [
        ((0.30, 0.25, 0.35), (0.30, 0.25, 0.35, "estimate")),
        ((0.19, 0.15, 0.23), (0.20, 0.20, 0.23, "estimate")),
        ((0.62, 0.58, 0.66), (0.60, 0.58, 0.60, "estimate")),
        ((0.10, 0.09, 0.11), (0.60, 0.20, 0.60, "bounds")),
        ((0.30, 0.10, 0.90), (0.60, 0.20, 0.60, "bounds")),
    ],
)
def test_an_estimate_never_contradicts_known_bounds(estimate, expected):
    found = answers.narrowed(answers.estimate(*estimate), answers.bounds(0.2, 0.6, 0.4, "bounds"))
    assert (found[:4], found.status) == (close((1 - expected[0], *expected[:3])), expected[3])


@pytest.mark.parametrize(("shift", "status"), [(1, "estimate"), (0.01, "bounds")])
def test_nor_does_one_of_adequacy(monkeypatch, shift, status):
    """The samples are made to say less than the states that were listed have shown."""
    sampled = adequacy._sampled

    def too_low(*arguments):
        found = sampled(*arguments)
        return found._replace(
            lole=found.lole._replace(value=0.0, low=0.0, high=found.lole.high * shift), loss=0 * found.loss
        )

    def list_a_few(bounds, control):
        bounds._take(Listing(bounds._loaded, control).go_on(10**5), "states")

    monkeypatch.setattr(adequacy._Bounds, "tighten", list_a_few)
    known = netrel.adequacy(grid(4, p=0.9), demand=1, method="sweep").rows[0]
    monkeypatch.setattr(adequacy, "_sampled", too_low)
    row = netrel.adequacy(grid(4, p=0.9), demand=1).rows[0]
    assert row["status"] == status
    assert 0 < known["lole_low"] <= row["lole_low"] <= row["lole"] <= known["lole_high"]
    assert netrel.adequacy(grid(4, p=0.9), demand=1, by_period=True).rows[0]["lolp"] >= known["lole_low"]
