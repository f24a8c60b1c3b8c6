import pytest

from tests.closeness import close
from tests.terminal import on_a_terminal

BRIDGE = "@bridge.txt --terminals s,t"
SPUR = "id,from,to,p\na,s,m,0.9\nb,m,t,0.8\n"
UPGRADE = "upgrade n.csv --source s --sink t --candidates c.csv --budget"


def test_the_default_curve_has_round_times_and_covers_the_fall(netrel):
    run = netrel(f"lifetime {BRIDGE} --link-weibull 1230,1.2")
    assert run.column("time")[:3] == [0, 100, 200]
    assert (run.column("reliability")[0], run.column("reliability")[-1]) == (1, close(0, abs=1e-3))
    times = netrel(f"lifetime {BRIDGE} --link-weibull 1000,0.2").column("time")
    assert times[-1] / times[1] > 1e6
    assert len(times) < 70


def test_times_take_units(netrel):
    assert netrel(f"lifetime {BRIDGE} --link-rate 1 --time", "2 d,1y,0.5").column("time") == [48, 8766, 0.5]
    netrel(f"lifetime {BRIDGE} --link-rate 1 --time -1").refused("negative")


def test_a_path_that_never_ages_makes_the_mean_infinite(netrel):
    links = "from,to,p,mttf\ns,t,0.6,\ns,t,,100\n"
    (row,) = netrel("lifetime n.csv --terminals s,t --summary", n_csv=links).rows
    assert (row["mttf"], row["median"], float(row["b10"])) == ("inf", "inf", close(28.76820725))


def test_what_has_no_life_is_named(netrel):
    netrel(f"lifetime {BRIDGE} --link-p 0.9").refused("nothing has a life")
    netrel("lifetime n.csv --terminals s,t", n_csv="from,to,mttf\ns,t,5\ns,t,\n").refused("line 3", "has no life")
    netrel("lifetime n.csv --terminals s,t", n_csv="from,to,weibull_scale\ns,t,5\n").refused("line 2", "weibull_shape")
    assert "takes the place of p" in netrel(f"lifetime {BRIDGE} --link-p 0.9 --link-weibull 9,1").err


def test_a_terminal_and_the_report_show_the_curve(netrel):
    bars = [line.count("█") for line in on_a_terminal(f"lifetime {BRIDGE} --link-rate 1").splitlines()[2:]]
    assert bars == sorted(bars, reverse=True)
    assert bars[0] > 10
    for odds in ("--link-weibull 1230,1.2", "--link-rate 1", "--link-rate 1 --link-mttr 5"):
        page = netrel(f"report {BRIDGE} {odds}").out
        assert "Reliability against time" in page
        assert ("Weakest components" in page) == ("mttr" in odds)


def test_two_links_that_help_only_together_are_found(netrel):
    candidates = "id,cost,component,from,to,p\nfix a,2,a,,,0.95\nin,1,,s,x,0.99\nout,1,,x,t,0.99\n"
    run = netrel(f"{UPGRADE} 1,2,10", n_csv=SPUR, c_csv=candidates)
    assert run.column("upgrades", str) == ["", "in|out", "fix a|in|out"]
    assert run.column("unreliability")[1] == close(0.28 * (1 - 0.99**2))
    assert run.column("optimal", str) == ["true"] * 3
    assert "new links meet at 'x'" in run.err


def test_a_worse_candidate_is_never_taken_and_of_equal_ones_the_cheaper_is(netrel):
    candidates = """
- {id: worse, cost: 0, component: a, p: 0.5}
- {id: dear, cost: 3, component: b, p: 0.9}
- {id: cheap, cost: 2.5, component: b, p: 0.9}
"""
    run = netrel(f"{UPGRADE} 100", n_csv=SPUR, c_csv=candidates)
    assert (run.column("upgrades", str), run.column("cost")) == (["cheap"], [2.5])
    assert "'worse'" in run.err


def test_a_plan_for_service_is_what_service_then_says(netrel):
    odds = "--link-rate-per-km 0.2 --link-mttr 10"
    run = netrel(f"upgrade @millbrook.inp {odds} --service --candidates @millbrook-upgrades.csv --budget 0,40")
    assert run.column("upgrades", str) == ["", "reline P10"]
    relined = "components: {P10: {failure_rate_per_km: 0.02}}"
    for row, more in zip(run.rows, ("", "--distributions d.yaml"), strict=True):
        summary = netrel(f"service @millbrook.inp {odds} --summary {more}", d_yaml=relined)
        assert [float(row["unreliability"])] == close(summary.column("unreliability"), rel=1e-12)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("x,1,a,,,1\ny,1,nope,,,1\n", ["c.csv, line 3", "no component 'nope'"]),
        ("x,-1,a,,,1\n", ["line 2", "negative"]),
        ("x,,a,,,1\n", ["line 2", "no cost"]),
        ("x,1,a,,,1\nx,2,b,,,1\n", ["line 3", "'x' is given twice"]),
        ("x,1,,s,,1\n", ["line 2", "from and to"]),
        ("x,1,,s,tt,1\n", ["line 2", "no node 'tt'"]),
        ("x,1,,s,t,\n", ["line 2", "no probability"]),
        ("", ["no candidates"]),
    ],
)
def test_a_bad_candidate_is_refused_with_its_line(netrel, rows, words):
    netrel(f"{UPGRADE} 1", n_csv=SPUR, c_csv=f"id,cost,component,from,to,p\n{rows}").refused(*words)


def test_upgrades_need_one_demand(netrel):
    netrel(
        "upgrade @bai-bridge.yaml --candidates c.csv --budget 1", c_csv="id,cost,from,to,p,capacity\nx,1,s,t,1,1\n"
    ).refused("one demand")


def test_what_a_candidate_says_is_never_dropped_in_silence(netrel):
    assert (
        "'mtr', 'parallel'"
        in netrel(f"{UPGRADE} 1", n_csv=SPUR, c_csv="id,cost,component,p,mtr,parallel,note\nx,1,a,1,2,3,new\n").err
    )
    netrel(f"{UPGRADE} 1", c_csv="id,cost,component,directed\nx,1,a,true\n").refused("line 2", "direction")
    backwards = "id,cost,from,to,p,directed\nx,1,t,s,1,true\n"
    assert netrel(f"{UPGRADE} 1", c_csv=backwards).column("upgrades", str) == [""]
    assert netrel(f"{UPGRADE} 1 --ignore-direction").column("upgrades", str) == ["x"]
    netrel(f"{UPGRADE} 1,000").refused("thousands")


def test_a_life_beyond_the_range_of_numbers_is_refused(netrel):
    netrel(f"lifetime {BRIDGE} --link-weibull 1e-300,1 --summary").refused("outside the range", status=3)
