"""DC power flow, and supplies that vary. NETREL_DATA holds power/rts79-profile.csv, as for `adequacy.py`, and
PGLib-OPF's power/pglib_opf_case118_ieee.m.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import yaml

import netrel_cli
from benchmarks.adequacy import RTS, STANDARD_ERROR
from benchmarks.harness import Timing, agree, at_most, compute, data_folder, faster, heading, process
from benchmarks.infrastructure import command_line

ODDS = {"supply_q": 0.05, "link_q": 1e-3}
DRAWN = 1000
FARMS, FARM = 20, {"capacity": 30, "q": 0.05}


def grids():
    if not (data := data_folder()):
        return
    warnings.simplefilter("ignore", netrel_cli.NetrelWarning)
    heading("DC power flow and supplies that vary, whole processes, to 1%")
    case, year = data / "power/pglib_opf_case118_ieee.m", data / "power/rts79-profile.csv"
    ours = process(command_line("adequacy", case, power_flow="dc", **ODDS), 2)
    faster("PGLib's 118 buses at the peak, DC", ours, "SciPy's linprog on each sample", _sampling_time(case), 20)
    plain = process(command_line("adequacy", RTS, profile=year), 3)
    ours = process(command_line("adequacy", RTS, profile=year, power_flow="dc"), 3)
    at_most("RTS-79 over the year, DC", ours, "by any route", plain, 5)
    with tempfile.TemporaryDirectory() as folder:
        network, profile = _with_wind(year, Path(folder))
        ours = process(command_line("adequacy", network, profile=profile), 3)
        at_most(f"the same with {FARMS} wind farms that vary and fail, by any route", ours, "without", plain, 3)


def _with_wind(year, folder):
    """Each farm has a third of its capacity on average, by a wind that is partly common to all."""
    system, random = yaml.safe_load(RTS.read_text()), np.random.default_rng(0)
    system["supplies"] += [{"id": f"wind{bus}", "node": str(bus), **FARM} for bus in range(1, FARMS + 1)]
    (folder / "wind.yaml").write_text(yaml.safe_dump(system))
    header, *lines = year.read_text().split()
    shares = 1 / 3 + 0.2 * random.normal(size=(len(lines), 1)) + 0.15 * random.normal(size=(len(lines), FARMS))
    outputs = np.round(FARM["capacity"] * np.clip(shares, 0, 1), 1).tolist()
    rows = [[header, *(farm["id"] for farm in system["supplies"][-FARMS:])]]
    rows += [[line, *map(str, own)] for line, own in zip(lines, outputs, strict=True)]
    (folder / "wind.csv").write_text("\n".join(map(",".join, rows)))
    return folder / "wind.yaml", folder / "wind.csv"


def _sampling_time(case):
    """Extrapolated to the samples that the chance of loss alone needs. The unserved energy needs more."""
    chance = netrel_cli.adequacy(case, power_flow="dc", **ODDS).rows[0]["lole"]
    sampled = compute(sampled_programs, case, once=True)
    agree(sampled.answer, chance, absolute=4 * np.sqrt(chance / DRAWN))
    return Timing(sampled.seconds / DRAWN * (1 - chance) / (chance * STANDARD_ERROR**2), sampled.megabytes, None)


def sampled_programs(case):
    """The variables are the units' outputs, the loads that are served, the lines' flows and the buses' angles."""
    from scipy import sparse
    from scipy.optimize import linprog

    network = netrel_cli.load(case)
    bus = {name: number for number, name in enumerate(network.nodes)}

    def at(names):
        return sparse.eye_array(len(bus), format="csc")[:, [bus[name] for name in names]]

    ends = at(link.tail for link in network.links) - at(link.head for link in network.links)
    reactances = sparse.diags_array([float(link.electrical.reactance.value()) for link in network.links])
    balances = sparse.hstack([at(unit.node for unit in network.supplies), -at(network.demands), -ends, 0 * at(bus)])
    laws = sparse.hstack(
        [sparse.csr_array((len(network.links), len(network.supplies) + len(network.demands))), reactances, -ends.T]
    ).tocsr()
    units, lines = (
        np.array([float(each.settings.capacity) for each in own]) for own in (network.supplies, network.links)
    )
    loads = np.array(list(map(float, network.demands.values())))
    costs = np.concatenate([0 * units, -np.ones(len(loads)), 0 * lines, np.zeros(len(bus))])

    def job():
        random, short, free = np.random.default_rng(0), 0, np.full(len(bus), np.inf)
        for _ in range(DRAWN):
            is_up = random.random(len(lines)) >= ODDS["link_q"]
            high = np.concatenate([units * (random.random(len(units)) >= ODDS["supply_q"]), loads, lines * is_up, free])
            low, matrix = (
                np.concatenate([0 * units, 0 * loads, -lines * is_up, -free]),
                sparse.vstack([balances, laws[is_up]]),
            )
            best = linprog(costs, A_eq=matrix, b_eq=np.zeros(matrix.shape[0]), bounds=np.column_stack([low, high]))
            short += loads.sum() + best.fun > 1e-9 * loads.sum()
        return short / DRAWN

    return job
