"""The `importance` command: how much each component matters."""

from __future__ import annotations

import math
from dataclasses import replace

from netrel_cli.algorithms.sweep.evaluators.effects import Effect, Effects
from netrel_cli.algorithms.sweep.evaluators.sensitivity import effects
from netrel_cli.algorithms.zones.effects import effects_of_members
from netrel_cli.analysis.hopeless import explain_zero
from netrel_cli.analysis.methods.many_groups import effects_with_many_groups
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.demands import Level, demands_of, levels_in
from netrel_cli.analysis.problems.problem import bracketing_problems
from netrel_cli.analysis.problems.scale import TooFine
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.model.hazards import Events
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result, Row

COLUMNS = ("demand", "component", "birnbaum", "criticality", "improvement", "raw", "rrw")

_CERTAIN = 1 - 1e-12
_TRUSTED_DIGITS = 9  # a warning tells of any importance that may have fewer
_RANKED_DIGITS = 12  # components that are equal by symmetry agree to these, and stay in the file's order


def importance(network: Network, for_service: bool, control: Control, events: Events | None = None) -> Result:
    """For each demand, the components by falling Birnbaum importance."""
    try:
        if events:
            return _for_events(network, events, for_service, control)
        return _for_service(network, control) if for_service else _for_question(network, control)
    except TooFine:
        raise
    except LimitError as error:
        raise error.because(f"{error}, and importance is never sampled").advised() from None


def _for_events(network: Network, events: Events, for_service: bool, control: Control) -> Result:
    from netrel_cli.analysis.commands.hazard import hazard_problem
    from netrel_cli.analysis.methods.event_effects import event_effects

    problem = hazard_problem(network, events, for_service, control)
    found = event_effects(problem, events.weights, control)
    return _result(problem.circuits.ids, [Level(problem.circuits.demand, 1)], [found], control)


def _for_service(network: Network, control: Control) -> Result:
    from netrel_cli.analysis.methods.service import ServiceAnswers
    from netrel_cli.analysis.methods.switching import FIRST_ORDER, ServiceSwitching
    from netrel_cli.analysis.problems.service import node_weights, require_some_weight, service_problem_of, shares_of

    service = service_problem_of(network)
    weights = node_weights(network, list(service.customers))
    require_some_weight(network, weights)
    shares, switching = shares_of(service, weights), ServiceSwitching(service, control)
    of_repairs = ServiceAnswers(service, Request(), control, holds_modes=True).effects(shares)
    (found,) = switching.added_to([of_repairs], [shares])
    result = _result(service.problem.ids, [Level(None, 1)], [found], control)
    is_first_order = found.unreliability > of_repairs.unreliability
    return replace(result, meta={**result.meta, "status": FIRST_ORDER}) if is_first_order else result


def _for_question(network: Network, control: Control) -> Result:
    problem, *no_worse = bracketing_problems(network)
    levels = demands_of(problem, control).levels
    every = [_effects(problem, level, control) for level in levels]
    for better in no_worse:
        for level, found in zip(levels_in(better, levels), every, strict=True):
            if not math.isclose(_effects(better, level, control).unreliability, found.unreliability, rel_tol=1e-12):
                raise TooFine
    explain_zero(
        problem, [level for level, found in zip(levels, every, strict=True) if found.unreliability >= _CERTAIN], control
    )
    return _result(problem.ids, levels, every, control)


def _result(ids: list[str], levels: list[Level], every: list[Effects], control: Control) -> Result:
    rows = [(level.cell, *row) for level, found in zip(levels, every, strict=True) for row in ranked(ids, found)]
    bound = max(found.error for found in every)
    if not bound:
        return Result.of(COLUMNS, rows)
    _warn_of_few_digits(len(ids), every, bound, control)
    return Result.of(COLUMNS, rows, error_bound=bound)


def _effects(problem: Problem, level: Level, control: Control) -> Effects:
    with control.stage("forward and backward sweep"):
        found = effects_with_many_groups(problem.system, level.value, control)
        found = found or effects(problem.system, level.value, control)
    return effects_of_members(found, problem.members)


def ranked(ids: list[str], found: Effects) -> list[Row]:
    """Rows without their demand."""
    no_effect = Effect(found.unreliability, 0.0, 0.0)
    rows = [(name, *_measures(found.by_component.get(index, no_effect))) for index, name in enumerate(ids)]
    return sorted(rows, key=lambda row: -float(f"{row[1]:.{_RANKED_DIGITS}g}"))


def _warn_of_few_digits(components: int, every: list[Effects], error: float, control: Control) -> None:
    trusted = error * 10**_TRUSTED_DIGITS
    doubtful = sum(
        effect.birnbaum < trusted
        for found in every
        if found.error
        for component, effect in found.by_component.items()
        if component < components  # later ones are the sweep's own
    )
    if doubtful:
        control.observer.warn(
            f"the sweep dropped unlikely states, so each birnbaum and improvement may be off by {error:.1e}; "
            f"that leaves {doubtful:,} of the components with fewer than {_TRUSTED_DIGITS} sure digits"
        )


def _measures(effect: Effect) -> tuple[float, float | None, float, float | None, float]:
    at_best, improvement, birnbaum = effect
    unreliability, at_worst = at_best + improvement, at_best + birnbaum
    criticality = improvement / unreliability if unreliability else None
    raw = at_worst / unreliability if unreliability else math.inf if at_worst else None
    return birnbaum, criticality, improvement, raw, unreliability / at_best if at_best else math.inf
