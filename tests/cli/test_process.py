"""What only a real process shows: pipes, signals, terminals, imports and the kernel cache."""

import os
import signal
import subprocess
import sys
from itertools import combinations

import pytest

from tests.networks import edge_list, grid_edges

NETREL = [sys.executable, "-m", "netrel_cli"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")
pytestmark = pytest.mark.usefixtures("folder")


def run(line, **settings):
    return subprocess.run([*NETREL, *line.split()], capture_output=True, text=True, timeout=120, **settings)


def read_until(terminal, word):
    seen = b""
    while word not in seen:
        seen += os.read(terminal, 4096)  # raises if the process ends first
    return seen


@pytest.mark.parametrize("line", ["--help", "reliability --help"])
def test_help_loads_no_heavy_library(line):
    imports = run(line, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "click" in imports
    assert not any(name in imports for name in ("numpy", "numba", "networkx"))


def test_standard_input_and_the_exit_status():
    done = run("reliability - --terminals s,t --require 0.99", input="s t 0.5\n")
    assert (done.returncode, done.stdout.splitlines()[1]) == (1, ",0.5,0.5,0.5,0.5,exact,sweep")


def test_a_closed_pipe_ends_quietly(folder):
    (folder / "k.txt").write_text(edge_list(combinations(range(100), 2)))
    with subprocess.Popen(
        [*NETREL, "mps", "k.txt", "--terminals", "0,1"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline().startswith(b"path,")
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@posix_only
def test_long_work_shows_progress_and_stops_on_an_interrupt(folder):
    (folder / "g.txt").write_text(edge_list(grid_edges(12)))
    terminal, its_end = os.openpty()
    line = "reliability g.txt --terminals 1,144 --link-p 0.5 --method mc --samples 1e10 -o r.csv"
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731 (a background shell ignores it)
    with subprocess.Popen(
        [*NETREL, *line.split()], stderr=its_end, env=os.environ | {"TERM": "xterm"}, preexec_fn=restore
    ) as process:
        os.close(its_end)
        read_until(terminal, b"sampling")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    os.close(terminal)
    assert sorted(path.name for path in folder.iterdir()) == ["g.txt", "sample_networks"]


@posix_only
def test_a_first_run_explains_its_pause_even_with_nowhere_to_cache(folder):
    (folder / "file").touch()
    environment = os.environ | {"NETREL_CACHE_DIR": str(folder / "file" / "cache"), "TMPDIR": str(folder)}
    terminal, its_end = os.openpty()
    line = [*NETREL, "mps", "sample_networks/bai-bridge.yaml", "--count"]
    with subprocess.Popen(line, stdout=its_end, stderr=its_end, env=environment) as process:
        os.close(its_end)
        assert b"compiling" in read_until(terminal, b" 4\r\n")
        assert process.wait(60) == 0
    os.close(terminal)
    assert list(folder.glob("netrel-*/*/*/*.nbi"))


def test_pairs_in_forked_processes_give_the_same_bytes():
    line = "reliability sample_networks/cost239.yaml --pairs all --demand 2 --jobs"
    alone, together = run(f"{line} 1"), run(f"{line} 2")
    assert len(alone.stdout.splitlines()) == 56
    assert (together.stdout, together.stderr) == (alone.stdout, "")


def test_shell_completion():
    asking = {"_NETREL_COMPLETE": "bash_complete", "COMP_WORDS": "netrel reliability --method s", "COMP_CWORD": "3"}
    assert run("", env=os.environ | asking).stdout.split() == ["plain,sweep", "plain,ssd", "plain,states"]
