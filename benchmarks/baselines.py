"""The published methods in plain Python. Each function prepares a job for `harness.compute`."""

import heapq
import math
import random
from itertools import accumulate, pairwise
from operator import add, ge, le

import networkx

import netrel_cli


def _edges(network):
    return [(link.tail, link.head) for link in netrel_cli.load(network).links]


def bai_level_counts(network, source, sink, capacity):
    """Chapter 4 of Bai's thesis, for one-way links of equal capacity and no cycles."""
    edges = _edges(network)

    def job():
        routes = networkx.all_simple_edge_paths(networkx.DiGraph(edges), source, sink)
        paths = sorted((tuple(int(edge in route) for edge in edges) for route in routes), key=sum, reverse=True)
        level, counts = {(0,) * len(edges): 0}, []
        while level:
            following = {}
            for vector, first in level.items():
                for index in range(first, len(paths)):
                    candidate = tuple(map(add, vector, paths[index]))
                    if max(candidate) <= capacity:
                        following[candidate] = min(index, following.get(candidate, index))
            level = following
            counts.append(len(level))
        return counts[:-1]

    return job


def _vectors(network, demand):
    """The d-MPs and the distributions of a network whose capacities are 0, 1, 2, ..."""
    vectors = [tuple(row.values())[1:] for row in netrel_cli.dmps(network, demand=demand)]
    return vectors, [link.settings.states.probabilities for link in netrel_cli.load(network).links]


def rsdp(network, demand):
    vectors, shares = _vectors(network, demand)
    tails = [list(accumulate(reversed(own)))[::-1] for own in shares]

    def simplified(candidates):
        kept = []
        for vector in candidates:
            if not any(all(map(ge, vector, other)) for other in reversed(kept)):
                kept = [other for other in kept if not all(map(ge, other, vector))] + [vector]
        return kept

    def union(events):
        return sum(
            math.prod(tail[state] for tail, state in zip(tails, event, strict=True))
            - union(simplified(tuple(map(max, event, earlier)) for earlier in events[:index]))
            for index, event in enumerate(events)
        )

    def job():
        in_use = [sorted({*column} - {0}, reverse=True) for column in zip(*vectors, strict=True)]

        def o1(vector):
            ranks = [states.index(state) for states, state in zip(in_use, vector, strict=True) if state]
            return [ranks.count(rank) for rank in range(max(map(len, in_use)))]

        return union(sorted(vectors, key=o1))

    return job


def ssd(network, demand):
    vectors, shares = _vectors(network, demand)

    def job():
        total, boxes = 0.0, [([0] * len(shares), [len(own) - 1 for own in shares], vectors)]
        while boxes:
            lower, upper, candidates = boxes.pop()
            qualified = [vector for vector in candidates if all(map(le, vector, upper))]
            if not qualified:
                continue
            lower = [max(low, min(column)) for low, column in zip(lower, zip(*qualified, strict=True), strict=True)]
            chosen = min((list(map(max, vector, lower)) for vector in qualified), key=sum)
            total += math.prod(sum(own[low : high + 1]) for own, low, high in zip(shares, chosen, upper, strict=True))
            pivots = [at for at, state in enumerate(chosen) if state > lower[at]]
            for at in sorted(pivots, key=lambda at: -sum(vector[at] >= chosen[at] for vector in qualified)):
                boxes.append((lower.copy(), [*upper[:at], chosen[at] - 1, *upper[at + 1 :]], qualified))
                lower[at] = chosen[at]
        return total

    return job


def rauzy(components, top):
    """Rauzy's algorithm on heapq. The answer is the logarithm of the last state's probability."""

    def job():
        ranked = [sorted(modes, reverse=True) for modes in components["components"].values()]
        steps = sorted([math.log(a / b) for a, b in pairwise(modes)] for modes in ranked)
        states, heap = [(0.0, 0, 0, 0)], [(steps[0][0], 0, 0, 0)]
        while len(states) < top:
            cost, parent, component, mode = entry = heapq.heappop(heap)
            states.append(entry)
            if mode + 1 < len(steps[component]):
                heapq.heappush(heap, (cost + steps[component][mode + 1], len(states) - 1, component, mode + 1))
            if component + 1 < len(steps):
                following = steps[component + 1][0]
                heapq.heappush(heap, (cost + following, len(states) - 1, component + 1, 0))
                if mode == 0:
                    heapq.heappush(heap, (states[parent][0] + following, parent, component + 1, 0))
        return sum(math.log(modes[0]) for modes in ranked) - states[-1][0]

    return job


