"""Tables and messages as a terminal shows them."""

import pytest

from netrel_cli.cli.main import netrel as command_line
from tests.networks import edge_list, grid_edges
from tests.terminal import on_a_terminal

LONG = "Pumping-station-at-the-upper-reservoir"
RATES = "--link-rate-per-km 0.2 --link-mttr 10"


@pytest.fixture(autouse=True)
def inputs(folder):
    (folder / "grid.txt").write_text(edge_list(grid_edges(6)))
    (folder / "long.txt").write_text(edge_list((f"{LONG}-{a}", f"{LONG}-{b}") for a, b in grid_edges(2)))


@pytest.mark.parametrize(
    "line",
    [
        "reliability @cost239.yaml --method mc --samples 1000",
        "reliability @bai-bridge.yaml --method states --coverage 0.5",
        "reliability long.txt --pairs all --link-rate 1 --link-mttr 3 --frequency",
        f"service long.txt --source {LONG}-1 --link-rate 1 --link-mttr 3 --frequency",
        "importance long.txt --terminals all --link-q 1e-5",
        f"mps long.txt --source {LONG}-1 --sink {LONG}-4",
        "mcs long.txt --terminals all --link-q 1e-5 --by-probability",
        "dmps @cost239.yaml --demand 1",
        "states @cost239.yaml --flow --log-probability",
        "tsig grid.txt --terminals 1,36 --method sample --samples 999",
        "signature grid.txt --terminals 1,36 --polynomial",
        "adequacy @rts79.yaml --profile @winter-day.csv --method mc",
        "lifetime @cost239.yaml --link-weibull 1e5,0.3 --demand 1",
        f"upgrade @millbrook.inp {RATES} --service --candidates @millbrook-upgrades.csv --budget 500",
        "info @rts79.yaml --details",
    ],
    ids=lambda line: " ".join(line.split()[:2]),
)
def test_every_table_fits_80_columns(line):
    lines = on_a_terminal(line).splitlines()
    assert len(lines) > 2
    assert max(map(len, lines)) <= 80


def test_bounds_are_a_range_in_the_table_and_appear_once_where_they_agree(netrel):
    line = "reliability @bai-bridge.yaml --demand 3 --format table --coverage"
    assert " to 0." in netrel(f"{line} 0.9").out
    row = netrel("adequacy @rts79.yaml --format table").out.splitlines()[2]
    assert row.split() == ["1", "0.0846468", "14.7017", "bounds", "sweep"]


def test_a_terminal_shows_the_head_of_an_endless_table():
    lines = on_a_terminal("mps grid.txt --terminals 1,36").splitlines()
    assert "These are the first 60 rows; -o FILE, or a pipe, gets them all." in lines
    assert max(map(len, lines)) <= 80


def test_links_with_made_up_ids_show_their_ends_in_a_table(netrel):
    assert "e1 (s-u)" in netrel("importance @bridge.txt --terminals s,t --link-p 0.9 --format table").out
    assert "e1: s-u" in netrel("dmps @bridge.txt --terminals s,t --format table").out
    assert "(" not in netrel("importance @bridge.txt --terminals s,t --link-p 0.9").out


def test_a_warning_on_a_terminal_wraps_at_words(netrel):
    line = "reliability @bridge.txt --source s --sink t --link-p 0.9 --demand 9 -o r.csv"
    shown = on_a_terminal(line, columns=50, with_errors=True)
    assert shown.split() == netrel(line).err.split()
    assert 30 < max(map(len, shown.splitlines())) <= 50


def test_the_help_groups_the_commands_and_cuts_nothing_short(netrel):
    text = " ".join(netrel("--help").out.split())
    assert text.index("How reliable is it:") < text.index("adequacy") < text.index("Paths, cuts and states:")
    assert all(command.help in text for command in command_line.commands.values())
