"""What a file says is used, or else named: in EPANET and MATPOWER models, tables and profiles."""

import json

import pytest

from tests.closeness import close
from tests.formats.networks.examples import MATPOWER

WATER = """[JUNCTIONS]
A 0 6
B 0 4 big
[RESERVOIRS]
R 10
[PIPES]
p1 R A 1000 200 100
p2 A B 1000 200 100
"""
PLANT = "supplies: [{id: g, node: a, capacity: 50, q: 0.1}]\ndemands: {a: 60}\n"


def served(netrel, more, options=""):
    return netrel(f"service n.inp --link-q 0.1 --sink B {options}", n_inp=WATER + more)


def test_closed_pipes_can_be_left_out(netrel):
    spare = "p3 R B 1000 200 100\n[STATUS]\np3 Closed\n"
    assert "in_service=status=open" in served(netrel, spare).err
    assert served(netrel, spare, "--column in_service=status=open").column("reliability") == close([0.81])
    assert served(netrel, spare, "--column ignore=status").err == served(netrel, "").err == ""


@pytest.mark.parametrize(
    ("more", "reliability"), [("V 30", 0.81), ("V Open", 0.891), ("V Open\n[CONTROLS]\nLINK V 30 AT TIME 2", 0.81)]
)
def test_a_valve_that_is_held_open_is_two_way(netrel, more, reliability):
    assert served(netrel, f"[VALVES]\nV B A 200 PRV 30\n[STATUS]\n{more}").column("reliability") == close([reliability])


def test_patterns_that_move_the_demand(netrel):
    assert "nodes.weight=mean_demand" in served(netrel, "[PATTERNS]\nbig 10 30").err
    assert "turn the flow at 'B' round" in served(netrel, "[PATTERNS]\nbig -1").err
    run = served(netrel, "[PATTERNS]\nbig 10 30", "--column nodes.weight=mean_demand")
    assert (run.column("weight"), run.err) == ([80], "")
    netrel("service n.inp --link-q 0.1 --summary --sink R").refused("--nodes", "weight")


def test_what_epanet_accepts_loads_and_what_it_does_not_know_is_named(netrel):
    comment = "; 配水管\n".encode("shift_jis")
    run = netrel("info n.inp", n_inp=comment + WATER.encode() + comment + b"[COORDINATES]\nA x y\nB 1\n[DEMANDS]\nR 0")
    assert (run.column("links"), run.err) == ([2], "")
    assert "n.inp, line 9: the section '[PMUPS]' is not known" in served(netrel, "[PMUPS]\nU R B POWER 5").err


@pytest.mark.parametrize(
    ("code", "demand"),
    [
        ("mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD QD]) / 1e3;", 0.0505),
        ("pf = 0.8; mpc.bus(:, PD) = pf .* mpc.bus(:, PD) / 2;", 20.2),
        ("mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(0.8));", 50.5),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) ^ 2;", None),
        ("mpc.bus(2, 3) = mpc.bus(2, 3) * 2;", None),
        ("if big\n mpc.bus(:, 3) = mpc.bus(:, 3) * 2;\nend", None),
        ("k = 2; k = rand(); mpc.bus(:, 3) = mpc.bus(:, 3) * k;", None),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) * 9^9^9;", None),
    ],
)
def test_plain_scaling_is_applied_and_other_code_is_named(netrel, code, demand):
    run = netrel("info n.m --details", n_m=MATPOWER + code)
    assert (run.column("total_demand"), "code changes" in run.err) == (close([demand or 50.5]), demand is None)


@pytest.mark.parametrize("cell", ["81/2", "81 / 2", "41 - 0.5", "( 1 + 80 )* 2^-1", "sqrt(1640.25)", "(41 -0.5)"])
def test_arithmetic_in_a_cell(netrel, cell):
    assert netrel("info n.m --details", n_m=MATPOWER.replace("40.5", cell)).column("total_demand") == [50.5]


