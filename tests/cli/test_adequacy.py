import json

import openpyxl
import pytest

from tests.closeness import close

# Both units are up with 0.81, one with 0.18, and none with 0.01.
PLANT = """
supplies:
  - {id: a, node: works, capacity: 60, q: 0.1}
  - {id: b, node: works, capacity: 60, q: 0.1}
links:
  - {from: works, to: north, capacity: 500, q: 0}
  - {from: works, to: south, capacity: 500, q: 0}
demands: {north: 70, south: 30}
"""
RUN = "adequacy n.yaml --profile p.csv"


def test_with_no_profile_there_is_one_period(netrel):
    (row,) = netrel("adequacy n.yaml", n_yaml=PLANT).rows
    assert (row["periods"], row["status"], row["method"]) == ("1", "exact", "convolution")
    assert [float(row["lole"]), float(row["unserved"])] == close([0.19, 0.18 * 40 + 0.01 * 100])


@pytest.mark.parametrize(
    "profile",
    [
        "hour,factor\n1,0.6\n2,1\n3,0.6\n",
        "factor\n0.6\n1\n0.6\n",
        "Load in 2026\n\nStunde;Factor\n1;0,6\n2;1,0\n3;0,600\n",
        "when,load factor\n2026-01-01 00:00,60%\n2026-01-01 01:00,100 %\n2026-01-01 02:00,60%\n",
        "Day\tHour\tFactor (%)\n1\t1\t60\n1\t2\t100\n1\t3\t60\n",
        "hour,factor\nh,%\n1,60\n2,100\n3,60\n",
        ",south (MW),north (MW)\n0,18,42\n1,30,70\n2,0,60\n",
    ],
)
def test_profiles_as_users_save_them_and_a_tie_is_no_loss(netrel, profile):
    run = netrel(f"{RUN} --by-period", n_yaml=PLANT, p_csv=profile)
    assert run.column("load") == [60, 100, 60]
    assert run.column("lolp") == close([0.01, 0.19, 0.01])
    assert netrel(RUN).column("unserved") == close([sum(run.column("shortfall"))])


def test_a_workbook_gives_its_percentages(netrel, folder):
    book = openpyxl.Workbook()
    for row in (["Winter"], ["period", "factor"], ["night", 0.6], ["day", 1]):
        book.active.append(row)
    book.active["B3"].number_format = "0%"
    book.save(folder / "p.xlsx")
    run = netrel("adequacy n.yaml --profile p.xlsx --by-period", n_yaml=PLANT)
    assert (run.column("period", str), run.column("load")) == (["night", "day"], [60, 100])


def test_numbered_nodes_head_their_columns(netrel):
    network = PLANT.replace("north", "'1'").replace("south", "'2'")
    assert netrel(f"{RUN} --by-period", n_yaml=network, p_csv="hour,1,2\n1,1,2\n2,70,2\n").column("load") == [3, 72]
    assert netrel(f"{RUN} --by-period", p_csv="1,2\n1,2\n70,2\n").column("load") == [3, 72]


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        ("hour,factor\n1,0.5\n2,\n", ["p.csv, line 3", "missing"]),
        ("hour,north,south\n1,5,-2\n", ["p.csv, line 2", "'south'", "negative"]),
        ("Loads\nhour,nrth,south\n1,5,2\n", ["p.csv, line 2", "'nrth' names no node", "'north'"]),
        ("hour,load\n1,5\n", ["line 1", "'load' names no node"]),
        ("hour,factor,north\n1,1,1\n", ["line 1", "beside"]),
        ("hour,north (kW),south (MW)\n1,1,1\n", ["different units"]),
        ("hour,north,south\n1,50%,1\n", ["line 2", "percentage"]),
        ("hour,factor\n1,1\nTotal,1\n", ["line 3", "no period"]),
        ("hour,factor\n", ["no periods"]),
        ("0.5\n0.6\n", ["needs a header"]),
    ],
)
def test_a_bad_profile_is_refused_with_its_line(netrel, profile, words):
    netrel(RUN, n_yaml=PLANT, p_csv=profile).refused(*words)


