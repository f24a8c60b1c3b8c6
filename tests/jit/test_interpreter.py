"""Kernels give the same bytes as Python and compiled, and small jobs never load the compiler."""

import pytest
from hypothesis import given, settings

import netrel_cli
from netrel_cli.api.commands.compile import run_job
from netrel_cli.api.warm_up import jobs
from netrel_cli.support.runtime import UNCOMPILED
from tests.jit.both_ways import compare_kernels
from tests.networks import networks
from tests.processes import run

pytestmark = pytest.mark.skipif(UNCOMPILED, reason="there is nothing to compare with")


def test_each_call_of_a_kernel_writes_the_same_both_ways(monkeypatch):
    compared = compare_kernels(monkeypatch, calls_each=12)
    for job in jobs():
        run_job(None, job)
    assert len(compared) > 55


@settings(max_examples=30)
@given(networks())
def test_so_it_does_on_random_networks(network):
    with pytest.MonkeyPatch.context() as patch:
        compared = compare_kernels(patch, calls_each=20)
        for command in (netrel_cli.reliability, netrel_cli.importance, netrel_cli.mcs, netrel_cli.states):
            assert command(network, jobs=1).rows
    assert compared


@pytest.mark.parametrize("command", ["mps", "dmps", "reliability", "states", "tsig", "mcs", "importance", "service"])
def test_a_small_job_needs_no_compiler_and_gives_the_compiled_bytes(netrel, folder, command):
    line = f"{command} @bai-bridge.yaml"
    done = run(line, {"PYTHONPROFILEIMPORTTIME": "1", "NETREL_CACHE_DIR": str(folder / "cache")})
    assert done.stdout == netrel(line).out
    assert "numpy" in done.stderr
    assert "numba" not in done.stderr
    assert not (folder / "cache").exists()


@pytest.mark.parametrize(
    "line",
    [
        "reliability @cost239.yaml --demand 2",
        "states @cost239.yaml --top 30000",
        "mps @cost239.yaml",
        "tsig @siavashi-11.txt --terminals a,d",
    ],
)
def test_a_job_that_outgrows_the_interpreter_gives_them_too(netrel, line):
    assert run(line).stdout == netrel(line).out


@pytest.mark.parametrize(
    "line",
    [
        "reliability @dodecahedron.txt --terminals s,t --link-p 0.9",
        "reliability @bai-nine.yaml --demand 5 --method mc --samples 500",
        "dmps @bai-ladder.yaml --demand 2",
        "tsig @bridge.txt --terminals s,t --method sample --samples 200",
    ],
)
def test_the_compiler_can_be_switched_off(netrel, line):
    done = run(line, {"NUMBA_DISABLE_JIT": "1"})
    assert (done.stdout, done.stderr) == (netrel(line).out, "")


def test_it_stays_off_for_a_network_that_would_start_compiled(netrel, tmp_path):
    rungs = [
        f"a{i} b{i} 0.99\na{i} a{i + 1} 0.99\nb{i} b{i + 1} 0.99\nb{i} c{i} 0.99\nc{i} c{i + 1} 0.99\n"
        for i in range(30)
    ]
    (tmp_path / "ladder.txt").write_text("".join(rungs))
    line = f"reliability {tmp_path / 'ladder.txt'} --terminals a0,c30"
    done = run(line, {"NUMBA_DISABLE_JIT": "1"})
    assert (done.stdout, done.stderr) == (netrel(line).out, "")