def grid(loads="30 30", units="100 100", limits="-10 100", more_units=""):
    buses = "".join(f"{bus} 1 {load};" for bus, load in enumerate(loads.split(), 1))
    generators = "".join(f"{bus} 0 0 0 0 1 100 1 {size} 0;" for bus, size in enumerate(units.split(), 1))
    dc_line = f"1 2 1 0 0 0 0 1 1 {limits}"
    return f"mpc.bus = [{buses}];\nmpc.gen = [{generators}{more_units}];\nmpc.branch = [];\nmpc.dcline = [{dc_line}];\n"


@pytest.mark.parametrize(
    ("limits", "there", "back"), [("-10 100", 100, 10), ("-100 10", 10, 100), ("5 20", 20, 0), ("-20 0", 0, 20)]
)
def test_a_dc_line_has_a_limit_for_each_direction_and_fails_as_one(netrel, limits, there, back):
    assert netrel("convert n.m -o n.yaml", n_m=grid(limits=limits)).status == 0
    for name, (source, sink, most) in [
        (name, way) for name in ("n.m", "n.yaml") for way in ((1, 2, there), (2, 1, back))
    ]:
        run = netrel(
            f"reliability {name} --source {source} --sink {sink} --demand {most or 1},{most + 0.5} --link-q 0.1"
        )
        assert sorted(run.column("reliability")) == close([0, 0.9 * bool(most)])
    assert len(netrel("states n.m --link-q 0.1").rows) == 2


def test_thirds_stay_exact_and_dispatchable_loads_are_named(netrel):
    ask = "adequacy n.m --supply-q 0.1 --link-q 0"
    assert netrel(ask, n_m=grid("100/3 50/3", "50", "-50/3 50/3")).column("lole") == close([0.1])
    assert "dispatchable" in netrel(ask, n_m=grid(more_units="2 0 0 0 0 1 100 1 0 -60")).err


@pytest.mark.parametrize(
    ("profile", "lole", "unserved"),
    [
        ("weight,factor\n3000,1\n5760,0.5\n", 3576, 3000 * 15 + 5760 * 3),
        ("a,hours,remarks\n60,3000,cold\n30,5760,\n", 3576, 3000 * 15 + 5760 * 3),
        ("factor;duration (min);who said so\n1;30;Ann\n0,5;1,5 h;Bo\n", 0.65, 0.5 * 15 + 1.5 * 3),
        ("hours,factor\n1,1\n2,0.5\n", 1.1, 18),
        ("Hours,factor,event\n4001.0,1,2nd peak\n4002.0,0.5,\n", 1.1, 18),
        ("hours_per_year,factor\n10,1\n30,0.5\n", 13, 240),
        ("Duration (days/yr),factor\n1,1\n2,0.5\n", 28.8, 504),
        ("weight,factor\n25%,1\n75%,0.5\n", 0.325, 6),
    ],
)
@pytest.mark.parametrize("method", ["auto", "sweep", "mc"])
def test_a_profiles_periods_can_be_weighed(netrel, profile, lole, unserved, method):
    run = netrel(f"adequacy n.yaml --profile p.csv --method {method}", n_yaml=PLANT, p_csv=profile)
    expected = close([2, lole, unserved], rel=0.05 if method == "mc" else None)
    assert ([run.column(name)[0] for name in ("periods", "lole", "unserved")], run.err) == (expected, "")


@pytest.mark.parametrize(
    ("heading", "stamps", "words"),
    [
        ("time", "01/01/2024 23:30|02/01/2024 00:00|02/01/2024 00:30", "0.5 h apart"),
        ("time", "2024-01-01|2024-01-02|2024-01-03", "24 h apart"),
        ("day", "1.1.2024|2.1.2024|3.1.2024", "days or more apart"),
        ("month", "Jan|Feb|Mar", "days or more apart"),
        ("time", "202401010015|202401010030|202401010045", "0.25 h apart"),
        ("time", "1704067200|1704068100|1704069000", "0.25 h apart"),
        ("count", "100|3000|5660", "head it `weight`"),
        ("hour", "0|0.25|0.5", "0.25 h apart"),
        ("count", "300|20|4000", "head it `weight`"),
        ("time", "1/1/2024 11:00 AM|1/1/2024 12:00 PM|1/1/2024 1:00 PM|1/1/2024 2:00 PM", ""),
        ("hour", "23|24|1|2", ""),
    ],
)
def test_periods_that_are_not_hours_are_noticed(netrel, heading, stamps, words):
    profile = f"{heading},factor\n" + "".join(f"{stamp},0.5\n" for stamp in stamps.split("|"))
    warnings = netrel("adequacy n.yaml --profile p.csv", n_yaml=PLANT, p_csv=profile).err
    assert (words in warnings, bool(warnings)) == (True, bool(words))


