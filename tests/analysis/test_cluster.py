"""On a real Dask cluster of worker processes, on the loopback interface."""

import os
import signal
import socket
import subprocess
import threading
import time
from itertools import combinations

import pytest
from distributed import LocalCluster

from netrel_cli.analysis.workers import cluster as cluster_module
from tests.networks import edge_list
from tests.processes import eventually, words

SAMPLING = "reliability @cost239.yaml --method mc --samples"


def local_cluster():
    on_loopback = {"dashboard_address": "127.0.0.1:0"}
    return LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=on_loopback)


@pytest.fixture(scope="module")
def cluster():
    with local_cluster() as started:
        yield started


@pytest.mark.parametrize(
    "line",
    [
        f"{SAMPLING} 1e5 --format json",
        "reliability @bai-bridge.yaml --pairs all",
        "service wide.txt --source 0 --link-p 0.05 --rel-error 0.02",
        "hazard wide.txt --source 0 --link-p 0.05 --share 0.1 --rel-error 0.05",
        "adequacy @rts79.yaml --profile @winter-day.csv --method mc",
        "adequacy @rts79.yaml --power-flow dc --credit G1 --samples 5000",
    ],
)
def test_a_cluster_gives_the_bytes_of_a_local_run(netrel, folder, cluster, line):
    (folder / "wide.txt").write_text(edge_list(combinations(range(70), 2)))
    before = cluster.scheduler.n_tasks
    remote = netrel(f"{line} --scheduler {cluster.scheduler_address}")
    assert (remote.status, remote.out) == (0, netrel(line).out)
    assert cluster.scheduler.n_tasks > before


def test_a_worker_lost_in_mid_run_changes_nothing(netrel, cluster):
    killed = []

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not killed and time.monotonic() < deadline:
            for worker in list(cluster.scheduler.workers.values()):
                if not killed and worker.processing and len(worker.has_what) > 2:
                    os.kill(worker.pid or cluster.workers[worker.name].pid, signal.SIGKILL)
                    killed.append(worker.address)
            time.sleep(0.005)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    remote = netrel(f"{SAMPLING} 2e6 --scheduler {cluster.scheduler_address}")
    killer.join()
    assert killed[0] not in cluster.scheduler.workers
    assert (remote.status, remote.out) == (0, netrel(f"{SAMPLING} 2e6").out)


def test_an_unreachable_scheduler_is_a_clear_error(netrel, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        netrel(f"{SAMPLING} 100 --scheduler {address}").refused("cannot reach", address)


def test_a_scheduler_of_another_version_is_named(netrel, cluster, monkeypatch):
    versions = {"client": {"packages": {"distributed": "2026.1"}}, "scheduler": {"packages": {"distributed": "2024.8"}}}
    monkeypatch.setattr("distributed.Client.get_versions", lambda _: versions)
    netrel(f"{SAMPLING} 100 --scheduler {cluster.scheduler_address}").refused("Dask 2024.8", "must match")


def test_a_lost_scheduler_is_one_line(folder):
    with local_cluster() as doomed:
        line = words(f"{SAMPLING} 1e11 --scheduler {doomed.scheduler_address}")
        process = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        eventually(lambda: doomed.scheduler.n_tasks > 2)
    out, err = process.communicate(timeout=100)
    assert (process.returncode, out, len(err.splitlines())) == (3, "", 1), err
