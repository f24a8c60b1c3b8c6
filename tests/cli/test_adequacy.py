import json

import openpyxl
import pytest

from netrel_cli.algorithms.sweep.driver.budgets import Budget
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


#: The cases of PRAS's own tests. In the first, g3 never fails and varies.
ONE_REGION = {"g0": (10, 0.1), "g1": (10, 0.1), "g2": (10, 0.1), "g3": (8, 0)}
ONE_REGIONS_HOURS = "hour,R,g3\n1,25,5\n2,28,6\n3,27,7\n4,24,8\n"
THREE_REGIONS = """
links: [{from: A, to: B, q: 0, capacity: 8}, {from: A, to: C, q: 0, capacity: 8}, {from: B, to: C, q: 0, capacity: 8}]
supplies:
  - {id: g0, node: A, q: 0.1, capacity: 10}
  - {id: g1, node: A, q: 0, capacity: 4}
  - {id: g2, node: B, q: 0.1, capacity: 10}
  - {id: g3, node: B, q: 0.1, capacity: 10}
  - {id: g4, node: B, q: 0, capacity: 6}
  - {id: g5, node: C, q: 0.1, capacity: 15}
  - {id: g6, node: C, q: 0.1, capacity: 25}
  - {id: g7, node: C, q: 0, capacity: 2}
"""
THREE_REGIONS_HOURS = """hour,A,B,C,g1,g4,g5,g6,g7
1,19,20,22,4,6,10,20,2
2,20,21,21,3,5,10,20,1
3,21,21,23,2,3,15,25,2
4,20,22,22,3,4,10,20,1
"""
TRIANGLE = """
links:
  - {id: short, from: g, to: c, capacity: 50, reactance: 0.1, p: 1}
  - {from: g, to: m, capacity: 100, reactance: 0.1, p: 1}
  - {from: m, to: c, capacity: 100, reactance: 0.1, p: 1}
supplies: [{id: u, node: g, capacity: 200, p: 1}]
demands: {c: 90}
"""
AREAS = """
nodes: {1: {attributes: {area: 1, owner: x}}, 2: {attributes: {area: 1}}, 3: {attributes: {area: 2, owner: y}}}
links: [{from: 1, to: 2, q: 0, capacity: 6}, {from: 1, to: 3, q: 0, capacity: 50}]
supplies: [{id: wind, node: 1, capacity: 100, q: 0}]
demands: {1: 1, 2: 3, 3: 5}
"""


def one_region(**more):
    units = [{"id": name, "node": "R", "capacity": size, "q": q} for name, (size, q) in (ONE_REGION | more).items()]
    return json.dumps({"supplies": units, "demands": {"R": 28}})


@pytest.mark.parametrize(
    ("network", "hours", "lole", "unserved", "method"),
    [
        (one_region(), ONE_REGIONS_HOURS, 0.355, 1.59, "convolution"),
        (THREE_REGIONS, THREE_REGIONS_HOURS, 1.3756, 12.12885, "states"),
    ],
)
def test_the_published_cases_of_pras(netrel, network, hours, lole, unserved, method):
    run = netrel("adequacy n.yaml --profile p.csv", n_yaml=network, p_csv=hours)
    assert run.column("lole") + run.column("unserved") == close([lole, unserved])
    assert (run.rows[0]["status"], run.rows[0]["method"], run.err) == ("exact", method, "")


def test_the_credit_of_a_new_unit(netrel):
    line, files = "adequacy n.yaml --profile p.csv --credit new", {"n_yaml": one_region(new=(10, 0.1))}
    run = netrel(line, p_csv=ONE_REGIONS_HOURS, **files)
    assert (run.column("capacity"), run.column("credit"), run.err) == ([10], close([7.373804971319219]), "")
    assert netrel(f"{line} --credit g3").column("capacity") == [18]
    sampled = netrel(f"{line} --method mc")
    assert (sampled.column("credit"), sampled.rows[0]["status"]) == (close([7.37], rel=0.05), "estimate")
    assert "95% interval of 7." in sampled.err
    netrel(f"{line}t").refused("no supply 'newt'", "'new'")
    netrel(f"{line} --by-period").refused("one of them")


def test_a_supply_beside_a_scarce_load_is_worth_more_than_itself(netrel):
    links = [{"from": "grid", "to": "island", "capacity": 1, "q": 0}]
    supplies = [{"id": "ample", "node": "grid"}, {"id": "new", "node": "island", "capacity": 1, "q": 0}]
    network = json.dumps({"links": links, "supplies": supplies, "demands": {"grid": 98, "island": 2}})
    assert netrel("adequacy n.json --credit new", n_json=network).column("credit") == close([50])


@pytest.mark.parametrize("column", ["g3\n1,4", "g3 (MW)\n1,4", "g3\n1,50%", "g3 (%)\n1,50", "g3 (pu)\n1,0.5"])
def test_the_ways_to_give_a_supplys_capacity(netrel, column):
    expected = netrel("adequacy m.json", m_json=one_region(g3=(4, 0))).column("unserved")
    assert (
        netrel("adequacy n.json --profile p.csv", n_json=one_region(), p_csv=f"factor,{column}").column("unserved")
        == expected
    )


@pytest.mark.parametrize(("name", "heading"), [("H", "H"), ("R", "R (pu)")])
def test_a_supply_may_be_named_like_a_period_or_a_node(netrel, name, heading):
    run = netrel("adequacy n.json --profile p.csv", n_json=one_region(**{name: (9, 0)}), p_csv=f"factor,{heading}\n1,0")
    assert run.column("unserved") == close(netrel("adequacy m.json", m_json=one_region()).column("unserved"))