def sampled_t_signature(network, source, sink, samples):
    """Siavashi and Zarezadeh's procedure on NetworkX, with their greedy count, on uniformly drawn orders."""
    edges, chance = _edges(network), random.Random(0)
    bell = [1]
    for count in range(1, len(edges) + 1):
        bell.append(sum(math.comb(count, size) * bell[count - size] for size in range(1, count + 1)))
    odds = [
        list(accumulate(math.comb(n, k) * bell[n - k] / bell[n] for k in range(1, n + 1))) for n in range(len(bell))
    ]

    def fatal_failure():
        graph, left = networkx.Graph(edges), chance.sample(edges, len(edges))
        while True:
            size = chance.choices(range(1, len(left) + 1), cum_weights=odds[len(left)])[0]
            block, left = left[:size], left[size:]
            graph.remove_edges_from(block)
            if not networkx.has_path(graph, source, sink):
                break
        graph.add_edges_from(block)
        failures = len(edges) - len(left) - size
        while networkx.has_path(graph, source, sink):
            route = pairwise(networkx.shortest_path(graph, source, sink))
            graph.remove_edges_from([edge for edge in route if edge in block or edge[::-1] in block])
            failures += 1
        return failures

    def job():
        shares = [0.0] * len(edges)
        for _ in range(samples):
            shares[fatal_failure() - 1] += 1 / samples
        return shares

    return job


def crude_connectivity(network, source, sink, q, samples):
    edges, chance = _edges(network), random.Random(0)
    graph = networkx.Graph(edges)

    def fails():
        down = [edge for edge in edges if chance.random() < q]
        graph.remove_edges_from(down)
        connected = networkx.has_path(graph, source, sink)
        graph.add_edges_from(down)
        return not connected

    return lambda: sum(fails() for _ in range(samples)) / samples


def crude_terminals(network, samples):
    """How often the first terminal fails to reach the others, in a loaded network whose links are up or down."""
    chance = random.Random(0)
    first, *others = network.nodes if network.question.terminals == "all" else network.question.terminals
    graph = networkx.MultiDiGraph() if network.links[0].directed else networkx.MultiGraph()
    usable = [link for link in network.links if network.nodes[link.tail].through or link.tail == first]
    edges = {(link.tail, link.head, link.id): link.settings.availability.down for link in usable}
    graph.add_edges_from((*edge, {}) for edge in edges)

    def fails():
        down = [edge for edge, q in edges.items() if chance.random() < q]
        graph.remove_edges_from(down)
        if len(others) == 1:
            connected = networkx.has_path(graph, first, others[0])
        else:
            connected = networkx.descendants(graph, first).issuperset(others)
        graph.add_edges_from((*edge, {}) for edge in down)
        return not connected

    return lambda: sum(fails() for _ in range(samples)) / samples


def crude_flow(network, source, sink, demand, samples):
    """For one-way links that are up or down."""
    loaded, chance = netrel_cli.load(network), random.Random(0)
    links = [link for link in loaded.links if loaded.nodes[link.tail].through or link.tail == source]
    arcs = [(link.tail, link.head, float(link.settings.capacity), link.settings.availability.up) for link in links]

    def fails():
        graph = networkx.DiGraph()
        graph.add_nodes_from([source, sink])
        graph.add_weighted_edges_from(((a, b, c) for a, b, c, up in arcs if chance.random() < up), "capacity")
        return networkx.maximum_flow_value(graph, source, sink) < demand

    return lambda: sum(fails() for _ in range(samples)) / samples
