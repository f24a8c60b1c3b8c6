"""A script or program written against one release keeps working in every later one."""

from tests import interface
from tests.conftest import ROOT


def test_everything_that_was_released_is_still_there():
    released = (ROOT / "tests/released/interface.txt").read_text().splitlines()
    assert "option reliability --exact: flag" in released
    facts = set(interface.facts())
    assert [fact for fact in released if fact not in facts and not _is_relaxed(fact, facts)] == []


def _is_relaxed(fact, facts):
    """A parameter that was required may gain a default."""
    subject, _, words = fact.partition(": ")
    if subject.startswith("required "):
        now = next(each for each in facts if each.partition(": ")[0] == subject)
        return set(now.split()) <= set(fact.split())
    name, _, place = words.partition(", ")
    return subject.startswith("parameter ") and f"{subject}: {name}=None, {place}" in facts
