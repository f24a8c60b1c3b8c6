"""EPANET, MATPOWER, GeoJSON, DOT and gzip."""

import gzip
import json

import pytest
import yaml

from tests.closeness import close
from tests.formats.networks.examples import DOT, EPANET, GEOJSON, MATPOWER

ONE_DEGREE = 111.195  # km


def model(netrel, content, options=""):
    run = netrel(f"convert n.txt {options}", n_txt=content)
    assert run.status == 0, run.err
    found = yaml.safe_load(run.out)
    return found | {"links": {link.pop("id"): link for link in found["links"]}, "warnings": run.err}


def test_epanet(netrel):
    found = model(netrel, EPANET)
    assert found["source"] == ["R", "T", "J2"]
    assert {name: node["weight"] for name, node in found["nodes"].items()} == {
        "High St": 2.5,
        "J2": 0,
        "J3": 0,
        "J4": 1.25,
        "R": 0,
        "T": 0,
    }
    assert [name for name, link in found["links"].items() if link.get("directed")] == ["3", "9", "W"]
    assert [link["length"] for link in found["links"].values()] == [
        "1000 ft",
        "500 ft",
        "250 ft",
        "10 ft",
        *["0 m"] * 3,
    ]
    assert found["links"]["1"]["attributes"]["geometry"] == "LINESTRING (0 0, 5 3, 10 0)"
    assert "start closed, and count as links all the same: '2'" in found["warnings"]
    assert model(netrel, EPANET.replace("[END]", "[OPTIONS]\nunits lps\n[END]"))["links"]["1"]["length"] == "1000 m"


def test_pumps_and_valves_do_not_fail_by_length(netrel):
    run = netrel("reliability n.inp --source R --sink J2 --link-rate-per-km 10 --link-mttr 876.6", n_inp=EPANET)
    assert run.column("unreliability") == close([0.3048 / 1.3048])


def test_a_failing_node_may_share_a_links_id(netrel):
    text = "[RESERVOIRS]\n1\n[JUNCTIONS]\n2\n[PIPES]\n1 1 2 100\n"
    run = netrel("importance n.inp --sink 2 --link-p 0.9 --node-p 0.8", n_inp=text)
    assert sorted(run.column("component", str)) == ["1", "2", "node 1"]


def test_matpower(netrel):
    found = model(netrel, MATPOWER)
    assert {name: link["capacity"] for name, link in found["links"].items()} == {"e1": "inf", "e3": 20, "dc1": 8}
    assert found["supplies"] == [{"id": "g1", "node": "1", "capacity": 60}, {"id": "load3", "node": "3", "capacity": 5}]
    assert found["demands"] == {"2": 40.5, "4": 10}
    assert [node["attributes"]["label"] for node in found["nodes"].values()][:2] == ["Mill; 100% ]", "O'Hare"]
    run = netrel("reliability n.txt --link-p 0.9 --supply-q 0.5")
    assert (run.rows[0]["demand"], run.column("reliability")) == ("50.5", close([0.5 * 0.81]))


@pytest.mark.parametrize(
    ("code", "warns"),
    [
        ("mpc.bus(:, 3) = mpc.bus(:, 3) + 1;", True),
        ("mpc = scale_load(2, mpc);", True),
        ("x = mpc.bus(1, 3) == 2;", False),
    ],
)
def test_matpowers_code_is_never_run(netrel, code, warns):
    assert ("line 23: code changes the tables" in model(netrel, MATPOWER + code)["warnings"]) == warns


def test_an_isolated_bus_is_out_of_service(netrel):
    found = model(netrel, MATPOWER.replace("4 1 1d1", "4 4 1d1"))
    assert (list(found["links"]), found["demands"], "bus '4'" in found["warnings"]) == (["e1"], {"2": 40.5}, True)


def test_geojson_lines_meet_at_equal_end_points(netrel):
    assert netrel("reliability n.txt --terminals Works,n2", n_txt=GEOJSON).column("reliability") == close([0.36])
    assert netrel("info n.txt --details").column("length_km") == close([3 * ONE_DEGREE], rel=1e-4)
    assert "within about a metre" in netrel("info n.txt", n_txt=GEOJSON.replace("[1.0, 1, 30]", "[1.000001, 1]")).err
    assert "not split there" in netrel("info n.txt", n_txt=GEOJSON.replace("[1.0, 1, 30]", "[0, 1]")).err


