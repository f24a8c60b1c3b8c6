"""A script or program written against one release keeps working in every later one."""

from tests import interface
from tests.conftest import ROOT


def test_everything_that_was_released_is_still_there():
    released = (ROOT / "tests/released/interface.txt").read_text().splitlines()
    assert "option reliability --exact: flag" in released
    assert sorted(set(released) - set(interface.facts())) == []
