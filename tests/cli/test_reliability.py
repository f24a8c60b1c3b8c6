import json

import pytest

from tests.closeness import close
from tests.networks import edge_list, grid_edges

THREE = "--link-states 0:0.05,1:0.25,2:0.7"
GRID = "reliability g.txt --source 1 --sink 144 --link-p 0.9"


@pytest.fixture
def grid12(folder):
    (folder / "g.txt").write_text(edge_list(grid_edges(12)))


def test_published_values(netrel):
    bridge = netrel("reliability @bai-bridge.yaml")
    assert bridge.column("reliability") == close([0.98892, 0.8830725, 0.611415, 0.20412], rel=1e-12)
    assert (
        bridge.out.splitlines()[0]
        == "demand,reliability,unreliability,unreliability_low,unreliability_high,status,method"
    )
    assert netrel("reliability @mihova.yaml").column("demand", int) == [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 14]
    assert netrel("reliability @bai-ladder.yaml --demand 5").column("reliability") == close([0.036184885], abs=5e-10)
    textbook = netrel("reliability @bridge.txt --terminals s,t --link-p 90%").rows[0]
    assert (textbook["demand"], float(textbook["reliability"])) == ("", close(0.97848))


@pytest.mark.parametrize(
    ("options", "demands"),
    [
        ("--link-p 0.9", ["1"]),
        (THREE, ["1", "2", "3", "4"]),
        ("--link-q 0.1 --demand 2,0.5", ["2", "0.5"]),
        ("--link-p 0.9 --link-capacity 2.5", ["2.5", "5"]),
        ("--link-p 0.9 --demand all", ["1", "2"]),
    ],
)
def test_the_default_demand(netrel, options, demands):
    assert netrel(f"reliability @bridge.txt --source s --sink t {options}").column("demand", str) == demands


def test_options_replace_distributions_in_order(netrel):
    files = {
        "n_txt": "s m 0.1 5\nm t 0.1 7\n",
        "c_csv": "id,capacity,probability\ne2,0,0.5\ne2,3,0.5\nm,0,0.2\nm,inf,0.8\n",
    }
    assert netrel("reliability n.txt --source s --sink t --link-p 0.9", **files).rows[0]["demand"] == "5"
    row = netrel("reliability n.txt --source s --sink t --link-p 0.9 --node-p 1 --distributions c.csv").rows[0]
    assert (row["demand"], float(row["reliability"])) == ("3", close(0.9 * 0.5 * 0.8))
    netrel("reliability n.txt --distributions d.yaml", d_yaml="components:\n  e3: {p: 1}\n").refused(
        "d.yaml, line 2", "'e3'"
    )


def test_unlimited_links_give_an_unlimited_level(netrel):
    run = netrel("reliability n.txt --source s --sink t --format json", n_txt="s t 0.5 inf\ns t 0.5 2\n")
    assert [(row["demand"], row["reliability"]) for row in json.loads(run.out)["rows"]] == [(2, 0.75), ("inf", 0.5)]


def test_separated_terminals_are_an_answer_with_a_warning(netrel):
    run = netrel("reliability n.txt --source s --sink t", n_txt="s a 0.9 2\nb t 0.9 2\n")
    assert run.column("reliability") == [0]
    assert "different parts" in run.err
    assert netrel("reliability n.txt --source s --sink t -q").err == ""


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", ["no source or sink", "--terminals"]),
        ("--source s", ["no sink"]),
        ("--source s --sink s", ["both a source and a sink"]),
        ("--source s --sink tt", ["no node 'tt'", "did you mean 't'"]),
        ("--terminals s", ["two different terminals"]),
        ("--terminals s,t", ["bridge.txt, line 2", "'e1' has no probability", "--link-p"]),
        ("--terminals s,t --source s", ["not both"]),
        ("--terminals s,t --demand 2", ["--demand does not apply"]),
        ("--terminals s,t --link-p 1.5", ["--link-p", "1.5"]),
        ("--terminals s,t --link-p 1 --link-q 0", ["not both"]),
        ("--source s --sink t --demand 0", ["above 0"]),
        ("--terminals s,t --method mc --exact", ["--exact goes with"]),
        ("--terminals s,t --method ssd --ordering o1", ["--ordering goes with --method rsdp"]),
        ("--terminals s,t --use paths --ordering o5", ["cuts"]),
        ("--terminals s,t --max-memory lots", ["500M"]),
        ("--terminals s,t --samples 5", ["from 100"]),
        ("--terminals s,t -o r.xlsx", ["workbooks"]),
        ("--terminals s,t --jobs 0", ["--jobs"]),
        ("--terminals s,t --method best", ["--method", "--help"]),
        ("--terminals s,t --pairs all", ["--pairs"]),
    ],
)
def test_a_bad_question_is_refused(netrel, options, words):
    netrel(f"reliability @bridge.txt {options}").refused(*words)


@pytest.mark.usefixtures("grid12")
def test_what_does_not_fit_is_refused_or_marked(netrel):
    for option in ("--exact", "--method sweep"):
        netrel(f"{GRID} --max-memory 20M {option}").refused("20M", "--method bounds", status=3)
    run = netrel(f"{GRID} --max-memory 20M")
    row = run.rows[0]
    assert row["status"] == "bounds"
    assert float(row["unreliability_low"]) < 0.0243383697296 < float(row["unreliability_high"])
    assert len(run.err.splitlines()) == 1
    assert "not exact" in run.err


def test_sampling_takes_over_when_no_table_fits(netrel):
    run = netrel("reliability g.txt --source 1 --sink 484 --link-q 1e-8 --demand 2", g_txt=edge_list(grid_edges(22)))
    assert (run.rows[0]["status"], run.rows[0]["method"]) == ("estimate", "mc")
    assert run.column("unreliability") == close([4e-8], rel=0.05)