def test_geojson_is_written_and_read_back(netrel, folder):
    assert netrel("convert @fjord-grid.xlsx -o m.geojson").err.endswith("the supplies\n")
    features = json.loads((folder / "m.geojson").read_text())["features"]
    assert features[0]["geometry"] == {"type": "LineString", "coordinates": [[6.31, 61.42], [6.12, 61.23]]}
    assert features[-1]["properties"] == {"id": "Island", "weight": 650, "demand": 3}
    same = "reliability {} --source Dam -q"
    assert netrel(same.format("m.geojson")).rows == netrel(same.format("@fjord-grid.xlsx")).rows
    assert "longitudes" in netrel("convert @millbrook.inp -o w.geojson").err
    netrel("convert @bridge.txt -o b.geojson").refused("needs coordinates")


def test_dot(netrel):
    found = model(netrel, DOT)
    links = [(link["from"], link["to"], float(link["p"])) for link in found["links"].values()]
    assert links == [("s", "a", 0.75), ("s", "b", 0.5), ("a", "t", 0.5), ("b", "t", 0.5), ("a", "b", 0.25)]
    assert (found["name"], found["directed"], found["nodes"]["a"]["p"]) == ("two ways", True, 1)


def test_dot_that_netrel_wrote_gives_the_same_answer(netrel):
    netrel("convert @mixed.yaml -o m.dot")
    ask = "reliability {} --source s --sink t"
    assert netrel(ask.format("m.dot")).rows == netrel(ask.format("@mixed.yaml")).rows


def test_any_text_format_may_be_gzipped(netrel, folder, monkeypatch):
    (folder / "town.inp.gz").write_bytes(gzip.compress(EPANET.encode()))
    assert netrel("info town.inp.gz").rows == netrel("info town.inp", town_inp=EPANET).rows
    netrel("info n.gz", n_gz=gzip.compress(b"a b\n" * 1000)[:-12]).refused("cut short")
    monkeypatch.setattr("netrel_cli.formats.text.limits.LARGEST_FILE", 1000)
    netrel("info n.gz", n_gz=gzip.compress(b"a b\n" * 1000)).refused("unpacked", "limit")


def test_info_says_what_it_understood(netrel):
    text = netrel("info @millbrook.inp --format table").out
    assert text.endswith("\nsources: 2\none-way links: 2\nlength (km): 9.55\n")
    (row,) = netrel("info @fjord-grid.xlsx --details").rows
    assert (row["supplies"], row["total_supply"], row["total_demand"]) == ("4", "102.0", "60.0")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (EPANET.replace("J3  J4  250", "J3  J9  250"), ["line 16", "'J9'"]),
        (EPANET.replace("  250  8  100  cv", ""), ["line 16", "needs 4 values"]),
        (EPANET.replace("250", "long"), ["line 16", "'long'"]),
        (EPANET.replace("cv", "ajar"), ["line 16", "'AJAR'"]),
        (EPANET.replace("fcv", "tap"), ["line 21", "'TAP'"]),
        (EPANET.replace(" 9  R", " 1  R"), ["line 19", "line 14"]),
        (EPANET.replace("J4  1  ;", "J5  1  ;"), ["line 24", "'J5'"]),
        (EPANET.replace("[END]", "[OPTIONS]\nUnits pints\n[END]"), ["'pints'"]),
        ("[JUNCTIONS]\nJ1 0\n[CONDUITS]\nC1 J1 J2 400\n", ["SWMM"]),
        (MATPOWER.replace("40.5", "40.5*f(2)"), ["line 7", "Pd", "'40.5*f(2)'"]),
        (MATPOWER.replace("0 20 0 0 0 0 0;", "0 20;"), ["line 18", "11 columns"]),
        (MATPOWER.replace("2 4 0 0.1", "2 7 0 0.1"), ["line 19", "'7'"]),
        (MATPOWER[: MATPOWER.index("mpc.dcline") - 3], ["line 16", "never closed"]),
        (GEOJSON.replace("[0, 1], [1, 1]", '["east", 1]'), ["line 2", "two numbers"]),
        (GEOJSON.replace("[[1, 0.5], [1, 0]]", "[[5, 5], [1, 0]]"), ["line 4", "do not join"]),
        (DOT.replace("dir=back]", "dir=back"), ["line 4", "not valid DOT"]),
        ("graph {" + "{" * 100, ["nesting"]),
        ("graph { {%s} -- {%s} }" % ((" ".join(map(str, range(3000))),) * 2), ["limit"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_mistakes(netrel, content, words):
    run = netrel("info n.txt -q", n_txt=content)
    run.refused(*words)