@pytest.mark.parametrize(
    ("profile", "warning"),
    [
        ("hour,north\n1,70\n", "'south' has no column"),
        ("hour,factor\n1,85\n", "for percentages"),
        ("time,factor\n2026-01-01 00:00,1\n2026-01-01 00:15,1\n", "0.25 h apart"),
        ("factor\n1\n\n1\n", "line 3: this line has no value"),
    ],
)
def test_what_may_be_a_mistake_earns_a_warning(netrel, profile, warning):
    run = netrel(RUN, n_yaml=PLANT, p_csv=profile)
    assert run.status == 0
    assert warning in run.err


def test_supplies_that_never_fail_earn_a_warning(netrel):
    run = netrel("adequacy n.yaml", n_yaml=PLANT.replace(", q: 0.1", ""))
    assert (run.column("lole"), "--supply-q" in run.err) == ([0], True)


def test_a_sink_with_one_demand_agrees_with_reliability(netrel):
    for question in ("@bai-bridge.yaml --demand 3", "@cost239.yaml --demand 3 --sink Milan --sink Berlin"):
        expected = netrel(f"reliability {question}").column("unreliability")
        assert netrel(f"adequacy {question}").column("lole") == close(expected, rel=1e-8)
    netrel("adequacy @bai-bridge.yaml --demand 1,2").refused("one demand")
    netrel("adequacy @bridge.txt --terminals s,t --link-p 0.9").refused("flow from sources")
    netrel("adequacy @bridge.txt --source s --link-p 0.9").refused("nothing is demanded")


def test_long_decimals_are_exact_unless_they_come_too_close_to_a_tie(netrel):
    run = netrel(RUN, n_yaml=PLANT, p_csv=f"factor\n0.6\n0.{'61' * 20}\n")
    assert (run.column("lole"), run.column("status", str)) == (close([0.2]), ["exact"])
    run = netrel(RUN, p_csv=f"factor\n0.6{'0' * 30}1\n")
    assert run.column("lole_low") + run.column("lole_high") == close([0.01, 0.19])
    assert "too close to tell from a tie" in run.err
    run = netrel(f"{RUN} --method mc")
    assert run.column("lole_low")[0] < 0.011 < 0.18 < run.column("lole_high")[0]
    assert "too close to tell from a tie" in run.err
    netrel(f"{RUN} --exact").refused("tie", status=3)


def test_no_load_and_too_much_load(netrel):
    for method in ("auto", "sweep", "mc"):
        assert netrel(f"{RUN} --method {method}", n_yaml=PLANT, p_csv="factor\n0\n").column("lole") == [0]
        run = netrel(f"{RUN} --method {method}", p_csv="factor\n2\n")
        assert run.column("lole") == close([1])
        assert "every period falls short" in run.err


def test_the_reliability_test_system_at_its_peak(netrel):
    run = netrel("adequacy @rts79.yaml")
    assert run.column("lole_low")[0] <= 0.08464678564095113 <= run.column("lole_high")[0]  # by the sweep on a chain
    assert run.column("unserved_low") == close(run.column("unserved_high"), rel=1e-7)


def test_sweeps_and_samples_agree_over_a_day(netrel):
    line = "adequacy @rts79.yaml --profile @winter-day.csv"
    swept = netrel(f"{line} --method sweep --rel-error 1e-4")
    sampled = netrel(f"{line} --method mc --jobs 2")
    for column in ("lole", "unserved"):
        assert swept.column(f"{column}_low") == close(swept.column(f"{column}_high"), rel=1e-4)
        assert sampled.column(column) == close(swept.column(column), rel=0.04)
    assert netrel(f"{line} --method mc --jobs 1").out == sampled.out
    by_period = json.loads(netrel(f"{line} --method mc --by-period --format json").out)
    assert sum(row["lolp"] for row in by_period["rows"]) == close(by_period["meta"]["summary"]["lole"])


def test_the_report_shows_risk_over_time_and_against_load(netrel):
    page = netrel("report n.yaml --profile p.csv", n_yaml=PLANT, p_csv="period,factor\n<b>day,1\nnight,0.5\n").out
    for text in ("Risk over the periods", "Risk against the load", "&lt;b&gt;day", "Kirchhoff"):
        assert text in page
