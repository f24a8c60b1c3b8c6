"""Zones and switching, written from their definitions. Networks are plain dicts, as for `naive`."""

import math
import random
from collections import Counter, defaultdict
from itertools import product

from tests import naive

HOURS_A_YEAR = 8766


def _has(link, kind, end):
    return link.get(kind) in (end, "both", True)


def _bounds(link, end, time):
    is_operated = _has(link, "switch", end) and link.get("switching_time", 0) <= time
    return is_operated or _has(link, "breaker", end) or _has(link, "normally_open", end)


def has_devices(network):
    return any(_bounds(link, end, math.inf) for link in network["links"] for end in ("from", "to"))


def zone_of(network, name, time=math.inf):
    """The links and nodes that are joined solidly to this one."""
    joints = [
        (link["id"], link[end]) for link in network["links"] for end in ("from", "to") if not _bounds(link, end, time)
    ]
    return naive._reached(name, [*joints, *(joint[::-1] for joint in joints)] if has_devices(network) else [])


def taken_out(network, faults, time=math.inf):
    members = {group["id"]: group["members"] for group in network.get("risk_groups", [])}
    return {each for fault in faults for name in members.get(fault, [fault]) for each in zone_of(network, name, time)}


def _with_down(network, down):
    return network | {"risk_groups": [{"id": "out", "p": 1, "members": down}]}


def value(network, state):
    down = taken_out(network, [name for name, capacity in state.items() if capacity == 0])
    return naive.value(_with_down(network, down), state | {"out": 0})


def states(network):
    """As `naive.states`."""
    modes = naive.components(network)
    for choice in product(*modes.values()):
        state = {name: capacity for name, (capacity, _) in zip(modes, choice, strict=True)}
        yield state, math.prod(p for _, p in choice), value(network, state), all(p for _, p in choice)


def minimal_cuts(network):
    names, cuts = list(naive.components(network)), []
    for picks in sorted(product((0, 1), repeat=len(names)), key=sum):
        down = {name for name, pick in zip(names, picks, strict=True) if pick}
        out = {"out", *taken_out(network, down)}
        if not any(cut <= down for cut in cuts) and not naive.connected(_with_down(network, out - {"out"}), out):
            cuts.append(down)
    return sorted(map(sorted, cuts))


def served(network, faults, time=math.inf, for_good=()):
    """So long after these faults. Those `for_good` happened long ago."""
    down = taken_out(network, faults, time) | taken_out(network, for_good)
    down |= {link["id"] for link in network["links"] if link.get("normally_open") and link["switching_time"] > time}
    return naive.served(network | {"risk_groups": []}, dict.fromkeys(down, 0))


def entries(network):
    """Those of the components, by their ids."""
    listed = {each["id"]: each for key in ("links", "supplies", "risk_groups") for each in network.get(key, [])}
    return {name: entry for name, entry in (listed | network["nodes"]).items() if "p" in entry}


def service(network):
    """Each node's unreliability and outages a year, and the nodes to which switching adds."""
    parts, risks, outages = entries(network), Counter(), Counter()
    downs = [
        frozenset(name for name, pick in zip(parts, picks, strict=True) if pick)
        for picks in product((0, 1), repeat=len(parts))
    ]
    served_with = {down: served(network, down) for down in downs}
    for down, reached in served_with.items():
        if p := math.prod(1 - entry["p"] if name in down else entry["p"] for name, entry in parts.items()):
            risks.update(dict.fromkeys(network["nodes"].keys() - reached, p))
            for name in (name for name in down if parts[name]["p"]):
                outages.update(
                    dict.fromkeys(served_with[down - {name}] - reached, HOURS_A_YEAR * p / parts[name]["mttr"])
                )
    switched = set()
    for _, node, cycles, hours in switching_outages(network):
        risks[node], outages[node] = risks[node] + cycles * hours / HOURS_A_YEAR, outages[node] + cycles
        switched.add(node)
    return risks, outages, switched


def switching_outages(network):
    """Each as its component, its node, how often it comes in a year, and its hours."""
    parts = entries(network)
    never_up = [name for name, entry in parts.items() if entry["p"] == 0]
    times = sorted({0, *(link.get("switching_time", 0) for link in network["links"])})
    for name, entry in ((name, entry) for name, entry in parts.items() if 0 < entry["p"] < 1):
        first_served = {node: time for time in reversed(times) for node in served(network, [name], time, never_up)}
        for node, time in first_served.items():
            if time:
                yield name, node, HOURS_A_YEAR * (1 - entry["p"]) / entry["mttr"], min(time, entry["mttr"])


def mean_service(network):
    risks, weights = service(network)[0], {name: node.get("weight", 0) for name, node in network["nodes"].items()}
    return math.fsum(weight * min(risks[name], 1) for name, weight in weights.items()) / sum(weights.values())


def simulated(network, years, seed):
    """Each node's hours out and outages a year, from following every fault, switching and repair in time."""
    chance, end, parts = random.Random(seed), years * HOURS_A_YEAR, entries(network)
    delays = sorted({0, *(link.get("switching_time", 0) for link in network["links"])})
    changes = []
    for name, entry in parts.items():
        now, mttr = 0.0, entry["mttr"]
        while (now := now + chance.expovariate((1 - entry["p"]) / entry["p"] / mttr)) < end:
            changes += [(now + delay, name, delay) for delay in delays if delay < mttr]
            changes.append((now := now + mttr, name, None))
    ages, out, since, hours, outages, known = {}, set(), 0.0, defaultdict(float), Counter(), {}
    for now, name, age in sorted(changes):
        for node in out:
            hours[node] += now - since
        ages = {other: own for other, own in (ages | {name: age}).items() if own is not None}
        if (key := frozenset(ages.items())) not in known:
            down = {each for other, own in ages.items() for each in taken_out(network, [other], own)}
            ties = (link for link in network["links"] if link.get("normally_open"))
            down |= {link["id"] for link in ties if link["switching_time"] > max(ages.values(), default=0)}
            known[key] = network["nodes"].keys() - naive.served(network, dict.fromkeys(down, 0))
        outages.update(known[key] - out)
        out, since = known[key], now
    return {node: (hours[node] / years, outages[node] / years) for node in network["nodes"]}
