"""Twins of the fast code, written from the definitions. They take networks as plain dicts."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, permutations, product


def _modes(entry, unstated):
    if "states" in entry:
        return sorted((Fraction(capacity), p) for capacity, p in entry["states"].items())
    capacity = Fraction(entry["capacity"]) if "capacity" in entry else unstated
    return [(0, 1 - entry["p"]), (capacity, entry["p"])]


def components(network):
    """Each component's (capacity, probability) pairs, worst first."""
    found = {link["id"]: _modes(link, 1) for link in network["links"]}
    nodes = network.get("nodes", {}).items()
    found |= {name: _modes(node, math.inf) for name, node in nodes if "p" in node or "states" in node}
    supplies = network.get("supplies", [])
    found |= {each["id"]: _modes(each, math.inf) for each in supplies if "p" in each or "states" in each}
    return found | {group["id"]: _modes(group, math.inf) for group in network.get("risk_groups", [])}


def _max_flow(arcs, source, sink):
    residual = defaultdict(Counter)
    for tail, head, capacity in arcs:
        residual[tail][head] += capacity
    total = 0
    while True:
        paths = {source: []}
        queue = [source]
        for node in queue:
            for head, room in residual[node].items():
                if room > 0 and head not in paths:
                    paths[head] = [*paths[node], (node, head)]
                    queue.append(head)
        if sink not in paths:
            return total
        step = min(residual[tail][head] for tail, head in paths[sink])
        if step == math.inf:
            return step
        for tail, head in paths[sink]:
            residual[tail][head] -= step
            residual[head][tail] += step
        total += step


def ends(network):
    """The sources, and the sinks with the most that each may take."""
    if "terminals" in network:
        return network["terminals"][:1], dict.fromkeys(network["terminals"][1:], math.inf)
    sinks = {name: Fraction(amount) for name, amount in network.get("demands", {}).items()}
    sources = network.get("source") or list(dict.fromkeys(supply["node"] for supply in network["supplies"]))
    return sources, sinks or dict.fromkeys(network["sink"], math.inf)


def _link_arcs(network):
    sources, sinks = ends(network)
    closed = {name for name, node in network.get("nodes", {}).items() if not node.get("through", True)}
    for link in network["links"]:
        for tail, head in [(link["from"], link["to"]), (link["to"], link["from"])][: 1 if link.get("directed") else 2]:
            if (tail not in closed or tail in sources) and (head not in closed or head in sinks):
                yield link["id"], tail, head


def value(network, state):
    """The maximum flow of a state; for terminals, 1 if the first reaches the others."""
    down = {m for group in network.get("risk_groups", []) if state[group["id"]] == 0 for m in group["members"]}
    arcs = [
        ((tail, "out"), (head, "in"), 0 if name in down else state[name]) for name, tail, head in _link_arcs(network)
    ]
    for name, node in network["nodes"].items():
        limit = state.get(name, Fraction(node["capacity"]) if "capacity" in node else math.inf)
        arcs.append(((name, "in"), (name, "out"), 0 if name in down else limit))
    sources, sinks = ends(network)
    for supply in network.get("supplies", [{"id": None, "node": name} for name in sources]):
        amount = state.get(supply["id"], Fraction(supply["capacity"]) if "capacity" in supply else math.inf)
        arcs.append(("source", (supply["node"], "in"), 0 if supply["id"] in down else amount))
    if "terminals" in network:
        return int(all(_max_flow(arcs, "source", (name, "out")) > 0 for name in sinks))
    return _max_flow(arcs + [((name, "out"), "sink", most) for name, most in sinks.items()], "source", "sink")


def states(network):
    """Every state, as (capacity by component, probability, value, whether it can happen)."""
    modes = components(network)
    for choice in product(*modes.values()):
        state = {name: capacity for name, (capacity, _) in zip(modes, choice, strict=True)}
        yield state, math.prod(p for _, p in choice), value(network, state), all(p for _, p in choice)


def demand_of(row):
    return math.inf if row["demand"] == math.inf else Fraction(str(row["demand"] or 1))


def unreliability(table, demand):
    return math.fsum(p for _, p, flow, _ in table if flow < demand)


