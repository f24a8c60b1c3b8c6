"""DC power flow from its definition: a plain linear program for each state. Networks are dicts, as for `naive`."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.optimize import linprog

from tests import naive, naive_zones


def shortfall(network, state, loads):
    down = naive_zones.taken_out(network, [name for name, capacity in state.items() if capacity == 0])
    buses, bounds, balances, laws = list(network["nodes"]), [(None, None)] * len(network["nodes"]), [], []

    def variable(low, high, **into):
        bounds.append((low, high))
        balances.extend((buses.index(bus), len(bounds) - 1, sign) for bus, sign in into.items())
        return len(bounds) - 1

    served = [variable(0, float(load) * (bus not in down), **{bus: -1}) for bus, load in loads.items()]
    for supply in (each for each in network["supplies"] if not down & {each["id"], each["node"]}):
        variable(0, float(state.get(supply["id"], Fraction(supply.get("capacity", 10**6)))), **{supply["node"]: 1})
    for link in (each for each in network["links"] if not down & {each["id"], each["from"], each["to"]}):
        most = float(state[link["id"]])
        back = 0 if link.get("directed") else min(most, link.get("reverse_capacity", most))
        flow = variable(-back, most, **{link["from"]: -1, link["to"]: 1})
        if not link.get("controllable"):
            laws.append([(flow, link["reactance"]), (buses.index(link["from"]), -1), (buses.index(link["to"]), 1)])
    matrix, costs = np.zeros((len(buses) + len(laws), len(bounds))), np.zeros(len(bounds))
    for row, column, value in (*balances, *((row, *term) for row, law in enumerate(laws, len(buses)) for term in law)):
        matrix[row, column] = value
    costs[served] = -1
    lost = float(sum(loads.values())) + linprog(costs, A_eq=matrix, b_eq=np.zeros(len(matrix)), bounds=bounds).fun
    return lost if lost > 1e-9 * sum(loads.values()) else 0.0


def period_risks(network, loads):
    modes, loss, unserved = naive.components(network), 0.0, 0.0
    for choice in product(*([mode for mode in own if mode[1]] for own in modes.values())):
        lost = shortfall(network, {name: mode[0] for name, mode in zip(modes, choice, strict=True)}, loads)
        p = math.prod(mode[1] for mode in choice)
        loss, unserved = loss + p * bool(lost), unserved + p * lost
    return loss, unserved


def random_grid(seed, buses=5, uncertain=4):
    """With loops, parallel, one-way and controllable links, islands, and reactances of 0 and below."""
    chance, names = random.Random(seed), [f"b{number}" for number in range(buses)]
    is_odd = chance.random() < 0.3
    links = []
    for number in range(chance.randint(buses - 2, 2 * buses)):
        tail, head = chance.sample(names, 2)
        link = {"id": f"l{number}", "from": tail, "to": head, "p": 1, "capacity": str(chance.choice([1, 2, 3.5, 40]))}
        link["reactance"] = chance.choice([0.1, 0.13, 0.37, 1.1, *[0, -0.029] * is_odd])
        oddities = [{"controllable": True}, {"directed": True}, {"reverse_capacity": 0.5}]
        links.append(link | (chance.choice(oddities) if chance.random() < 0.2 else {}))
    supplies = [
        {"id": f"s{number}", "node": chance.choice(names), "capacity": str(chance.choice([2, 3, 7])), "p": 1}
        for number in range(max(buses // 2, 2))
    ]
    nodes = {name: {"isolated": True} for name in names}
    group = {"id": "g", "p": 1, "members": [links[0]["id"], chance.choice([*names, "s0"])]}
    for entry in chance.sample([*links, *supplies, nodes[names[0]], group], uncertain):
        entry["p"] = chance.choice([0.9, 0.6, 0.6, 0])
        if "capacity" in entry and chance.random() < 0.15:
            entry["states"] = {"0": 0.2, "0.5": 0.3, entry.pop("capacity"): 0.5}
            del entry["p"]
    demands = {name: str(chance.choice([0.5, 1, 2.5])) for name in chance.sample(names, buses * 2 // 3)}
    return {"nodes": nodes, "links": links, "supplies": supplies, "risk_groups": [group], "demands": demands}
