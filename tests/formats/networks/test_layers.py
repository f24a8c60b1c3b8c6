"""Layers from a GIS, which are seldom clean."""

import json
import math
import random
import sys
from itertools import pairwise

import pytest

from netrel_cli.formats.networks import frames, snapping
from tests.closeness import close
from tests.formats.networks.test_own_tools import write_layer

METRE = 1 / 111_195  # of a degree, at the equator


def layer(*features, **members):
    """Each feature is its coordinates and its properties."""

    def kind(coordinates):
        return (
            "Point"
            if not isinstance(coordinates[0], list)
            else "MultiLineString"
            if isinstance(coordinates[0][0], list)
            else "LineString"
        )

    listed = [
        {"type": "Feature", "properties": values, "geometry": at and {"type": kind(at), "coordinates": at}}
        for at, values in features
    ]
    return json.dumps({"type": "FeatureCollection", **members, "features": listed}, indent=1)


def links(netrel, options="", **files):
    run = netrel(f"convert n.geojson --format json {options}", **files)
    assert run.status == 0, run.err
    return json.loads(run.out)["links"]


def ends(netrel, options="", **files):
    return [(link["from"], link["to"]) for link in links(netrel, options, **files)]


def test_ids_2_and_2_point_0_are_one_node(netrel):
    lines = layer(([[0, 0], [1, 0]], {"from": 1.0, "to": 2}), ([[1, 0], [2, 0]], {"from": 2.0, "to": 3}))
    assert ends(netrel, n_geojson=lines) == [("1", "2"), ("2", "3")]
    assert netrel("reliability n.geojson --terminals 1.0,3 --link-p 0.9").column("reliability") == close([0.81])


@pytest.mark.parametrize("pair", [("u", "v"), ("bus0", "bus1"), ("start_node_name", "end_node_name")])
def test_other_names_for_the_ends_and_those_that_were_made_up(netrel, pair):
    lines = [
        ([[1, 0], [0, 0]], dict(zip(pair, "ab", strict=True))),
        ([[1, 0], [3, 0]], dict(zip(pair, "bc", strict=True))),
    ]
    assert ends(netrel, n_geojson=layer(*lines)) == [("a", "b"), ("b", "c")]
    run = netrel("service n.geojson --source n1 --link-rate-per-km 0.001 --link-mttr 8.766")
    assert (run.column("unreliability"), "distant" in run.err) == (close([111.2e-6, 0, 222.4e-6], rel=1e-3), False)


@pytest.mark.parametrize("values", [("2019-03-01", "2019-09-30"), (2019, 2020)])
def test_dates_under_start_and_end_are_no_nodes(netrel, values):
    dates = dict(zip(("start", "end"), values, strict=True))
    assert ends(netrel, n_geojson=layer(([[0, 0], [1, 0]], dates), ([[1, 0], [1, 1]], dates))) == [
        ("n1", "n2"),
        ("n2", "n3"),
    ]
    assert "not taken for their ends" in netrel("info n.geojson").err
    assert len(set(ends(netrel, "--column from=start"))) == 1


def test_one_name_in_two_places_is_suspect(netrel):
    lines = layer(([[0, 0], [1, 0]], {"from": "Mill", "to": "a"}), ([[5, 5], [6, 5]], {"from": "Mill", "to": "b"}))
    assert "'Mill' names two distant places" in netrel("info n.geojson", n_geojson=lines).err


def test_streets_in_both_directions_and_check_valves(netrel):
    there, back = ([[0, 0], [1, 0]], {"u": 1, "v": 2}), ([[1, 0], [0, 0]], {"u": 2, "v": 1})
    assert "both directions" in netrel("info n.geojson", n_geojson=layer(there, back)).err
    found = links(netrel, n_geojson=layer(there, (back[0], back[1] | {"check_valve": True})))
    assert [link.get("directed") for link in found] == [None, True]


@pytest.mark.parametrize(("stated", "unit"), [(1.2, "km"), (1200, "m"), (3700, "ft"), (0.7, "mi")])
def test_the_geometry_gives_lengths_their_unit(netrel, stated, unit):
    assert links(netrel, n_geojson=layer(([[0, 0], [0.01, 0]], {"length": stated})))[0]["length"] == f"{stated} {unit}"


@pytest.mark.parametrize(("values", "words"), [({"length": 50}, "taken to be km"), ({"length_km": 1100}, "989 times")])
def test_lengths_that_disagree_with_the_geometry(netrel, values, words):
    assert words in netrel("info n.geojson --link-rate-per-km 1", n_geojson=layer(([[0, 0], [0.01, 0]], values))).err