def test_levels_too_many_to_find_are_sampled_or_refused(netrel):
    links = "".join(f"{a} {b} 0.9 {1 + index * 0.7371 % 1:.4f}\n" for index, (a, b) in enumerate(grid_edges(5)))
    line = "reliability g.txt --source 7 --sink 19 --max-memory 10M"
    run = netrel(line, g_txt=links)
    assert "too many levels" in run.err
    assert run.column("reliability") == sorted(run.column("reliability"), reverse=True)
    netrel(f"{line} --exact").refused("--demand", status=3)


@pytest.mark.usefixtures("grid12")
def test_a_time_limit_leaves_an_answer_or_exit_3(netrel):
    assert netrel(f"{GRID} --time-limit 1e-6").rows[0]["status"] != "exact"
    netrel(f"{GRID} --time-limit 1e-6 --exact").refused("time limit", status=3)


def test_sampling_depends_on_the_seed_alone(netrel):
    line = "reliability @cost239.yaml --method mc --samples 1e5"
    assert netrel(f"{line} --jobs 1").out == netrel(f"{line} --jobs 3").out != netrel(f"{line} --seed 1").out
    assert "short of 0.0001" in netrel(f"{line} --rel-error 1e-4").err


def test_require_judges_the_pessimistic_end(netrel):
    assert netrel("reliability n.txt --terminals s,t --require 0.81", n_txt="s m 0.9\nm t 0.9\n").status == 0
    failed = netrel("reliability @bai-bridge.yaml --demand 1,3 --require 0.9")
    assert failed.status == 1
    assert "at demand 3 is 0.611415, below the required 0.9" in failed.err
    assert len(failed.out.splitlines()) == 3
    bounded = netrel("reliability @bai-bridge.yaml --demand 1 --coverage 0.9 --require 0.95")
    assert bounded.status == 1
    assert "may be as low as" in bounded.err


def test_risks_too_small_to_print_are_named(netrel):
    line = "reliability n.txt --terminals s,t --link-q"
    assert "is 1 - 1e-40, below the required 1" in netrel(f"{line} 1e-20 --require 1", n_txt="s t\ns t\n").err
    assert "less likely than 1e-300" in netrel(f"{line} 1e-200").err
    assert netrel(f"{line} 1e-200 --method mc --samples 1000").column("unreliability_low") == [0]
    assert netrel(f"{line} 0").err == ""


def test_pairs(netrel):
    run = netrel("reliability @bridge.txt --link-p 0.9 --pairs all --jobs 2")
    assert [row["source"] + row["sink"] for row in run.rows] == ["su", "sv", "st", "uv", "ut", "vt"]
    assert run.column("reliability")[2:4] == close([0.97848, 0.99639])
    assert run.out == netrel("reliability @bridge.txt --link-p 0.9 --pairs all --jobs 1").out
    assert len(netrel("reliability @bai-bridge.yaml --pairs all --demand 1").rows) == 12
    listed = netrel("reliability @bai-bridge.yaml --pairs p.csv --demand 1", p_csv="Source;Sink;Demand\ns;t;3\ns;v;\n")
    assert listed.column("reliability") == close([0.611415, 1 - 0.1 * (1 - 0.95 * 0.9)])
    netrel("reliability @bai-bridge.yaml --pairs p.txt", p_txt="s t\ns x 2\n").refused("p.txt, line 2", "'x'")


@pytest.mark.usefixtures("grid12")
def test_pairs_that_need_all_the_memory_get_it_whatever_the_jobs(netrel, monkeypatch):
    monkeypatch.setattr("netrel_cli.analysis.commands.pairs._LEAST_MEMORY_SHARE", 1)
    line = "reliability g.txt --link-p 0.9 --pairs p.txt --max-memory 340M"
    together = netrel(f"{line} --jobs 4", p_txt="1 144\n144 1\n")
    assert together.column("status", str) == ["exact", "exact"]
    assert together.out == netrel(f"{line} --jobs 1").out


def test_risk_groups_work_or_name_a_method_that_does(netrel):
    for method in ("sweep", "bounds", "states --coverage 1"):
        assert netrel(f"reliability @shared-duct.yaml --method {method}").column("unreliability") == close(
            [0.00373818614104]
        )
    netrel("reliability @shared-duct.yaml --method rsdp").refused("risk groups", "--method sweep")
    netrel("dmps @shared-duct.yaml").refused("risk groups")
    assert netrel("mcs @shared-duct.yaml --max-size 1").column("components", str) == ["duct"]


def test_verbose_explains_on_standard_error(netrel):
    run = netrel("reliability @cost239.yaml --demand 2 -v")
    assert "cut tables" in run.err
    assert run.out == netrel("reliability @cost239.yaml --demand 2").out
    assert "3 path vectors, 5 terms" in netrel("reliability @bai-bridge.yaml --demand 3 --method rsdp -v").err
    assert " sets" in netrel("reliability @bai-bridge.yaml --demand 3 --method ssd -v").err


def test_rsdp_gives_bounds_below_its_digits(netrel):
    run = netrel("reliability @bridge.txt --terminals s,t --link-q 1e-15 --method rsdp")
    assert (run.rows[0]["status"], "--method ssd can" in run.err) == ("bounds", True)
    assert run.column("unreliability_low")[0] <= 2e-30 <= run.column("unreliability_high")[0]


def test_a_frequency_needs_components_that_are_up_or_down(netrel):
    netrel("reliability @bai-bridge.yaml --frequency").refused("bai-bridge.yaml, line", "it has states")
