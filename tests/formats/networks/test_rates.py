"""Rates, lengths and their units, and the tables of nodes and supplies."""

import pytest

from tests.closeness import close

ASK = "reliability n.txt --source s --sink t"
ONCE_A_YEAR_FOR_A_DAY = 24 / (8766 + 24)


def link(fields, more=""):
    return f"links:\n- {{from: s, to: t, {fields}}}\n{more}"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (link("failure_rate: 1, mttr: 24"), ""),
        (link("failure_rate: 1/y, mttr: 1 d"), ""),
        (link("failure_rate: 114077.11613050422 FIT, mttr: 1440 min"), ""),
        (link("failure_rate: 0.00011407711613050422 /h", "defaults: {mttr: 24, p: 0.5}"), ""),
        (link("mttf: 1 y, mttr: 24 hours"), ""),
        (link("failure_rate_per_km: 0.5, length: 2000 m, mttr: 24"), ""),
        (link("failure_rate_per_km: 2 per 100 mi per year, length: 264000 ft, mttr: 24"), ""),
        (link("attributes: {length_km: 4}"), "--link-rate-per-km 0.25 --link-mttr 24"),
        (link("p: 0.5"), "--link-rate 1 --link-mttr 1d"),
        ("from,to,MTBF (years),MTTR (h)\ns,t,1,24\n", ""),
        ("from,to,Failure rate (1/km/yr),Length [m],MTTR (d)\ns,t,2,500,1\n", ""),
        ("from;to;failure_rate;mttr_hours\ns;t;1,0 /y;24\n", ""),
        (
            "from,to,breaks,miles\ns,t,1,0.621371192237334\n",
            "--column failure_rate_per_km=breaks --column length=miles(mi) --link-mttr 24",
        ),
        ("from,to,failure_rate,mttr\n-,-,1/y,days\ns,t,1,1\n", ""),
    ],
)
def test_ways_to_say_once_a_year_for_a_day(netrel, content, options):
    assert netrel(f"{ASK} {options}", n_txt=content).column("unreliability") == close([ONCE_A_YEAR_FOR_A_DAY])
    for copy in ("m.yaml", "m.graphml"):
        netrel(f"convert n.txt {options} -o {copy}")
        again = netrel(f"reliability {copy} --source s --sink t")
        assert again.column("unreliability") == close([ONCE_A_YEAR_FOR_A_DAY])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (link("failure_rate: 1"), ["line 2", "failure_rate needs mttr", "--link-mttr"]),
        (link("failure_rate: 1 per moon, mttr: 2"), ["line 2", "'per moon'"]),
        (link("failure_rate: 2 y, mttr: 2"), ["'y'"]),
        (link("failure_rate: 1 /km/y, mttr: 2"), ["'/km/y'"]),
        (link("failure_rate: 1, mttr: 2 m"), ["mttr", "'m'"]),
        (link("failure_rate: 1, p: 0.5"), ["not both"]),
        (link("failure_rate_per_km: 1, mttr: 2"), ["line 2", "needs a length"]),
        (link("p: 1, weibull_shape: 0"), ["above 0"]),
        ("from,to,failure_rate_per_km,mttr,length (furlongs)\ns,t,1,2,3\n", ["line 2", "'furlongs'"]),
        ("from,to,failure_rate_per_km,mttr,length_m,length_ft\ns,t,1,2,3,4\n", ["both mean length"]),
    ],
)
def test_mistakes(netrel, content, words):
    netrel(ASK, n_txt=content).refused(*words)


def test_a_column_is_parsed_only_when_the_question_needs_it(netrel):
    table = "from,to,p,length,failure_rate,length_km\ns,t,0.9,long,high,1.000\n"
    assert netrel(ASK, n_txt=table) == netrel(ASK, n_txt="s t 0.9\n")
    assert netrel("mps n.txt --source s --sink t", n_txt=link("failure_rate: 1")).rows
    assert "length: long" in netrel("convert n.txt", n_txt="from,to,length\ns,t,long\n").out.split("attributes")[1]


def test_a_missing_length_is_the_great_circle_with_a_warning(netrel):
    places = "id,lon,lat\ns,0,0\nt,90,0\n"
    run = netrel(f"{ASK} --nodes p.csv --link-rate-per-km 1e-4 --link-mttr 24", n_txt="s t\n", p_csv=places)
    assert run.column("unreliability") == close([ONCE_A_YEAR_FOR_A_DAY], rel=1e-3)
    assert "great circle" in run.err
    assert "taken to be km" in netrel(f"{ASK} --link-rate-per-km 1 --link-mttr 1", n_txt="from,to,length\ns,t,1\n").err


TABLES = {
    "l_csv": "UID,From Bus,To Bus,Rating\nA1,101,102,50\n",
    "b_csv": "Bus ID,Bus Name,MW Load\n101,Abel,10\n102,Adams,25\n",
    "g_csv": "GEN UID,Bus ID,PMax MW,MTTF Hr,MTTR Hr\nCT,101,30,450,50\nPV,102,10,0,0\nOld,102,5,100,100\n",
}
GRID = "l.csv --nodes b.csv --supplies g.csv --link-p 0.8 --column capacity=Rating"
GRID += " --column nodes.demand=3 --column supplies.capacity=3"


def test_three_tables_make_one_network(netrel):
    run = netrel(f"reliability {GRID}", **TABLES)
    assert (run.rows[0]["demand"], run.column("reliability")) == ("35", close([0.72]))
    assert "g.csv, line 3: mttf and mttr are both 0" in run.err
    assert netrel(f"importance {GRID}").column("component", str) == ["A1", "CT", "Old"]
    assert netrel(f"reliability {GRID} --source 101").column("reliability") == close([0.8])
    assert netrel(f"importance {GRID} --terminals all").column("component", str) == ["A1"]
    assert sorted(netrel(f"mps {GRID}").column("nodes", str)) == ["101", "101|102", "102", "102|101"]
    netrel(f"convert {GRID} -o m.yaml")
    assert netrel("reliability m.yaml").rows == run.rows


def test_supplies_and_demands_at_one_node_need_no_links(netrel):
    text = "supplies:\n" + "- {node: x, capacity: 10, p: 0.9}\n" * 2 + "demands: {x: 15}\n"
    assert netrel("reliability n.txt", n_txt=text).column("reliability") == close([0.81])
    assert netrel("reliability n.txt --supply-q 0.5").column("reliability") == [0.25]
    assert netrel("dmps n.txt").rows == [{"demand": "15", "supply1": "10", "supply2": "10"}]
    assert netrel("mcs n.txt").column("components", str) == ["supply1|supply2"]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"b_csv": "id,name,load\n101,a,1\n103,b,2\n"}, ["b.csv, line 3", "'103'"]),
        ({"b_csv": "id,name,load\n101,a,1\n101,b,2\n"}, ["b.csv, line 3", "line 2"]),
        ({"b_csv": "id,name,load\n101,a,-1\n"}, ["b.csv, line 2", "negative"]),
        ({"b_csv": "key,name,load\n101,a,1\n"}, ["--column nodes.id=NAME"]),
        ({"g_csv": "id,node,cap\nCT,7,1\n"}, ["g.csv, line 2", "'7'"]),
        ({"g_csv": "id,node,cap\nA1,101,1\n"}, ["g.csv, line 2", "already names the link"]),
    ],
)
def test_mistakes_in_the_tables(netrel, files, words):
    netrel(f"reliability {GRID}", **TABLES | files).refused(*words)
