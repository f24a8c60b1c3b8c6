from pathlib import Path

import networkx
import numpy
import pytest

import netrel_cli as netrel
from netrel_cli.cli.main import netrel as command_line
from tests.closeness import close
from tests.conftest import ROOT


def test_every_command_has_a_public_function():
    assert set(command_line.commands) < set(netrel.__all__)


def test_a_file_a_dict_and_a_graph_give_the_same_answer():
    graph = networkx.Graph(["su", "sv", "uv", "ut", "vt"])
    as_dict = {"links": [{"from": a, "to": b} for a, b in graph.edges]}
    for network in (Path(ROOT, "sample_networks/bridge.txt"), as_dict, graph, netrel.load(graph)):
        assert netrel.reliability(network, terminals=["s", "t"], link_p=0.9).rows[0]["reliability"] == close(0.97848)


def test_a_graphs_attributes_directions_and_nodes():
    graph = networkx.MultiDiGraph()
    graph.add_edge((0, 0), 1, p=0.5, capacity=0.1, label="first")
    graph.add_edge((0, 0), 1, states={0: 0.5, 0.2: 0.5})
    graph.add_edge(1, (0, 0), states=[0, 1])
    graph.add_node(1, q=0.2, label="not its name")
    rows = netrel.reliability(graph, source=(0, 0), sink=1).rows
    assert [(row["demand"], row["reliability"]) for row in rows] == [(0.1, close(0.6)), (0.2, 0.4), (0.3, 0.2)]


def test_numpy_values_are_taken_as_they_come():
    rows = netrel.reliability(
        networkx.cycle_graph(3), source=numpy.int64(0), sink=1, demand=numpy.arange(1, 3), link_p=numpy.float64(0.5)
    ).rows
    assert [row["reliability"] for row in rows] == [0.625, 0.125]


def test_faults_are_exceptions_and_doubts_are_warnings():
    network = {"links": [{"from": "a", "to": "b", "p": 1}, {"from": "c", "to": "d", "p": 1}]}
    with pytest.warns(netrel.NetrelWarning, match="different parts"):
        netrel.reliability(network, terminals="all")
    with pytest.raises(netrel.InputError, match="did you mean 'sweep'"):
        netrel.reliability(network, method="swep")
    with pytest.raises(TypeError, match="did you mean 'link_p'"):
        netrel.reliability(network, linkp=1)
    with pytest.raises(netrel.InputError, match="not a list"):
        netrel.load([("a", "b")])
