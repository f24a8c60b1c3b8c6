"""The sweep's kernels are plain Python too, so that a debugger can step through them."""

import os
import subprocess
import sys

import pytest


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
