import pytest

from tests.formats.networks.examples import ALL, DIMACS, GML, GRAPHML, NODE_LINK, SNDLIB, TNTP

SIZES = {
    "gml": (5, 5),
    "graphml": (2, 2),
    "node-link": (2, 1),
    "sndlib": (2, 2),
    "sndlib-xml": (2, 1),
    "tntp": (4, 4),
    "dimacs": (3, 2),
    "epanet": (6, 7),
    "matpower": (4, 3),
    "geojson": (3, 2),
    "dot": (4, 5),
}


@pytest.mark.parametrize("name", ALL)
def test_formats_are_recognised_by_content(netrel, name):
    row = netrel("info n.txt", n_txt=ALL[name]).rows[0]
    assert (int(row["nodes"]), int(row["links"])) == SIZES[name]


def test_nodes_go_by_label_and_a_repeated_label_by_id(netrel):
    assert netrel("mps n.gml --source Köln --sink 3 --limit 1", n_gml=GML).column("nodes", str) == [
        "Köln|Hub#1|Hub#2|3"
    ]
    assert netrel("mps n.gml --source 0 --sink Hub#1 --count").column("count", int) == [2]
    netrel("mps n.gml --source Köln --sink Hub").refused("'Hub#1', 'Hub#2'")
    assert netrel("reliability n.json --terminals", '"Houston, TX",Austin', n_json=NODE_LINK).column("reliability") == [
        0.75
    ]


def test_a_column_that_some_links_lack_is_not_guessed(netrel):
    line = "reliability n.gml --source Köln --sink Hub#2 --link-p 0.5 --column capacity=LinkSpeedRaw"
    netrel(line, n_gml=GML).refused("line 11", "'LinkSpeedRaw'", "--link-capacity")
    assert netrel(f"{line} --link-capacity 1e10").column("demand", int) == [10**9, 25 * 10**8, 35 * 10**8]
    netrel(f"{line}w").refused("did you mean 'LinkSpeedRaw'")


def test_graphml_defaults_and_mixed_directions(netrel):
    assert netrel("reliability n.xml --source 0 --sink 1", n_xml=GRAPHML).column("reliability") == [0.5]
    assert netrel("reliability n.xml --source 1 --sink", "A & B").column("reliability") == [0.95]
    assert "has no effect" in netrel("info n.xml --directed").err


def test_sndlib_with_nothing_installed_is_not_dead(netrel):
    line = "reliability n.txt --source A --sink B --link-p 0.5"
    run = netrel(line, n_txt=SNDLIB)
    assert run.column("reliability") == [0.75]
    assert "no link has capacity installed" in run.err
    assert netrel(f"{line} --column capacity=module_capacity").column("demand", int) == [40, 155, 195]
    assert "capacity is 0 on 1 of the links" in netrel(line, n_txt=SNDLIB.replace(") 0.00", ") 7", 1)).err


def test_no_traffic_passes_through_a_tntp_zone(netrel):
    row = netrel("reliability n.tntp --source 1 --sink 3 --link-p 0.5", n_tntp=TNTP).rows[0]
    assert (row["demand"], row["reliability"]) == ("25.5", "0.25")


def test_dimacs_brings_its_question(netrel):
    assert netrel("reliability n.max --link-p 0.5", n_max=DIMACS).column("demand", int) == [4]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (GML.replace("target 3", "target 9"), ["line 13", "'9'"]),
        (GML.replace("id 4", "id 3"), ["line 8", "given twice"]),
        (GML[:-3], ["ends too early"]),
        ("graph [ " + "a [ " * 1000, ["nesting"]),
        (GRAPHML.replace("</graph>", ""), ["line 11", "not valid XML"]),
        ('<?xml version="1.0"?>\n<!DOCTYPE g [<!ENTITY a "aaaa">]>\n<graphml>&a;</graphml>', ["line 2", "entity"]),
        ("<graphml>" + "<a>" * 1000, ["nesting"]),
        ('<?xml version="1.0"?><svg/>', ["neither GraphML nor SNDlib"]),
        (SNDLIB.replace("( A B ) 0", "( A ) 0", 1), ["line 7"]),
        (TNTP.replace("\t4\t3\t30.25;\n", ""), ["is 4, but the file lists 3"]),
        (DIMACS.replace("3 2", "999999999 2"), ["limit"]),
        (DIMACS + "x\n", ["line 7"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_mistakes_and_limits(netrel, content, words):
    netrel("info n.txt", n_txt=content).refused(*words)
