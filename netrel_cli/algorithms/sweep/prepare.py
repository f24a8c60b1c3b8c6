"""Choose the state kind and the order for a system."""

from __future__ import annotations

from typing import NamedTuple

from netrel_cli.algorithms.sweep.engine import StateKind
from netrel_cli.algorithms.sweep.trees.order import PARTITION_COSTS, cut_table_costs, edge_order
from netrel_cli.algorithms.sweep.trees.plan import Plan, make_plan
from netrel_cli.algorithms.system import Band, System
from netrel_cli.control import Control


class Setup(NamedTuple):
    plan: Plan
    kind: StateKind


def _is_connectivity(system: System, band: Band) -> bool:
    return band.high == 1 and not any(edge.directed for edge in system.edges)


def plan_for(system: System, band: Band, control: Control) -> Plan:
    """For a connected system with no capacity above the band."""
    if _is_connectivity(system, band):
        order = edge_order(system, PARTITION_COSTS, control)
    else:
        from netrel_cli.algorithms.sweep.order_trials import best_by_trial

        model = cut_table_costs(band.high)
        order = best_by_trial(system, edge_order(system, model, control), band.high, model, control)
    return make_plan(system, order, band.high)


def set_up(system: System, band: Band, control: Control) -> Setup:
    # Each kind is imported late, since a small run's time goes mostly on loading kernels.
    plan = plan_for(system, band, control)
    if _is_connectivity(system, band):
        from netrel_cli.algorithms.sweep.kinds.partitions import Partitions

        return Setup(plan, Partitions(plan))
    from netrel_cli.algorithms.sweep.kinds.cut_tables import CutTables

    return Setup(plan, CutTables(plan, band, control))
