"""DC power flow, capacity credit and the places of losses, against plain linear programs and brute force."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies

import netrel_cli
from netrel_cli.algorithms.adequacy.credit import OutOfRoom, last_root
from netrel_cli.algorithms.adequacy.drawing import drawn
from netrel_cli.algorithms.adequacy.listed import Listing
from netrel_cli.algorithms.adequacy.periods import Fineness
from netrel_cli.algorithms.adequacy.places import places_of_losses
from netrel_cli.algorithms.adequacy.power import factors, redispatch
from netrel_cli.algorithms.adequacy.weighing import from_the_best
from netrel_cli.algorithms.sampling.likely_cuts import Missed
from netrel_cli.algorithms.sampling.proposal import sampler_around
from netrel_cli.algorithms.sampling.rounds import Batch
from netrel_cli.analysis.problems.adequacy import Wishes, adequacy_problem
from netrel_cli.control import Control
from tests import naive, naive_power
from tests.algorithms.test_adequacy import ends_by_period, profile_of
from tests.closeness import close
from tests.networks import grid, random_network, with_devices

SEEDS = strategies.integers(0, 10**9)
FEWER = settings(max_examples=settings.default.max_examples // 3)  # each takes a hundred linear programs
CONTROL, DC = Control(), Wishes(is_dc=True)


def listed(network, profile=None):
    problem = adequacy_problem(netrel_cli.load(network), profile, CONTROL, DC)
    return np.array(ends_by_period(problem, Listing(problem.loaded, CONTROL).go_on(np.inf)))[:, 0]


@FEWER
@given(SEEDS)
def test_every_state_against_a_linear_program(seed):
    chance, network = random.Random(seed), naive_power.random_grid(seed)
    network = with_devices(network) if seed % 4 == 0 else network
    nodes, varying = list(network["demands"]) * (seed % 3 == 0), ["s1"] * (seed % 5 < 2)
    rows = [[Fraction(chance.randrange(25), 10) for _ in (*(nodes or ["factor"]), *varying)] for _ in range(3)]
    truth = []
    for row in rows:
        loads = dict(zip(nodes, row, strict=False)) or {n: Fraction(d) * row[0] for n, d in network["demands"].items()}
        truth.append(naive_power.period_risks(naive.with_outputs(network, dict.fromkeys(varying, row[-1])), loads))
    assert listed(network, profile_of(rows, nodes, varying)) == close(np.array(truth).T, rel=1e-7, abs=1e-9)


@FEWER
@given(SEEDS)
def test_redispatch_agrees_with_highs_on_larger_grids(seed):
    network = naive_power.random_grid(seed, buses=25, uncertain=25)
    profile = profile_of([[Fraction(each, 20)] for each in range(1, 30)])
    loaded = adequacy_problem(netrel_cli.load(network), profile, CONTROL, DC).loaded
    weigher, _ = from_the_best(loaded, Fineness.IN_SUM)
    states, offsets = drawn(
        sampler_around([], Missed.anything(1), loaded.system, [1], CONTROL).proposal, Batch(0, 0, 12)
    )
    quick, plain = (each.losses(states, offsets) for each in (weigher, weigher._replace(factors=np.zeros(0))))
    assert quick.by_row == close(plain.by_row, rel=1e-7, abs=1e-7)
    assert (quick.periods_lost, quick.unserved) == (close(plain.periods_lost), close(plain.unserved, rel=1e-7))


def congested(**settings):
    network = grid(3, capacity=1.5, reactance=0.1, p=1)
    for number, link in enumerate(network["links"]):
        link |= {"reactance": 0.1 + number / 30, **(settings if number % 2 else {})}
    units = [{"id": f"u{node}", "node": node, "capacity": 4, "q": 0.1} for node in "19"]
    return {"links": network["links"], "supplies": units, "demands": {"3": 2, "5": 2, "7": 1.5}}


def test_many_periods_with_many_bends_agree_with_each_alone():
    rows = [[Fraction(each, 40)] for each in range(60)]
    alone = np.hstack([listed(congested(p=0.9), profile_of([row])) for row in rows[::6]])
    assert listed(congested(p=0.9), profile_of(rows))[:, ::6] == close(alone, rel=1e-9)


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [(factors, "_MOST_CELLS", 0), (factors, "_MOST_ISLANDS", 1), (factors, "_WIDEST_SPREAD", 1)],
)
def test_a_grid_without_transfer_factors_goes_to_highs(monkeypatch, module, limit, value):
    usual = listed(congested(p=0.9))
    monkeypatch.setattr(module, limit, value)
    assert listed(congested(p=0.9)) == close(usual, rel=1e-9)


@pytest.mark.parametrize("lines_out", [redispatch._MOST_LINES_OUT, redispatch._MOST_LINES_OUT + 1])
def test_any_number_of_lines_may_be_out(lines_out):
    network = congested()
    dead = [link | {"id": f"dead{n}", "p": 0} for n, link in enumerate(network["links"] * 4)][:lines_out]
    assert listed(network | {"links": network["links"] + dead}) == close(listed(network), rel=1e-9)


@pytest.mark.parametrize("bottlenecks", [redispatch._MOST_ROWS - 1, redispatch._MOST_ROWS])
def test_any_number_of_lines_may_be_full(bottlenecks):
    spokes = [{"from": "hub", "to": n, "p": 1, "capacity": 1, "reactance": 1} for n in range(bottlenecks)]
    network = {"source": "hub", "links": spokes, "demands": dict.fromkeys(range(bottlenecks), 2)}
    assert listed(network)[:, 0] == close([1, bottlenecks], rel=1e-9)


@FEWER
@given(SEEDS, strategies.booleans())
def test_a_credit_restores_the_unserved_demand(seed, is_dc):
    network = (
        naive_power.random_grid(seed, uncertain=3) if is_dc else random_network(seed, ("supplies",), most_states=60)
    )
    for node in network["nodes"].values():
        node.pop("through", None)
    *others, new = network["supplies"]
    new |= {} if "states" in new else {"capacity": "2"}
    (row,) = netrel_cli.adequacy(network, credit=new["id"], power_flow="dc" if is_dc else None).rows
    risks, demands = (naive_power if is_dc else naive).period_risks, network["demands"]

    def unserved(supplies, added):
        total = sum(map(Fraction, demands.values()))
        loads = {name: Fraction(amount) * (1 + Fraction(added) / total) for name, amount in demands.items()}
        return risks(network | {"supplies": supplies}, loads)[1]

    before = unserved([*others, {"id": new["id"], "node": new["node"], "capacity": "0"}], 0)
    assert row["status"] == "exact"
    assert unserved(network["supplies"], row["credit"]) == close(before, rel=1e-7, abs=1e-7)
    assert unserved(network["supplies"], row["credit"] + 1e-4) > before


@pytest.mark.parametrize("power_flow", ["transport", "dc"])
def test_a_sampled_credit_has_an_interval_that_holds(power_flow):
    network = congested(p=0.95)
    network["supplies"].append({"id": "new", "node": "5", "capacity": 1, "q": 0.2})
    ask = {"credit": "new", "power_flow": power_flow}
    truth = netrel_cli.adequacy(network, **ask).rows[0]["credit"]
    runs = [netrel_cli.adequacy(network, method="mc", samples=1000, seed=seed, **ask) for seed in range(10)]
    intervals = [run.meta["interval"] for run in runs]
    assert sum(low <= truth <= high for low, high in intervals) >= 8
    assert max(high - low for low, high in intervals) < 0.3 * truth


@pytest.mark.parametrize(
    ("excess", "root"), [(lambda x: max(x - 3, 0), 3), (lambda x: x, 0), (lambda x: 2.0**x - 2**0.01, 0.01)]
)
def test_the_last_root_of_a_convex_function(excess, root):
    assert last_root(excess, {}, 1, 8, 1e-12) == close(root, rel=1e-9, abs=1e-15)
    with pytest.raises(OutOfRoom):
        last_root(lambda x: excess(x / 1e4) - 1, {}, 1, 8, 1e-12)


@pytest.mark.parametrize("is_dc", [False, True])
def test_loads_that_compete_lose_the_same_share(is_dc):
    """Two towns lack 2 behind a narrow link, and a farm loses its 4 a quarter of the time."""
    ends = [("plant", "a", 4, 0), ("a", "b", 9, 0), ("plant", "farm", 9, 0.25)]
    links = [{"from": a, "to": b, "capacity": c, "q": q, "reactance": 1} for a, b, c, q in ends]
    network = netrel_cli.load({"source": "plant", "links": links, "demands": {"a": 1.5, "b": 4.5, "farm": 4}})
    places = places_of_losses(adequacy_problem(network, None, CONTROL, Wishes(is_dc, True)).loaded, 0, CONTROL)
    assert places.lost == close([1 / 6, 1 / 2, 1 / 3], abs=0.02)
    assert places.while_full[:3].tolist() == [1, 0, 0]


@pytest.mark.parametrize("is_dc", [False, True])
def test_a_share_is_never_one_that_the_links_cannot_carry(is_dc):
    """When its own unit is down, b can import only 1 of its 100."""
    supplies = [{"id": "one", "node": "a", "capacity": 90}, {"id": "other", "node": "b", "capacity": 100, "p": 0}]
    links = [{"from": "a", "to": "b", "capacity": 1, "p": 1, "reactance": 1}]
    network = netrel_cli.load({"supplies": supplies, "links": links, "demands": {"a": 100, "b": 100}})
    places = places_of_losses(adequacy_problem(network, None, CONTROL, Wishes(is_dc, True)).loaded, 0, CONTROL)
    assert places.lost == close([0.1, 0.9], abs=0.01)


def test_a_credits_interval_holds_where_the_unserved_demand_is_straight():
    units = [("g", 100, 0.001), ("h", 60, 0.01), ("new", 50, 0.05), ("idle", 0, 0)]
    network = {"supplies": [{"id": n, "node": "a", "capacity": c, "q": q} for n, c, q in units], "demands": {"a": 90}}
    truth = netrel_cli.adequacy(network, credit="new").rows[0]["credit"]
    runs = (netrel_cli.adequacy(network, credit="new", method="mc", samples=5000, seed=seed) for seed in range(60))
    assert sum(run.meta["interval"][0] <= truth <= run.meta["interval"][1] for run in runs) >= 53
    assert netrel_cli.adequacy(network, credit="idle", method="mc").rows[0]["credit"] == close(0, abs=1e-6)