def test_a_regions_load_is_shared_as_its_demands_are(netrel):
    line = "adequacy n.yaml --profile p.csv --by-period"
    run = netrel(f"{line} --column profile.region=area", n_yaml=AREAS, p_csv="hour,1,2\n1,8,1\n2,12,60\n")
    assert (run.column("load"), run.column("shortfall"), run.err) == ([9, 72], [0, 13], "")
    assert "if they are regions, pass --column profile.region=area" in netrel(line).err
    named = netrel(line, n_yaml=AREAS.replace("area: ", "area: R"), p_csv="hour,R1,R2\n1,8,1\n2,12,60\n")
    assert (named.rows, "values of the nodes' 'area'" in named.err) == (run.rows, True)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("hour,x,y\n1,1,1\n", "", ("line 1", "--column profile.region=owner")),
        ("hour,1\n1,1\n", "--column profile.region=zone", ("no node has the attribute 'zone'",)),
        ("hour,x,1\n1,1,1\n", "--column profile.region=owner", ("so has its region",)),
        ("factor,wind\n1,50%\n1,30\n", "", ("line 3", "percentage in other periods")),
        ("factor,wind (MW)\n1,50%\n1,30\n", "", ("line 3", "percentage in other periods")),
        ("factor,wind\n1,-3\n", "", ("line 2", "the capacity of 'wind'")),
        ("hour,1 (MW),wind (kW)\n1,1,1\n", "", ("different units",)),
    ],
)
def test_bad_regions_and_supplies(netrel, table, options, words):
    netrel(f"adequacy n.yaml --profile p.csv {options}", n_yaml=AREAS, p_csv=table).refused(*words)


def test_shares_that_pass_for_capacities_earn_a_warning(netrel):
    assert "`wind (pu)`" in netrel("adequacy n.yaml --profile p.csv", n_yaml=AREAS, p_csv="hour,wind\n1,0.4\n").err


def test_power_follows_the_reactances_only_when_asked(netrel):
    """Two thirds take the short line, which is full at 75."""
    assert netrel("adequacy n.yaml --power-flow dc", n_yaml=TRIANGLE).column("unserved") == close([15])
    assert (netrel("adequacy n.yaml").column("unserved"), netrel("adequacy n.yaml").err) == ([0], "")
    tables = [netrel(f"adequacy n.yaml --format table {more}").out for more in ("", "--power-flow transport")]
    assert ["too kind" in table for table in tables] == [True, False]
    steered = TRIANGLE.replace("50, reactance: 0.1", "50, controllable: true")
    assert netrel("adequacy n.yaml --power-flow dc", n_yaml=steered).column("unserved") == [0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("50, reactance: 0.1", "50", ("line 3", "'short'", "reactance")),
        ("50, reactance: 0.1", "50, reactance: low", ("line 3", "must be a number")),
        ("demands:", "nodes: {m: {capacity: 5}}\ndemands:", ("'m' limits what passes it",)),
    ],
)
def test_what_dc_flow_refuses(netrel, old, new, words):
    netrel("adequacy n.yaml --power-flow dc", n_yaml=TRIANGLE.replace(old, new)).refused(*words)


def test_reactances_from_tables_and_cases_survive_convert(netrel):
    table = "from,to,R,X,capacity,q,tap\ng,c,0,0.1,50,0,1\ng,m,0,0.1,100,0,1\nm,c,0,0.1,100,0,1\n"
    question = "--source g --sink c --demand 90 --power-flow dc"
    run = netrel(f"adequacy n.csv {question}", n_csv=table)
    assert (run.column("unserved"), "sets aside the link column 'tap'" in run.err) == (close([15]), True)
    case = """mpc.bus = [1 3 0; 2 1 0; 3 1 90];
    mpc.gen = [1 0 0 0 0 1 100 1 200];
    mpc.branch = [1 3 0 0.05 0 50 0 0 2 0 1; 1 2 0 0.3 0 100 0 0 0 5 1; 2 3 0 -0.1 0 100 0 0 0 0 1];
    """
    run = netrel("adequacy n.m --link-q 0 --power-flow dc", n_m=case)
    assert (run.column("unserved"), "line 3: the DC power flow sets aside the phase shifts" in run.err) == (
        close([15]),
        True,
    )
    for name in ("c.yaml", "c.json", "c.csv", "c.graphml"):
        assert netrel(f"convert n.m --link-q 0 -o {name}").status == 0
        run = netrel(f"adequacy {name} --source 1 --sink 3 --demand 90 --power-flow dc")
        assert run.column("unserved") == close([15])


def test_the_report_says_where_the_load_is_lost(netrel):
    page = netrel("report n.yaml --power-flow dc", n_yaml=TRIANGLE).out
    assert 'data-find="node c">c</a></td><td>100%</td><td>15</td>' in page
    assert 'data-find="link short">short</a></td><td>g — c</td><td>100%</td>' in page
    assert "the same share of itself" in page
    netrel("report n.yaml --power-flow dc --service").refused("different reports")


def test_a_sweep_of_too_many_periods_says_at_once_what_would_help(netrel, monkeypatch):
    monkeypatch.setattr("netrel_cli.algorithms.sweep.driver.budgets.ADEQUACY", Budget(0, 1e5))
    run = netrel("adequacy @rts79.yaml --profile @winter-day.csv --method sweep")
    assert "--rel-error 0.01 goes on" in run.err.splitlines()[0]
