"""Events, written from their definition: each makes a network of its own. Networks are plain dicts, as for `naive`."""

import copy
import math
import random
from fractions import Fraction
from statistics import NormalDist
from typing import NamedTuple

from tests import naive, naive_zones


class Event(NamedTuple):
    rate: float
    chances: dict
    intensities: dict


def entries(network):
    listed = {each["id"]: each for key in ("links", "supplies", "risk_groups") for each in network.get(key, [])}
    return {name: (listed | network["nodes"])[name] for name in naive.components(network)}


def with_curves(network, seed):
    """Some components get a fragility with one or two states, and some links a damage per km."""
    chance, network = random.Random(seed), copy.deepcopy(network)
    groups = [each["id"] for each in network.get("risk_groups", [])]
    for name, entry in entries(network).items():
        if name not in groups and chance.random() < 0.5:
            entry["fragility"] = [{"median": chance.choice([0.3, 1]), "beta": chance.choice([0.2, 0.7])}]
            if chance.random() < 0.3 and ("states" in entry or "capacity" in entry):
                entry["fragility"].insert(0, {"median": 0.25, "beta": 0.4, "capacity": "0.5"})
        if "from" in entry and chance.random() < 0.25:
            entry |= {"damage_per_km": 0.4, "length": chance.choice([0.5, 2]), "damage_exponent": chance.choice([1, 2])}
    return network


def random_events(network, seed, count=3):
    chance, parts = random.Random(seed), entries(network)
    curved = [name for name, entry in parts.items() if entry.keys() & {"fragility", "damage_per_km"}]
    return [
        Event(
            chance.choice([0.01, 0.5, 2, 0 if number else 1]),
            {name: chance.choice([0, 0.2, 0.7, 1]) for name in parts if chance.random() < 0.25},
            {name: chance.choice([0, 0.2, 0.5, 3]) for name in curved},
        )
        for number in range(count)
    ]


def table_of(events):
    rows = ["event,rate,component,q,intensity"]
    for number, (rate, chances, intensities) in enumerate(events):
        rows += [f"{number},{rate},,,", *(f"{number},,{name},{q}," for name, q in chances.items())]
        rows += [f"{number},,{name},,{felt}" for name, felt in intensities.items()]
    return "\n".join(rows)


def _left_at_most(entry, q, felt):
    """The chance that damage leaves each capacity or less."""
    breaks = entry.get("damage_per_km", 0) * entry.get("length", 0) * felt ** entry.get("damage_exponent", 1)
    spared, found, worse = (1 - q) * math.exp(-breaks), {}, 0.0
    for state in reversed(entry.get("fragility", [])):
        worse = max(worse, NormalDist().cdf(math.log(felt / state["median"]) / state["beta"]) if felt else 0.0)
        found[Fraction(state.get("capacity", 0))] = 1 - spared * (1 - worse)
    return {0: 1 - spared} | found | {math.inf: 1.0}


def damaged_modes(network, event):
    """As `naive.components`."""
    found = {}
    for name, entry in entries(network).items():
        at_most, below = _left_at_most(entry, event.chances.get(name, 0), event.intensities.get(name, 0)), 0.0
        modes = dict.fromkeys((capacity for capacity, _ in naive.components(network)[name]), 0.0)
        for left in sorted(at_most):
            for capacity, p in naive.components(network)[name] if at_most[left] > below else ():
                modes[min(left, capacity)] = modes.get(min(left, capacity), 0.0) + p * (at_most[left] - below)
            below = at_most[left]
        found[name] = sorted(modes.items())
    return found


def mean(modes, measure):
    """Of a function of the state."""
    states = [({}, 1.0)]
    for name, own in modes.items():
        states = [(state | {name: capacity}, p * q) for state, p in states for capacity, q in own if q]
    return sum(p * measure(state) for state, p in states)


def risk(network, events, measure, held=None):
    return sum(event.rate * mean(damaged_modes(network, event) | (held or {}), measure) for event in events)


def cut_off(network, state):
    return network["nodes"].keys() - naive_zones.served(network, [name for name, left in state.items() if not left])


def share_cut_off(network, state):
    weights = {name: node["weight"] for name, node in network["nodes"].items()}
    return Fraction(sum(map(weights.get, cut_off(network, state))), sum(weights.values()))