def test_parts_in_any_order_the_antimeridian_and_no_geometry(netrel):
    parts = [[[179, 0], [180, 0]], [[-179, 0], [-180, 0]], [[178, 0], [179, 0]]]
    run = netrel("info n.geojson --details", n_geojson=layer((parts, {}), (None, {"owner": "x"})))
    assert (run.column("links"), run.column("length_km")) == ([1], close([3 * 111.195], rel=1e-5))
    assert "1 of the features have no geometry" in run.err


@pytest.mark.parametrize("mark", ["", "\x1e"])
def test_a_sequence(netrel, mark):
    features = json.loads(layer(([[0, 0], [1, 0]], {}), ([[1, 0], [2, 0]], {})))["features"]
    assert ends(netrel, n_geojson="".join(f"{mark}{json.dumps(each)}\n" for each in features)) == [
        ("n1", "n2"),
        ("n2", "n3"),
    ]


MAIN = ([[0, 0], [0.01, 0], [0.04, 0]], {"id": "main", "length_km": 8, "failure_rate": 2})


@pytest.mark.parametrize(
    ("branch", "too_little", "enough"),
    [
        ([[0.01, -0.01], [0.01, 0], [0.01, 0.01]], None, "0"),
        ([[0.01, 0], [0.01, 0.01]], None, "0"),
        ([[0.01 + 0.2 * METRE, 0.4 * METRE], [0.01, 0.01]], "0.3", "2ft"),
        ([[0.01 - 5 * METRE, 0], [0.01, 0.01]], None, "0"),
    ],
)
def test_snapping_cuts_a_line_and_shares_its_length(netrel, branch, too_little, enough):
    run = netrel("info n.geojson", n_geojson=layer(MAIN, (branch, {"id": "branch"})))
    assert (run.column("parts"), "--snap" in run.err) == ([2], True)
    assert not too_little or netrel(f"info n.geojson --snap {too_little}").column("parts") == [2]
    first, second, *_ = links(netrel, f"--snap {enough}")
    assert (first["id"], second["id"], netrel(f"info n.geojson --snap {enough}").column("parts")) == (
        "main/1",
        "main/2",
        [1],
    )
    assert (float(first["length"].split()[0]), second["failure_rate"]) == close((2, 1.5), rel=0.01)


def test_snapping_joins_ends_and_points_but_not_lines_that_only_cross(netrel):
    near, over = [[0.04 + 0.5 * METRE, 0], [0.05, 0]], [[0.02, -0.01], [0.02, 0.01]]
    features = layer(MAIN, (near, {}), (over, {}), ([0.05, 0.5 * METRE], {"name": "Farm"}))
    assert ends(netrel, "--snap 1", n_geojson=features) == [("n1", "n2"), ("n2", "Farm"), ("n3", "n4")]
    netrel("info @bridge.txt --snap 1").refused("--snap", "layer")


@pytest.mark.parametrize("seed", range(10))
def test_the_search_for_touches_against_every_pair(monkeypatch, seed):
    monkeypatch.setattr(snapping, "_PAIRS_AT_ONCE", 7)
    chance = random.Random(seed)
    lines = [[(chance.randint(0, 30), chance.randint(0, 9 * seed)) for _ in range(3)] for _ in range(20)]
    points = snapping.ends_of(lines)

    def distance(point, start, stop):
        at, way = complex(*point) - complex(*start), complex(*stop) - complex(*start)
        return abs(at - way * min(max((at / way).real, 0), 1)) if way else abs(at)

    expected = {
        (index, number): apart
        for index, point in enumerate(points)
        for number, line in enumerate(lines)
        if point not in line[::2] and (apart := min(distance(point, *side) for side in pairwise(line))) <= math.e
    }
    found = snapping.nearest_touches(points, lines, math.e, frames.Frame(False))
    assert {touch[:2]: touch.metres for touch in found} == close(expected, abs=1e-9)


def test_layers_of_a_geopackage_and_points_in_another_system(netrel):
    from pyproj import Transformer

    pipes = [[(500000, 5200000), (501000, 5200000)], [(501000, 5200000), (501000, 5201000)]]
    write_layer("n.gpkg", "LineString", pipes, layer="pipes", q=[0.1, 0.2])
    write_layer("n.gpkg", "Point", [[(501002, 5201000)]], layer="homes", name=["Farm"], customers=[30])
    well = Transformer.from_crs("EPSG:32632", "EPSG:4326", always_xy=True).transform(500000, 5200000)
    ask = "service n.gpkg --nodes n.gpkg --supplies s.geojson --sink Farm"
    (row,) = netrel(f"{ask} --snap 3", s_geojson=layer((list(well), {"q": 0.5}))).rows
    assert (row["weight"], float(row["reliability"])) == ("30", close(0.36))
    netrel(f"{ask} --snap 3", s_geojson=layer(([9.5, 47], {}))).refused("s.geojson", "at no node")
    write_layer("n.gpkg", "LineString", pipes[:1], layer="planned", q=[0.1])
    netrel("info n.gpkg").refused("--layer", "'pipes', 'planned'")
    assert netrel("info n.gpkg --layer planned").column("links") == [1]
    netrel("info n.gpkg --layer pipe").refused("did you mean 'pipes'")