def held(network, table, name, mode, demand):
    """The unreliability with one component held at its worst (0) or best (-1)."""
    modes = components(network)
    return math.fsum(
        math.prod(dict(modes[other])[capacity] for other, capacity in state.items() if other != name)
        for state, _, flow, _ in table
        if flow < demand and state[name] == modes[name][mode][0]
    )


def boundary_vectors(network, table, demand, working):
    """The minimal working states, or the maximal failing ones."""
    modes = [[capacity for capacity, _ in own] for own in components(network).values()]
    inside = {tuple(state.values()) for state, _, flow, _ in table if (flow >= demand) == working}

    def neighbours(vector):
        for index, own in enumerate(modes):
            position = own.index(vector[index]) + (-1 if working else 1)
            if 0 <= position < len(own):
                yield (*vector[:index], own[position], *vector[index + 1 :])

    return sorted(vector for vector in inside if inside.isdisjoint(neighbours(vector)))


def simple_paths(network):
    sources, sinks = ends(network)
    arcs = list(_link_arcs(network))

    def extend(nodes, links):
        if nodes[-1] in sinks:
            yield nodes, links
        for name, tail, head in arcs:
            if tail == nodes[-1] and head not in nodes:
                yield from extend([*nodes, head], [*links, name])

    return sorted(path for source in sources for path in extend([source], []))


def connected(network, down):
    """Whether the structure holds with these links, nodes and groups down and all else unlimited."""
    plain = {
        **network,
        "nodes": {name: {"through": node.get("through", True)} for name, node in network["nodes"].items()},
    }
    names = [*components(network), *network["nodes"], *(each["id"] for each in network.get("supplies", []))]
    state = {name: 0 if name in down else 1 for name in names}
    if "demands" in network:
        each = ({**plain, "demands": {name: 1}} for name in network["demands"])
        return all(value(alone, state) > 0 for alone in each)
    return value(plain, state) > 0


def minimal_cuts(network):
    names, cuts = list(components(network)), []
    for size in range(len(names) + 1):
        for down in map(set, combinations(names, size)):
            if not any(cut <= down for cut in cuts) and not connected(network, down):
                cuts.append(down)
    return sorted(map(sorted, cuts))


def ordered_partitions(items):
    if not items:
        yield []
    for size in range(1, len(items) + 1):
        for block in combinations(items, size):
            for rest in ordered_partitions([item for item in items if item not in block]):
                yield [block, *rest]


def fatal_counts(network, failing, ties):
    """For each i, the failure orders in which the fewest failures that bring the network down number i."""
    subsets = (down for size in range(len(failing) + 1) for down in combinations(failing, size))
    holds = {frozenset(down): connected(network, down) for down in subsets}
    counts = [0] * len(failing)
    for order in ordered_partitions(failing) if ties else ([[item] for item in o] for o in permutations(failing)):
        gone = frozenset()
        for block in order:
            if not holds[gone.union(block)]:
                sizes = range(1, len(block) + 1)
                fewest = next(k for k in sizes if any(not holds[gone.union(part)] for part in combinations(block, k)))
                counts[len(gone) + fewest - 1] += 1
                break
            gone = gone.union(block)
    return counts


def served(network, state):
    """The nodes that are up, and that a working source or supply reaches."""
    asked = {key: each for key, each in network.items() if key not in ("sink", "demands")}
    return {name for name in network["nodes"] if value(asked | {"sink": [name]}, state) > 0}


def yearly_failures(table, works, mttrs):
    """How often a year one component's failure takes a state that works to one that does not.

    A component fails as often as it is repaired, so each such passage is counted by its repair, at a rate of 1 / mttr.
    """
    best = {name: max(state[name] for state, *_ in table) for name in mttrs}
    return 8766 * math.fsum(
        p / mttr
        for state, p, *_ in table
        for name, mttr in mttrs.items()
        if p and state[name] == 0 and not works(state) and works(state | {name: best[name]})
    )


def period_risks(network, loads):
    """The chance of a shortfall, and its expected size, with these loads in place of the demands."""
    total = sum(loads.values())
    short = [(p, total - flow) for _, p, flow, _ in states(network | {"demands": loads}) if flow < total]
    return math.fsum(p for p, _ in short), math.fsum(p * float(size) for p, size in short)
