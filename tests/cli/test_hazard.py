"""`hazard`, and `--events` elsewhere: files, messages and output."""

import json
import math
from statistics import NormalDist

import pytest

from netrel_cli.formats.text import columns
from tests.closeness import close

MILLBROOK = "@millbrook.inp --events @millbrook-earthquakes.csv --link-damage-per-km 0.5"
LINE = """
source: s
nodes:
  s: {attributes: {longitude: 15.48, latitude: 38.09}}
  a: {attributes: {longitude: 15.48, latitude: 38.11}}
  b: {attributes: {longitude: 15.48, latitude: 38.35}}
links:
  - {id: near, from: s, to: a, fragility: {median: 0.3, beta: 0.5}}
  - {id: far, from: a, to: b, fragility: {median: 0.3, beta: 0.5}}
"""
SITES = "site_id,lon,lat\n0,15.48,38.09\n1,15.56,38.17\n2,15.48,38.25\n"
SHAKEMAP = """<?xml version="1.0"?>
<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" event_id="us1000">
<grid_field index="1" name="LON" units="dd" />
<grid_field index="2" name="LAT" units="dd" />
<grid_field index="3" name="PGA" units="pctg" />
<grid_field index="4" name="PGV" units="cms" />
<grid_data>
15.48 38.25 20 0.2
15.48 38.09 40 0.4
</grid_data>
</shakemap_grid>
"""


def broken(intensity):
    return NormalDist().cdf(math.log(intensity / 0.3) / 0.5)


def either(near, far):
    return close(1 - (1 - broken(near)) * (1 - broken(far)))


@pytest.fixture
def shaken(netrel):
    return lambda table, options="", **files: netrel(
        f"hazard n.yaml --sink b --events e.csv {options}", **{"n_yaml": LINE, "e_csv": table} | files
    )


def test_the_views_of_millbrook_agree(netrel):
    events, (summary,) = netrel(f"hazard {MILLBROOK}").rows, netrel(f"hazard {MILLBROOK} --summary").rows
    risk, nodes = float(summary["risk"]), netrel(f"hazard {MILLBROOK} --by-node")
    assert sum(float(row["rate"]) * float(row["unreliability"]) for row in events) == close(risk)
    weights = nodes.column("weight")
    assert math.fsum(map(math.prod, zip(weights, nodes.column("risk"), strict=True))) / sum(weights) == close(risk)
    first, half, whole = netrel(f"hazard {MILLBROOK} --share 0,50%,1").column("exceedance")
    assert first > risk > half / 2 > whole == 0


def test_lists_of_failures_chances_and_rates_are_joined(shaken):
    more = {
        "q_csv": "event,component,q\nflood,near,10%\nflood,far,0.5\n",
        "r_csv": "event,rate\nflood,2\nfire,3\ncalm,0",
    }
    run = shaken("event,failed\nfire,near|far\ncalm,\n", "--events q.csv --events r.csv", **more)
    assert run.column("event", str) == ["fire", "calm", "flood"]
    assert (run.column("rate"), run.column("unreliability")) == ([3, 0, 2], close([1, 0, 0.55]))


@pytest.mark.parametrize(("options", "rate", "risk"), [("", 1, 0.5), ("--event-rate 0.01", 0.02, 0.01)])
def test_events_without_rates(shaken, options, rate, risk):
    run = shaken("event,failed\nfire,near\ncalm,\n", f"--summary {options}")
    assert (run.column("rate"), run.column("risk")) == ([rate], [risk])


def test_openquake_tables_read_as_they_are(shaken):
    table = '#,,,"generated_by=OpenQuake"\nsid,eid,gmv_PGA,gmv_SA(0.3)\n0,7,4E-01,9\n2,7,0.2,9\n2,8,0.3,9\n'
    run = shaken(table, "--sites s.csv --intensity PGA", s_csv=SITES)
    assert (run.column("unreliability"), run.err) == ([either(0.4, 0.2), close(0.5)], "")
    shaken(table, "--sites s.csv").refused("e.csv, line 2", "several measures", "SA(0.3)")
    shaken(table, "--intensity PGA").refused("--sites")


