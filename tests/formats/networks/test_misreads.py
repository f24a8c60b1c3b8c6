"""A number marked exact is the number that the file meant. The files are as other tools export them."""

import json

import networkx
import pytest

import netrel_cli
from tests.closeness import close

BRIDGE = [("s", "a", 0.9), ("s", "b", 0.8), ("a", "b", 0.7), ("a", "t", 0.95), ("b", "t", 0.85)]
TWO_WAY = 0.966935
ONE_WAY_AT_90 = 0.97119
ASK = "reliability n.txt --source s --sink t"


def bridge(kind=networkx.Graph, **values):
    return kind([(a, b, {"p": p, **values}) for a, b, p in BRIDGE])


def rows(template):
    return "".join(template.format(*link, index=index) + "\n" for index, link in enumerate(BRIDGE))


def graphml(graph):
    return "\n".join(networkx.generate_graphml(graph))


def nested(entries):
    return [{"data": entry} for entry in entries]


NODES = [{"id": name} for name in "sabt"]
LINKS = [{"source": a, "target": b, "p": p} for a, b, p in BRIDGE]
MATRIX = ",s,a,b,t\ns,0.0,0.9,0.8,0.0\na,0.9,0.0,0.7,0.95\nb,0.8,0.7,0.0,0.85\nt,0.0,0.95,0.85,0.0\n"

THE_BRIDGE = {
    "NetworkX's edge list": "\n".join(networkx.generate_edgelist(bridge())),
    "the same with NumPy's numbers": rows("{},{},{{'p': np.float64({}), 'note': None}}"),
    "NetworkX's adjacency data": json.dumps(networkx.adjacency_data(bridge())),
    "links with an attribute from": json.dumps(networkx.node_link_data(bridge(**{"from": 1990}), edges="links")),
    "Cytoscape": json.dumps(networkx.cytoscape_data(bridge())),
    "Cytoscape's flat list": json.dumps({"elements": nested(NODES + LINKS)}),
    "rustworkx": json.dumps(
        {"nodes": NODES, "links": [{"source": a, "target": b, "data": {"p": p}} for a, b, p in BRIDGE]}
    ),
    "D3 by index": json.dumps(
        {
            "nodes": NODES,
            "links": [{"source": "sabt".index(a), "target": "sabt".index(b), "p": p} for a, b, p in BRIDGE],
        }
    ),
    "vis.js": json.dumps({"nodes": NODES, "edges": [{"from": a, "to": b, "p": p} for a, b, p in BRIDGE]}),
    "pandas' records": json.dumps(LINKS),
    "pandas' index": ",source,target,p\n" + rows("{index},{},{},{}"),
    "Markdown": "| source | target | p |\n|:---|:---|---:|\n" + rows("| {} | {} | {} |"),
    "a named matrix": MATRIX,
    "a matrix whose columns have their own decimals": MATRIX.replace("0.9,0.8,", "0.90,0.80,"),
    "rustworkx's keys": graphml(bridge()).replace("<graph ", '<key id="d0" for="node" attr.name="label"/><graph '),
    "R's matrix": MATRIX[1:].replace(",", " "),
    "a row of units": "from,to,availability\n-,-,%\n" + "".join(f"{a},{b},{100 * p:g}\n" for a, b, p in BRIDGE),
    "NaN": "from,to,p,capacity,type\n" + rows("{},{},{},NaN,nan"),
    "Gephi, undirected": "Source,Target,Type,p\n" + rows("{},{},Undirected,{}"),
    "OSMnx, undirected": graphml(bridge(oneway=True)),
    "the same as GML": "\n".join(networkx.generate_gml(bridge(oneway=True))),
    "a link out of service": "from,to,p,in_service\n" + rows("{},{},{},True") + "s,t,0.5,False\n",
}


@pytest.mark.parametrize("content", THE_BRIDGE.values(), ids=THE_BRIDGE)
def test_exports_give_the_right_answer(netrel, content):
    assert netrel(ASK, n_txt=content).column("reliability") == close([TWO_WAY])
    assert netrel("reliability n.txt --source t --sink s").column("reliability") == close([TWO_WAY])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Source,Target,Type\n" + rows("{},{},Directed"), "'Type' makes 5 of the 5 links one-way"),
        ("from,to,direction\n" + rows("{},{},forward"), "'direction' makes 5"),
        ("from,to,two_way\n" + rows("{},{},no"), "'two_way' makes 5"),
        ("from,to,oneway\n" + rows("{1},{0},-1"), ""),
        (graphml(bridge(networkx.DiGraph, oneway=False)), "'oneway' is not used"),
    ],
)
def test_directions(netrel, content, warning):
    run = netrel(f"{ASK} --link-p 0.9", n_txt=content)
    assert run.column("reliability") == close([ONE_WAY_AT_90])
    assert warning in run.err
    ignored = netrel(f"{ASK} --link-p 0.9 --ignore-direction")
    assert (ignored.column("reliability"), ignored.err) == (close([0.97848]), "")


