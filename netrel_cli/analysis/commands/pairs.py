"""Reliability between many pairs of nodes, side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

from netrel_cli.analysis.commands.reliability import COLUMNS, reliability
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problem import require_links
from netrel_cli.analysis.workers import Workers
from netrel_cli.analysis.workers.local import Processes
from netrel_cli.control import Control, WarningCollector
from netrel_cli.errors import InputError, LimitError, shown
from netrel_cli.model.checks import warn_of_separated_terminals
from netrel_cli.model.network import Network, Question
from netrel_cli.model.overrides import with_supplies
from netrel_cli.model.result import Result, Row
from netrel_cli.model.supplied import Pair

_LEAST_SHARE = 512 << 20  # enough for the trials of an order, so that every share chooses the same one
_RELIABILITY = 2 + COLUMNS.index("reliability")


class Job(NamedTuple):
    """What all pairs share."""

    network: Network
    request: Request
    memory: int
    jobs: int = 1


class Outcome(NamedTuple):
    rows: list[Row]
    warnings: list[str]


def reliability_of_pairs(
    network: Network, listed: list[Pair] | None, request: Request, control: Control, cluster: Workers | None
) -> Result:
    """With no list, every pair: ordered ones if some link is one-way."""
    require_links(network)
    if request.paths is not None or request.path_vectors or request.cut_vectors:
        raise InputError("paths and vectors belong to one source and sink, so they cannot go with --pairs")
    if listed is None:
        choose = permutations if any(link.directed for link in network.links) else combinations
        control.reserve(500 * len(network.nodes) ** 2, "a row for every pair")
        pairs = [Pair(source, sink) for source, sink in choose(network.nodes, 2)]
    else:
        pairs = [_resolved(pair, network) for pair in listed]
    job = Job(network, request, control.memory)
    rows, warned, hopeless = [], [], []
    for done, outcome in enumerate(cluster.map(answer_pair, job, pairs) if cluster else _run_here(job, pairs, control)):
        rows += outcome.rows
        warned += [(pairs[done], text) for text in outcome.warnings[:1]]
        hopeless += [pairs[done]] * any(row[_RELIABILITY] == 0 for row in outcome.rows)
        control.tick("pairs", done + 1, len(pairs))
    if hopeless:
        _explain_first(job, hopeless, control)
    for pair, text in warned[:1]:
        others = f" (and likewise for {len(warned) - 1} more pairs)" if len(warned) > 1 else ""
        control.observer.warn(f"from {shown(pair.source)} to {shown(pair.sink)}: {text}{others}")
    return Result.of(("source", "sink", *COLUMNS), rows)


def _explain_first(job: Job, hopeless: list[Pair], control: Control) -> None:
    """Of the pairs that have a reliability of 0."""
    network, collector = _asking(job.network, hopeless[0]), WarningCollector()
    warn_of_separated_terminals(network, collector)
    reliability(network, job.request, Control(job.memory, control.jobs, collector))
    others = f" (and it is 0 for {len(hopeless) - 1} more pairs)" if len(hopeless) > 1 else ""
    for text in collector.warnings[-1:]:
        control.observer.warn(f"from {shown(hopeless[0].source)} to {shown(hopeless[0].sink)}: {text}{others}")


def _resolved(pair: Pair, network: Network) -> Pair:
    source, sink = (network.node_named(name, pair.place) for name in pair[:2])
    if source == sink:
        raise InputError(f"{shown(source)} is both the source and the sink", pair.place)
    return pair._replace(source=source, sink=sink)


def _asking(network: Network, pair: Pair) -> Network:
    demand = network.question.demand if pair.demand is None else (pair.demand,)
    return replace(with_supplies(network, ()), question=Question((pair.source,), (pair.sink,), demand=demand))


def answer_pair(job: Job, pair: Pair) -> Outcome:
    collector = WarningCollector()
    result = reliability(
        _asking(job.network, pair), job.request, Control(job.memory, job.jobs, collector), explain=False
    )
    return Outcome([(pair.source, pair.sink, *row) for batch in result.batches() for row in batch], collector.warnings)


def _try_in_share(job: Job, pair: Pair) -> Outcome | None:
    """The outcome, if a share of the memory is sure to give what all of it would."""
    try:
        outcome = answer_pair(job, pair)
    except LimitError:
        return None
    return None if outcome.warnings else outcome


def _run_here(job: Job, pairs: Sequence[Pair], control: Control) -> Iterator[Outcome]:
    """Pairs run side by side in a share of the memory each. Those that need more run afterwards, alone."""
    alone = job._replace(jobs=control.jobs)
    control = replace(control, jobs=min(control.jobs, job.memory // _LEAST_SHARE, len(pairs)))
    if control.jobs < 2 or job.request.method in ("bounds", "states"):
        yield from (answer_pair(alone, pair) for pair in pairs)
        return
    shared = Job(job.network, replace(job.request, falls_back=False), job.memory // control.jobs)
    outcomes = []
    for outcome in Processes(control).map(_try_in_share, shared, pairs):
        outcomes.append(outcome)
        control.tick("pairs", len(outcomes), len(pairs))
    yield from (outcome or answer_pair(alone, pair) for outcome, pair in zip(outcomes, pairs, strict=True))
