"""Networks for tests: seeded random ones with every awkward feature, and regular families."""

import math
import random
from itertools import combinations

from hypothesis import strategies

from tests import naive

FLOW = ("flow", "several", "demands", "supplies")
ANY = (*FLOW, "pair", "terminals", "all")
THREE_STATES = {0: 0.05, 1: 0.25, 2: 0.7}

#: Names that mean something to spreadsheets, terminals or browsers.
AWKWARD = [
    "=cmd()",
    "a,b",
    'say "hi"',
    "[bold]x[/bold]",
    "a|b\\",
    "<b>&amp;$x$",
    "'=quoted",
    "#1",
    "Zürich \x1b[31m",
    "a very long name of a node, indeed",
]


def _probability(chance):
    return chance.choice([0.9, 0.5, 0.75, 0.125, 0.99, 0.3, 0.6, 0, 1])


def _settings(chance, capacities, multistate):
    if not multistate or chance.random() < 0.4:
        return {"p": _probability(chance)} | ({"capacity": chance.choice(capacities[1:])} if multistate else {})
    count = chance.choice([1, 2, 3, 3])
    chosen = capacities[:count] if chance.random() < 0.5 else chance.sample(capacities, count)
    weights = [chance.choice([0, 1, 1, 2, 5]) for _ in chosen[1:]] + [3]
    return {"states": {capacity: weight / sum(weights) for capacity, weight in zip(chosen, weights, strict=True)}}


def random_network(seed, questions=ANY, groups=True, most_states=700, most_links=9):
    chance = random.Random(seed)
    names = list("abcdef")[: chance.randint(3, 6)]
    capacities = chance.choice([["0", "1", "2", "3"], ["0", "1", "2"], ["0", "0.5", "1.2", "3"], ["0", "200", "70001"]])
    multistate, one_way = chance.random() < 0.7, chance.choice([0, 0, 0.3, 1])
    network = {"nodes": {name: {} for name in names}, "links": []}
    for name in names:
        if chance.random() < 0.15:
            network["nodes"][name] = _settings(chance, capacities, multistate and chance.random() < 0.6) | {
                "isolated": True
            }
        elif chance.random() < 0.04:
            network["nodes"][name] = chance.choice([{"capacity": capacities[1], "isolated": True}, {"through": False}])
    pairs = list(combinations(names, 2))
    chance.shuffle(pairs)
    for number in range(1, most_links + 1):
        tail, head = pairs[number % len(pairs)] if chance.random() < 0.85 else chance.choices(names, k=2)
        link = {
            "from": tail,
            "to": head,
            "directed": chance.random() < one_way,
            **_settings(chance, capacities, multistate),
        }
        if network["links"] and chance.random() < 0.12:  # the same as the last, the other way round
            link = network["links"][-1] | {"from": network["links"][-1]["to"], "to": network["links"][-1]["from"]}
        network["links"].append(link | {"id": f"e{number}"})
        if math.prod(map(len, naive.components(network).values())) * 3 > most_states:
            break
    members = [link["id"] for link in network["links"]] + names
    for number in range(chance.choice([0, 0, 1, 2]) if groups else 0):
        group = {"id": f"g{number}", "p": _probability(chance), "members": chance.sample(members, chance.randint(1, 3))}
        network.setdefault("risk_groups", []).append(group)
    first, *inner, last = names
    question = chance.choice(questions)
    if question == "supplies":
        return _with_supplies(network, chance, capacities, multistate)
    return (
        network
        | {
            "flow": {"source": [first], "sink": [last]},
            "several": {"source": [first, *inner[:-1][:1]], "sink": [last, inner[-1]]},
            "demands": {"source": [first], "demands": {last: capacities[1], inner[-1]: chance.choice(capacities[1:])}},
            "pair": {"terminals": [first, last]},
            "terminals": {"terminals": [first, last, *chance.sample(inner, min(len(inner), chance.randint(1, 2)))]},
            "all": {"terminals": names},
        }[question]
    )