def test_a_street_with_two_arcs_counts_once(netrel):
    street = graphml(networkx.MultiDiGraph([("s", "t", {"oneway": False}), ("t", "s", {"oneway": False})]))
    assert netrel(f"{ASK} --link-p 0.9", n_txt=street).column("reliability") == [0.9]
    assert "two parallel links" in netrel(f"{ASK} --link-p 0.9 --ignore-direction").err
    assert "--ignore-direction" in netrel(f"{ASK} --link-p 0.9 --undirected").err
    assert netrel(f"{ASK} --link-p 0.9 --column directed=oneway").column("reliability") == [0.99]


def test_no_warning_advises_an_option_that_has_no_effect(netrel):
    both_ways = [way for a, b, _ in BRIDGE for way in ((a, b), (b, a))]
    links = "".join(f"- {{from: {a}, to: {b}}}\n" for a, b in both_ways)
    assert "--directed" in netrel("info n.yaml", n_yaml=f"links:\n{links}").err
    for run in (
        netrel("info n.yaml", n_yaml=f"directed: false\nlinks:\n{links}"),
        netrel("info n.csv", n_csv="from,to,oneway\n" + "".join(f"{a},{b},no\n" for a, b in both_ways)),
    ):
        assert "both directions" in run.err
        assert "--directed" not in run.err


def test_pandapowers_lines(netrel):
    table = ",from_bus,to_bus,parallel,in_service\n0,0,1,2,True\n1,1,2,1,True\n2,2,3,1,True\n3,3,0,1,False\n"
    run = netrel("reliability n.csv --source 0 --sink 3 --link-p 0.9", n_csv=table)
    assert run.column("reliability") == close([0.8019])
    assert "left out, since 'in_service' says so: link 'e4'" in run.err
    assert "'parallel' makes several links" in run.err
    assert [link.id for link in netrel_cli.load("n.csv").links] == ["e1", "e1#2", "e2", "e3"]
    both_aside = "--column ignore=parallel --column ignore=in_service"
    assert netrel(f"reliability n.csv --source 0 --sink 3 --link-p 0.5 {both_aside}") == netrel(
        "reliability r.txt --source 0 --sink 3 --link-p 0.5", r_txt="0 1\n1 2\n2 3\n3 0\n"
    )


def test_a_status_is_named_and_never_guessed(netrel):
    run = netrel(ASK, n_txt="from,to,p,Status\ns,t,0.9,Open\ns,t,0.9,Closed\n")
    assert run.column("reliability") == [0.99]
    assert "'Status' ('Open', 'Closed') is not used" in run.err
    assert netrel(f"{ASK} --column in_service=Status=open").column("reliability") == [0.9]
    assert netrel(ASK, n_txt="from,to,p,status,state\ns,t,0.9,1,Texas\n").err == ""


def test_nodes_have_units_and_missing_values_too(netrel):
    graph = networkx.Graph([("s", "m", {"p": 1}), ("m", "t", {"p": 1})])
    networkx.set_node_attributes(graph, {"s": float("nan"), "m": 0.5}, "unavailability (%)")
    assert netrel(ASK, n_txt=graphml(graph)).column("reliability") == [0.995]


def test_a_node_out_of_service_takes_its_links_along(netrel):
    graph = bridge()
    graph.nodes["b"]["in_service"] = False
    assert netrel("reliability n.txt --terminals all", n_txt=graphml(graph)).column("reliability") == [0.855]


def test_null_is_no_name(netrel):
    text = "name: ~\ndemand: null\nlinks:\n" + "- {id: null, from: s, to: t, p: 0.9, capacity: null}\n" * 2
    assert netrel(ASK, n_txt=text).column("reliability") == [0.99]
    netrel(ASK, n_txt="links:\n- {from: null, to: t}\n").refused("line 2", "both from and to")
    assert netrel("mps n.txt --terminals null,t", n_txt="links:\n- {from: 'null', to: t}\n").rows


