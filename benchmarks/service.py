"""Every node's service on real networks. See `infrastructure.py` for the files."""

import numpy as np

import netrel_cli
from benchmarks.harness import Timing, agree, at_most, compute, data_folder, faster, heading, process
from benchmarks.infrastructure import RELIABLE, SAMPLING_ERROR, command_line

SAMPLES = 2000
REPAIRED = {"link_rate": 0.8775, "link_mttr": 10}  # down a thousandth of the time
SOURCES = {"ky4": "R-1", "Net6": "RESERVOIR-3323", "pegase2869": "4231", "pegase9241": "4231"}


def service():
    if not (data := data_folder()):
        return
    heading("Every node at once, whole processes, q=0.001")

    def timed(command, name, **options):
        return process(command_line(command, data / f"large/{name}.csv", **options), 3)

    times = {name: timed("service", name, source=source, **RELIABLE) for name, source in SOURCES.items()}
    for name in ("Net6", "pegase2869"):
        at_most(
            name, times[name], "all-terminal reliability", timed("reliability", name, terminals="all", **RELIABLE), 3
        )
    at_most("pegase9241", times["pegase9241"], "pegase2869", times["pegase2869"], 10)
    for name in ("Net6", "pegase2869"):
        line = command_line("service", data / f"large/{name}.csv", source=SOURCES[name], **REPAIRED)
        at_most(f"{name} with frequencies", process([*line, "--frequency"], 3), "without", times[name], 2)
    for name in ("ky4", "Net6"):
        network = netrel_cli.load(data / f"large/{name}.csv", source=SOURCES[name], **RELIABLE)
        faster(name, times[name], "SciPy's samples, to 1% for the median node", _sampling_time(network))


def _sampling_time(network):
    risks = [row["unreliability"] for row in netrel_cli.service(network)]
    sampled = compute(sampled_components, network, once=True)
    agree(sampled.answer, float(np.mean(risks)), relative=0.5)
    needed = 1 / (np.median(risks) * SAMPLING_ERROR**2)
    return Timing(sampled.seconds / SAMPLES * needed, sampled.megabytes, None)


def sampled_components(network, link_q=RELIABLE["link_q"]):
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    number = {name: index for index, name in enumerate(network.nodes)}
    ends = np.array([(number[link.tail], number[link.head]) for link in network.links])

    def job():
        random, cut_off = np.random.default_rng(0), 0
        for _ in range(SAMPLES):
            up = ends[random.random(len(ends)) >= link_q]
            _, parts = connected_components(coo_array((np.ones(len(up)), up.T), (len(number),) * 2), directed=False)
            cut_off += int((parts != parts[number[network.origins[0]]]).sum())
        return cut_off / SAMPLES / len(number)

    return job
