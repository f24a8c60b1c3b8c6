"""Jobs on published networks, which are not shipped. NETREL_DATA names a folder that holds them:

zoo/*.gml (Internet Topology Zoo), sndlib/germany50.txt (SNDlib), tntp/Anaheim_net.tntp (TransportationNetworks).
"""

import math
import warnings

import netrel_cli
from benchmarks import baselines, peers
from benchmarks.harness import agree, alone, compute, data_folder, faster, heading
from benchmarks.workloads import THREE_STATES, ours


def public():
    if not (data := data_folder()):
        return
    warnings.simplefilter("ignore", netrel_cli.NetrelWarning)
    heading("Published networks")
    germany = netrel_cli.load(
        data / "sndlib/germany50.txt", source="Hamburg", sink="Muenchen", link_states=THREE_STATES
    )
    for demand in (3, 4):
        timing = compute(ours, "reliability", germany, "reliability", {"demand": demand, "exact": True})
        alone(f"germany50, Hamburg to Muenchen, 3 states, d={demand}", timing)
    _anaheim(netrel_cli.load(data / "tntp/Anaheim_net.tntp", source="300", sink="400", link_p=0.95))
    _zoo(sorted((data / "zoo").glob("*.gml")))


def _anaheim(network):
    demand = netrel_cli.states(network, top=1, flow=True).rows[0]["flow"] * 3 // 4
    options = {"method": "mc", "samples": 10**6, "demand": demand, "jobs": 1}
    timing = compute(ours, "reliability", network, "unreliability", options)
    plain = compute(baselines.crude_flow, network, "300", "400", demand, 1000, once=True)
    agree(timing.answer, plain.answer, absolute=4 * math.sqrt(timing.answer[0] / 1000))
    faster(
        "1,000 flow samples of Anaheim, one core",
        timing._replace(seconds=timing.seconds / 1000),
        "NetworkX",
        plain,
        200,
    )


def _zoo(files):
    timings, finished, connected = {}, 0, 0
    for file in files:
        network = netrel_cli.load(file, terminals="all", link_p=0.99)
        timings[file.stem] = compute(ours, "reliability", network, "reliability", {"exact": True})
        if timings[file.stem].answer == [0]:
            continue
        peer = compute(peers.graphillion_on_network, network, once=True, timeout=60)
        connected += 1
        if peer and peer.answer is not None:
            agree(timings[file.stem].answer, peer.answer)
            finished += 1
    slowest = max(timings, key=timings.get)
    alone(f"{slowest}, the slowest of {len(files)} Zoo networks, all terminals, p=0.99", timings[slowest])
    print(f"\nGraphillion finishes {finished} of the {connected} connected Zoo networks within 60 s each.")
