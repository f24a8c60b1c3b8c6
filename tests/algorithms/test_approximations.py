import pytest
from hypothesis import given

import netrel_cli as netrel
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.probability import ValueSweep
from netrel_cli.algorithms.system import Band
from netrel_cli.algorithms.wide_bounds import disjoint_cut_bounds, growing_parts
from netrel_cli.analysis.problems.demands import demands_of
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.control import Control
from tests import naive
from tests.networks import THREE_STATES, grid, networks


@given(networks())
def test_the_bounds_from_cuts_and_from_cores_hold(network):
    table, control = list(naive.states(network)), Control()
    problem = problem_of(netrel.load(network))
    system = problem.system.possible()
    for level in demands_of(problem, control).levels:
        truth, band = naive.unreliability(table, level.demand or 1), Band(level.value, level.value)
        core = ValueSweep(next(growing_parts(system, level.value)), band, control).in_full(Effort())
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
