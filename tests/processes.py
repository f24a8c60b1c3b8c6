"""Run netrel as a process of its own."""

import os
import subprocess
import sys
import time

import pytest

NETREL = [sys.executable, "-m", "netrel_cli"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


def words(line):
    return [*NETREL, *line.replace("@", "sample_networks/").split()]


def run(line, environment=None, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
    return subprocess.run(words(line), text=True, timeout=120, env=os.environ | (environment or {}), **settings)


def read_until(terminal, word):
    seen = b""
    while word not in seen:
        seen += os.read(terminal, 4096)  # raises if the process ends first
    return seen


def eventually(condition):
    """The first value of the condition that is true."""
    deadline = time.monotonic() + 100
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value
