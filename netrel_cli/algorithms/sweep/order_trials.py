"""Choose among orders of equal width by trying them on a smaller demand.

For cut tables the width says too little: on a grid, two orders of one width can differ 25-fold, by
when they meet the source and the sink. The same network with a demand of 1 or 2 is swept in a
fraction of the time, and ranks the orders much as the real demand does.
"""

from __future__ import annotations

import math

from netrel_cli.algorithms.sweep.effort import Effort
from netrel_cli.algorithms.sweep.engine.layers import Layers
from netrel_cli.algorithms.sweep.kinds.cut_tables import CutTables
from netrel_cli.algorithms.sweep.trees.chain_plan import ChainPlan, make_plan
from netrel_cli.algorithms.sweep.trees.costs import cut_table_costs
from netrel_cli.algorithms.sweep.trees.order import rival_orders
from netrel_cli.algorithms.system import Band, Edge, Modes, System
from netrel_cli.control import Control, OutOfTime
from netrel_cli.errors import LimitError

_WORTH_TRYING = 1_500_000  # predicted states
_TRIALS_A_STEP = 10_000  # what the trials cost for each step, in states
_WIDEST_TRIED = 10
_MOST_TRIAL_WORK = 120_000_000
_CLEAR_GAIN = 0.9  # a smaller difference at a demand of 1 is noise
_MOST_TO_BEAT = _MOST_TRIAL_WORK / 20  # a rival that needs more at a demand of 1 will not fit at a higher one
_FINALISTS = 4


def best_by_trial(system: System, order: list[Edge], top: int, control: Control) -> ChainPlan:
    """The plan of the given order, or that of a rival that does clearly better."""
    plan = make_plan(system, order, top)
    widths = plan.widths()
    predicted = sum((3 + min(top, 4)) ** min(width, _WIDEST_TRIED) for width in widths)
    if top == 1 or max(widths) > _WIDEST_TRIED or predicted < max(_WORTH_TRYING, _TRIALS_A_STEP * len(widths)):
        return plan
    return make_plan(system, _winner(system, order, top, control), top)


def _winner(system: System, order: list[Edge], top: int, control: Control) -> list[Edge]:
    model = cut_table_costs(top).chain
    to_beat = _CLEAR_GAIN * min(_work(system, order, 1, _MOST_TRIAL_WORK, control), _MOST_TO_BEAT)
    scored = [(_work(system, rival, 1, to_beat, control), rival) for rival in rival_orders(system, model, control)]
    finalists = [rival for work, rival in sorted(scored, key=lambda item: item[0])[:_FINALISTS] if work < to_beat]
    if top == 2 or not finalists:
        return [*finalists, order][0]
    best, least = order, float(_MOST_TRIAL_WORK)
    for finalist in (*finalists, order):
        work = _work(system, finalist, 2, least, control)
        if work < least:
            best, least = finalist, work
    return best


def _work(system: System, order: list[Edge], demand: int, limit: float, control: Control) -> float:
    """The work of a sweep in which each component has the capacities 0 to `demand`, or infinity past the limit."""

    def shrunk(modes: Modes) -> Modes:
        capacities = range(demand + 1) if len(modes.capacities) > 2 else (0, demand)[-len(modes.capacities) :]
        return Modes(tuple(capacities), (1.0,) * len(capacities))

    plan, effort = make_plan(system.with_modes(shrunk), order, demand), Effort(limit)
    try:
        layers = Layers(plan, CutTables(plan, Band(demand, demand), control), control, effort)
        for index in range(len(plan.steps)):
            layers.advance(index)
    except OutOfTime:
        raise
    except LimitError:
        return math.inf
    return effort.spent
