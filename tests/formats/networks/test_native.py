import json

import pytest

from tests.closeness import close

HEAD = "source: s\nsink: t\nlinks:\n"
LINK = "  - {from: s, to: t, p: 0.9}\n"
BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
)


def link(fields):
    return f"{HEAD}  - {{id: x7, from: s, to: t, {fields}}}\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (link("p: 1.5"), ["n.yaml, line 4", "'x7'", "1.5"]),
        (link("p: 99.9"), ["99.9%"]),
        (link("p: .nan"), ["line 4", "nan"]),
        (link("q: 1e-999"), ["1e-300"]),
        (link("p: "), ["must be a number"]),
        (link("p: 0,9"), ["not a comma"]),
        (link("p: [1]"), ["single value"]),
        (link("states: [0.1, 0.2, 0.6]"), ["'x7'", "sum to 0.9"]),
        (link("states: {0: 0.1, 25: 0.4, 25: 0.5}"), ["'25' is given twice"]),
        (link("states: {0: 0.1, 25: 0.4, 25.0: 0.5}"), ["given twice"]),
        (link("states: {up: 1}"), ["'up'"]),
        (link("p: 1, capacty: 3"), ["'capacty'", "did you mean 'capacity'"]),
        (link("p: 1, capacity: -3"), ["-3"]),
        (link("p: 0.5, q: 0.5"), ["not both"]),
        (link("p: 1, states: [1]"), ["not both"]),
        (link("mttf: 100"), ["needs mttr"]),
        (link("capacity: 2"), ["line 4", "'x7' has no probability"]),
        (link("p: 1, directed: maybe"), ["true or false"]),
        (link("type: trunc") + "types: {trunk: {p: 1}}\n", ["did you mean 'trunk'"]),
        (link("capacity: 2") + "defaults: {states: [0.5, 0.5]}\n", ["inherits states"]),
        (HEAD + "  - from: s\n    to: t\n    p: 2\n", ["line 6"]),
        (HEAD + "  - {from: s, p: 1}\n", ["both from and to"]),
        (HEAD + LINK + "  - {id: e1, from: s, to: t, p: 1}\n", ["line 5", "'e1'", "line 4"]),
        (HEAD + LINK + "sink: s\n", ["line 5", "'sink' is given twice"]),
        (HEAD.replace("sink: t", "sink: tt") + LINK, ["line 2", "'tt'", "did you mean 't'"]),
        (HEAD + LINK + "nodes: {ss: {p: 0.5}}\n", ["line 5", "'ss'", "did you mean 's'"]),
        (HEAD + LINK + "terminals: all\n", ["not both"]),
        (HEAD + LINK + "version: 2\n", ["version"]),
        (HEAD + LINK + "risk_groups: [{id: g, q: 0.1, members: [e11]}]\n", ["line 5", "'e11'", "'e1'"]),
        (HEAD + LINK + "risk_groups: [{id: g, members: [e1]}]\n", ["risk group 'g' has no probability"]),
        (HEAD + "\t- {from: s}\n", ["line 4", "tabs"]),
        (HEAD + LINK + "---\nname: x\n", ["more than one"]),
        ("source: s\n", ["list of links"]),
        ("- a\n", ["mapping"]),
        ("", ["n.yaml: the file is empty"]),
        ("# nothing\n", ["empty"]),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", ["binary"]),
        (b"PK\x03\x04abc", ["workbook"]),
        ("links: " + "[" * 100_000, ["nesting"]),
        ('{"links": ' + "[" * 100_000, ["nesting"]),
        ("links: &a [*a]\n", ["alias"]),
        (BOMB, ["aliases expand"]),
    ],
    ids=lambda value: "" if isinstance(value, list) else str(value[-40:]),
)
def test_each_mistake_gets_one_clear_message(netrel, text, words):
    netrel("reliability n.yaml", n_yaml=text).refused(*words)


def test_missing_and_oversized_files(netrel, monkeypatch):
    netrel("info nowhere.yaml").refused("nowhere.yaml", "No such file")
    netrel("info sample_networks").refused("cannot be read")
    monkeypatch.setattr("netrel_cli.formats.text.limits.LARGEST_FILE", 100)
    netrel("info @cost239.yaml").refused("larger than the limit")


def test_names_are_text_as_typed(netrel):
    text = "source: NO\nsink: 1.10\nlinks:\n- {from: NO, to: 010, q: 1e-1}\n"
    text += "- {from: 010, to: 1.10, p: 90%}\n- {from: NO, to: 1.1, p: 1}\n"
    assert netrel("mps n.yaml", n_yaml=text).column("nodes", str) == ["NO|010|1.10"]
    assert netrel("reliability n.yaml").column("reliability") == close([0.81])


def test_types_defaults_anchors_and_repair_times(netrel):
    text = """
source: s
sink: t
types: {trunk: {capacity: 0.3, mtbf: 99, mttr: 1}, road: {directed: true}}
defaults: {p: 0.5, capacity: 0.1}
links:
  - &first {from: s, to: t, type: trunk}
  - {<<: *first, q: 0.2}
  - {from: s, to: t}
  - {from: t, to: s, type: road}
"""
    top = netrel("reliability n.yaml", n_yaml=text).rows[-1]
    assert (top["demand"], float(top["reliability"])) == ("0.7", close(0.99 * 0.8 * 0.5))


def test_a_distribution_is_normalised_within_its_tolerance(netrel):
    run = netrel("reliability n.yaml", n_yaml=link("states: [0.3333333, 0.3333333, 0.3333333]"))
    assert run.column("reliability") == close([2 / 3, 1 / 3], rel=1e-15)


def test_json_errors_have_lines_too(netrel):
    network = {"source": "s", "sink": "t", "links": [{"from": "s", "to": "t", "p": 1.5}]}
    netrel("reliability n.json", n_json=json.dumps(network, indent="\t")).refused("line 8", "1.5")
    netrel("reliability n.json", n_json='{"links": [\n,]}').refused("line 2", "not valid JSON")
