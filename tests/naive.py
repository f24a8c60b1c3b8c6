"""Twins of the fast code, written from the definitions. They take networks as plain dicts."""

import math
from collections import defaultdict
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
    scale = math.lcm(*(each.denominator for *_, each in arcs if type(each) is Fraction))  # fractions are slow to add
    residual = defaultdict(dict)
    for tail, head, capacity in arcs:
        whole = capacity if type(capacity) is float else capacity.numerator * scale // capacity.denominator
        residual[tail][head] = residual[tail].get(head, 0) + whole
    total = 0
    while True:
        before = {source: None}
        queue = [source]
        for node in queue:
            for head, room in residual[node].items():
                if room > 0 and head not in before:
                    before[head] = node
                    queue.append(head)
        if sink not in before:
            return Fraction(total, scale)
        path = [(before[sink], sink)]
        while path[-1][0] != source:
            path.append((before[path[-1][0]], path[-1][0]))
        step = min(residual[tail][head] for tail, head in path)
        if step == math.inf:
            return step
        for tail, head in path:
            residual[tail][head] -= step
            residual[head][tail] = residual[head].get(tail, 0) + step
        total += step


def _reached(start, arcs):
    heads = defaultdict(list)
    for tail, head in arcs:
        heads[tail].append(head)
    found, queue = {start}, [start]
    for node in queue:
        queue += set(heads[node]) - found
        found.update(heads[node])
    return found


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
    limits = {
        name: 0 if name in down else state.get(name, Fraction(node["capacity"]) if "capacity" in node else math.inf)
        for name, node in network["nodes"].items()
    }
    sources, sinks = ends(network)
    arcs = [
        ((tail, "out"), (head, "in"), 0 if name in down else state[name]) for name, tail, head in _link_arcs(network)
    ]
    closed = [name for name in sources if name in sinks and not network["nodes"][name].get("through", True)]
    for supply in network.get("supplies", [{"id": None, "node": name} for name in sources]):
        amount = state.get(supply["id"], Fraction(supply["capacity"]) if "capacity" in supply else math.inf)
        door = "supplied" if supply["node"] in closed else "in"
        arcs.append(("source", (supply["node"], door), 0 if supply["id"] in down else amount))
    arcs += [((name, "in"), (name, "out"), limit) for name, limit in limits.items() if name not in closed]
    if "terminals" in network:
        return int(_reached("source", (arc[:2] for arc in arcs if arc[2])) >= {(name, "out") for name in sinks})
    arcs += [((name, "kept" if name in closed else "out"), "sink", most) for name, most in sinks.items()]
    arcs += [((name, "out"), (name, "kept"), math.inf) for name in closed]
    return _flow_with_closed_nodes(arcs, [(name, limits[name]) for name in closed])


def _flow_with_closed_nodes(arcs, closed):
    """What arrives at such a node is kept there. Its capacity is shared, as is best, between that and its supplies."""
    if not closed:
        return _max_flow(arcs, "source", "sink")
    (name, limit), *others = closed

    def flow(arriving, supplied):
        own = [((name, "in"), (name, "kept"), arriving), ((name, "supplied"), (name, "out"), supplied)]
        return _flow_with_closed_nodes(arcs + own, others)

    if limit == math.inf:
        return flow(limit, limit)
    grain = Fraction(1, math.lcm(*(Fraction(each).denominator for *_, each in [*arcs, closed[0]] if each < math.inf)))
    low, high = 0, limit
    while low < high:  # the flow is concave in the share
        middle = (low + high) // (2 * grain) * grain
        rises = flow(middle + grain, limit - middle - grain) > flow(middle, limit - middle)
        low, high = (middle + grain, high) if rises else (low, middle)
    return flow(low, limit - low)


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
    chance_of = {other: dict(own) for other, own in modes.items()}
    return math.fsum(
        math.prod(chance_of[other][capacity] for other, capacity in state.items() if other != name)
        for state, _, flow, _ in table
        if state[name] == modes[name][mode][0] and flow < demand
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
        if links and not network["nodes"][nodes[-1]].get("through", True):
            return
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
    down = {m for group in network.get("risk_groups", []) if state[group["id"]] == 0 for m in group["members"]}
    down |= {name for name, capacity in state.items() if capacity == 0}
    supplies = network.get("supplies") or [{"id": None, "node": name} for name in network["source"]]
    fed = {each["node"] for each in supplies if each["id"] not in down}
    arcs = [("source", name) for name in fed]
    for link in (link for link in network["links"] if link["id"] not in down):
        ways = [(link["from"], link["to"]), (link["to"], link["from"])][: 1 if link.get("directed") else 2]
        arcs += [(tail, head) for tail, head in ways if tail in fed or network["nodes"][tail].get("through", True)]
    return _reached("source", (arc for arc in arcs if arc[1] not in down)) - {"source"}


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


def with_outputs(network, outputs):
    """These supplies have these capacities at their best, and their other states in proportion."""

    def scaled(supply, output):
        if "states" not in supply:
            return supply | {"capacity": output}
        states, best = defaultdict(float), max(map(Fraction, supply["states"]))
        for capacity, p in supply["states"].items():
            states[Fraction(capacity) * output / best] += p
        return supply | {"states": states}

    supplies = [scaled(each, outputs[each["id"]]) if each["id"] in outputs else each for each in network["supplies"]]
    return network | {"supplies": supplies}


def period_risks(network, loads, states=states):
    """The chance of a shortfall, and its expected size, with these loads in place of the demands."""
    total = sum(loads.values())
    short = [(p, total - flow) for _, p, flow, _ in states(network | {"demands": loads}) if flow < total]
    return math.fsum(p for p, _ in short), math.fsum(p * float(size) for p, size in short)
