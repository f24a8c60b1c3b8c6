"""A reliability of 0 comes with one warning that says why."""

import pytest


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("a b\nb c\nd c\n", "--directed --terminals a,c,d", ["'d' cannot be reached from 'a'", "--ignore-direction"]),
        ("a b\nc d\n", "--source a --sink d", ["different parts"]),
        ("a b\nb d\n", "--source a --sink d --demand 3", ["at most 1 can flow", "no link states a capacity"]),
        ("a b 1 5\nb d 1 2.5\n", "--source a --sink d --demand 2,4,3", ["at most 2.5 can flow", "demand is 3"]),
        ("a b 1 0\nb d 1 1\n", "--terminals a,d", ["'d'", "capacity is 0"]),
        (
            "links: [{from: a, to: b}, {from: b, to: d}]\nnodes: {b: {through: false}}",
            "--terminals a,d",
            ["pass through"],
        ),
        ("links: [{from: a, to: b}]\nsource: a\ndemands: {b: 7}", "", ["at most 1 can flow", "--link-capacity"]),
    ],
)
@pytest.mark.parametrize("command", ["reliability", "importance"])
def test_one_warning_says_why(netrel, command, content, options, words):
    run = netrel(f"{command} n.txt --link-p 0.9 {options}", n_txt=content)
    assert run.rows
    (warning,) = run.err.splitlines()
    assert [word for word in words if word not in warning] == []


def test_pairs_share_one_warning(netrel):
    (warning,) = netrel("reliability n.txt --directed --link-p 0.9 --pairs all", n_txt="a b\nb c\n").err.splitlines()
    assert "from 'b' to 'a'" in warning
    assert "2 more pairs" in warning


def test_a_reliability_too_small_to_show_is_not_called_impossible(netrel):
    run = netrel("reliability n.txt --terminals a,c --link-p 1e-200", n_txt="a b\nb c\n")
    assert (run.column("reliability"), run.err) == ([0], "")
