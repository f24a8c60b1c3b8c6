"""Loss of load over a year. NETREL_DATA names a folder that holds power/rts79-profile.csv (the 8,736 hourly factors
of the IEEE RTS of 1979, under `hour,factor`), and PGLib-OPF's power/pglib_opf_case300_ieee.m and
pglib_opf_case1354_pegase.m.
"""

import tempfile
from pathlib import Path

import numpy as np
import yaml

import netrel_cli
from benchmarks.harness import NETREL, SAMPLES, Timing, agree, alone, compute, data_folder, faster, heading, process

RTS = SAMPLES / "rts79.yaml"
DRAWN = 10_000
STANDARD_ERROR = 0.01
STEPS_A_MEGAWATT = 1000  # SciPy's flows are whole numbers


def adequacy():
    if not (data := data_folder()):
        return
    heading("Adequacy, whole processes")
    profile = data / "power/rts79-profile.csv"
    year = ("--profile", profile, "-q")
    with tempfile.TemporaryDirectory() as folder:
        alone("RTS-79's generation over 8,736 hours, exact", process([*NETREL, "adequacy", _generation(folder), *year]))
    alone("RTS-79 with its lines at the peak, to 1e-8", process([*NETREL, "adequacy", RTS, "-q"]))
    ours = process([*NETREL, "adequacy", RTS, *year])
    faster("the same over the year, to 1%", ours, "samples on SciPy's maximum flow", _sampling_time(profile), 1000)
    bounded = process([*NETREL, "adequacy", RTS, *year, "--method", "sweep", "--rel-error", "1e-4"], 1)
    alone("the same, to guaranteed bounds of 1e-4", bounded)
    for case in ("300_ieee", "1354_pegase"):
        odds = ("--supply-q", "0.05", "--link-q", "1e-3")
        timing = process([*NETREL, "adequacy", data / f"power/pglib_opf_case{case}.m", *odds, *year], 2)
        alone(f"PGLib's {case.split('_')[0]} buses over the year, to 1%", timing)


def _generation(folder):
    system = yaml.safe_load(RTS.read_text())
    units = [unit | {"node": "system"} for unit in system["supplies"]]
    path = Path(folder, "generation.yaml")
    path.write_text(yaml.safe_dump({"supplies": units, "demands": {"system": sum(system["demands"].values())}}))
    return path


def _sampling_time(profile):
    """Extrapolated to the samples that the chance of loss alone needs. The unserved energy needs more."""
    row = netrel_cli.adequacy(RTS, profile=profile, method="mc").rows[0]
    chance = row["lole"] / row["periods"]
    sampled = compute(sampled_hours, profile, once=True)
    agree(sampled.answer, chance, absolute=4 * np.sqrt(chance / DRAWN))
    return Timing(sampled.seconds / DRAWN * (1 - chance) / (chance * STANDARD_ERROR**2), sampled.megabytes, None)


def sampled_hours(profile):
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    system, factors = yaml.safe_load(RTS.read_text()), np.loadtxt(profile, delimiter=",", skiprows=1)[:, 1]
    parts, source, sink = system["links"] + system["supplies"], 0, 25
    down = np.array([part["mttr"] / (part["mttf"] + part["mttr"]) for part in parts])
    sizes, peaks = np.array([part["capacity"] for part in parts]), np.array(list(system["demands"].values()))
    lines = [(int(link["from"]), int(link["to"])) for link in system["links"]]
    arcs = [*lines, *((source, int(unit["node"])) for unit in system["supplies"]), *(line[::-1] for line in lines)]
    ends = np.array([*arcs, *((int(bus), sink) for bus in system["demands"])], np.int32).T

    def job():
        random, short = np.random.default_rng(0), 0
        for _ in range(DRAWN):
            working = sizes * (random.random(len(parts)) >= down) * STEPS_A_MEGAWATT
            loads = (peaks * factors[random.integers(len(factors))] * STEPS_A_MEGAWATT).astype(np.int32)
            graph = csr_array((np.concatenate([working, working[: len(lines)], loads], dtype=np.int32), ends), (26, 26))
            short += maximum_flow(graph, source, sink).flow_value < loads.sum()
        return short / DRAWN

    return job
