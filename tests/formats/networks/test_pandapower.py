"""Files in the layout of pandapower's `to_json`."""

import json
import math

import pytest

from tests.closeness import close


def frame(*rows, first=0):
    columns = list(dict.fromkeys(key for row in rows for key in row))
    table = {
        "columns": columns,
        "index": [*range(first, first + len(rows))],
        "data": [[*map(row.get, columns)] for row in rows],
    }
    return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": json.dumps(table), "orient": "split"}


def net(**tables):
    line = {"length_km": 2.0, "max_i_ka": 0.5, "df": 0.8, "parallel": 1, "in_service": True}
    usual = {
        "bus": frame(
            *({"name": f"Bus {index}", "vn_kv": 20.0, "in_service": index != 15} for index in range(10, 16)), first=10
        ),
        "ext_grid": frame({"bus": 10}),
        "gen": frame({"bus": 13, "p_mw": 2.0, "scaling": 0.5}),
        "sgen": frame({"bus": 12, "p_mw": 1.0}),
        "load": frame({"bus": 12, "p_mw": 0.25, "scaling": 0.6}, {"bus": 12, "p_mw": 1.0}, {"bus": 15, "p_mw": 9.0}),
        "trafo": frame({"hv_bus": 10, "lv_bus": 11, "sn_mva": 25.0}),
        "line": frame(*(line | {"from_bus": a, "to_bus": b} for a, b in ((11, 12), (12, 13), (14, 15)))),
        "switch": frame(
            {"bus": 11, "element": 0, "et": "l", "type": "CB", "closed": True},
            {"bus": 12, "element": 0, "et": "l", "type": "LBS", "closed": True},
            {"bus": 13, "element": 1, "et": "l", "type": "CB", "closed": False},
            {"bus": 13, "element": 14, "et": "b", "type": None, "closed": True},
        ),
        "controller": frame({"object": {"_module": "os", "_class": "system", "_object": "exit 1"}}),
    }
    return json.dumps(
        {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": usual | tables}, indent=2
    )


def test_switches_are_devices_and_capacities_are_mva(netrel):
    run = netrel("convert n.json --format json", n_json=net())
    network = json.loads(run.out)
    keys = ("id", "from", "to", "length", "breaker", "switch", "normally_open")
    assert [[link.get(key) for key in keys] for link in network["links"]] == [
        ["line0", "11", "12", "2 km", "from", "to", None],
        ["line1", "12", "13", "2 km", None, None, "to"],
        ["trafo0", "10", "11", "0 km", None, None, None],
        ["switch3", "13", "14", "0 km", None, "from", None],
    ]
    assert network["links"][0]["capacity"] == close(math.sqrt(3) * 20 * 0.5 * 0.8)
    assert network["demands"] == {"12": 1.15}
    assert [(each["id"], each.get("capacity")) for each in network["supplies"]] == [("ext_grid0", None), ("gen0", 1)]
    assert "'sgen' is set aside, with 1 in service: they cannot hold up an island" in run.err
    assert netrel("service n.json --link-rate 1 --link-mttr 5 --switching-time 1", "--sink", "Bus 12").column(
        "node"
    ) == [12]


def test_a_transformer_with_three_windings_is_a_star(netrel):
    three = frame({"hv_bus": 10, "mv_bus": 12, "lv_bus": 14, "sn_hv_mva": 9, "sn_mv_mva": 6, "sn_lv_mva": 3})
    switch = frame({"bus": 12, "element": 0, "et": "t3", "type": "CB", "closed": True})
    links = json.loads(netrel("convert n.json --format json", n_json=net(trafo3w=three, switch=switch)).out)["links"]
    assert [(link["id"], link["capacity"], link.get("breaker")) for link in links[3:]] == [
        ("trafo3w0/hv", 9, None),
        ("trafo3w0/mv", 6, "from"),
        ("trafo3w0/lv", 3, None),
    ]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"load": frame({"bus": 99, "p_mw": 1})}, "load0 is at the bus '99'"),
        ({"load": frame({"bus": 12, "p_kw": 1})}, "pandapower 1"),
        ({"load": frame({"bus": 12, "p_mw": "much"})}, "p_mw must be a number"),
        ({"line": {"_object": "[1]", "orient": "split"}}, "not as pandapower writes it"),
        ({"line": {"_object": "{", "orient": "split"}}, "not valid JSON"),
    ],
)
def test_faults_name_the_line_of_their_table(netrel, tables, words):
    netrel("info n.json", n_json=net(**tables)).refused("n.json, line ", words)


def test_two_windings_go_on_without_the_third(netrel):
    three = frame({"hv_bus": 10, "mv_bus": 12, "lv_bus": 15})
    assert netrel("convert n.json --format csv", n_json=net(trafo3w=three)).column("id", str)[3:5] == [
        "trafo3w0/hv",
        "trafo3w0/mv",
    ]


def test_reactances_are_per_unit_and_include_the_tap(netrel):
    trafo = {"hv_bus": 10, "lv_bus": 11, "sn_mva": 25.0, "vk_percent": 13.0, "vkr_percent": 5.0, "shift_degree": 150}
    trafo |= {
        "vn_hv_kv": 20.0,
        "vn_lv_kv": 20.0,
        "tap_side": "hv",
        "tap_pos": 3,
        "tap_neutral": 1,
        "tap_step_percent": 5,
    }
    line = {"from_bus": 11, "to_bus": 12, "length_km": 2.0, "x_ohm_per_km": 0.4}
    text = net(trafo=frame(trafo), line=frame(line), dcline=frame({"from_bus": 12, "to_bus": 13, "max_p_mw": 1}))
    links = json.loads(netrel("convert n.json --format json", n_json=text).out)["links"]
    assert [link.get("reactance", link.get("controllable")) for link in links] == [0.2, close(0.48 * 1.1), True, 0]
    assert "sets aside the phase shifts" in netrel("adequacy n.json --link-q 0 --power-flow dc").err
