"""What only a real process shows: pipes, signals, terminals and imports."""

import errno
import os
import signal
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import pytest

from netrel_cli.api.saving import RESULT_WRITERS
from tests.networks import edge_list, grid_edges
from tests.processes import NETREL, eventually, posix_only, read_until, run, words

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("line", ["--help", "reliability --help"])
def test_help_loads_no_heavy_library(line):
    imports = run(line, {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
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
def test_being_terminated_leaves_no_draft_and_keeps_the_old_file(folder):
    (folder / "r.csv").write_text("old")
    with subprocess.Popen(words("reliability @cost239.yaml --method mc --samples 1e12 -o r.csv")) as process:
        eventually(lambda: list(folder.glob(".netrel-*")))
        process.terminate()
        assert process.wait(60) == 143
    assert ((folder / "r.csv").read_text(), list(folder.glob(".netrel-*"))) == ("old", [])


@pytest.mark.skipif(sys.platform != "linux", reason="pairs are forked only there")
def test_a_dead_child_ends_the_pairs_with_one_line(folder):
    (folder / "g.txt").write_text(edge_list(grid_edges(6)))
    line = "reliability g.txt --link-states 0:0.1,1:0.2,2:0.7 --demand 2 --pairs all --jobs 2"
    with subprocess.Popen(words(line), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        children = eventually(lambda: Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split())
        os.kill(int(children[0]), signal.SIGKILL)
        assert process.wait(60) == 3
        assert process.stderr.read().splitlines() == [
            "netrel: error: a worker process died, perhaps for lack of memory; lower --jobs or --max-memory"
        ]


def test_jobs_that_the_memory_cannot_hold_are_told(netrel):
    assert "only 1 of the 2 jobs" in netrel("reliability @bai-bridge.yaml --pairs all --jobs 2 --max-memory 600M").err


@posix_only
def test_dev_stdout_appends_to_a_log(folder):
    (folder / "log").write_text("before\n")
    with (folder / "log").open("a") as log:
        assert run("mps @bai-bridge.yaml --count -o /dev/stdout", stdout=log).returncode == 0
    assert (folder / "log").read_text() == "before\ncount\n4\n"


def test_a_read_only_output_is_left_alone(netrel, folder):
    (folder / "r.csv").write_text("kept")
    (folder / "r.csv").chmod(0o444)
    netrel("mps @bai-bridge.yaml -o r.csv").refused("r.csv", "read-only")
    assert (folder / "r.csv").read_text() == "kept"


@posix_only
def test_closed_streams(folder):
    done = run("mps @bai-bridge.yaml", preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (2, "netrel: error: standard output is closed; name a file with -o\n")
    assert run("mps @bai-bridge.yaml --count -o r.csv", preexec_fn=lambda: os.close(1)).returncode == 0
    assert (folder / "r.csv").read_text() == "count\n4\n"
    done = run("mps @bai-bridge.yaml --count -v", preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout) == (0, "count\n4\n")
    assert "closed" in run("mps -", preexec_fn=lambda: os.close(0)).stderr


def test_a_closed_pipe_on_windows_ends_quietly_too(netrel, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setitem(RESULT_WRITERS, "csv", refuse)
    netrel("info @bai-bridge.yaml").refused("cannot write")
    monkeypatch.setattr("netrel_cli.formats.text.atomic.sys", SimpleNamespace(platform="win32"))
    assert netrel("info @bai-bridge.yaml") == (0, "", "")


def test_an_internal_error_is_one_line_and_never_status_1(netrel, monkeypatch):
    monkeypatch.delenv("NETREL_TRACEBACK")
    monkeypatch.setitem(RESULT_WRITERS, "csv", lambda *_: 1 / 0)
    netrel("info @bai-bridge.yaml").refused("internal error: ZeroDivisionError", status=4)


def test_pairs_in_forked_processes_give_the_same_bytes():
    line = "reliability sample_networks/cost239.yaml --pairs all --demand 2 --jobs"
    alone, together = run(f"{line} 1"), run(f"{line} 2")
    assert len(alone.stdout.splitlines()) == 56
    assert (together.stdout, together.stderr) == (alone.stdout, "")


def test_shell_completion():
    asking = {"_NETREL_COMPLETE": "bash_complete", "COMP_WORDS": "netrel reliability --method s", "COMP_CWORD": "3"}
    assert run("", asking).stdout.split() == ["plain,sweep", "plain,ssd", "plain,states"]