def _with_supplies(network, chance, capacities, multistate):
    """Two supplies take the place of two links, which keeps the number of states. One node may also demand."""
    names = list(network["nodes"])
    steady = [{}, {"capacity": capacities[1]}]
    supplies = [
        {"id": f"s{number}", "node": chance.choice(names[:-1])}
        | (chance.choice(steady) if chance.random() < 0.3 else _settings(chance, capacities, multistate))
        for number in (1, 2)
    ]
    renamed = {link["id"]: supply["id"] for link, supply in zip(network["links"][-2:], supplies, strict=False)}
    for group in network.get("risk_groups", []):
        group["members"] = [renamed.get(member, member) for member in group["members"]]
    demands = {name: chance.choice(capacities[1:]) for name in {names[-1]: 0, chance.choice(names): 0}}
    if chance.random() < 0.4:  # it passes nothing, and both sends and receives
        network["nodes"][supplies[0]["node"]]["through"] = False
        demands[supplies[0]["node"]] = chance.choice(capacities[1:])
    return network | {"links": network["links"][:-2], "supplies": supplies, "demands": demands}


def networks(**features):
    return strategies.integers(0, 10**9).map(lambda seed: random_network(seed, **features))


def made_reliable(network):
    """Every component nearly always at its best."""
    for entry in (*network["links"], *network["nodes"].values(), *network.get("risk_groups", [])):
        if "p" in entry:
            entry["p"] = 1 - 2**-14
        elif "states" in entry:
            *lower, best = sorted(entry["states"], key=float)
            entry["states"] = dict.fromkeys(lower, 2**-14) | {best: 1 - len(lower) * 2**-14}
    return network


def of_edges(edges, **settings):
    return {"links": [{"id": f"e{i}", "from": str(a), "to": str(b), **settings} for i, (a, b) in enumerate(edges, 1)]}


def grid_edges(rows, columns=None):
    """Nodes 1 to rows * columns, row by row."""
    columns = columns or rows
    across = [(node, node + 1) for node in range(1, rows * columns) if node % columns]
    return across + [(node, node + columns) for node in range(1, (rows - 1) * columns + 1)]


def grid(rows, columns=None, **settings):
    """Corner to corner."""
    return of_edges(grid_edges(rows, columns), **settings) | {"source": "1", "sink": str(rows * (columns or rows))}


def edge_list(edges):
    return "".join(f"{a} {b}\n" for a, b in edges)


def branching_edges(seed, rings=40):
    """Like a utility's network: small meshes hung on earlier ones by two or three links, so a chain is wide."""
    chance = random.Random(seed)
    edges = []
    for ring in range(rings):
        nodes = range(4 * ring, 4 * ring + 4)
        edges += [*combinations(nodes, 2)][: chance.choice([5, 6])]
        parent = 4 * ((ring - 1) // 3)
        edges += zip(nodes, chance.sample(range(parent, parent + 4), 3), strict=False) if ring else []
    return edges


def repaired(network):
    """Make every component one that is up or down, and give the hours that each takes to repair, by its id."""
    named = [(each["id"], each) for key in ("links", "supplies", "risk_groups") for each in network.get(key, [])]
    mttrs = {}
    for number, (name, entry) in enumerate((*named, *network["nodes"].items()), 1):
        if entry.pop("states", None):
            entry |= {"p": 0.8, "capacity": "2"}
        if 0 < entry.get("p", 1) < 1:
            entry["mttr"] = mttrs[name] = 2.5 * number
    return mttrs


def with_devices(network, times=(0, 0.5, 2, 30)):
    """At random ends, but so that the same network always gets the same. What can never carry anything does now."""
    chance = random.Random(repr(network))
    share = chance.choice([0.15, 0.4, 0.8])
    for entry in (*network["links"], *network["nodes"].values()):
        if "states" in entry and set(entry["states"]) == {"0"}:
            entry["states"] = {"0": 1, "1": 0}
    for link in network["links"]:
        for kind, likelihood in (("breaker", 0.4), ("switch", 1), ("normally_open", 0.25)):
            if chance.random() < share * likelihood or (link is network["links"][0] and kind == "switch"):
                link[kind], link["switching_time"] = chance.choice(["from", "from", "to", "both"]), chance.choice(times)
    return network


def switched_network(seed, **features):
    """With devices, sources or supplies, weights, and components that are up or down and are repaired."""
    network = random_network(seed, ("flow", "several", "supplies"), **{"most_states": 400, **features})
    chance = random.Random(seed)
    network = {key: value for key, value in with_devices(network).items() if key not in ("sink", "demands")}
    repaired(network)
    for number, node in enumerate(network["nodes"].values()):
        node |= {"weight": chance.randint(not number, 3), "isolated": True}
    for entry in (*network["links"], *network["nodes"].values(), *network.get("risk_groups", [])):
        if 0 < entry.get("p", 0) < 1 and seed % 4:  # or the first-order sums would mostly pass 1
            entry["p"] = 1 - (1 - entry["p"]) / 64
    return network
