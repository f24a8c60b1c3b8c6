"""Bounds on reliability from the most probable states."""

from __future__ import annotations

from netrel_cli.algorithms.states.state_values import Tally
from netrel_cli.algorithms.system import System
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.control import Control
from netrel_cli.errors import LimitError


def by_states(
    system: System, levels: list[int], top: int | None, coverage: float | None, control: Control, method: str
) -> dict[int, Answer]:
    """A limit that stops the listing early leaves the bounds valid, only wider."""
    tally = Tally(system, levels, control)
    try:
        tally.run(top, coverage)
    except LimitError as error:
        if coverage is not None:
            control.observer.warn(f"the states cover only {tally.coverage:.12g}: {error}")
    control.observer.note(f"{tally.ranking.count:,} states cover {tally.coverage:.15g}")
    return {
        level: answers.exact(failing, working, method)
        if tally.ranking.exhausted
        else answers.bounds(failing, failing + tally.unseen, working, method)
        for level, failing, working in zip(levels, tally.failing(), tally.working(), strict=True)
    }
