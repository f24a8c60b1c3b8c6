"""Long, thin networks, and jobs on which the choice of route decides the time.

Beside the files of `infrastructure.py`, NETREL_DATA holds MATPOWER's power/case_ACTIVSg25k.m and case_ACTIVSg70k.m.
"""

import random
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import SAMPLES, alone, at_most, data_folder, heading, process
from benchmarks.infrastructure import RELIABLE, command_line

FEEDER_NODES = 500
DENSE = Path(__file__).with_name("dense.json")
REPAIRED = {"source": "substation", "link_rate": 0.1, "link_mttr": 4}


def scaling():
    heading("Growth with size, and the choice of route, whole processes")
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            process([*command_line("service", _feeders(count, folder), **REPAIRED), "--frequency"], runs)
            for count, runs in ((40, 3), (400, 1))
        )
    alone("service with frequencies, 20,000 links in feeders", small)
    at_most("the same, 200,000 links", large, "20,000 links", small, 12)
    auto, bounds = (process(command_line("reliability", DENSE, method=method), 3) for method in ("auto", "bounds"))
    at_most("a dense one-way network, exact", auto, "--method bounds", bounds, 1.5)
    alone("reliability of RTS-79, exact", process(command_line("reliability", SAMPLES / "rts79.yaml"), 3))
    if data := data_folder():
        _real_networks(data)


def _real_networks(data):
    pegase = data / "large/pegase1354.csv"
    life = process([*command_line("lifetime", pegase, terminals="all", link_rate=0.01), "--summary"], 3)
    once = process(command_line("reliability", pegase, terminals="all", **RELIABLE), 3)
    at_most("the mean life of pegase1354, all terminals", life, "one reliability", once, 5)
    for size, aim in (("25k", 5), ("70k", 3)):
        case = data / f"power/case_ACTIVSg{size}.m"
        summary = process([*command_line("service", case, **RELIABLE), "--summary"], 1)
        reading = process([sys.executable, "-c", "import netrel_cli, sys; netrel_cli.load(sys.argv[1])", case], 1)
        at_most(f"the mean service of ACTIVSg{size}, q=0.001", summary, "reading it", reading, aim)


def feeder_links(count):
    """Radial feeders from one substation, and two ties from each to the next."""
    chance, branches, ties = random.Random(0), [], []
    for feeder in range(count):
        branches.append(("substation", f"{feeder}.0"))
        branches += [
            (f"{feeder}.{chance.randrange(max(node - 5, 0), node)}", f"{feeder}.{node}")
            for node in range(1, FEEDER_NODES)
        ]
    for feeder in range(count - 1):
        ties += [(f"{feeder}.{node}", f"{feeder + 1}.{node}") for node in chance.sample(range(FEEDER_NODES), 2)]
    return branches, ties


def _feeders(count, folder):
    branches, ties = feeder_links(count)
    path = Path(folder, f"feeders{count}.csv")
    path.write_text("from,to\n" + "".join(f"{tail},{head}\n" for tail, head in (*branches, *ties)))
    return path
