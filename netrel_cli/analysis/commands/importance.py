"""The `importance` command: how much each component matters."""

from __future__ import annotations

import math

from netrel_cli.algorithms.sweep.evaluators.sensitivity import Effect, effects
from netrel_cli.analysis.demands import demands_of
from netrel_cli.analysis.problem import problem_of
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result, Row

COLUMNS = ("demand", "component", "birnbaum", "criticality", "improvement", "raw", "rrw")


def importance(network: Network, control: Control) -> Result:
    """For each demand, the components by falling Birnbaum importance."""
    problem = problem_of(network)
    rows: list[Row] = []
    for level in demands_of(problem, control).levels:
        try:
            with control.stage("forward and backward sweep"):
                unreliability, found = effects(problem.system, level.value, control)
        except LimitError as error:
            raise LimitError(
                f"{error}; importance is exact only, so raise --max-memory or ask about a lower demand"
            ) from None
        no_effect = Effect(unreliability, 0.0, 0.0)
        measures = [(name, *_measures(found.get(index, no_effect))) for index, name in enumerate(problem.ids)]
        # Rounding keeps components that are equal by symmetry in the file's order.
        rows += [(level.cell, *row) for row in sorted(measures, key=lambda row: -float(f"{row[1]:.11e}"))]
    return Result.of(COLUMNS, rows)


def _measures(effect: Effect) -> tuple[float, float | None, float, float | None, float]:
    at_best, improvement, birnbaum = effect
    unreliability, at_worst = at_best + improvement, at_best + birnbaum
    criticality = improvement / unreliability if unreliability else None
    raw = at_worst / unreliability if unreliability else math.inf if at_worst else None
    return birnbaum, criticality, improvement, raw, unreliability / at_best if at_best else math.inf
