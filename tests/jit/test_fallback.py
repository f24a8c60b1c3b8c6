"""With any of Numba's private hooks gone or changed, its public compiler gives the same answer, with one warning."""

import subprocess
import sys

import pytest

from netrel_cli.support.runtime import UNCOMPILED

pytestmark = pytest.mark.skipif(UNCOMPILED, reason="nothing is compiled")

SAMPLING = "signature sample_networks/bridge.txt --terminals s,t --method sample --samples 1000"
LISTING = "mps sample_networks/cost239.yaml --limit 20000"  # it has several kernels, and instructions


def run_with(damage, line, cache):
    script = f"""
import os, sys, numba
numba.njit(lambda: 0)()  # Numba itself takes what it needs before the damage
os.environ["NETREL_CACHE_DIR"] = {str(cache)!r}
{damage}
from netrel_cli.cli.main import main
sys.exit(main(sys.argv[1:]))
"""
    return subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True, text=True, timeout=200)


@pytest.mark.parametrize(
    ("damage", "line"),
    [
        ("del numba.core.caching.NullCache", LISTING),
        ("del numba.core.compiler.CompileResult._reduce", SAMPLING),
        ("numba.core.registry.cpu_target = None", SAMPLING),
    ],
    ids=["a class is gone", "a method is gone", "an object has changed"],
)
def test_a_broken_hook_costs_only_time(netrel, folder, damage, line):
    done = run_with(damage, line, folder / "cache")
    assert (done.returncode, done.stdout) == (0, netrel(line).out)
    (warning,) = done.stderr.splitlines()
    assert warning.startswith("netrel: warning: Numba ")


def test_compile_then_says_that_it_cannot(folder):
    done = run_with("del numba.core.caching.NullCache", "compile", folder / "cache")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert "an older Numba" in done.stderr
