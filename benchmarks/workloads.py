"""The benchmark's networks, and netrel's side of each job."""

import random
import warnings

import netrel_cli

THREE_STATES = {0: 0.05, 1: 0.25, 2: 0.7}


def grid_edges(rows, columns=None):
    """Nodes 0 to rows * columns - 1. Links come row by row, each node's across and then down."""
    columns = columns or rows
    nodes = range(rows * columns)
    return [(a, b) for a in nodes for b in (a + 1, a + columns) if b in nodes and (b == a + columns or b % columns)]


def diagonal_order(size):
    return sorted(grid_edges(size), key=lambda edge: (sum(divmod(edge[0], size)), edge))


def shuffled_grid(rows, columns=None, **settings):
    """Corner to corner, with the nodes renamed and the links in no useful order."""
    edges, count = grid_edges(rows, columns), rows * (columns or rows)
    chance = random.Random(0)
    names = chance.sample(range(count), count)
    links = [{"from": names[a], "to": names[b]} for a, b in chance.sample(edges, len(edges))]
    return {"source": names[0], "sink": names[-1], "defaults": settings, "links": links}


def random_components(count, modes=5):
    """Rauzy's model: each mode's probability is near 1 / modes, with a standard deviation of a fifth of that."""
    chance = random.Random(0)
    weights = [[max(chance.gauss(1, 0.2), 0.1) for _ in range(modes)] for _ in range(count)]
    return {"components": {f"c{index}": [w / sum(own) for w in own] for index, own in enumerate(weights)}}


def ours(command, network, column, options=None):
    """A command on a loaded network. Reductions and the order search are timed; reading is not."""
    warnings.simplefilter("ignore", netrel_cli.NetrelWarning)
    loaded = netrel_cli.load(network)
    return lambda: [row[column] for row in getattr(netrel_cli, command)(loaded, **(options or {}))]


def loading(path):
    warnings.simplefilter("ignore", netrel_cli.NetrelWarning)
    return lambda: len(netrel_cli.load(path).links)
