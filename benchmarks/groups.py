"""The benchmark's jobs, one function for each table."""

import csv
import json
import random
import sys
import tempfile
from pathlib import Path

import netrel_cli
from benchmarks import baselines, peers
from benchmarks.harness import NETREL, SAMPLES, agree, alone, at_most, compute, faster, heading, process
from benchmarks.workloads import (
    THREE_STATES,
    diagonal_order,
    grid_edges,
    loading,
    ours,
    random_components,
    shuffled_grid,
)

COST239 = SAMPLES / "cost239.yaml"


def exact(network, **options):
    return compute(ours, "reliability", network, "reliability", {"exact": True, **options})


def best_order(peer, size, *arguments):
    """A peer's better time of the two good orders of a grid."""
    by_diagonals = compute(peer, diagonal_order(size), *arguments, once=True)
    by_rows = compute(peer, grid_edges(size), *arguments, once=True, timeout=2 + by_diagonals.seconds)
    return min(filter(None, (by_diagonals, by_rows)))


def last_row(path):
    with open(path) as file:
        header = next(file)
        for line in file:  # noqa: B007
            pass
    return next(csv.DictReader([header, line]))


def flow():
    heading("Multistate flow")
    yardstick, name = compute(peers.relibmss_flow, 5, 2, once=True), "relibmss on 5x5, d=2"
    small = exact(shuffled_grid(5, states=THREE_STATES), demand=2)
    agree(small.answer, yardstick.answer)
    faster("5x5 grid, 3 states, d=2", small, "relibmss", yardstick, 500)
    faster("6x6, d=4", exact(shuffled_grid(6, states=THREE_STATES), demand=4), name, yardstick, 4)
    faster("7x7, d=2", exact(shuffled_grid(7, states=THREE_STATES), demand=2), name, yardstick, 1)
    for demand in (3, 4):
        two, one = (exact(shuffled_grid(7, states=THREE_STATES), demand=demand, jobs=jobs) for jobs in (2, 1))
        agree(two.answer, one.answer, relative=0)
        faster(f"7x7, d={demand}, two cores", two, "one core", one, 1.5)
    levels = exact(COST239)
    alone("COST239, all 8 levels", levels)
    at_most("importance, the same", compute(ours, "importance", COST239, "birnbaum"), "reliability", levels, 5)


def connectivity():
    heading("Connectivity, p=0.9")
    twelve, peer = exact(shuffled_grid(12, p=0.9)), compute(peers.repyability_grid, 12, 0.9, once=True)
    agree(twelve.answer, peer.answer)
    faster("12x12 grid, corners", twelve, f"RePyability ({peer.megabytes:,.0f} MB)", peer, 15)
    ten = shuffled_grid(10, p=0.9)
    for job, options, terminals, aim in (
        ("corners", {}, [0, 99], 100),
        ("all terminals", {"terminals": "all"}, list(range(100)), 5),
    ):
        timing, peer = exact(ten, **options), best_order(peers.graphillion_reliability, 10, terminals, 0.9)
        agree(timing.answer, peer.answer)
        faster(f"10x10, {job}", timing, "Graphillion", peer, aim)
    at_most("importance, 10x10", compute(ours, "importance", ten, "birnbaum"), "reliability", exact(ten), 5)
    two_cores, one_core = (exact(shuffled_grid(14, p=0.9), jobs=jobs) for jobs in (2, 1))
    agree(two_cores.answer, one_core.answer, relative=0)
    faster("14x14, corners, two cores", two_cores, "one core", one_core, 1.5)
    short, long = (exact(shuffled_grid(rungs, 2, p=0.9)) for rungs in (1000, 10_000))
    at_most("ladder of 10,000 rungs", long, f"1,000 rungs ({short.megabytes:,.0f} MB)", short, 15)


