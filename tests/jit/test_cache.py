"""The kernel cache, and what can go wrong with it."""

import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

import netrel_cli
from netrel_cli.jit.cache import cache_folder, clear_old_folders
from netrel_cli.support.runtime import UNCOMPILED
from tests.networks import edge_list, grid_edges
from tests.processes import posix_only, read_until, run, words

pytestmark = pytest.mark.skipif(UNCOMPILED, reason="nothing is compiled")

JOB = "signature @bridge.txt --terminals s,t --method sample --samples 1000"  # its one kernel is quick to compile


@pytest.fixture
def cached(folder):
    """The environment of an empty cache of its own."""
    return {"NETREL_CACHE_DIR": str(folder / "cache")}


def kernels_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.kernel")}


def test_the_cache_survives_a_reinstall_and_damage(netrel, folder, cached):
    expected = (0, netrel(JOB).out, "")

    def outcome(**more):
        done = run(JOB, cached | more)
        return done.returncode, done.stdout, done.stderr

    assert outcome() == expected
    saved = kernels_in(folder / "cache")
    assert saved
    shutil.copytree(Path(netrel_cli.__file__).parent, folder / "site/netrel_cli", copy_function=shutil.copy)
    assert outcome(PYTHONPATH=str(folder / "site")) == expected
    assert kernels_in(folder / "cache") == saved
    for length in (0, 5000):
        for path in saved:
            path.write_bytes(path.read_bytes()[:length])
        assert outcome() == expected
        assert all(path.stat().st_size > 5000 for path in saved)


@posix_only
def test_a_full_cache_disk_is_not_blamed_on_the_output(netrel, folder, cached):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    done = run(f"{JOB} -o r.csv", cached, preexec_fn=limit_files)
    assert (done.returncode, done.stderr, (folder / "r.csv").read_text()) == (0, "", netrel(JOB).out)
    assert [path for path in (folder / "cache").rglob("*") if path.is_file()] == []


def test_compiling_does_not_count_against_the_time_limit(cached):
    done = run(
        "reliability @dodecahedron.txt --terminals s,t --link-p 0.9 --method mc --samples 50000 --time-limit 2 -v",
        cached,
    )
    assert "50,000 samples" in done.stderr


@posix_only
def test_a_first_run_explains_its_pause_and_can_be_interrupted_even_with_nowhere_to_cache(folder):
    (folder / "file").touch()
    (folder / "g.txt").write_text(edge_list(grid_edges(10)))
    environment = os.environ | {"NETREL_CACHE_DIR": str(folder / "file" / "cache"), "TMPDIR": str(folder)}
    terminal, its_end = os.openpty()
    line = words("reliability g.txt --terminals 1,100 --link-p 0.9 -o r.csv")
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731 (a background shell ignores it)
    with subprocess.Popen(line, stderr=its_end, env=environment, preexec_fn=restore) as process:
        os.close(its_end)
        read_until(terminal, b"compiling")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    os.close(terminal)
    assert list(folder.glob("netrel-*/*"))
    assert not list(folder.glob("*.csv")) + list(folder.glob(".netrel-*"))


def test_old_caches_are_cleared_and_nothing_else(folder):
    names = {"own": "0" * 16, "old": "1" * 16, "recent": "2" * 16, "foreign": "3" * 16, "notes": "notes"}
    for role, name in names.items():
        (folder / name).mkdir()
        (folder / name / ("thesis.tex" if role == "foreign" else "a.kernel")).touch()
        if role != "recent":
            os.utime(folder / name, (0, time.time() - 40 * 86400))
    clear_old_folders(folder / names["own"])
    assert [role for role, name in names.items() if not (folder / name).exists()] == ["old"]


def test_after_compile_no_command_compiles(netrel, folder):
    assert str(cache_folder()) in run("compile").stderr
    own = folder / "own"  # since other tests add to the usual one meanwhile
    shutil.copytree(cache_folder(), own / cache_folder().name, ignore=shutil.ignore_patterns("*.tmp"))
    saved = kernels_in(own)
    for line in (
        "reliability @cost239.yaml",
        "tsig @cost239.yaml",
        "dmps @bai-nine.yaml",
        "adequacy @rts79.yaml",
        "report @cost239.yaml -o r.html",
    ):
        assert run(line, {"NETREL_CACHE_DIR": str(own)}).returncode == 0
    assert kernels_in(own) == saved
