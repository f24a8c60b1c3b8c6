"""Capacities that are too fine to add exactly are capped at the demand, and then rounded both ways."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, strategies

import netrel_cli
from tests import naive
from tests.closeness import close
from tests.networks import FLOW, networks

COMPUTED = """
s a 0.9 1790.2477147031916
s b 0.9 0.09838048586991222
a b 0.9 8.729536070147141
a t 0.9 89.54702675131094
b t 0.9 8.729536070147141
"""
ASK = "reliability n.txt --source s --sink t"


def test_computed_capacities(netrel):
    run = netrel(f"{ASK} --demand 50", n_txt=COMPUTED)
    assert (run.column("reliability"), run.rows[0]["status"], run.err) == (close([0.81]), "exact", "")
    assert netrel("importance n.txt --source s --sink t --demand 50").column("birnbaum")[:3] == close([0.9, 0.9, 0])
    assert "rounded down" in netrel(ASK).err
    assert netrel("mps n.txt --source s --sink t --count").column("count", int) == [4]
    assert netrel("mcs n.txt --source s --sink t --count").column("count", int) == [4]
    netrel("dmps n.txt --source s --sink t").refused("17 digits", status=3)


@pytest.mark.parametrize("options", ["", "--demand 3"])
def test_the_largest_integer_is_unlimited(netrel, options):
    run = netrel(f"{ASK} {options}", n_txt=f"s a 0.9 {2**63}\na t 0.9 3\n")
    assert [(row["demand"], row["status"]) for row in run.rows] == [("3", "exact")]
    assert run.column("reliability") == close([0.81])


def test_a_tie_beyond_the_digits_gives_bounds(netrel):
    links = f"s t 0.9 0.{'3' * 25}\ns t 0.9 0.{'6' * 24}7\n"
    run = netrel(f"{ASK} --demand 1", n_txt=links)
    row = run.rows[0]
    assert (row["status"], float(row["unreliability_low"]), row["unreliability_high"]) == (
        "bounds",
        close(0.19),
        "1.0",
    )
    assert "too fine" in run.err
    netrel(f"{ASK} --demand 1 --exact").refused("too fine", status=3)


@given(networks(questions=FLOW), strategies.integers(0, 10**6))
def test_the_answer_encloses_the_truth(network, seed):
    chance = random.Random(seed)
    for link in (link for link in network["links"] if "p" in link):
        decimals = chance.choice(["0" * 24, "9" * 24, "4" + "9" * 21])
        link["capacity"] = f"{chance.choice([0, 1, 2])}.{decimals}{chance.randint(1, 9)}"
    network |= {} if "demands" in network else {"demand": ["1", "2.5"]}
    table = list(naive.states(network))
    demands = [sum(map(Fraction, network["demands"].values()))] if "demands" in network else [1, Fraction(5, 2)]
    for row, demand in zip(netrel_cli.reliability(network), demands, strict=True):
        assert (
            row["unreliability_low"] - 1e-12 <= naive.unreliability(table, demand) <= row["unreliability_high"] + 1e-12
        )
