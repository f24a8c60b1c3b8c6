"""The sweep's kernels are plain Python too, so that a debugger can step through them."""

import os
import subprocess
import sys

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(
    "line",
    [
        "reliability sample_networks/dodecahedron.txt --terminals s,t --link-p 0.9",
        "reliability sample_networks/bai-nine.yaml --demand 5",
        "importance sample_networks/shared-duct.yaml",
        "tsig sample_networks/bridge.txt --terminals s,t",
    ],
)
def test_uncompiled_kernels_give_the_same_bytes(netrel, line):
    command = [sys.executable, "-m", "netrel_cli", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert (done.stdout, done.stderr) == (netrel(line).out, "")


ON_TREES = """
import netrel_cli
from netrel_cli.algorithms.sweep.prepare import Layouts
from tests.networks import THREE_STATES, grid

Layouts.tree_is_better = lambda _: True
for network in (grid(3, p=0.9), grid(3, p=0.9, directed=True), grid(3, states=THREE_STATES) | {"demand": 2}):
    print(netrel_cli.importance(network, node_p=0.99).rows)
"""


def test_so_do_the_kernels_of_trees():
    compiled, uncompiled = (
        subprocess.run(
            [sys.executable, "-c", ON_TREES], capture_output=True, text=True, cwd=ROOT, env=os.environ | more
        )
        for more in ({}, {"NUMBA_DISABLE_JIT": "1"})
    )
    assert (uncompiled.stdout, uncompiled.stderr) == (compiled.stdout, "")
    assert compiled.stdout.count("birnbaum") == 3 * (12 + 9)
