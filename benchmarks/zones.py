"""Zones and switching. NETREL_DATA holds water/ky8_v.inp, of the Kentucky Valved Dataset."""

import random
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import at_most, data_folder, faster, heading, process
from benchmarks.infrastructure import command_line
from benchmarks.scaling import REPAIRED, feeder_links

PIPES = {"link_rate_per_km": 0.2, "link_mttr": 10, "valve_links": "valve"}
SWITCHING_TIMES = (0.1, 1, 2)
FUSED_SHARE, SWITCHED_SHARE = 0.2, 0.2

_WNTR_SEGMENTS = """
import sys, pandas, wntr
model = wntr.network.WaterNetworkModel(sys.argv[1])
valves = pandas.DataFrame([(name, link.start_node_name) for name, link in model.valves()], columns=["link", "node"])
wntr.metrics.valve_segments(model.to_graph(), valves)
"""


def zones():
    heading("Zones and switching, whole processes")
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            [*command_line("service", _switched_feeders(count, folder), **REPAIRED), "--frequency"]
            for count in (40, 400)
        )
        switched = process(small, 3)
        at_most(
            "20,000 links in feeders, with devices", switched, "without", process([*small, "--ignore-devices"], 3), 1.5
        )
        at_most("the same, 200,000 links", process(large, 1), "20,000 links", switched, 12)
    if data := data_folder():
        file = data / "water/ky8_v.inp"
        line = [*command_line("service", file, **PIPES), "--frequency"]
        at_most("service on ky8_v", process(line), "without its valves", process([*line, "--ignore-devices"]), 1.5)
        theirs = process([sys.executable, "-W", "ignore", "-c", _WNTR_SEGMENTS, file], 2)
        faster("zones on ky8_v", process(command_line("zones", file, **PIPES)), "WNTR's valve_segments", theirs, 5)


def _switched_feeders(count, folder):
    """With a breaker at the head of each, fuses and switches along it, and open ties."""
    chance, rows = random.Random(1), ["from,to,breaker,switch,normally_open,switching_time"]
    branches, ties = feeder_links(count)
    for tail, head in branches:
        draw, time = chance.random(), chance.choice(SWITCHING_TIMES)
        is_fused = tail == REPAIRED["source"] or draw < FUSED_SHARE
        devices = "from,,," if is_fused else f",from,,{time}" if draw < FUSED_SHARE + SWITCHED_SHARE else ",,,"
        rows.append(f"{tail},{head},{devices}")
    rows += [f"{tail},{head},,,to,{chance.choice(SWITCHING_TIMES)}" for tail, head in ties]
    path = Path(folder, f"switched{count}.csv")
    path.write_text("\n".join(rows) + "\n")
    return path
