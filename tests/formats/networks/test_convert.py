import networkx
import pytest
import yaml
from hypothesis import given, strategies

import netrel_cli
from tests.closeness import close
from tests.formats.networks.examples import ALL, GML, SNDLIB
from tests.networks import networks

NAMES = strategies.text(
    strategies.characters(exclude_categories=("Cs", "Cc", "Cn", "Mn", "Mc", "Lo", "Z"), max_codepoint=0x2FF)
    | strategies.sampled_from("=#,;\"'<&\\:"),
    min_size=1,
    max_size=6,
)


def content(network):
    links = [
        (link.id, link.tail, link.head, link.directed, link.settings.distribution(1), dict(link.attributes))
        for link in network.links
    ]
    return repr(links)


def meaning(link):
    length = link.settings.life.length
    return (*link[:4], *link.settings[:4], length and float(length.value()))


@given(networks(), strategies.sampled_from(["yaml", "json"]))
def test_the_native_formats_keep_the_answer(tmp_path_factory, network, extension):
    file = tmp_path_factory.mktemp("convert") / f"n.{extension}"
    netrel_cli.convert(network, file)
    for again, first in zip(netrel_cli.reliability(file), netrel_cli.reliability(network), strict=True):
        assert again["demand"] == first["demand"]
        assert again["unreliability"] == close(first["unreliability"], rel=1e-12)


@given(
    strategies.lists(NAMES, min_size=3, max_size=3, unique=True),
    strategies.sampled_from(["yaml", "json", "csv", "graphml"]),
)
def test_any_name_reads_back_unchanged(tmp_path_factory, names, extension):
    a, b, name = names
    file = tmp_path_factory.mktemp("convert") / f"n.{extension}"
    network = {
        "links": [
            {
                "id": name,
                "from": a,
                "to": b,
                "q": "1e-30",
                "capacity": "0.1234567890123456789",
                "attributes": {"note": name},
            }
        ]
    }
    netrel_cli.convert(network, file)
    assert content(netrel_cli.load(file)) == content(netrel_cli.load(network))


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("extension", ["yaml", "json", "csv", "graphml"])
def test_a_public_topology_becomes_a_model_in_one_step(netrel, name, extension):
    assert netrel(f"convert n.txt --link-p 0.9 -o m.{extension}", n_txt=ALL[name]).status == 0
    before, after = netrel_cli.load("n.txt", link_p=0.9), netrel_cli.load(f"m.{extension}")
    assert list(map(meaning, after.links)) == list(map(meaning, before.links))
    if extension in ("yaml", "json"):
        assert [node[:4] for node in after.nodes.values()] == [node[:4] for node in before.nodes.values()]
        assert content(after) == content(before)


def test_nothing_is_dropped_silently(netrel):
    assert netrel("convert @shared-duct.yaml -o m.json").err == ""
    assert "the risk groups" in netrel("convert @shared-duct.yaml -o m.graphml").err
    assert "the nodes' settings" in netrel("convert @mixed.yaml -o m.csv").err
    assert "no link" in netrel("convert n.gml -o m.csv", n_gml=GML).err
    assert "DEMANDS" in netrel("convert n.txt", n_txt=SNDLIB).err
    netrel("convert @mixed.yaml -o m.xlsx").refused("--format")


def test_other_programs_read_what_is_written(netrel):
    assert yaml.safe_load(netrel("convert n.txt", n_txt="NO 010 0.5\n").out)["links"] == [
        {"id": "e1", "from": "NO", "to": "010", "p": 0.5}
    ]
    netrel("convert @cost239.yaml -o m.graphml")
    assert networkx.read_graphml("m.graphml").edges["London", "Paris"]["length_km"] == 450


def test_names_stay_text_in_dot(netrel):
    text = netrel("convert n.csv --format dot", n_csv='from,to,image\n"a"" -> \\N",<b>&lt;,x.png\n').out
    assert '"a\\" -> \\\\N" -- "<b>&lt;" ["label"="e1", "id"="e1", "attr_image"="x.png"];' in text
    assert '["label"="<b>&amp;lt;"]' in text
