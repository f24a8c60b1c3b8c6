"""What orders and trees are predicted to cost. The numbers only rank them and pace the search, so rough values do."""

from __future__ import annotations

from typing import NamedTuple

ENTRY_EFFORT = 0.12  # of a cut table on a chain, as measured
MOST_PINNED = 3  # with more terminals, nearly every group has one, and where they are adds few states


class ChainCosts(NamedTuple):
    """A frontier of w nodes is taken to hold about `scale * growth ** w` states."""

    growth: float
    thin_share: float  # what a node with one link on either side counts for
    scale: float
    state_effort: float  # for each state, over the steps that place one node


class TreeCosts(NamedTuple):
    """A table's states multiply by these for each node and gate on its rim, and a merge takes every pair of them."""

    node_growth: float
    gate_growth: float
    entry_growth: float  # how many times longer each node makes a pair take
    scale: float  # from predicted pairs to units of effort


class Costs(NamedTuple):
    chain: ChainCosts
    tree: TreeCosts


PARTITION_COSTS = Costs(ChainCosts(3.5, 0.9, 0.05, 4.0), TreeCosts(3.2, 1.5, 1.0, 0.3))


def cut_table_costs(demand: int) -> Costs:
    """Tables have more distinct entries at a higher demand, up to the few that one node's links can carry."""
    growth = 3.0 + min(demand, 6)
    # Fine capacities make longer keys, and tables that seldom coincide.
    fineness = max(demand.bit_length() / 3, 1.0) ** 2
    return Costs(ChainCosts(growth, 0.95, 0.5, 10.0 * fineness), TreeCosts(growth - 0.5, 1.5, 1.6, 0.2 * fineness))


#: One-way links: cut tables on a chain, and reach on a tree.
REACH_COSTS = Costs(cut_table_costs(1).chain, TreeCosts(4.5, 1.5, 1.0, 0.1))
