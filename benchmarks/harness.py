"""Time a job in a process of its own, and report ratios once the answers agree."""

import json
import math
import multiprocessing
import os
import platform
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

from netrel_cli.support.runtime import kernels_are_compiled

SAMPLES = Path(__file__).parent.parent / "sample_networks"
NETREL = [sys.executable, "-m", "netrel_cli"]


class Timing(NamedTuple):
    seconds: float
    megabytes: float  # the process's peak, with Python and its libraries
    answer: Any


def data_folder():
    """The folder of published networks, or None."""
    if "NETREL_DATA" in os.environ:
        return Path(os.environ["NETREL_DATA"])
    print("\nPublished networks were skipped: NETREL_DATA is not set (see benchmarks/public.py and infrastructure.py).")
    return None


def _peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # unlike getrusage, this leaves out what the parent held before exec
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _measure(prepare, arguments, once):
    kernels_are_compiled.set()  # or a small job would spend its few runs in the interpreter
    job = prepare(*arguments)
    times = []
    while not times or (not once and len(times) < 8 and (len(times) < 2 or sum(times[1:]) < 2)):
        start = time.perf_counter()
        answer = job()
        times.append(time.perf_counter() - start)
    return Timing(min(times), _peak_megabytes(), answer)


def compute(prepare, *arguments, once=False, timeout=None):
    """`prepare(*arguments)` is not timed, and returns the job that is. None if it takes too long.

    The best of several runs counts, so loading compiled code does not. `once` is for slow jobs that load none.
    """
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_measure, (prepare, arguments, once)).get(timeout)
        except multiprocessing.TimeoutError:
            return None


_WATCHER = """
import json, os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
print(json.dumps([time.perf_counter() - start, megabytes, status]))
"""


def process(command, runs=4):
    """The best time of a whole process. A small one starts it, since a child's peak includes its parent's."""
    timings = []
    for _ in range(runs):
        watched = subprocess.run(
            [sys.executable, "-c", _WATCHER, *map(str, command)], stdout=subprocess.PIPE, check=True
        )
        seconds, megabytes, status = json.loads(watched.stdout)
        if status:
            raise SystemExit(f"{command} failed")
        timings.append(Timing(seconds, megabytes, None))
    return min(timings)


def agree(ours, theirs, relative=1e-9, absolute=0.0):
    """Stop the benchmark unless two answers, numbers or lists of them, are the same."""
    a, b = (value if isinstance(value, list) else [value] for value in (ours, theirs))
    if len(a) != len(b) or not all(
        math.isclose(x, y, rel_tol=relative, abs_tol=absolute) for x, y in zip(a, b, strict=True)
    ):
        raise SystemExit(f"the answers differ: {ours} and {theirs}")


def heading(title, columns=("job", "netrel", "peak", "against", "its time", "ratio", "aim")):
    print(f"\n## {title}\n")
    line(*columns)
    line(*["---"] * len(columns))


def line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds):
    return f"{figure(seconds * 1000)} ms" if seconds < 1 else f"{figure(seconds)} s"


def _row(job, ours, *comparison):
    line(job, duration(ours.seconds), f"{ours.megabytes:,.0f} MB", *comparison)


def alone(job, ours):
    _row(job, ours, "", "", "", "")


def faster(job, ours, name, theirs, aim=None):
    ratio = theirs.seconds / ours.seconds
    verdict = "" if aim is None else f"{aim:g} or more" + ("" if ratio >= aim else ": **missed**")
    said = f"{figure(ratio)} times as fast" if ratio >= 1 else f"{figure(1 / ratio)} times as long"
    _row(job, ours, name, duration(theirs.seconds), said, verdict)


def at_most(job, ours, name, theirs, aim):
    ratio = ours.seconds / theirs.seconds
    verdict = f"{aim:g} or less" + ("" if ratio <= aim else ": **missed**")
    _row(job, ours, name, duration(theirs.seconds), f"{figure(ratio)} times as long", verdict)


def machine():
    from importlib.metadata import version

    names = ("netrel", "numba", "networkx", "graphillion", "relibmss", "repyability", "rustworkx")
    packages = ", ".join(f"{name} {version(name)}" for name in names)
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; {packages}."