def test_rows_that_start_with_a_hash_are_pointed_out(netrel):
    run = netrel(ASK, n_txt="# a note on this\ns b 0.8\nb t 0.85\n#a s 0.9\n#a t 0.95\n")
    assert run.column("reliability") == close([0.68])
    assert "line 4: this row and 1 more look like links" in run.err
    assert netrel(ASK, n_txt="# two links\ns b 0.8\nb t 0.85\n").err == ""


def test_a_row_of_types_is_no_link(netrel):
    run = netrel("info n.csv", n_csv="from,to,rating\nint,int,MVA\n1,2,40\n2,3,40\n")
    assert (run.column("nodes", int), "row of units" in run.err) == ([3], True)
    assert netrel("info n.csv", n_csv="from,to,rating\nx,y,unknown\n1,2,40\n2,3,40\n").column("nodes", int) == [5]


@pytest.mark.parametrize(
    ("content", "options", "words", "remedy", "links"),
    [
        ("0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n", "", ["matrix"], "--input-format matrix", 4),
        ("0 1 1\n1 0 1\n1 1 0\n", "", ["--input-format edges"], "--input-format edges", 3),
        (",a,b\na,0,7\nb,7,0\n", "", ["holds 7", "capacity=value"], "--column capacity=value", 1),
        (",a,b,c\na,0,1,1\nb,0,0,1\nc,0,0,0\n", "", ["half of this matrix"], "--undirected", 3),
        (
            "LINK,A,B,minutes\n0,1,2,6\n1,2,3,4\n",
            "--header",
            ["'LINK'", "--column from=A"],
            "--column from=A --column to=B",
            2,
        ),
    ],
)
def test_what_may_not_be_links_is_asked_about(netrel, content, options, words, remedy, links):
    netrel(f"info n.txt {options}", n_txt=content).refused(*words)
    assert netrel(f"info n.txt {options} {remedy}").column("links", int) == [links]


@pytest.mark.parametrize(
    ("content", "what"),
    [
        ("Node\tX\tY\t;\n1\t500\t700\t;\n", "_net"),
        ("\n".join(networkx.generate_pajek(networkx.path_graph("abc"))), "Pajek"),
        ("\n".join(networkx.generate_gexf(bridge())), "'gexf'"),
        ("#prog\n# GMT Mon Jan  1 00:00:00 2024\n# \n0 1\n1 2\n2\n", "adjacency list"),
        (networkx.to_graph6_bytes(networkx.petersen_graph()), "graph6"),
        ("# s\na\nb\n# a\nt\n", "LGL"),
        (
            "Here are our notes on the data.\nThey run on, for a long while yet.\nSee below.\n",
            "plain text",
        ),
        ("".join(f"word{index}\n" for index in range(50)), "plain text"),
        ("Bus ID,Name,lat,lng\n1,Abel,33.3,-113.8\n", "--nodes"),
        ("UID,Bus,Pmax\ng1,1,20\n", "--supplies"),
        ("hour,factor\n1,0.5\n2,0.6\n", "profile"),
        ("name,colour,size,age,town\nx,red,1,2,y\n", "a table of 'name'"),
        ('<table border="1">\n<tr><td>s</td></tr>\n</table>', "web page"),
        ('{"source": {"0": "s"}, "target": {"0": "t"}}', "pandas"),
        ('[{"height": 1}]', "records"),
        ('{"nodes": [{"id": 1}], "arcs": []}', "no key links"),
        ('{"meta": {}, "rows": []}', "a result"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_file_that_is_no_network_gets_one_line(netrel, content, what):
    run = netrel("info n.txt", n_txt=content)
    run.refused(what)
    assert len(run.err.splitlines()) == 1


def test_networkx_computes_with_the_graphml_that_is_written(netrel):
    table = "from,to,p,capacity,zip,mttr\ns,a,99.5%,2,01234,2 d\na,t,0.9,2.5,99999,12\ns,t,0.9,inf,,\n"
    netrel("convert n.csv -o m.graphml", n_csv=table)
    graph = networkx.read_graphml("m.graphml")
    assert graph.edges["s", "a"] == {"id": "e1", "p": 0.995, "capacity": 2, "zip": "01234", "mttr": 48}
    graph.remove_edge("s", "t")
    assert networkx.maximum_flow_value(graph, "s", "t") == 2
