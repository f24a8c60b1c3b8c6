"""Easy networks with something odd about them: each has an exact answer, or an error whose advice works."""

import json
import math
import random
from itertools import pairwise

import pytest

from tests.closeness import close
from tests.networks import edge_list, grid_edges, of_edges

CLOSED_NODE = """
links:
  - {from: a, to: m, p: 1, capacity: 10}
  - {from: m, to: b, p: 1, capacity: 10}
nodes: {m: {through: false}}
supplies:
  - {id: g1, node: a, capacity: 10}
  - {id: g2, node: m, capacity: 1, q: 0.25}
demands: {m: 1, b: 5}
"""


def test_nothing_passes_a_closed_node_that_has_a_supply_and_a_demand(netrel):
    assert netrel("reliability n.yaml", n_yaml=CLOSED_NODE).column("unreliability") == [1]
    assert netrel("adequacy n.yaml").column("unserved") == close([4.25])
    assert {row["node"]: float(row["unreliability"]) for row in netrel("service n.yaml").rows} == {
        "a": 0,
        "m": 0,
        "b": 0.25,
    }
    assert sorted(netrel("mps n.yaml").column("nodes", str)) == ["a|m", "m", "m|b"]
    assert netrel("mps n.yaml --count").column("count", int) == [3]
    assert sorted(netrel("mcs n.yaml").column("components", str)) == ["e2", "g2"]


def test_paths_that_are_given_may_start_and_end_there_but_not_pass(netrel):
    line = "reliability n.yaml --method ssd --paths p.csv"
    files = {"n_yaml": CLOSED_NODE.replace("b: 5", "b: 1"), "p_csv": "links\ne1\ne2\n"}
    assert netrel(line, **files).column("reliability") == close([0.75])
    netrel(line, p_csv="links\ne1|e2\n", n_yaml=CLOSED_NODE.replace("m: 1, ", "")).refused("p.csv, line 2")


def test_paths_may_end_at_a_closed_source_that_has_a_demand(netrel):
    network = "links: [{from: a, to: b, p: 1}]\nnodes: {b: {through: false}}\nsource: [a, b]\ndemands: {b: 1}"
    assert sorted(netrel("mps n.yaml", n_yaml=network).column("nodes", str)) == ["a|b", "b"]


def test_its_own_capacity_limits_all_that_it_sends_and_receives(netrel):
    network = CLOSED_NODE.replace("through: false", "through: false, capacity: 1.5")
    assert sorted(netrel("mcs n.yaml", n_yaml=network).column("components", str)) == ["e2", "g2"]
    assert netrel("adequacy n.yaml").column("unserved") == close([0.75 * 4.5 + 0.25 * 5])
    netrel("adequacy n.yaml --profile p.csv", p_csv="factor\n1\n2\n").refused("n.yaml, line 5", "a node of its own")


def in_ducts(edges, members, **more):
    groups = [{"q": 1e-4, "members": [f"e{number + 1}" for number in own]} for own in members]
    return json.dumps(of_edges(edges, q=1e-4) | {"risk_groups": groups} | more)


@pytest.mark.parametrize("terminals", ["0,600", "all"])
@pytest.mark.parametrize("layout", ["in pairs", "overlapping", "anywhere"])
def test_a_path_in_ducts_is_exact_at_any_length(netrel, layout, terminals):
    members = {
        "in pairs": [(n, n + 1) for n in range(0, 600, 2)],
        "overlapping": [range(n, n + 90) for n in range(300)],
        "anywhere": [random.Random(n).sample(range(600), 5) for n in range(300)],
    }[layout]
    run = netrel(
        f"reliability n.json --terminals {terminals} --exact --max-memory 50M",
        n_json=in_ducts(pairwise(range(601)), members),
    )
    assert run.column("reliability") == close([0.9999**900])


@pytest.mark.parametrize("length", [40, 600])
def test_so_are_two_paths_that_share_some_of_theirs(netrel, length):
    edges = [edge for side in "ab" for edge in pairwise(["s", *(f"{side}{n}" for n in range(1, length)), "t"])]
    own = [range(n, n + 20) for n in range(length - 20)] if length < 100 else []
    shared = [(n, length + n) for n in range(length)]
    run = netrel("reliability n.json --terminals s,t --exact --max-memory 50M", n_json=in_ducts(edges, own + shared))
    either = 1 - (1 - 0.9999 ** (length + len(own))) * (1 - 0.9999**length)
    assert run.column("reliability") == close([0.9999**length * either])


