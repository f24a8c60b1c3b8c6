import json

import networkx
import pytest
from hypothesis import given

import netrel_cli
from tests.networks import networks, with_devices

PLACES = "id,x,y\na,0,0\nb,100,0\nc,100,100\n"


def devices_of(netrel, line, **files):
    run = netrel(f"convert {line} --format json", **files)
    assert run.status == 0, run.err
    keys = ("breaker", "switch", "normally_open", "switching_time")
    return [{key: link[key] for key in keys if key in link} for link in json.loads(run.out)["links"]], run.err


def layer(kind, *features):
    listed = [
        {"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": at}} for at, own in features
    ]
    return (
        json.dumps({"type": "FeatureCollection", "features": listed}, indent=0)
        .replace("\n", " ")
        .replace('{ "type": "Feature"', '\n{"type": "Feature"')
    )


@given(networks().map(with_devices))
def test_every_format_keeps_devices(tmp_path_factory, network):
    folder, loaded = tmp_path_factory.mktemp("devices"), netrel_cli.load(network)
    for name in ("n.yaml", "n.json", "n.csv", "n.graphml", "n.dot"):
        netrel_cli.convert(loaded, folder / name)
        assert [link.devices for link in netrel_cli.load(folder / name).links] == [
            link.devices for link in loaded.links
        ]


def test_headings_units_and_directions(netrel):
    table = "from;to;Fuse;protection;Valve;Normally open;Switching time (min);one-way\n"
    table += "a;b;From;to;;no;;\nb;c;;;to;;1,5;-1\nc;a;;;-;TRUE;;\n"
    found, warnings = devices_of(netrel, "n.csv --switching-time 2", n_csv=table)
    assert found == [
        {"breaker": "both"},
        {"switch": "from", "switching_time": "1.5 min"},
        {"normally_open": "both", "switching_time": 2},
    ]
    assert not warnings
    assert "0.025" in netrel("convert n.csv --format csv").out


@pytest.mark.parametrize("label", ["SW-4", "true"])
def test_a_column_of_labels_stays_an_attribute(netrel, label):
    found, warnings = devices_of(netrel, "n.csv", n_csv=f"from,to,switch\na,b,{label}\nb,c,\nc,d,false\n")
    assert found == [{}] * 3
    assert "--column switch=switch" in warnings
    assert netrel("convert n.csv --format csv").out.startswith("id,from,to,switch\n")
    assert devices_of(netrel, "n.csv --column switch=switch") == ([{"switch": "both"}, {}, {}], "")


def test_an_attribute_never_comes_back_as_a_device(netrel):
    netrel("convert n.yaml -o n.csv", n_yaml="links: [{from: a, to: b, attributes: {valve: from}}]")
    assert devices_of(netrel, "n.csv")[0] == [{}]


def test_types_and_defaults_give_devices(netrel):
    text = "types: {tap: {breaker: from}}\ndefaults: {switch: to}\n"
    text += "links:\n- {from: a, to: b, type: tap}\n- {from: b, to: c, switch: %s}\n"
    assert devices_of(netrel, "n.yaml", n_yaml=text % "none")[0] == [{"breaker": "from", "switch": "to"}, {}]
    netrel("info n.yaml", n_yaml=text % "middle").refused("n.yaml, line 5", "switch must be from, to or both")


def test_valves_as_points_go_to_the_nearer_end_of_the_nearest_link(netrel):
    line, files = "n.csv --nodes p.csv --valves v.geojson", {"n_csv": "from,to\na,b\nb,c\n", "p_csv": PLACES}
    points = layer("Point", ([10, 3], {}), ([98, 80], {"switching_time": 3}))
    assert devices_of(netrel, line, v_geojson=points, **files) == (
        [{"switch": "from"}, {"switch": "to", "switching_time": 3}],
        "",
    )
    netrel(f"info {line} --snap 2.5").refused("v.geojson, line 2", "over 2.5 units from every link")
    netrel(f"info {line}", v_geojson=layer("Point", ([1, 1], {}), ([0, 95], {}))).refused("line 3", "from every link")
    assert "equally near to several links" in devices_of(netrel, line, v_geojson=layer("Point", ([100, 0], {})))[1]
    named = layer("Point", ([100, 0], {"link": "e2", "node": "b"}))
    assert devices_of(netrel, line, v_geojson=named) == ([{}, {"switch": "from"}], "")
    netrel("info n.csv --valves v.geojson", v_geojson=points).refused("on no map")


def test_a_line_that_is_cut_keeps_devices_at_its_outer_ends(netrel):
    lines = layer(
        "LineString",
        ([[0, 0], [1, 0], [2, 0], [3, 0]], {"valve": "both"}),
        ([[1, 0], [1, 1]], {}),
        ([[2, 0], [2, 1]], {}),
    )
    assert devices_of(netrel, "n.geojson --snap 0", n_geojson=lines)[0] == [
        {"switch": "from"},
        {},
        {"switch": "to"},
        {},
        {},
    ]


def test_epanet_valves_are_links_until_they_are_named(netrel):
    assert not any(devices_of(netrel, "@millbrook.inp")[0])
    assert "valve" not in netrel("info @millbrook.inp").err
    assert devices_of(netrel, "@millbrook.inp --valve-links valve --valve-links P1?")[0].count({"switch": "from"}) == 7


def test_normally_closed_is_never_taken_for_open(netrel):
    found, warnings = devices_of(netrel, "n.csv", n_csv="from,to,normally_open\na,b,NO\nb,c,NC\n")
    assert (found, "normally_open=normally_open=VALUE" in warnings) == ([{}, {}], True)
    netrel("info n.csv --column normally_open=normally_open").refused("line 3", "'NC' would count as open")
    assert devices_of(netrel, "n.csv --column normally_open=normally_open=NO")[0] == [{"normally_open": "both"}, {}]


def test_an_undirected_graph_cannot_say_which_end():
    with pytest.warns(netrel_cli.NetrelWarning, match="may be exchanged"):
        netrel_cli.load(networkx.Graph([("s", "a", {"switch": "from"})]))