def test_damaged_layers(netrel, folder):
    write_layer("n.gpkg", "LineString", [[(0, 0), (1, 1)]], q=[0.1])
    netrel("info m.gpkg", m_gpkg=(folder / "n.gpkg").read_bytes()[:3000]).refused("m.gpkg", "damaged")


def test_without_the_extra_the_refusal_names_it(netrel, monkeypatch):
    write_layer("n.gpkg", "LineString", [[(0, 0), (1, 1)]], q=[0.1])
    for module in ("pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, module, None)
    netrel("info n.gpkg").refused("netrel[gis]")
    projected = layer(([[0, 0], [900, 0]], {}), crs={"type": "name", "properties": {"name": "EPSG:25833"}})
    assert netrel("info n.geojson", n_geojson=projected).column("links") == [1]
    netrel("info n.geojson --link-rate-per-km 1").refused("netrel[gis]")
    netrel("info n.geojson --snap 1").refused("netrel[gis]")


def test_snapping_does_not_bypass_a_link_that_is_shorter_than_the_distance(netrel):
    marks = [0, 0.01, 0.01 + 0.5 * METRE, 0.02]
    lines = layer(*(([[start, 0], [stop, 0]], {}) for start, stop in pairwise(marks)))
    assert ends(netrel, "--snap 1", n_geojson=lines) == [("n1", "n2"), ("n2", "n3"), ("n3", "n4")]


def test_parts_that_do_not_join_share_their_lines_length_or_are_one_named_link(netrel):
    parts = [[[0, 0], [0.01, 0]], [[0.01 + 0.5 * METRE, 0], [0.02, 0]]]
    found = links(netrel, "--snap 1", n_geojson=layer((parts, {"id": "A", "length_km": 2})))
    assert {link["id"]: float(link["length"].split()[0]) for link in found} == close({"A/1": 1, "A/2": 1}, rel=0.01)
    assert ends(netrel, n_geojson=layer((parts, {"from": "S", "to": "T"}))) == [("S", "T")]


@pytest.mark.parametrize(
    "values",
    [
        [{"start": "2019-03-01", "end": None}] * 3,
        [{"start": 2020, "end": 2050}] * 3,
        [{"u": 0, "v": 0}] * 3,
        [{"u": number + 0.1, "v": number + 0.2} for number in range(3)],
    ],
)
def test_doubtful_ends_must_agree_with_the_map_even_in_a_small_layer(netrel, values):
    lines = layer(*(([[number / 1000, 0], [(number + 1) / 1000, 0]], own) for number, own in enumerate(values)))
    assert ends(netrel, n_geojson=lines) == [("n1", "n2"), ("n2", "n3"), ("n3", "n4")]


def test_a_point_that_names_one_node_and_lies_on_another(netrel):
    lines, point = layer(([[0, 0], [1, 0]], {"from": 1, "to": 2})), layer(([1, 0], {"id": 1, "customers": 9}))
    ask = "service n.geojson --source 1 --link-q 0.1 --nodes p.geojson"
    assert "lies on '2'" in netrel(ask, n_geojson=lines, p_geojson=point).err
    assert netrel(f"{ask} --column nodes.ignore=id").column("weight") == [0, 9]


def test_a_layer_called_nodes_counts_and_so_do_headings_that_a_shapefile_cut_short(netrel):
    write_layer("n.gpkg", "LineString", [[(0, 0), (9, 0)]], layer="pipes", q=[0.1])
    write_layer("n.gpkg", "Point", [[(9, 0)]], layer="Nodes", name=["T"], p=[0.5])
    assert netrel("reliability n.gpkg --terminals n1,T").column("reliability") == close([0.45])
    write_layer("n.shp", "LineString", [[(0, 0), (9, 0)]], availabili=[0.9], check_valv=["true"])
    assert netrel("service n.shp --source n1").column("reliability") == close([1, 0.9])
    assert netrel("service n.shp --source n2").column("reliability") == [0, 1]