def paths():
    heading("Paths and vectors")
    peer, counted = (
        compute(peers.rustworkx_paths, 6, once=True),
        compute(ours, "mps", shuffled_grid(6), "count", {"count": True}),
    )
    agree(counted.answer, peer.answer)
    faster("count the paths of the 6x6 grid", counted, "rustworkx, listing them", peer, 50)
    with tempfile.TemporaryDirectory() as folder:
        netrel_cli.convert(shuffled_grid(6), f"{folder}/grid.yaml")
        written = process([*NETREL, "mps", f"{folder}/grid.yaml", "-o", f"{folder}/paths.csv"])
        agree(int(last_row(f"{folder}/paths.csv")["path"]), peer.answer)
    faster("write them as CSV, whole process", written, "the same", peer, 2)
    nine = SAMPLES / "bai-nine.yaml"
    listed, plain = compute(listed_vectors, nine), compute(baselines.bai_level_counts, nine, "s", "t", 12)
    agree(listed.answer, sum(plain.answer))
    faster("63,426 d-MPs of bai-nine", listed, "Bai's chapter 4 in Python", plain, 100)
    for method, demand in (("rsdp", 4), ("ssd", 3)):
        ladder = SAMPLES / "bai-ladder.yaml"
        timing, plain = (
            exact(ladder, method=method, demand=demand),
            compute(getattr(baselines, method), ladder, demand, once=True),
        )
        agree(timing.answer, plain.answer)
        faster(f"{method.upper()} on bai-ladder, d={demand}", timing, "the same in Python", plain, 100)


def listed_vectors(network):
    """Every vector is made, as arrays; no dict is made of it."""
    loaded = netrel_cli.load(network)
    return lambda: sum(map(len, netrel_cli.dmps(loaded).batches()))


def states():
    heading("Most probable states, of components with 5 modes")
    components = random_components(1000)

    def summary(system, top, **options):
        return compute(ours, "states", system, "states", {"top": top, "summary": True, **options})

    plain, million = compute(baselines.rauzy, components, 10**6, once=True), summary(components, 10**6)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "c.json").write_text(json.dumps(components))
        written = process(
            [*NETREL, "states", f"{folder}/c.json", "--top", 10**6, "--log-probability", "-o", f"{folder}/s.csv"]
        )
        agree(float(last_row(f"{folder}/s.csv")["log_probability"]), plain.answer, relative=1e-12)
    faster("10^6 states, 1,000 components", million, "Rauzy on heapq", plain, 30)
    faster("the same by Gomes et al.", summary(components, 10**6, algorithm="gomes"), "the same", plain)
    faster("written as CSV, whole process", written, "the same", plain, 2)
    at_most("10^7 states", summary(components, 10**7), "10^6 states", million, 15)
    at_most("10,000 components", summary(random_components(10_000), 10**6), "1,000 components", million, 2)


def signatures():
    heading("Signatures")

    def t_signature(**options):
        return compute(ours, "tsig", COST239, "t_signature", options)

    plain, name = (
        compute(baselines.sampled_t_signature, COST239, "Paris", "Copenhagen", 10**5, once=True),
        "10^5 samples on NetworkX",
    )
    counted, sampled = t_signature(method="exact"), t_signature(method="sample", samples=10**5)
    for timing in (counted, sampled):
        agree(timing.answer, plain.answer, absolute=0.007)
    faster("t-signature of COST239, exact", counted, name, plain, 3)
    faster(
        "London, Berlin and Milan, exact",
        t_signature(method="exact", terminals="London,Berlin,Milan"),
        "the same",
        plain,
    )
    faster("10^5 samples", sampled, "the same", plain, 200)
    seven, ten = (compute(ours, "signature", shuffled_grid(size), "signature", {"method": "exact"}) for size in (7, 10))
    peer = best_order(peers.graphillion_signature, 7, [0, 48])
    agree(seven.answer, peer.answer, absolute=1e-15)
    faster("signature of the 7x7 grid", seven, "Graphillion", peer, 100)
    alone("signature of the 10x10 grid", ten)


