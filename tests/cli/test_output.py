import csv
import io
import json

import pytest

import netrel_cli
from tests.closeness import close
from tests.networks import AWKWARD


def test_the_format_follows_the_extension(netrel, folder):
    for name in ("r.csv", "r.json", "r.txt"):
        assert netrel(f"reliability @bai-bridge.yaml -o {name}") == (0, "", "")
    assert (folder / "r.csv").read_text() == netrel("reliability @bai-bridge.yaml").out
    assert json.loads((folder / "r.json").read_text())["rows"][2]["demand"] == 3
    assert "downtime/year" in (folder / "r.txt").read_text()


def test_the_table_has_the_figures_that_people_quote(netrel):
    text = netrel("reliability n.txt --source s --sink t --format table", n_txt="s t 0.999 10\n").out
    assert text.splitlines()[2].split() == ["10", "0.999", "0.001", "3.00", "8.77", "h", "exact", "sweep"]
    assert text.endswith("expected capacity: 9.99\n")
    assert "0.999999999" in netrel("reliability n.txt --terminals s,t --link-q 1e-9 --format table").out
    assert "█" * 24 in netrel("tsig @bridge.txt --terminals s,t --format table").out
    assert len(netrel("mps @dodecahedron.txt --terminals s,t --format table").out.splitlines()) == 782


def test_json_records_what_decides_the_result_and_nothing_else(netrel):
    line = "reliability @bridge.txt --terminals s,t --link-p 0.9 --seed 7 --format json"
    meta = json.loads(netrel(f"{line} --jobs 1").out)["meta"]
    assert meta["options"] == {"link_p": "0.9", "method": "auto", "terminals": "s,t"}
    assert (meta["command"], meta["seed"], meta["format_version"], len(meta["input_sha256"])) == (
        "reliability",
        7,
        1,
        64,
    )
    assert netrel(f"{line} --jobs 1").out == netrel(f"{line} --jobs 2 -v").out


def test_a_failed_run_leaves_files_untouched(netrel, folder):
    netrel("reliability @bridge.txt -o r.csv", r_csv="before").refused("no source")
    netrel("states @cost239.yaml --coverage 1 --max-memory 30M -o r.csv").refused("memory", status=3)
    netrel("convert r.csv -o r.csv").refused("is an input")
    netrel("info @bridge.txt -o missing/r.csv").refused("cannot be written")
    assert sorted(path.name for path in folder.iterdir()) == ["r.csv", "sample_networks"]
    assert (folder / "r.csv").read_text() == "before"


@pytest.mark.usefixtures("awkward")
def test_names_stay_text_in_csv_and_read_back(netrel):
    for command in ("mps", "dmps", "mcs", "importance", "states"):
        table = list(
            csv.reader(
                io.StringIO(netrel(f"{command} n.json -o {command}.json").out or netrel(f"{command} n.json").out)
            )
        )
        assert len({len(row) for row in table}) == 1
        assert not any(cell.startswith(("=", "+", "@")) for row in table for cell in row)
        netrel(f"{command} n.json -o {command}.csv")
        assert netrel(f"diff {command}.csv {command}.json --rtol 0").status == 0
    assert netrel_cli.mps("n.json").rows[0]["nodes"] == AWKWARD
    for option in ("--paths mps.csv", "--path-vectors dmps.csv"):
        assert netrel(f"reliability n.json {option}").column("reliability") == close([0.9**9])


@pytest.mark.usefixtures("awkward")
def test_names_stay_text_on_a_terminal(netrel):
    text = netrel("importance n.json --format table").out
    assert "[bold]x[/bold]+" in text
    assert "\x1b" not in text + netrel("info n.json --source Zürich").err


def test_diff_names_the_cells_that_differ(netrel):
    a, b = (
        "demand,reliability,status\n1,0.9,exact\n2,0.5,exact\n",
        "demand,reliability,status\n3,0.1,exact\n1,0.9001,bounds\n",
    )
    run = netrel("diff a.csv b.csv", a_csv=a, b_csv=b)
    assert (run.status, run.err) == (1, "netrel: a.csv and b.csv differ in 4 places\n")
    assert run.out.splitlines()[1:] == [
        "demand=1,reliability,0.9,0.9001",
        "demand=1,status,exact,bounds",
        "demand=2,,present,missing",
        "demand=3,,missing,present",
    ]
    near = a.replace("0.9", "0.9001")
    assert [
        netrel(f"diff a.csv b.csv {option}", b_csv=near).status for option in ("", "--rtol 1e-3", "--atol 1e-3")
    ] == [1, 0, 0]
    assert netrel("diff a.csv b.csv", a_csv="count\n10000000000001\n", b_csv="count\n10000000000002\n").status == 1
    assert netrel("diff a.csv b.csv", a_csv="demand,component\n1,1.1\n", b_csv="demand,component\n1,1.10\n").status == 1
    netrel("diff a.csv @bridge.txt").refused("not a result")
