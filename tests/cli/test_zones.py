import json

import pytest

from tests.closeness import close

RING = """id,from,to,mttf,mttr,breaker,switch,normally_open,switching_time
a,sub,n1,9000,5,from,,,
b,n1,n2,4000,5,,from,,30 min
d,sub,n3,7000,5,from,,,
tie,n3,n2,20000,5,,,to,2
"""
PIPES = "id,from,to,q\na,well,n1,0.1\nb,n1,n2,0.2\nc,n2,n3,0.3\n"
MILLBROOK = "@millbrook.inp --valves @millbrook-valves.csv --link-rate-per-km 0.2 --link-mttr 10"


def test_rbts_has_its_published_indices(netrel):
    run = netrel("service @rbts-bus2.yaml --frequency --unserved --summary")
    (row,) = run.rows
    assert [float(row[key]) for key in ("saifi", "saidi", "caidi", "unserved")] == close(
        [0.248, 3.61, 14.55, 37.746], rel=0.003
    )
    assert (row["status"], row["unreliability_low"], row["unreliability_high"], run.err) == ("first-order", "", "", "")
    assert netrel("service @rbts-bus2.yaml --frequency --summary --ignore-devices").column("saifi") == close(
        [0.061], rel=0.01
    )


def test_first_order_figures_are_required_at_their_value_and_are_not_exact(netrel):
    assert netrel("service n.csv --source sub --require 0.99", n_csv=RING).status == 0
    run = netrel("service n.csv --source sub --require 0.9999")
    assert run.status == 1
    assert "the reliability of n2 is 0.99" in run.err
    netrel("service n.csv --source sub --exact").refused("first-order", status=3)
    assert (
        json.loads(netrel("importance n.csv --source sub --service --format json").out)["meta"]["status"]
        == "first-order"
    )


def test_zones_lists_the_worst_first_with_what_to_close(netrel):
    rows = netrel("zones n.csv --source well --valves v.csv", n_csv=PIPES, v_csv="link,node\na,well\nc,n2\n").rows
    assert [list(row.values()) for row in rows] == [
        ["1", "", "well", "a@well", "0", "1", "3"],
        ["2", "a|b", "n1|n2", "a@well|c@n2", "", "2", "1"],
        ["3", "c", "n3", "c@n2", "", "1", "0"],
    ]
    rates = netrel("zones n.csv --source well --valves v.csv --link-rate 2")
    assert (rates.column("links", str), rates.column("failure_rate")) == (["a|b", "c", ""], [4, 2, 0])
    assert "each link and node is a zone alone" in netrel("zones n.csv").err


def test_zones_on_a_map(netrel):
    features = json.loads(netrel(f"zones {MILLBROOK} --format geojson").out)["features"]
    assert {feature["geometry"]["type"] for feature in features} == {"MultiLineString", "Point"}
    assert sum(len(each["geometry"]["coordinates"]) for each in features if each["properties"]["links"]) == 17


def test_unserved_needs_demands(netrel):
    netrel("service n.csv --source well --unserved", n_csv=PIPES).refused("needs the nodes' demands")
    run = netrel("service n.csv --source well --unserved --nodes d.csv", d_csv="id,demand,customers\nn1,3,7\n")
    assert run.column("unserved") == close([0, 3 * 876.6, 0, 0])
    (row,) = netrel(f"service {MILLBROOK} --unserved --summary").rows
    assert float(row["unserved"]) == close(8766 * float(row["weight"]) * float(row["unreliability"]))


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        ({"v_csv": "link,node\na,well\nb,n3\n"}, "--valves v.csv", ["v.csv, line 3", "'n3'", "joins 'n1' and 'n2'"]),
        ({"v_csv": "link,node\nbb,n1\n"}, "--valves v.csv", ["v.csv, line 2", "did you mean 'b'"]),
        ({"v_csv": "link,node\n"}, "--valves v.csv", ["lists no valves"]),
        ({"v_csv": "link,node,switching_time\nb,n1,1\nb,n2,2\n"}, "--valves v.csv", ["line 3", "share one"]),
        ({}, "--valve-links V*", ["no link's id or type matches 'V*'"]),
        ({}, "--switching-time soon", ["--switching-time"]),
        ({"n_csv": RING.replace("30 min", "")}, "--source sub", ["n.csv, line 3", "'b' has no switching time"]),
        ({"n_csv": RING.replace("30 min", "slow")}, "--source sub", ["n.csv, line 3", "switching_time"]),
        ({"n_csv": RING}, "--source sub --link-q 0.1 --link-mttr 0", ["line 2", "switching needs its mttr"]),
    ],
)
def test_bad_devices_are_named(netrel, files, options, words):
    source = "" if "--source" in options else "--source well"
    netrel(f"service n.csv {source} {options}", **{"n_csv": PIPES} | files).refused(*words)


def test_a_time_is_needed_only_by_service(netrel):
    assert netrel("reliability n.csv --source sub --sink n2", n_csv=RING.replace("30 min", "slow")).status == 0
    netrel("service n.csv --source sub", n_csv=RING)
    stated = netrel("service n.csv --source sub").out
    assert netrel("service n.csv --source sub --switching-time 0.5", n_csv=RING.replace("30 min", "")).out == stated


