"""Wide networks whose answer is known.

Nearly every component is up, or down, but for a chance of 1e-40, so no reduction removes it. The pattern is at the
threshold of connection, and a few components that decide it are uncertain. Their states give the truth at any width.
"""

import copy
import math
import random
from itertools import combinations

from tests import naive

NEARLY_NEVER = 1e-40


def at_the_threshold(seed, nodes, links, one_way=0.0, groups=0, demand=None, terminals=2, uncertain=7):
    """The network, and the same with all but the uncertain components held."""
    chance, names = random.Random(seed), [f"n{index}" for index in range(nodes)]
    ring = [(names[index - 1], names[index]) for index in range(nodes)]
    edges = ring + chance.sample(list(combinations(names, 2)), links - nodes)
    held = {"nodes": {name: {} for name in names}, "links": []}
    for number, edge in enumerate(edges):
        tail, head = edge if number < nodes else chance.sample(edge, 2)
        link = {"id": f"e{number}", "from": tail, "to": head, "directed": chance.random() < one_way}
        held["links"].append(link | {"states": {chance.randint(1, 2) if demand else 1: 1}})
    ends = chance.sample(names, terminals)
    held |= {"source": ends[:1], "sink": ends[1:], "demand": demand} if demand else {"terminals": ends}
    network, deciding = copy.deepcopy(held), _lowered_to_the_threshold(held, demand or 1, chance)
    chosen = chance.sample(deciding, min(uncertain, len(deciding)))
    for link, own in zip(network["links"], held["links"], strict=True):
        (capacity,), (now,) = link.pop("states"), own["states"]
        link |= {"capacity": capacity} | ({"q": NEARLY_NEVER} if now else {"p": NEARLY_NEVER})
        if link["id"] in chosen:
            link.pop("q" if now else "p")
            own.pop("states")
            own |= {"capacity": capacity, "p": link.setdefault("p", chance.uniform(0.3, 0.9))}
    ids = [link["id"] for link in network["links"]]
    if groups:
        network["risk_groups"] = [{"q": NEARLY_NEVER, "members": chance.sample(ids, 3)} for _ in range(groups)]
    return network, held


def _lowered_to_the_threshold(held, demand, chance):
    """Take links down at random while the network works. Gives some that it needs, and some that would stand in."""
    state = {link["id"]: next(iter(link["states"])) for link in held["links"]}
    full, needed = dict(state), []
    for name in chance.sample(list(state), len(state)):
        if naive.value(held, state | {name: 0}) >= demand:
            state[name] = 0
        else:
            needed.append(name)
    for link in held["links"]:
        link["states"] = {state[link["id"]]: 1}
    needed = needed[-4:]
    spares = [
        name
        for name in state
        if not state[name] and any(naive.value(held, state | {name: full[name], own: 0}) >= demand for own in needed)
    ]
    return needed + spares[:5]


def complete_graph_falls_apart(nodes, q):
    """Gilbert's recursion, on the size of the part that holds the first node."""
    apart = [0.0, 0.0]
    for size in range(2, nodes + 1):
        terms = (
            math.comb(size - 1, part - 1) * (1 - apart[part]) * q ** (part * (size - part)) for part in range(1, size)
        )
        apart.append(math.fsum(terms))
    return apart[nodes]
