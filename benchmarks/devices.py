"""Where the next devices should go. NETREL_DATA holds water/ky8_v.inp, and feeders/rbts-bus4-links.csv and -nodes.csv.

The greedy search that the plan for ky8_v is set against takes half an hour.
"""

import csv
import tempfile
import warnings
from pathlib import Path

import netrel_cli
from benchmarks.harness import at_most, data_folder, heading, process
from benchmarks.infrastructure import command_line
from benchmarks.zones import PIPES
from netrel_cli.model.devices import SIDES, Devices
from netrel_cli.model.overrides import with_devices

VALVES = 20
SOURCES = [f"B{number}" for number in range(30, 37)]
NEW_TIES = (("B3", "B7"), ("B8", "B11"), ("B12", "B16"))
BUDGET = 80


def devices():
    if not (data := data_folder()):
        return
    warnings.simplefilter("ignore", netrel_cli.NetrelWarning)
    heading("Where the next devices should go, whole processes")
    with tempfile.TemporaryDirectory() as folder:
        _feeders(data / "feeders", Path(folder))
    file, options = data / "water/ky8_v.inp", {"service": True, "add": "valve=1", "budget": VALVES}
    network = netrel_cli.load(file, ignore_direction=True, **PIPES)
    (row,) = netrel_cli.upgrade(network, **options).rows
    ours = process(
        [*command_line("upgrade", file, add="valve=1", budget=VALVES, **PIPES), "--service", "--ignore-direction"], 1
    )
    once = process([*command_line("service", file, **PIPES), "--summary", "--ignore-direction"])
    at_most(f"the best {VALVES} new valves on ky8_v", ours, "one service", once, 20)
    print(
        f"\nThey leave {row['unreliability']:.6g} of {_figure(network):.6g}, with a floor of {row['floor']:.6g}.",
        flush=True,
    )
    print(f"A greedy search leaves {greedy_valves(network):.6g}.")


def _feeders(data, folder):
    links, nodes = data / "rbts-bus4-links.csv", data / "rbts-bus4-nodes.csv"
    rows = list(csv.DictReader(links.open()))
    ties = [row["id"] for row in rows if row["normally_open"]]
    mains = [row["id"] for row in rows if row["switch"] and not row["breaker"]]
    candidates = [f"automate {link},9,{link},,0.1,,,," for link in (*ties, *mains[::2])][:12]
    candidates += [f"recloser on {link},14,{link},from,,,,," for link in mains[1::3][:5]]
    candidates += [f"tie from {tail},20,,,,{tail},{head},both,0" for tail, head in NEW_TIES]
    listed = folder / "candidates.csv"
    listed.write_text("\n".join(["id,cost,component,breaker,switching_time,from,to,normally_open,q", *candidates]))
    options = {"nodes": nodes, "switching_time": 1}
    (row,) = netrel_cli.upgrade(links, source=SOURCES, service=True, candidates=listed, budget=BUDGET, **options).rows
    sources = [word for source in SOURCES for word in ("--source", source)]
    ours = process(
        [*command_line("upgrade", links, candidates=listed, budget=BUDGET, **options), "--service", *sources]
    )
    once = process([*command_line("service", links, **options), "--summary", *sources])
    job = f"{len(candidates)} candidates on RBTS bus 4, {'proven' if row['optimal'] else '**not proven**'}"
    at_most(job, ours, "one service", once, 5)


def _figure(network):
    return netrel_cli.service(network, summary=True).rows[0]["unreliability"]


def greedy_valves(network):
    """Each step takes the valve that gains most, by a whole `service` for each candidate.

    A zone that cannot gain as much as the best so far is passed over, and one that has not changed keeps its gains.
    """
    known = {}
    for _ in range(VALVES):
        today, links = _figure(network), {link.id: link for link in network.links}
        saved = {row["component"]: row["improvement"] for row in netrel_cli.importance(network, service=True)}
        zones = [tuple(row["links"]) for row in netrel_cli.zones(network)]
        best = 0.0, {}
        for zone in sorted(zones, key=lambda zone: -sum(map(saved.get, zone))):
            if 1.01 * sum(map(saved.get, zone)) < best[0]:
                break
            if zone not in known:
                ends = ((name, end) for name in zone for end in SIDES if not links[name].devices.kind_at(end))
                valves = ({name: Devices(switch=end)} for name, end in ends)
                gains = ((today - _figure(with_devices(network, valve)), valve) for valve in valves)
                known[zone] = max(gains, key=lambda gain: gain[0], default=best)
            best = max(best, known[zone], key=lambda gain: gain[0])
        network = with_devices(network, best[1])
    return _figure(network)