def test_doubtful_zones_earn_warnings(netrel):
    run = netrel("service n.csv --source well --valve-links e", n_csv=PIPES + "d,n3,n4,0.1\ne,n4,n5,0.1\n")
    assert "n.csv, line 2: one zone holds 4 of the 5 links" in run.err
    assert "the source at 'well', so a fault in a link such as 'a'" in run.err
    run = netrel("service n.csv --source sub", n_csv=RING + "spur,n2,farm,9000,5,,,from,1\n")
    assert "only an open tie leads to 'farm'" in run.err
    assert netrel("service n.csv --source sub", n_csv=RING).err == ""


@pytest.mark.parametrize(
    "command", ["dmps", "dmcs", "tsig", "signature", "signature --survival", "reliability --method ssd"]
)
def test_a_command_that_cannot_honour_devices_says_so(netrel, command):
    netrel(f"{command} n.csv --source sub --sink n2", n_csv=RING).refused("n.csv, line 2", "--ignore-devices")
    assert netrel(f"{command} n.csv --source sub --sink n2 --ignore-devices").rows


def test_paths_are_routes_and_say_so(netrel):
    run = netrel("mps n.csv --source sub --sink n2", n_csv=RING)
    assert sorted(run.column("links", str)) == ["a|b", "d|tie"]
    assert "mps takes no account of devices" in run.err


def test_cuts_of_one_kind_keep_their_zones(netrel):
    line = "mcs n.csv --source well --sink n1 --valve-links a --failing"
    assert netrel(f"{line} links", n_csv=PIPES).column("components", str) == ["a", "b", "c"]
    assert netrel(f"{line} nodes").column("components", str) == ["n2", "n3"]


def test_only_tables_and_reports_say_that_links_fail_alone(netrel):
    line, note = "n.csv --source well --link-mttr 5", "Each link is taken to fail alone"
    run = netrel(f"service {line} --frequency --format table", n_csv=PIPES)
    assert (run.out.count(note), run.err) == (1, "")
    assert note in netrel(f"report {line}").out
    for other in (
        "--frequency",
        "--frequency --format json",
        "--format table",
        "--frequency --format table --valve-links a",
    ):
        assert note not in netrel(f"service {line} {other}").out


@pytest.mark.parametrize(
    "line",
    [
        f"{MILLBROOK} --add valve=2 --budget 8,4",
        f"{MILLBROOK} --add valve=30 --candidates @millbrook-upgrades.csv --budget 130",
        "@millbrook.inp --link-rate-per-km 0.2 --link-mttr 10 --candidates @millbrook-upgrades.csv --budget 130",
        "n.csv --source sub --switching-time 1 --add breaker=1 --add switch=0.25 --budget 1.5",
        "n.csv --source sub --candidates c.csv --budget 2",
    ],
)
def test_a_saved_network_has_the_figure_of_the_last_budget(netrel, line):
    junction = "id,cost,from,to,mttf,mttr,breaker\nx,1,sub,new,9000,5,from\ny,1,new,n2,9000,5,to\n"
    *_, row = netrel(f"upgrade {line} --service --save better.yaml", n_csv=RING, c_csv=junction).rows
    (summary,) = netrel("service better.yaml --summary").rows
    assert row["upgrades"]
    assert (float(row["unreliability"]), row["status"]) == (close(float(summary["unreliability"])), summary["status"])
    assert (row["optimal"], row["floor"]) == ("true", row["unreliability"])


def test_added_devices_are_named_by_their_ends(netrel):
    (row,) = netrel("upgrade n.csv --source well --valve-links a --sink n1 --add valve=3 --budget 4", n_csv=PIPES).rows
    assert (row["upgrades"], row["cost"], float(row["unreliability"])) == ("valve b@n1", "3", close(0.1))


def test_a_first_device_is_never_an_upgrade_on_links_that_fail_alone(netrel):
    reline = "id,cost,component,q\nreline,1,a,0.01\n"
    run = netrel(
        "upgrade n.csv --source well --service --add valve=1 --candidates c.csv --budget 2", n_csv=PIPES, c_csv=reline
    )
    assert (run.column("upgrades", str), run.column("optimal", str)) == (["reline"], ["true"])
    assert "the network has no devices" in run.err


@pytest.mark.parametrize(
    ("options", "candidates", "words"),
    [
        ("", "", ["--candidates, or --add"]),
        ("--add vlave=1", "", ["did you mean 'valve'"]),
        ("--add valve", "", ["as in valve=300"]),
        ("--add valve=-1", "", ["--add"]),
        ("--add switch=1", "", ["n.csv, line 2", "no switching time"]),
        ("--add breaker=1 --save n.csv", "", ["is an input"]),
        ("--add breaker=1 --save new.inp", "", ["does not end in one of"]),
        ("--candidates c.csv", "switch\nx,1,a,middle", ["c.csv, line 2", "from, to or both"]),
        ("--candidates c.csv", "switch\nx,1,a,to", ["c.csv, line 2", "no switching time"]),
        ("--candidates c.csv", "breaker\nx,1,n1,to", ["c.csv, line 2", "only a link has devices"]),
        ("--candidates c.csv", "normally_open\nx,1,b,to", ["c.csv, line 2", "only a new link"]),
    ],
)
def test_bad_candidates_are_named(netrel, options, candidates, words):
    run = netrel(
        f"upgrade n.csv --source sub --service --budget 1 {options}",
        n_csv=RING,
        c_csv=f"id,cost,component,{candidates}\n",
    )
    run.refused(*words)
