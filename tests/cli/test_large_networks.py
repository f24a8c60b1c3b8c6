"""Networks that branch, which only a tree can sweep, through the command line."""

import json
import random

import pytest

from tests.closeness import close
from tests.networks import branching_edges, edge_list, grid_edges

EDGES = branching_edges(0, rings=400)


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "n.txt").write_text(edge_list(EDGES))
    (folder / "g.txt").write_text(edge_list(grid_edges(18)))


def test_a_branching_network_is_narrow_and_exact(netrel):
    assert netrel("info n.txt").column("width", int)[0] <= 6
    run = netrel("reliability n.txt --terminals all --link-p 0.9 --exact -v")
    assert "merges with partitions" in run.err
    estimate = netrel("reliability n.txt --terminals all --link-p 0.9 --method mc --rel-error 0.005")
    assert run.column("unreliability") == close(estimate.column("unreliability"), rel=0.02)


@pytest.mark.parametrize(
    "line",
    [
        "reliability n.txt --terminals all --link-p 0.9 --node-p 0.9999",
        "reliability g.txt --terminals 1,324 --link-q 1e-3",
        "reliability g.txt --terminals 1,324 --link-q 1e-3 --directed",
        "importance n.txt --terminals all --link-p 0.9",
    ],
)
def test_neither_threads_nor_the_files_order_change_a_digit(netrel, folder, line):
    def digits(run):
        return sorted(list(row.values())[2:] for row in run.rows)

    first = netrel(f"{line} --jobs 1")
    for name in ("n.txt", "g.txt"):
        lines = (folder / name).read_text().splitlines(keepends=True)
        (folder / name).write_text("".join(random.Random(1).sample(lines, len(lines))))
    assert digits(netrel(f"{line} --jobs 3")) == digits(first)


def test_dropping_less_than_rounding_is_exact(netrel):
    run = netrel("reliability g.txt --terminals 1,324 --link-q 1e-4 --exact -v")
    assert "dropped" in run.err
    narrow = netrel("reliability s.txt --terminals 1,81 --link-q 1e-4", s_txt=edge_list(grid_edges(9)))
    assert run.column("unreliability") == close(narrow.column("unreliability"), rel=1e-13)
    assert (run.rows[0]["status"], run.rows[0]["method"]) == ("exact", "sweep")


def test_importance_that_dropped_states_gives_its_bound(netrel):
    run = netrel("importance g.txt --terminals 1,324 --link-q 1e-3 --format json")
    result = json.loads(run.out)
    assert f"may be off by {result['meta']['error_bound']:.1e}" in run.err
    narrow = netrel("importance s.txt --terminals 1,81 --link-q 1e-3 --format json", s_txt=edge_list(grid_edges(9)))
    assert (narrow.err, "error_bound" in narrow.out) == ("", False)
    leading = ([row["birnbaum"] for row in rows[:8]] for rows in (result["rows"], json.loads(narrow.out)["rows"]))
    assert next(leading) == close(next(leading), rel=1e-9)


def test_a_link_that_never_fails_has_its_importance_however_much_is_dropped(netrel):
    line = "importance g.txt --terminals 1,324 --link-q 1e-3 --distributions d.yaml"
    rows = netrel(line, d_yaml="components: {e1: {p: 1}}").rows
    assert [float(row["birnbaum"]) for row in rows if row["component"] == "e1"] == close([1.002e-3], rel=1e-2)


def test_importance_that_cannot_get_close_is_refused(netrel):
    netrel("importance g.txt --terminals 1,324 --link-p 0.5 --max-memory 40M").refused("never sampled", status=3)