def test_only_an_unused_column_that_is_plainly_ours_earns_a_warning_and_info_lists_all(netrel):
    links = "from,to,weibull_location,owner,MTTR source\ns,t,500,city,handbook\n"
    run = netrel("info n.csv --format json", n_csv=links)
    assert (run.err.count("warning"), "'weibull_location' is not used" in run.err) == (1, True)
    assert json.loads(run.out)["meta"]["unused"][1] == "the link column 'owner'"
    assert "not used: the link column 'owner'" in netrel("info n.csv --details").err
    assert netrel("info n.csv --column ignore=weibull_location").err == ""


def test_distributions_from_a_table_of_rates(netrel):
    ask = "reliability n.csv --terminals s,t --link-rate 1 --link-mttr 8766 --distributions d.csv"
    table = "id;failure_rate;MTTR (y)\ne1;0,25;\ne2;;3\n"
    assert netrel(ask, n_csv="from,to\ns,m\nm,t\n", d_csv=table).column("reliability") == close([0.8 * 0.25])
    netrel(ask, d_csv="id,q\ne1,0.1\ne1,0.2\n").refused("d.csv, line 3", "line 2 already")
    netrel(ask, d_csv="id,q\ne3,0.1\n").refused("d.csv, line 2", "'e3'")


@pytest.mark.parametrize("ends", ["u,v", "bus0,bus1", "start_node_name,end_node_name"])
def test_a_layers_table_has_its_ends_and_check_valves_too(netrel, ends):
    table = f"name,{ends},check_valve\nP1,R,A,False\nP2,A,R,True\n"
    assert netrel("service n.csv --source R --sink A --link-q 0.1", n_csv=table).column("reliability") == close([0.9])


@pytest.mark.parametrize(
    "table",
    [
        "from,to,capacity,p\ns,t,1,0.2\ns,t,2,0.3\ns,t,3,0.5\n",
        "from,to,capacity,probability\ns,t,0,0.2\ns,t,1,0.8\n",
        "from,to,p0,p1\ns,t,0.2,0.8\n",
    ],
)
def test_states_in_rows_or_columns_of_their_own_are_named(netrel, table):
    assert "a multistate link has one row" in netrel("mps n.csv --source s --sink t", n_csv=table).err


def test_parallel_links_of_different_capacities_are_no_states(netrel):
    assert not netrel("mps n.csv --source s --sink t", n_csv="from,to,capacity,p\ns,t,1,0.5\ns,t,2,0.5\n").err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("arcs: []", "did you mean 'links'?"),
        ("links: [{from: s, to: t, probability: 0.9}]", "did you mean 'p' or 'states'?"),
        ("links: [{from: s, to: t, capacity: [0, 1]}]", "several go under states"),
        ("links: [{from: s, to: t, states: {0:0.1, 1:0.9}}]", "a space after each colon"),
    ],
)
def test_first_mistakes_in_yaml_point_the_right_way(netrel, text, words):
    netrel("info n.yaml", n_yaml=f"source: s\n{text}").refused(words)


def test_a_column_of_the_nodes_is_taken_from_their_table_or_else_from_the_network(netrel):
    line = "service --link-q 0.1 --summary --column nodes.weight="
    assert netrel("convert @millbrook.inp -o n.yaml").status == 0
    assert netrel(f"{line}mean_demand n.yaml").rows == netrel(f"{line}mean_demand @millbrook.inp").rows
    netrel(f"{line}mean n.yaml").refused("no node has the attribute 'mean'")
    table = {"c_csv": "id,people\nFarm,1000\n"}
    assert netrel(f"{line}people @millbrook.inp --nodes c.csv", **table).column("weight") == [1040]
    assert "not used: 'people'" in netrel("info @millbrook.inp --nodes c.csv").err
    assert "no weight" in netrel("info @rts79.yaml --nodes c.csv", c_csv="bus,customers\n1,5\n").err
