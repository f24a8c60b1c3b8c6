"""Real networks of thousands of links, which are not shipped. NETREL_DATA names a folder that holds them:

large/ky4.csv and large/Net6.csv (the links' ends of WNTR's water networks); large/pegase1354.csv, pegase2869.csv,
pegase9241.csv and texas2000.csv (those of MATPOWER's cases); tntp/Anaheim_net.tntp (TransportationNetworks);
water/Net6.inp (WNTR).
"""

import math
import sys
import warnings

import netrel_cli
from benchmarks import baselines, peers
from benchmarks.harness import (
    NETREL,
    agree,
    alone,
    at_most,
    compute,
    data_folder,
    duration,
    faster,
    figure,
    heading,
    line,
    process,
)
from benchmarks.workloads import THREE_STATES, loading

PEER_SECONDS = 60
SAMPLES = 300
SAMPLING_ERROR = 0.01

RELIABLE = {"link_q": 1e-3}
JOBS = [
    ("large/ky4.csv", {"terminals": "all", **RELIABLE}),
    ("large/Net6.csv", {"terminals": "all", **RELIABLE}),
    ("large/pegase1354.csv", {"terminals": "all", **RELIABLE}),
    ("large/pegase2869.csv", {"terminals": "all", **RELIABLE}),
    ("large/pegase9241.csv", {"terminals": "4231,2688", **RELIABLE}),
    ("large/texas2000.csv", {"terminals": "7098,5062", **RELIABLE}),
    ("tntp/Anaheim_net.tntp", {"terminals": "1,38", "link_q": 0.01}),
]


def command_line(command, file, **options):
    words = (word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", value))
    return [*NETREL, command, file, "-q", *words]


def infrastructure():
    if not (data := data_folder()):
        return
    warnings.simplefilter("ignore", netrel_cli.NetrelWarning)
    columns = ("job", "links", "netrel, whole process", "peak", "answer", "Graphillion", "NetworkX samples, to 1%")
    heading("Real networks", columns)
    for name, options in JOBS:
        _beside_peers(data / name, options)
    heading("Importance and flow on real networks, whole processes")
    for name in ("ky4", "pegase2869"):
        importance, reliability = (
            process(command_line(command, data / f"large/{name}.csv", terminals="all", **RELIABLE))
            for command in ("importance", "reliability")
        )
        at_most(f"importance on {name}", importance, "reliability", reliability, 3)
    states = ",".join(f"{capacity}:{p}" for capacity, p in THREE_STATES.items())
    flow = command_line(
        "reliability", data / "large/ky4.csv", source="J-889", sink="J-813", link_states=states, demand=2
    )
    alone("ky4 with 3 states, d=2, exact", process([*flow, "--exact"], 2))
    _reading(data / "water/Net6.inp")


def _reading(file):
    heading("Reading EPANET")
    ours, theirs = compute(loading, file), compute(peers.wntr_links, file)
    agree(ours.answer, theirs.answer)
    faster("Net6.inp", ours, "WNTR", theirs)
    whole = [
        process([sys.executable, "-W", "ignore", "-c", code, file])
        for code in (
            "import netrel_cli, sys; netrel_cli.load(sys.argv[1])",
            "import wntr, sys; wntr.network.WaterNetworkModel(sys.argv[1])",
        )
    ]
    faster("the same, whole process", whole[0], "WNTR", whole[1], 5)


def _beside_peers(file, options):
    network = netrel_cli.load(file, **options)
    (row,) = netrel_cli.reliability(network).rows
    risk = row["unreliability"]
    gap = (row["unreliability_high"] - row["unreliability_low"]) / risk
    ours = process(command_line("reliability", file, **options), 3)
    sampled = compute(baselines.crude_terminals, network, SAMPLES, once=True)
    agree(sampled.answer, risk, absolute=4 * math.sqrt(risk / SAMPLES) + 1 / SAMPLES)
    sampling_seconds = sampled.seconds / SAMPLES * (1 - risk) / (risk * SAMPLING_ERROR**2)
    line(
        f"{file.stem}, terminals {options['terminals']}",
        f"{len(network.links):,}",
        duration(ours.seconds),
        f"{ours.megabytes:,.0f} MB",
        "exact" if row["status"] == "exact" else f"a gap of {gap:.0e}",
        _graphillion(network, row["reliability"], ours.seconds),
        f"{figure(sampling_seconds / ours.seconds)} times as long",
    )


def _graphillion(network, reliability, our_seconds):
    if any(link.directed for link in network.links):
        return "takes no one-way links"
    peer = compute(peers.graphillion_on_network, network, once=True, timeout=PEER_SECONDS)
    if not peer or peer.answer is None:
        return f"over {PEER_SECONDS} s or {peers.MOST_GIGABYTES} GB"
    agree(peer.answer, reliability)
    return f"{figure(peer.seconds / our_seconds)} times as long"
