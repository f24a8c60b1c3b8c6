"""Other programs' side of each job. Each function prepares a job for `harness.compute`."""

import math
from functools import reduce
from operator import add

from benchmarks.workloads import THREE_STATES, diagonal_order, grid_edges

MOST_GIGABYTES = 12


def relibmss_flow(size, demand):
    """The conjunction over minimal cuts of "capacity >= demand". It is given the cuts for free.

    Links by diagonals, and cuts from the far corner back, are the best orders found; others take minutes.
    """
    import relibmss

    import netrel_cli

    edges = diagonal_order(size)
    network = {"links": [{"from": a, "to": b} for a, b in edges], "source": 0, "sink": size * size - 1}
    cuts = sorted(([int(name[1:]) for name in row["components"]] for row in netrel_cli.mcs(network)), reverse=True)
    names = [f"e{number}" for number in range(1, len(edges) + 1)]

    def job():
        system = relibmss.MSS()
        variables = {name: system.defvar(name, 3) for name in names}
        system.set_varorder(names)
        holds = system.And([reduce(add, (variables[f"e{number}"] for number in cut)) >= demand for cut in cuts])
        return system.getmdd(holds).prob({name: list(THREE_STATES.values()) for name in names}, [True])

    return job


def _repyability_grid(size, link):
    """It chooses its own order of the links."""
    from repyability import Network, network

    network.MAX_STATES = 10**9
    links = {f"e{index}": (a, b, link) for index, (a, b) in enumerate(grid_edges(size))}
    return Network(links, source=0, target=size * size - 1)


def repyability_grid(size, p):
    import repyability  # noqa: F401 (so that importing it is not timed)
    from surpyval import FixedEventProbability

    link = FixedEventProbability.from_params(1 - p)
    return lambda: float(_repyability_grid(size, link).sf())


def repyability_curve(size, life, times):
    import repyability  # noqa: F401
    from surpyval import Weibull

    link = Weibull.from_params(list(life))
    return lambda: _repyability_grid(size, link).sf(times).tolist()


def graphillion_reliability(edges, terminals, p, traversal="as-is"):
    from graphillion import GraphSet

    def job():
        GraphSet.set_universe(edges, traversal=traversal)
        return GraphSet.reliability(p if isinstance(p, dict) else dict.fromkeys(edges, p), terminals)

    return job


def graphillion_on_network(network):
    """It takes no parallel links and not every name, so it gets merged links and numbers. None if memory runs out."""
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MOST_GIGABYTES << 30,) * 2)
    number = {name: index for index, name in enumerate(network.nodes)}
    down = {}
    for link in (link for link in network.links if link.tail != link.head):
        ends = tuple(sorted((number[link.tail], number[link.head])))
        down[ends] = down.get(ends, 1.0) * link.settings.availability.down
    terminals = network.nodes if network.question.terminals == "all" else network.question.terminals
    odds = {ends: 1 - chance for ends, chance in down.items()}
    unlimited = graphillion_reliability(list(odds), [number[name] for name in terminals], odds, "greedy")

    def job():
        try:
            return unlimited()
        except (MemoryError, RuntimeError):
            return None

    return job


def graphillion_signature(edges, terminals):
    from graphillion import GraphSet

    def job():
        GraphSet.set_universe(edges, traversal="as-is")
        working, count = GraphSet({}).supergraphs(GraphSet.paths(*terminals)), len(edges)
        survival = [working.graph_size(up).len() / math.comb(count, up) for up in range(count + 1)]
        return [survival[left + 1] - survival[left] for left in reversed(range(count))]

    return job


def rustworkx_paths(size):
    import rustworkx

    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(grid_edges(size))
    return lambda: len(rustworkx.all_simple_paths(graph, 0, size * size - 1))


def wntr_links(file):
    import wntr

    return lambda: wntr.network.WaterNetworkModel(str(file)).num_links
