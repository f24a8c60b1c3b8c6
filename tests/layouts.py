"""Sweep a system along a chain or up a tree that the test lays out, with nothing reduced."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

import netrel_cli as netrel
from netrel_cli.algorithms.sweep.driver.routes import ChainRoute, TreeRoute
from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.evaluators.service import ServiceSweep
from netrel_cli.algorithms.sweep.layouts import ChainLayout, TreeLayout
from netrel_cli.algorithms.sweep.trees.chain_plan import make_plan
from netrel_cli.algorithms.sweep.trees.pieces import pieces_of, with_gates_as_pieces
from netrel_cli.algorithms.sweep.trees.search import Tree
from netrel_cli.algorithms.system import Band
from netrel_cli.analysis.problems.service import service_problem_of
from netrel_cli.control import Control


def along_a_chain(system, top, layer_bytes=np.inf):
    """In the order of the edges. Gives the chance of a value below the top, and the weight that was dropped."""
    layout = ChainLayout(system, Band(top, top), Control())
    layout.plan = make_plan(system, list(system.edges), top)
    return _split(ChainRoute(layout, top, Control()).within(layer_bytes, Effort()), top)


def up_a_tree(system, top, threshold=0.0, branches=()):
    return _split(TreeRoute(_tree(system, top, branches), top, Control()).above(threshold, Effort()), top)


def cut_off_up_a_tree(network, names):
    """Each of these nodes' chance of being cut off."""
    service = service_problem_of(netrel.load(network))
    system = replace(service.system, edges=tuple(sorted(service.system.edges, key=lambda edge: edge.component)))
    trace = TreeRoute(_tree(system.possible(), 1), 1, Control(), keeps_arrows=True).in_full(Effort()).trace
    chances = ServiceSweep(trace, Control()).chances(system.node_count, served=False)
    return [chances.probabilities[service.customers[name]] for name in names]


def _tree(system, top, branches=()):
    """The edges merge one at a time, in their order. The first ones form `branches` of these sizes on their own."""
    pieces = with_gates_as_pieces(pieces_of(system, system.edges, top))
    waiting, children = list(range(len(pieces.listed))), []

    def merged(tables):
        for table in tables[1:]:
            children.append((tables[0], table))
            tables[0] = len(pieces.listed) + len(children) - 1
        return tables[0]

    tops = [merged([waiting.pop(0) for _ in range(size)]) for size in branches]
    merged(tops + waiting)
    return TreeLayout(system, Band(top, top), Tree(pieces, np.array(children), 0, 0), Control())


def _split(outcomes, top):
    return SimpleNamespace(failing=outcomes.kept.splits([top])[0][0], dropped=outcomes.dropped)
