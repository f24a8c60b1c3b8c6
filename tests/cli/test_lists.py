import pytest

from tests.closeness import close
from tests.networks import edge_list, grid_edges

BRIDGE = [0.98892, 0.8830725, 0.611415, 0.20412]
COMPONENTS = """components:
  a1: [0.05, 0.10, 0.25, 0.60]
  a2: {0: 0.1, 1: 0.3, 2: 0.6}
  a3: {p: 0.9}
  a4: {q: 0.1}
  a5: {mttf: 9, mttr: 1}
  a6: [0.05, 0.25, 0.70]
"""


def test_paths_and_cuts(netrel):
    assert netrel("mps @bai-bridge.yaml --limit 2").out == (
        "path,source,sink,length,nodes,links\n1,s,t,2,s|u|t,a1|a2\n2,s,t,3,s|u|v|t,a1|a3|a6\n"
    )
    assert netrel("mps @bridge.txt --source s --sink u --sink t --count").out == "count\n7\n"
    assert netrel("mps @dodecahedron.txt --terminals s,t --count").out == "count\n780\n"
    assert netrel("mcs @bridge.txt --terminals s,t --limit 2").column("size", int) == [2, 2]
    assert netrel("mcs @mixed.yaml --max-size 1").column("components", str) == ["s"]
    netrel("mps @bridge.txt --terminals all").refused("two ends")


def test_the_small_cuts_of_a_thousand_links(netrel):
    run = netrel("mcs g.txt --terminals all --max-size 2", g_txt=edge_list([*grid_edges(23), (23, "spur")]))
    assert run.column("size", int) == [1, 2, 2, 2, 2]


def test_vectors(netrel):
    assert sorted(netrel("dmps @bai-bridge.yaml --demand 3").out.splitlines()) == [
        "3,2,1,1,0,1,2",
        "3,2,2,0,0,1,1",
        "3,3,2,1,0,0,1",
        "demand,a1,a2,a3,a4,a5,a6",
    ]
    assert sum(netrel("dmps @bai-nine.yaml --count").column("count", int)) == 63_426
    assert netrel("dmcs @mixed.yaml --count").column("count", int) == [10, 13, 16, 10, 18, 8, 10, 8, 8]
    limited = netrel("dmps @mixed.yaml --limit 5")
    assert limited.column("s", str) == ["inf"] * 5
    netrel("dmps @mihova.yaml --method direct").refused("without cycles")


@pytest.mark.parametrize("extension", ["csv", "json"])
@pytest.mark.parametrize(("command", "option"), [("dmps", "--path-vectors"), ("dmcs", "--cut-vectors")])
def test_vectors_are_read_back(netrel, extension, command, option):
    netrel(f"{command} @bai-bridge.yaml -o v.{extension}", c_yaml=COMPONENTS)
    for model, method in (("@bai-bridge.yaml", "auto"), ("c.yaml", "rsdp")):
        run = netrel(f"reliability {model} {option} v.{extension} --method {method}")
        assert run.column("reliability") == close(BRIDGE)
        assert set(run.column("status", str)) == {"exact"}
    assert netrel(f"reliability c.yaml {option} v.{extension} --demand 3").column("reliability") == close([BRIDGE[2]])


def test_a_users_own_vectors(netrel):
    own = "a6,a5,a4,a3,a2,a1\n1,0,0,1,2,3\n1,1,0,0,2,2\n2,1,0,1,1,2\n2,1,1,1,2,3\n1,1,0,0,2,2\n9,0,0,0,0,0\n"
    assert netrel("reliability c.yaml --path-vectors v.csv", v_csv=own, c_yaml=COMPONENTS).column(
        "reliability"
    ) == close([BRIDGE[2]])
    netrel("reliability c.yaml --path-vectors v.csv", v_csv=own.replace("a4", "a44")).refused(
        "'a44'", "did you mean 'a4'"
    )
    netrel("reliability c.yaml --path-vectors v.csv", v_csv="demand,a1\n1,1\n").refused(
        "no column for the component 'a2'"
    )
    netrel("reliability c.yaml --path-vectors v.csv", v_csv=own.replace("9,", "x,")).refused("line 7", "'a6'")
    netrel("dmcs @bai-bridge.yaml -o v.json")
    netrel("reliability c.yaml --path-vectors v.json").refused("--cut-vectors")


@pytest.mark.parametrize(("model", "file"), [("@bai-bridge.yaml", "v.csv"), ("c.yaml", "v.json")])
def test_a_list_cut_short_is_not_called_exact(netrel, model, file):
    netrel(f"dmps @bai-bridge.yaml --demand 3 --limit 2 -o {file}", c_yaml=COMPONENTS)
    assert netrel(f"reliability {model} --path-vectors {file}").column("status", str) == ["bounds"]


def test_vectors_that_the_network_contradicts_are_refused(netrel):
    run = netrel("reliability @bai-bridge.yaml --path-vectors v.csv", v_csv="demand,a1,a2,a3,a4,a5,a6\n3,1,1,0,0,0,0\n")
    run.refused("demand 3", "not this network's path vectors")
    netrel("dmps @bai-bridge.yaml --demand 3 --limit 2 -o v.csv")
    netrel("reliability @bai-bridge.yaml --path-vectors v.csv --exact").refused("only bounds", status=3)


