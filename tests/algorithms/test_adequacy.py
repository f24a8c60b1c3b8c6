"""Every way to find a loss of load, against brute force."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies

import netrel_cli
from netrel_cli.algorithms.adequacy import convolution
from netrel_cli.algorithms.adequacy.listed import Listing
from netrel_cli.algorithms.adequacy.periods import Fineness
from netrel_cli.algorithms.adequacy.sampled import sampled_risks
from netrel_cli.algorithms.adequacy.swept import PeriodSweeps
from netrel_cli.algorithms.sampling.likely_cuts import likely_cuts
from netrel_cli.algorithms.sampling.rounds import Target
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.analysis.problems.adequacy import Wishes, adequacy_problem
from netrel_cli.analysis.workers.local import Threads
from netrel_cli.control import Control
from netrel_cli.errors import Place
from netrel_cli.model.supplied import Profile, Series
from tests import naive, naive_zones
from tests.closeness import close
from tests.conftest import only_once
from tests.networks import grid, random_network, with_devices

CONTROL = Control()
SEEDS = strategies.integers(0, 10**9)
FACTORS = ["0", "0.1", "0.25", "0.4", "0.5", "0.75", "1", "1.1", "1.5", "2", "3"]


def profile_of(rows, nodes=(), supplies=()):
    """The columns are a factor or the nodes' loads, and then the supplies' capacities."""
    values = sorted({value for row in rows for value in row})
    columns = [Series(Fraction(1), list(map(values.index, column))) for column in zip(*rows, strict=True)]
    loads = dict(zip(nodes, columns, strict=False))
    outputs = dict(zip(supplies, columns[len(nodes) or 1 :], strict=True))
    return Profile(list(range(len(rows))), values, Place(), () if nodes else columns[0].cells, loads, outputs)


def random_case(seed):
    """A problem, and the true chance of loss and shortfall in each of its periods."""
    chance = random.Random(seed)
    network = random_network(seed, questions=("demands", "supplies"), most_states=120)
    demands = {name: Fraction(amount) for name, amount in network["demands"].items()}
    for node in network["nodes"].values():
        if not node.get("through", True):  # with a capacity too, it takes no load that varies
            node.pop("capacity", None)
            node |= {"p": 0.7} if node.pop("states", None) else {}
    choices = [Fraction(each) for each in FACTORS]
    if chance.random() < 0.2:
        choices = [Fraction(chance.randrange(2 * 10**30), 10**30) for _ in choices]
    if "supplies" in network and chance.random() < 0.6:
        return _with_varying_supplies(network, demands, choices, chance)
    if chance.random() < 0.6:
        factors = chance.choices(choices, k=chance.randint(1, 9))
        profile = profile_of([[factor] for factor in factors])
        periods = [{name: amount * factor for name, amount in demands.items()} for factor in factors]
    else:
        periods = [{name: amount * chance.choice(choices) for name, amount in demands.items()} for _ in range(4)]
        profile = profile_of([list(loads.values()) for loads in periods], demands)
    problem = adequacy_problem(netrel_cli.load(network), profile, CONTROL)
    return problem, np.array([naive.period_risks(network, loads) for loads in periods]).T


def _with_varying_supplies(network, demands, choices, chance):
    network = with_devices(network) if chance.random() < 0.3 else network
    varying = [each["id"] for each in network["supplies"] if set(each.get("states", "1")) != {"0"}][
        : chance.randint(1, 2)
    ]
    # Where amounts have to be rounded, a supply that ties with a load would give only bounds.
    rows = [[chance.choice(choices), *(chance.choice(FACTORS[:8]) for _ in varying)] for _ in range(3)]
    rows = [list(map(Fraction, row)) for row in rows]
    problem = adequacy_problem(netrel_cli.load(network), profile_of(rows, (), varying), CONTROL)
    periods = [(naive.with_outputs(network, dict(zip(varying, row[1:], strict=True))), row[0]) for row in rows]
    truth = [
        naive.period_risks(own, {name: amount * factor for name, amount in demands.items()}, naive_zones.states)
        for own, factor in periods
    ]
    return problem, np.array(truth).T


def ends_by_period(problem, risks):
    rows, unit = problem.row_of_period, float(problem.unit)
    return np.array(risks.unrounded().loss)[:, rows], np.array(risks.shortfall)[:, rows] * unit


def assert_equal(problem, risks, truth):
    for ends, expected in zip(ends_by_period(problem, risks), truth, strict=True):
        assert ends[0] == close(expected, rel=1e-9, abs=1e-12)
        assert ends[1] == close(expected, rel=1e-9, abs=1e-12)


def assert_encloses(problem, risks, truth):
    for (low, high), expected in zip(ends_by_period(problem, risks), truth, strict=True):
        assert (low <= expected * (1 + 1e-9) + 1e-12).all()
        assert (high >= expected * (1 - 1e-9) - 1e-12).all()


@given(SEEDS)
def test_listed_states_agree_with_brute_force(seed):
    problem, truth = random_case(seed)
    listing = Listing(problem.loaded, CONTROL)
    assert_encloses(problem, listing.go_on(1), truth)
    assert_equal(problem, listing.go_on(np.inf), truth)


@given(SEEDS)
def test_sweeps_agree_with_brute_force(seed):
    problem, truth = random_case(seed)
    if problem.loaded.totals.any():
        sweeps = PeriodSweeps(problem.loaded, CONTROL)
        sweeps.tighten(0.7, False, Effort())
        assert_encloses(problem, sweeps.risks(), truth)
        sweeps.tighten(1e-15, True, Effort())
        assert_equal(problem, sweeps.risks(), truth)


@pytest.mark.parametrize("is_scaled", [True, False])
def test_many_periods_with_many_bends_agree_with_each_alone(is_scaled):
    chance = random.Random(1)
    network = grid(2, 3, p=0.8, capacity="2.5") | {"demands": {"2": "1", "3": "2", "5": "0.7", "6": "1.3"}}
    del network["sink"]
    loaded = netrel_cli.load(network)
    rows = [[Fraction(chance.randrange(300), 100) for _ in range(1 if is_scaled else 4)] for _ in range(150)]
    nodes = () if is_scaled else network["demands"]

    def ends(some):
        problem = adequacy_problem(loaded, profile_of(some, nodes), CONTROL)
        return np.array(ends_by_period(problem, Listing(problem.loaded, CONTROL).go_on(np.inf)))

    assert ends(rows) == close(np.concatenate([ends([row]) for row in rows], axis=2), rel=1e-11)


@given(SEEDS, strategies.sampled_from(["grid", "list", "coarse grid"]))
def test_convolution_agrees_with_brute_force(seed, way):
    chance = random.Random(seed)
    sizes = [str(chance.randrange(1, 900) / 10) for _ in range(3)]
    units = [
        {"id": f"u{n}", "node": "a", "capacity": chance.choice(sizes), "p": chance.choice([0.9, 0.5, 1])}
        for n in range(6)
    ]
    network = {"nodes": {"a": {}}, "links": [], "supplies": units, "demands": {"a": sizes[0]}}
    varying = [unit["id"] for unit in units[: chance.choice([0, 1, 4, 6])]]
    rows = [
        [Fraction(each), *(Fraction(chance.randrange(300), 10) for _ in varying)] for each in ("0.5", "1", "2", "3.7")
    ]
    problem = adequacy_problem(netrel_cli.load(network), profile_of(rows, (), varying), CONTROL)
    periods = [(naive.with_outputs(network, dict(zip(varying, row[1:], strict=True))), row[0]) for row in rows]
    truth = np.array([naive.period_risks(own, {"a": Fraction(sizes[0]) * factor}) for own, factor in periods]).T
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(convolution, "_MOST_CELLS", 1 << 24 if way == "grid" else 8)
        patch.setattr(convolution, "_LIST_WORK", 0 if way == "coarse grid" else 10**6)
        patch.setattr("netrel_cli.algorithms.adequacy.lost_outputs._WORK", 50 if way == "coarse grid" else 10**6)
        risks = convolution.convolved(problem.loaded, convolution.pooled_supplies(problem.loaded), CONTROL)
    (assert_encloses if way == "coarse grid" else assert_equal)(problem, risks, truth)


def sampled(loaded, samples, seed):
    return sampled_risks(loaded, Fineness.IN_SUM, Target(samples, None, seed), np.inf, CONTROL, Threads(CONTROL).map)


@settings(max_examples=25)
@given(SEEDS)
def test_samples_come_close_to_brute_force(seed):
    problem, truth = random_case(seed)
    if problem.loaded.totals.any():
        found = sampled(problem.loaded, 20_000, 0)
        for (value, low, high), unit, expected in zip(found[:2], (1, float(problem.unit)), truth, strict=True):
            assert abs(value * unit - expected.sum()) <= 1.5 * (high - low) * unit + 1e-9 * (1 + expected.sum())
        assert found.loss[problem.row_of_period] == close(truth[0], abs=0.03)


@pytest.mark.parametrize("q", [0.05, 1e-6])
def test_both_intervals_hold_the_truth_19_times_in_20(q, monkeypatch):
    monkeypatch.setattr("netrel_cli.algorithms.adequacy.drawing.likely_cuts", only_once(likely_cuts))
    units = [{"id": f"u{n}", "node": node, "capacity": 4 + n, "q": q} for n, node in enumerate("1166")]
    network = grid(2, 3, q=q, capacity=5) | {"supplies": units, "demands": {"2": 3, "3": 2.5, "5": 4}}
    del network["source"], network["sink"]
    profile = profile_of([[Fraction(each, 20)] for each in range(8, 21)])
    loaded = adequacy_problem(netrel_cli.load(network), profile, CONTROL).loaded
    truth = Listing(loaded, CONTROL).go_on(np.inf).summed(loaded.counts)
    runs = [sampled(loaded, 8000, seed) for seed in range(80)]
    for figure in range(2):
        assert 70 <= sum(run[figure].low <= truth[figure].low[0] <= run[figure].high for run in runs) <= 80
        assert max((run[figure].high - run[figure].low) / run[figure].value for run in runs) < 0.5


@pytest.mark.parametrize("is_dc", [False, True])
def test_a_state_that_meets_only_some_periods_still_gives_intervals_that_hold(is_dc, monkeypatch):
    """Some periods are short whatever works."""
    monkeypatch.setattr("netrel_cli.algorithms.adequacy.drawing.likely_cuts", only_once(likely_cuts))
    chance = random.Random(0)
    units = [{"id": f"u{n}", "node": node, "capacity": 4 + n, "q": 0.05} for n, node in enumerate("114")]
    network = grid(2, q=0.02, capacity=5, reactance=1) | {"supplies": units, "demands": {"2": 5, "3": 4}}
    del network["source"], network["sink"]
    rows = [[Fraction(chance.randrange(30, 120), 100), Fraction(chance.randrange(60), 10)] for _ in range(400)]
    loaded = adequacy_problem(netrel_cli.load(network), profile_of(rows, (), ["u2"]), CONTROL, Wishes(is_dc)).loaded
    truth = Listing(loaded, CONTROL).go_on(np.inf).summed(loaded.counts)
    runs = [sampled(loaded, 1000, seed) for seed in range(20)]
    for figure in range(2):
        assert sum(run[figure].low <= truth[figure].low[0] <= run[figure].high for run in runs) >= 17
        assert np.mean([run[figure].value for run in runs]) == close(truth[figure].low[0], rel=0.03)