def test_a_shakemap_is_one_event_in_its_own_units(shaken):
    run = shaken(SHAKEMAP, "--intensity pgv")
    assert (run.column("event", str), run.column("unreliability"), run.err) == (["us1000"], [either(0.4, 0.2)], "")
    assert "percent of g" in shaken(SHAKEMAP, "--intensity PGA").err
    shaken(SHAKEMAP.replace("40 0.4", "40"), "--intensity PGA").refused("line 9", "4 numbers")


def test_a_component_far_from_every_site_is_refused(shaken):
    table = "event,longitude,latitude,intensity\nquake,15.48,38.05,0.3\n"
    shaken(table).refused("n.yaml, line 9", "link 'far' is 20 km", "--site-distance")
    assert shaken(table, "--site-distance 25").column("unreliability") == [close(0.75)]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("event,failed\nfire,near\nflood,neer\n", ("e.csv, line 3", "'neer'", "near")),
        ("event,rate\nfire,1\nfire,2\n", ("line 3", "two rates")),
        ("event,rate\nfire,1\nflood,\n", ("line 3", "has no rate")),
        ("event,rate\nfire,often\n", ("line 2", "must be a number")),
        ("event,rate\n,1\n", ("line 2", "names no event")),
        ("event,component,intensity\nquake,near,1\nquake,far,-1\n", ("line 3", "negative")),
        ("event,component,q\nquake,near,1.5\n", ("line 2", "between 0 and 1")),
        ("event,component,q\nquake,near,0.5\nquake,near,0.6\n", ("line 3", "another q")),
        ("event,q\nquake,0.5\n", ("line 1", "component")),
        ("event,lon,lat,intensity\nquake,38,115,1\n", ("line 2", "exchanged")),
        ("event,component,q\nquake,near,\n", ("line 2", "no q or intensity")),
        ("event,x,y,intensity\nquake,0,0,\n", ("line 2", "no intensity")),
        ("event,site,shaking\nquake,0,0.3\n", ("line 1", "--intensity")),
        ("event,rate\nquake,1\nTotal,1\n", ("line 3", "no event")),
        ("event,lon,lat,intensity\nquake,15,38,1\nquake,15,38,2\n", ("line 3", "another intensity")),
        ("event,x,y,intensity\nquake,500000,4980000,1\n", ("these x and y are none",)),
        ("event,rate\nfire,1e308\n", ("line 2", "at most")),
        ("name,size\nquake,1\n", ("needs a header",)),
        ("event,rate\n", ("no rows",)),
    ],
)
def test_bad_tables(shaken, table, words):
    shaken(table).refused(*words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("hazard @bridge.txt --terminals s,t", ("pass --events",)),
        (f"hazard {MILLBROOK} --summary --by-node", ("one of them",)),
        (f"hazard {MILLBROOK} --share 2", ("--share",)),
        (f"hazard {MILLBROOK} --link-fragility 0.3", ("--link-fragility",)),
        ("importance @bai-bridge.yaml --event-rate 1", ("--event-rate goes with --events",)),
    ],
)
def test_bad_options(netrel, line, words):
    netrel(line).refused(*words)


def test_curves_and_intensities_that_do_not_meet_are_named(shaken):
    run = shaken("event,component,intensity\nquake,near,0.3\nquake,a,0.3\n")
    assert run.column("unreliability") == [close(0.5)]
    assert "line 3: these have an intensity but no curve, so it does them no damage: 'a'" in run.err
    assert "these have a curve, but no event gives them an intensity: 'far'" in run.err
    assert "not used: 'wind'" in shaken("event,rate,wind\nstorm,1,30\n").err


@pytest.mark.parametrize("oddity", ["", '"storm, late",near,0.5', "# a remark", "late"])
def test_a_long_table_reads_as_a_short_one(shaken, monkeypatch, oddity):
    rows = [f'"e{number}",{name},0.{number}' for number in range(200) for name in ("near", "far")]
    table = "\r\n".join(["event,component,q", *rows[:300], oddity, *rows[300:]])
    whole = shaken(table)
    monkeypatch.setattr(columns, "_PART", 512)
    assert shaken(table) == whole
    assert len(whole.rows) >= 200
    shaken(table + "\nlast,far,7").refused("line 403")


