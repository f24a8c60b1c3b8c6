"""The one way in which tests compare floats."""

import pytest


def close(expected, rel=None, abs=0):
    """Equal to ten digits, however small. pytest's own would take any two numbers below 1e-12 for equal."""
    return pytest.approx(expected, rel=(0 if abs else 1e-10) if rel is None else rel, abs=abs)  # noqa: TID251