def sampling():
    heading("Sampling")

    def estimate(network, **options):
        return compute(ours, "reliability", network, "unreliability", {"method": "mc", **options})

    grid, dodecahedron = shuffled_grid(20), netrel_cli.load(SAMPLES / "dodecahedron.txt", terminals="s,t")
    for name, network, ends, q, truth in (
        ("20x20 grid", grid, (str(grid["source"]), str(grid["sink"])), 1e-4, 2.0004e-8),
        ("dodecahedron", dodecahedron, "st", 1e-6, 2.000006e-18),
    ):
        timing = estimate(network, link_q=q, rel_error=0.01)
        agree(timing.answer, truth, relative=0.04)
        plain = compute(baselines.crude_connectivity, network, *ends, q, 10**5, once=True)
        faster(f"{name}, q={q:g}, to 1%", timing, "10^5 crude samples on NetworkX", plain, 1)
        rare, common = (estimate(network, link_q=q, rel_error=0.01) for q in (1e-6, 1e-3))
        at_most(f"{name}, q=1e-06", rare, "q=0.001", common, 3)
    two, one = (estimate(grid, link_q=1e-3, samples=2 * 10**6, jobs=jobs) for jobs in (2, 1))
    agree(two.answer, one.answer, relative=0)
    faster("2 million samples, two cores", two, "one core", one, 1.7)
    with tempfile.TemporaryDirectory() as folder:
        netrel_cli.convert(shuffled_grid(7, p=0.9), f"{folder}/grid.yaml")
        two, one = (
            process([*NETREL, "reliability", f"{folder}/grid.yaml", "--pairs", "all", "--jobs", jobs], 2)
            for jobs in (2, 1)
        )
    faster("all 1,176 pairs of the 7x7 grid, two cores", two, "one core", one, 1.7)


def _starting():
    bare = process([sys.executable, "-c", "import numpy, click, yaml"], 8)
    with tempfile.TemporaryDirectory() as empty:
        uncached = ["env", f"NETREL_CACHE_DIR={empty}", *NETREL]
        for command in ("mps", "dmps", "reliability", "states", "tsig"):
            small = process([*uncached, command, SAMPLES / "bai-bridge.yaml"], 8)
            at_most(
                f"{command} on bai-bridge, no cache, whole process",
                small,
                "B: importing NumPy, click and PyYAML",
                bare,
                3,
            )
        large = ["reliability", SAMPLES / "cost239.yaml"]
        alone("COST239 with an empty cache, whole process", process([*uncached, *large], 1))
    at_once = "from netrel_cli.support import runtime; runtime.kernels_are_compiled.set(); import netrel_cli.__main__"
    usual, compiled = process([*NETREL, *large], 8), process([sys.executable, "-c", at_once, *large], 8)
    alone("the same with a full one", usual)
    lost = usual._replace(seconds=max(usual.seconds - compiled.seconds, 0.0))
    at_most("of which lost by starting uncompiled", lost, "B", bare, 2)


def overheads():
    heading("Start-up and reading")
    _starting()
    bridge = "from graphillion import GraphSet as G; e = ['su', 'sv', 'uv', 'ut', 'vt']; e = list(map(tuple, e)); "
    bridge += "G.set_universe(e); assert abs(G.reliability(dict.fromkeys(e, 0.9), ['s', 't']) - 0.97848) < 1e-12"
    tiny = process([*NETREL, "reliability", SAMPLES / "bridge.txt", "--terminals", "s,t", "--link-p", "0.9"], 8)
    faster("the bridge, whole process", tiny, "Graphillion", process([sys.executable, "-c", bridge], 8))
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        for extension in ("csv", "yaml", "graphml"):
            timings = []
            for count in (100_000, 10_000):
                links = [
                    {"from": i // 2, "to": chance.randrange(count // 2), "p": round(chance.random(), 6)}
                    for i in range(count)
                ]
                netrel_cli.convert({"links": links}, f"{folder}/n.{extension}")
                timings.append(compute(loading, f"{folder}/n.{extension}"))
                agree(timings[-1].answer, count)
            at_most(f"read 100,000 links of {extension}", timings[0], "10,000 links", timings[1], 12)
