"""Lifetimes and upgrades. The published networks are those of `public.py` and `infrastructure.py`."""

import random
import warnings

import netrel_cli
from benchmarks import peers
from benchmarks.harness import agree, alone, at_most, compute, data_folder, faster, heading
from benchmarks.workloads import ours, shuffled_grid

SIDE = 10
LIFE = (1230, 1.2)
TIMES = [10.0 * step for step in range(1, 101)]


def planning():
    warnings.simplefilter("ignore", netrel_cli.NetrelWarning)
    heading("Lifetimes and upgrades")
    _lifetimes()
    if data := data_folder():
        for q in (0.01, 0.1):
            germany = netrel_cli.load(data / "sndlib/germany50.txt", terminals="all", link_q=q)
            candidates = [{"id": link.id, "cost": 1, "component": link.id, "q": q / 10} for link in germany.links]
            _upgrades(f"germany50, q={q}: 5 of its 88 links", germany, {"candidates": candidates, "budget": 5})
        water = netrel_cli.load(data / "large/ky4.csv", source="R-1", link_q=1e-3)
        chosen = random.Random(0).sample(water.links, 200)
        candidates = [{"id": link.id, "cost": 1, "component": link.id, "q": 1e-4} for link in chosen]
        _upgrades(
            "ky4's service, q=0.001: 10 of 200 pipes", water, {"candidates": candidates, "budget": 10, "service": True}
        )


def _lifetimes():
    grid = shuffled_grid(SIDE, weibull_scale=LIFE[0], weibull_shape=LIFE[1])
    curve = compute(ours, "lifetime", grid, "reliability", {"time": TIMES})
    job = f"{len(TIMES)} times on the {SIDE}x{SIDE} grid"
    at_most(job, curve, "one reliability", compute(ours, "reliability", shuffled_grid(SIDE, p=0.9), "reliability"), 15)
    peer = compute(peers.repyability_curve, SIDE, LIFE, TIMES, once=True)
    agree(curve.answer, peer.answer)
    faster("the same", curve, "RePyability", peer, 100)


def _upgrades(job, network, options):
    (before,) = netrel_cli.upgrade(network, **options | {"budget": 0}).rows
    (row,) = netrel_cli.upgrade(network, **options).rows
    share = (before["unreliability"] - row["unreliability"]) / (before["unreliability"] - row["floor"])
    outcome = "proven best" if row["optimal"] else f"{share:.1%} of what the floor allows"
    alone(f"{job}, {outcome}", compute(ours, "upgrade", network, "unreliability", options))
