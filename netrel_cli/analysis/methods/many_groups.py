"""Bounds for a network with more overlapping risk groups than a sweep can hold, if they are rare."""

from __future__ import annotations

from contextlib import suppress

from netrel_cli.algorithms.system import System
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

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