@pytest.mark.parametrize("groups", [5, 13, 1030])
def test_any_number_of_groups_can_act_on_one_link(netrel, groups):
    bridge = in_ducts(["sa", "sb", "ab", "at", "bt"], [[0]] * groups, source="s", sink="t", defaults={"mttr": 1})
    alike = json.loads(bridge)
    alike["links"][0]["q"] = -math.expm1((groups + 1) * math.log1p(-1e-4))
    del alike["risk_groups"]
    truth = close(netrel("reliability a.json", a_json=json.dumps(alike)).column("unreliability"))
    assert netrel("reliability n.json --exact", n_json=bridge).column("unreliability") == truth
    assert netrel("service n.json --exact --sink t").column("unreliability") == truth
    assert netrel("adequacy n.json --exact --demand 1").column("lole") == truth
    assert (
        netrel("upgrade n.json --candidates c.csv --budget 0", c_csv="id,cost,component,q\nc,1,e2,0\n").column(
            "unreliability"
        )
        == truth
    )
    birnbaums = {row["component"]: float(row["birnbaum"]) for row in netrel("importance n.json").rows}
    assert sum(value == close(birnbaums["e1"]) for value in birnbaums.values()) == groups + 1


def test_links_that_hardly_ever_work(netrel):
    ring = edge_list(pairwise("axbycza"))
    assert netrel("reliability n.txt --terminals a,b,c --link-p 1e-200", n_txt=ring).column("unreliability") == [1]


def test_a_report_does_without_a_lifetime_that_is_only_half_stated(netrel):
    files = {"n_csv": "from,to,p,weibull_scale\ns,t,0.9,100\n"}
    run = netrel("report n.csv --terminals s,t -o r.html", **files)
    assert run.status == 0
    assert all(words in run.err for words in ("n.csv, line 2", "weibull_shape", "leaves the lifetime out"))
    netrel("report n.csv --terminals s,t -o r.html", n_csv="from,to,weibull_scale\ns,t,100\n").refused("weibull_shape")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("reliability g.txt --terminals 1,144 --link-p 0.9 --exact --max-memory 20M", "raise --max-memory"),
        ("reliability g.txt --terminals 1,144 --link-p 0.9 --exact --time-limit 1e-6", "raise --time-limit"),
        ("reliability wide.txt --source 1 --sink 900 --demand 2 --link-p 0.9 --exact", None),
        ("importance wide.txt --source 1 --sink 900 --demand 2 --link-p 0.9", None),
        ("tsig long.txt --terminals 0,3001 --method exact", None),
    ],
)
def test_an_error_advises_raising_only_a_limit_that_is_in_the_way(netrel, line, advice):
    files = {"g_txt": grid_edges(12), "wide_txt": grid_edges(30), "long_txt": pairwise(range(3002))}
    run = netrel(line, **{name: edge_list(edges) for name, edges in files.items()})
    run.refused(advice or "", status=3)
    assert run.err.count("raise") == bool(advice)


def test_nor_does_it_advise_more_memory_than_the_machine_has(netrel, monkeypatch):
    monkeypatch.setattr("netrel_cli.control.machine_memory", lambda: 20 << 20)
    run = netrel(
        "reliability g.txt --terminals 1,144 --link-p 0.9 --exact --max-memory 20M", g_txt=edge_list(grid_edges(12))
    )
    run.refused("memory limit", "--method bounds", status=3)
    assert "raise" not in run.err


def test_links_in_series_stay_apart_where_their_ducts_would_not_close(netrel):
    """A long path beside a ladder shares a duct with each rung. As one link, it would open them all at once."""
    rungs = [(2 * n + 1, 2 * n + 2) for n in range(70)]
    edges = [
        *pairwise(["1", *(f"p{n}" for n in range(69)), "140"]),
        *rungs,
        *(each for each in grid_edges(70, 2) if each not in rungs),
    ]
    network = in_ducts(edges, [(n, 70 + n) for n in range(70)], source="1", sink="140")
    exact = netrel("reliability n.json --exact --max-memory 50M", n_json=network).column("unreliability")
    assert exact == close(netrel("service n.json --exact --sink 140").column("unreliability"))
