"""Readers against the formats' own tools, on generated files."""

import random
import struct
from collections import Counter
from fractions import Fraction

import numpy as np
import pygraphviz
import pyogrio.raw
import pytest
from epanet import toolkit

import netrel_cli
from tests.closeness import close


def random_dot(chance):
    is_directed, is_strict = chance.random() < 0.5, chance.random() < 0.2
    names = ["a", "b", "c", '"d e"', r'"f\g"', r'"f\\g"', "7"]

    def end(depth):
        if depth < 2 and chance.random() < 0.25:
            return f"{chance.choice(['', 'subgraph x', 'subgraph y'])} {{ {body(depth + 1, 2)} }}"
        return ", ".join(chance.sample(names, chance.randint(1, 2)))

    def statement(depth):
        if chance.random() < 0.2:
            return f"edge [p=0.{chance.randint(1, 9)}]"
        keys = ["", "[p=0.95]"] + ([] if is_strict else ["[key=1]", "[key=2, p=0.85]"])
        return f"{end(depth)} {'->' if is_directed else '--'} {end(depth)} {chance.choice(keys)}"

    def body(depth, count):
        return "".join(statement(depth) + chance.choice([";", "\n", " # a -- z\n"]) for _ in range(count))

    start = f"{'strict ' * is_strict}{'di' * is_directed}graph"
    return f"{start} {{ edge [p=0.5]; {'; '.join(names)}; {body(0, 4)} }}"


@pytest.mark.parametrize("seed", range(40))
def test_dot_has_the_links_that_graphviz_sees(folder, seed):
    (folder / "n.dot").write_text(random_dot(random.Random(seed)))
    theirs, ours = pygraphviz.AGraph("n.dot"), netrel_cli.load("n.dot")
    ends = tuple if theirs.is_directed() else frozenset
    expected = Counter((ends(map(str, edge)), float(edge.attr["p"])) for edge in theirs.edges())
    assert Counter((ends((link.tail, link.head)), link.settings.odds()[1]) for link in ours.links) == expected


def random_water_model(chance):
    def demand():
        return f"{chance.choice([0, 2.5, 7, -3])} {chance.choice(['', 'day', '1'])}"

    junctions = [f"J{number}" for number in range(8)]
    sections = {
        "JUNCTIONS": [f"{name} 10 {demand()}" for name in junctions],
        "RESERVOIRS": ["R 50"],
        "TANKS": ["T 20 1 0 5 10 0"],
        "PIPES": [
            f"P{number} {tail} {head} {chance.randint(1, 900)} 200 100 0 {chance.choice(['Open', 'Closed', 'CV'])}"
            for number, (tail, head) in enumerate(zip(["R", *junctions], [*junctions, "T"], strict=True))
        ]
        + ["Q J1 J5 100 200 100"],
        "PUMPS": ["U R J3 POWER 5"],
        "VALVES": ["V J2 J6 200 PRV 30 0"],
        "DEMANDS": [f"{name} {demand()}" for name in chance.choices(junctions, k=4)] + ["T 0"],
        "STATUS": [
            f"{chance.choice(['Q', 'Q Q'])} {chance.choice(['Open', 'Closed'])}",
            f"U {chance.choice(['0', '1.2', 'Closed'])}",
        ],
        "PATTERNS": ["day 0.5 1.5", "day 4", "1 0.25 0.5"],
        "OPTIONS": ["Units LPS", "Demand Multiplier 2", chance.choice(["Pattern day", "Trials 40"])],
    }
    return "".join(f"[{name}]\n" + "".join(f"{line}\n" for line in lines) for name, lines in sections.items())


def demands_by_epanet(project, node):
    """The base demand, and the mean."""
    base = mean = 0.0
    for category in range(1, toolkit.getnumdemands(project, node) + 1):
        amount = toolkit.getbasedemand(project, node, category)
        pattern = toolkit.getdemandpattern(project, node, category) or int(
            toolkit.getoption(project, toolkit.DEMANDPATTERN)
        )
        base, mean = base + amount, mean + amount * toolkit.getaveragepatternvalue(project, pattern)
    return base, mean * toolkit.getoption(project, toolkit.DEMANDMULT)


@pytest.mark.parametrize("seed", range(15))
def test_a_water_model_is_what_epanet_reads(folder, seed):
    (folder / "n.inp").write_text(random_water_model(random.Random(seed)))
    ours, project = netrel_cli.load("n.inp"), toolkit.createproject()
    toolkit.open(project, "n.inp", "n.rpt", "")
    for name, node in list(ours.nodes.items())[:8]:
        base, mean = demands_by_epanet(project, toolkit.getnodeindex(project, name))
        assert (float(node.weight.value()), name in ours.origins) == (close(max(base, 0), abs=1e-9), base < -1e-9)
        assert float(node.attributes["mean_demand"]) == close(max(mean, 0), abs=1e-9)
    for link in ours.links:
        index = toolkit.getlinkindex(project, link.id)
        assert [link.tail, link.head] == [
            toolkit.getnodeid(project, end) for end in toolkit.getlinknodes(project, index)
        ]
        assert link.directed == (toolkit.getlinktype(project, index) != toolkit.PIPE)
        assert (link.attributes["status"] == "open") == bool(toolkit.getlinkvalue(project, index, toolkit.INITSTATUS))
    toolkit.close(project)
    toolkit.deleteproject(project)


def write_layer(path, kind, shapes, crs="EPSG:32632", layer=None, **columns):
    def packed(points):
        start = struct.pack("<BI", 1, 1) if kind == "Point" else struct.pack("<BII", 1, 2, len(points))
        return start + np.array(points, "<f8").tobytes()

    geometry = np.array([shape and packed(shape) for shape in shapes], object)
    values = [np.array(cells, object if isinstance(cells[0], str) else float) for cells in columns.values()]
    pyogrio.raw.write(path, geometry, values, list(columns), layer=layer, crs=crs, geometry_type=kind)


@pytest.mark.parametrize("name", ["n.gpkg", "n.shp", "n.shp.zip", "n.geojson", "n.geojsonl"])
@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:2263", "EPSG:3857", "EPSG:4283"])
def test_whatever_gdal_writes_has_its_lengths_on_the_ground(folder, name, crs):
    from pyproj import Geod, Transformer

    west, south = {"EPSG:2263": (-74, 40.7), "EPSG:4283": (150, -33)}.get(crs, (9, 60))
    courses = [
        [(west, south), (west + 0.01, south), (west + 0.01, south + 0.02)],
        [(west, south), (west, south - 0.03)],
    ]
    project = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    shapes = [[project(*point) for point in course] for course in courses]
    write_layer(name, "LineString", [*shapes, None], crs, mttr=[4, float("nan"), 1], owner=["Zoë", "", "x"])
    links = netrel_cli.load(name, link_rate_per_km=1).links
    lengths = [Geod(ellps="WGS84").line_length(*zip(*course, strict=True)) / 1000 for course in courses]
    assert [float(link.settings.life.length.value()) for link in links] == close(lengths, rel=0.004)
    assert links[0].tail == links[1].tail
    assert (links[0].settings.life.mttr.value(), links[1].settings.life.mttr) == (Fraction(4), None)
    assert links[0].attributes["owner"] == "Zoë"