def test_nothing_that_means_damage_is_passed_over(shaken, netrel):
    table = "event,rate,x,y,PGA\nquake,1,15.48,38.15,0.3\n"
    assert shaken(table, "--intensity PGA").column("unreliability") == [close(0.75)]
    shaken("event,rate\nquake,1\n", "--intensity PGA").refused("no table", "'PGA'")
    assert shaken("event,component,q (%)\nfire,near,50%\nflood,far,50\n").column("unreliability") == [0.5, 0.5]
    warnings = shaken("event,failed_links\nfire,near\n").err
    assert "not used: 'failed_links'" in warnings
    assert "nothing is damaged" in warnings
    pipes = "id,from,to,length (km),damage_per_km (per mi)\nmain,a,b,1,1\n"
    felt = "event,component,intensity\nquake,main,1\n"
    netrel("hazard n.csv --source a --events e.csv", n_csv=pipes, e_csv=felt).refused("line 2", "(per mi)")
    line = "upgrade n.yaml --sink b --events e.csv --candidates c.csv --budget 1"
    assert (
        "no event damages them: 'new'"
        in netrel(line, e_csv="event,failed\nfire,far", c_csv="id,cost,from,to\nnew,1,s,b").err
    )


def test_a_requirement_holds_for_every_event(shaken):
    table = "event,component,q\nmild,near,0.01\nharsh,near,0.5\n"
    assert [shaken(table, f"--require {least}").status for least in (0.4, 0.9)] == [0, 1]


def test_customers_go_on_a_map(netrel, folder):
    line = "hazard n.yaml --events e.csv --by-node -o out.geojson"
    assert netrel(line, n_yaml=LINE, e_csv="event,failed\nfire,far\n").status == 0
    features = json.loads((folder / "out.geojson").read_text())["features"]
    assert [each["properties"]["risk"] for each in features if "risk" in each["properties"]] == [0, 0, 1]


def test_the_report_has_the_map_the_curve_and_the_events(netrel):
    page = netrel(f"report {MILLBROOK}").out
    assert all(words in page for words in ("Mill fault, large", "<svg", "Farm"))
    page = netrel("report n.yaml --events e.csv", n_yaml=LINE, e_csv="event,failed\n<b>fire</b>,far\n").out
    assert "&lt;b&gt;fire" in page
    assert "<b>fire" not in page


def test_curves_survive_convert(netrel):
    for name in ("n.csv", "m.yaml"):
        assert (
            netrel(f"convert @millbrook.inp --link-fragility 0.4,0.6 --link-damage-per-km 0.5,2 -o {name}").status == 0
        )
    line = "--source Works --sink Farm --events e.csv"
    table = "event,component,intensity\n" + "".join(f"quake,P{number},0.3\n" for number in range(1, 9))
    flat, whole = (netrel(f"hazard {name} {line}", e_csv=table) for name in ("n.csv", "m.yaml"))
    assert flat.column("unreliability") == close(whole.column("unreliability")) != [0]
    assert "valve" not in flat.err


def test_many_overlapping_risk_groups(netrel):
    """Every three of a ring's twelve links are a group. A group is down about as often as two links are."""
    links = [{"id": f"e{at}", "from": at, "to": (at + 1) % 12, "q": 1e-3} for at in range(12)]
    threes = [(a, b, c) for a in range(12) for b in range(a) for c in range(b)]
    groups = [{"members": [f"e{at}" for at in three], "q": 1e-7} for three in threes]
    network = json.dumps({"terminals": [0, 6], "links": links, "risk_groups": groups})
    (row,) = netrel("reliability n.json", n_json=network).rows
    one_side = 1 - 0.999**6
    first_order = one_side**2 + 1e-7 * (180 * (1 - one_side**2) + 40 * one_side * (1 - one_side))
    assert float(row["unreliability"]) == close(first_order, rel=1e-4)
    assert float(row["unreliability_high"]) - float(row["unreliability_low"]) < 1e-6 * first_order
