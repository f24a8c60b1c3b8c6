"""Bounds for a network with more overlapping risk groups than a sweep can hold, if they are rare."""

from __future__ import annotations

from contextlib import suppress

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.algorithms.sweep.evaluators.effects import Effects
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

_BEYOND_A_LIST = 1e-6  # an error of importances, as a share of the unreliability, that a list would hardly better
_MOST_LEVELS = 4  # each takes a circuit and a list of its own


def by_likely_groups(system: System, levels: list[int], control: Control) -> dict[int, Answer]:
    """For the levels that it suits, which may be none."""
    if not system.groups:
        return {}
    from netrel_cli.algorithms.events.risk_groups import GroupEvents, has_many_rare_groups

    found, system = {}, system.possible()
    with suppress(LimitError), control.stage("listing the likely sets of risk groups"):
        for level in levels[:_MOST_LEVELS] if has_many_rare_groups(system) else ():
            found[level] = answers.from_kept(*GroupEvents(system, level, control).outcomes())
    return found


def effects_with_many_groups(system: System, level: int, control: Control) -> Effects | None:
    """The closer of a short sweep and a list of the likely sets. None if the list does not suit the system."""
    if not system.groups:
        return None
    from netrel_cli.algorithms.events.risk_groups import GroupEvents, has_many_rare_groups
    from netrel_cli.algorithms.sweep.evaluators.sensitivity import effects

    if not has_many_rare_groups(system):
        return None
    swept = listed = None
    with suppress(LimitError):
        swept = effects(system, level, control, budgets.BEFORE_GROUPS)
        if swept.error <= _BEYOND_A_LIST * swept.unreliability:
            return swept
    with suppress(LimitError), control.stage("listing the likely sets of risk groups"):
        listed = GroupEvents(system, level, control).effects()
    if listed is None or listed.is_too_loose:
        return None
    return swept if swept and swept.error < listed.error else listed