@pytest.mark.parametrize(
    ("line", "rows"),
    [("mps", 0), ("mcs", 1), ("dmps", 0), ("dmcs", 1), ("states --flow", 1), ("importance", 0), ("info", 1)]
    + [(f"reliability --method {name}", 1) for name in ("auto", "rsdp", "ssd --use cuts", "states", "bounds", "mc")],
)
def test_a_network_with_no_links(netrel, line, rows):
    run = netrel(f"{line} n.yaml", n_yaml="source: s\nsink: t\nlinks: []\nnodes: {s: {}, t: {}}\n")
    assert len(run.rows) == rows
    assert all(float(row.get("reliability", 0)) == 0 for row in run.rows)


def test_some_paths_give_a_lower_bound(netrel):
    netrel("mps @bai-bridge.yaml --max-length 2 -o p.csv")
    row = netrel("reliability @bai-bridge.yaml --paths p.csv --demand 1").rows[0]
    assert (row["status"], float(row["reliability"])) == ("bounds", close(1 - (1 - 0.95 * 0.9) ** 2))
    assert netrel("dmps @bai-bridge.yaml --paths p.csv --count").column("count", int) == [2, 2, 1, 0]
    netrel("dmps @bai-bridge.yaml --paths p.csv", p_csv="links\na1|a2\na1|a6\n").refused("line 3", "not a path")


def test_states(netrel):
    expected = [0.28, 0.168, 0.12, 0.112, 0.072, 0.07, 0.048, 0.042, 0.03, 0.028, 0.018, 0.012]
    assert netrel("states @gomes-components.yaml --top 100 --algorithm gomes").column("probability") == close(expected)
    assert netrel("states @gomes-components.yaml --coverage 0.912 --summary").column("states", int) == [8]
    assert len(netrel("states @gomes-components.yaml --coverage 0.912 --top 3").rows) == 3
    screenful = netrel("states @bai-bridge.yaml --flow")
    assert (len(screenful.rows), screenful.rows[0]["flow"]) == (20, "4")
    assert f"these 20 states cover {screenful.column('coverage')[-1]:.12g}" in screenful.err
    labelled = netrel("states c.yaml", c_yaml="components:\n  pump: {ok: 0.3, worn: 0.7, gone: 0}\n  pipe: {ok: 1}\n")
    assert labelled.column("changes", str) == ["", "pump=ok"]
    netrel("states c.yaml --flow").refused("components file")
    netrel("states @cost239.yaml --coverage 1 --summary --max-memory 50M").refused("--top", status=3)


def test_signatures(netrel):
    assert netrel("tsig @bridge.txt --terminals s,t").column("count", int) == [0, 154, 309, 78, 0]
    assert netrel("tsig @siavashi-11.txt --terminals a,d").column("t_signature")[1] == close(0.02621, abs=5e-6)
    assert netrel("signature @bridge.txt --terminals s,t").column("signature") == [0, 0.2, 0.6, 0.2, 0]
    assert (
        netrel("signature @bridge.txt --terminals s,t --failing nodes --survival").out
        == "nodes,probability\n0,0.0\n1,1.0\n2,1.0\n"
    )
    shocks = netrel("tsig @bridge.txt --terminals s,t --time 0,1,5 --shock-rate 2 --shock-q 0.1")
    assert shocks.column("reliability") == close([1, 0.8812389358786077, 0.2724320361802215])


def test_a_signature_that_does_not_fit_is_sampled_and_says_so(netrel):
    line = "tsig g.txt --terminals 1,64 --max-memory 10M"
    run = netrel(f"{line} --samples 20000 --jobs 1", g_txt=edge_list(grid_edges(8)))
    assert {(row["count"], row["status"]) for row in run.rows} == {("", "estimate")}
    assert "sampled" in run.err
    assert run.out == netrel(f"{line} --samples 20000 --jobs 2").out
    netrel(f"{line} --method exact").refused("--method sample", status=3)


def test_networks_without_a_signature(netrel):
    netrel("tsig @bridge.txt --terminals s,u --failing nodes").refused("stay connected")
    netrel("signature n.txt --terminals a,d", n_txt="a b\nc d\n").refused("not connected")
    netrel("tsig @bridge.txt --terminals s,t --time 1").refused("--shock-rate")
    netrel("signature n.csv --terminals a,c --survival", n_csv="from,to,type\na,b,x\nb,c,\n").refused("line 3", "type")


def test_importance_is_ranked_and_never_nan(netrel):
    rows = netrel("importance @shared-duct.yaml").rows
    assert [row["component"] for row in rows] == ["duct", "river", "a", "d", "b", "c", "e"]
    certain = netrel("importance n.txt --terminals s,t", n_txt="s t 1\nt x 0.5\n")
    assert certain.out.splitlines()[1:] == [",e1,1.0,,0.0,inf,inf", ",e2,0.0,,0.0,,inf"]


def test_info(netrel):
    assert netrel("info n.txt", n_txt="a b\nb a\nb b\nc d\n").out.splitlines()[1] == "n,4,4,1,1,2,0"
    assert netrel("info g.txt", g_txt=edge_list(grid_edges(7))).rows[0]["width"] == "7"
