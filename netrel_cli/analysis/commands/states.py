"""The `states` command: the most probable states, in order."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from netrel_cli.algorithms.states.ranking import Chunk, Ranking
from netrel_cli.algorithms.system import UNLIMITED
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.problem import distribution_of, with_every_state_apart
from netrel_cli.control import Control
from netrel_cli.errors import LimitError
from netrel_cli.jit import Array
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import Distribution, plain
from netrel_cli.model.result import Block, Coded, CodedLists, Result, Vocabulary

SCREENFUL = 20


def most_probable_states(
    network: Network,
    top: int | None,
    coverage: float | None,
    algorithm: str,
    extras: set[str],
    control: Control,
) -> Result:
    """`extras` may hold "flow", "log_probability" and "summary"."""
    components = list(network.components())
    distributions = [distribution_of(component, True) for component in components]
    problem = with_every_state_apart(network, control) if "flow" in extras else None
    unasked = top is None and coverage is None

    def start() -> Ranking:
        return Ranking([distribution.probabilities for distribution in distributions], algorithm == "gomes", control)

    def chunks(ranking: Ranking) -> Iterator[Chunk]:
        try:
            for chunk in ranking.chunks(SCREENFUL if unasked else top, coverage):
                yield chunk
        except LimitError as error:
            raise error.advised("ask for fewer with --top or --coverage") from None
        if unasked and not ranking.exhausted and "summary" not in extras:
            control.observer.tell(
                f"these {ranking.count} states cover {chunk.coverage[-1]:.12g}; --top and --coverage ask for more"
            )

    if "summary" in extras:
        ranking = start()
        covered = [float(chunk.coverage[-1]) for chunk in chunks(ranking)]
        return Result.of(("states", "coverage"), [(ranking.count, covered[-1])])

    def blocks() -> Iterator[Block]:
        ranking = start()
        names = Vocabulary(change_names(components, distributions, ranking))
        if problem:
            from netrel_cli.algorithms.states.state_values import StateValues

            values = StateValues(problem.system, ranking, 1 if problem.is_connectivity else UNLIMITED, control)
        for chunk in chunks(ranking):
            lists, count = ranking.changes_of(chunk), len(chunk.coverage)
            ranks = np.arange(chunk.first + 1, chunk.first + count + 1)
            parts: list[Array | Coded | CodedLists] = [ranks, chunk.probability, chunk.coverage]
            parts.append(CodedLists(names, lists.items, lists.starts))
            if problem:
                parts.append(_flow_column(problem, values.of(lists)))
            if "log_probability" in extras:
                parts.append(chunk.log_probability)
            yield Block(count, parts)

    optional = [column for column in ("flow", "log_probability") if column in extras]
    return Result(("rank", "probability", "coverage", "changes", *optional), blocks)


def change_names(components: list[Component], distributions: list[Distribution], ranking: Ranking) -> list[str]:
    changes = zip(ranking.changes.component.tolist(), ranking.changes.mode.tolist(), strict=True)
    return [f"{components[index].id}={plain(distributions[index].states[mode])}" for index, mode in changes]


def _flow_column(problem: Problem, values: Array) -> Coded:
    distinct, codes = np.unique(values, return_inverse=True)
    return Coded(Vocabulary(plain(problem.capacity(value)) for value in distinct.tolist()), codes.reshape(-1, 1))
