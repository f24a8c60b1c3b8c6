"""Reliability between many pairs of nodes, side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, permutations
from typing import NamedTuple

from netrel_cli.algorithms.sweep.driver import budgets
from netrel_cli.analysis.commands.reliability import COLUMNS, columns_for, reliability
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.problem import distribution_of, require_links
from netrel_cli.analysis.workers import Workers
from netrel_cli.analysis.workers.local import Processes
from netrel_cli.control import Control, WarningCollector, size_text
from netrel_cli.errors import InputError, LimitError, shown
from netrel_cli.model.checks import warn_of_separated_terminals
from netrel_cli.model.network import Network, Question
from netrel_cli.model.overrides import with_supplies
from netrel_cli.model.quantities import ONE, Capacity, plain
from netrel_cli.model.result import Result, Row
from netrel_cli.model.supplied import Pair

_LEAST_MEMORY_SHARE = 512 << 20  # enough for the trials of an order, so that every share chooses the same one
_SOURCE_SHARE = 2 << 30  # of the memory, for all the pairs from one source
_LEAST_GROUP = 4  # pairs from one source. Fewer are quicker one by one, since each can leave out more of the network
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
    if network.question.demand is None and not any(link.settings.states_capacity for link in network.links):
        network = replace(network, question=replace(network.question, demand=(ONE,)))
    job = Job(network, request, control.memory)
    rows, warned, hopeless = [], [], []
    for pair, outcome in zip(pairs, _outcomes(job, pairs, control, cluster), strict=True):
        rows += outcome.rows
        warned += [(pair, text) for text in outcome.warnings[:1]]
        hopeless += [pair] * any(row[_RELIABILITY] == 0 for row in outcome.rows)
    if hopeless:
        _explain_first(job, hopeless, control)
    for pair, text in warned[:1]:
        others = f" (and likewise for {len(warned) - 1} more pairs)" if len(warned) > 1 else ""
        control.observer.warn(f"from {shown(pair.source)} to {shown(pair.sink)}: {text}{others}")
    return Result.of(("source", "sink", *columns_for(request)), rows)


def _outcomes(job: Job, pairs: list[Pair], control: Control, cluster: Workers | None) -> list[Outcome]:
    """Pairs that share a source and ask about connection get one sweep. Any that it leaves inexact get their own."""
    found: dict[Pair, Outcome] = {}
    groups = _groups_by_source(job, pairs)
    # The share of memory is fixed, so that --jobs cannot change what is dropped.
    share = job._replace(memory=min(job.memory, _SOURCE_SHARE))
    here = Processes(_side_by_side(control, share.memory, 0 if cluster else len(groups)))
    for answered in (cluster or here).map(answer_source, share, groups) if groups else ():
        found |= answered
        control.tick("pairs", len(found), len(pairs))
    rest = [pair for pair in pairs if pair not in found]
    for pair, outcome in zip(
        rest, cluster.map(answer_pair, job, rest) if cluster else _run_here(job, rest, control), strict=True
    ):
        found[pair] = outcome
        control.tick("pairs", len(found), len(pairs))
    return [found[pair] for pair in pairs]


def _groups_by_source(job: Job, pairs: list[Pair]) -> list[list[Pair]]:
    request = job.request
    if request.method not in ("auto", "sweep") or request.time_limit or request.frequency:
        return []
    least_capacity = _least_capacity(job.network)
    groups: dict[str, list[Pair]] = {}
    for pair in pairs:
        demand = _one_demand(job.network, pair)
        if demand is not None and demand <= least_capacity:
            groups.setdefault(pair.source, []).append(pair)
    return [group for group in groups.values() if len(group) >= _LEAST_GROUP]


def _least_capacity(network: Network) -> Capacity:
    """Any path carries a demand up to this, so such a demand asks only about connection."""
    own = [distribution_of(part, False).states for part in with_supplies(network, ()).components()]
    limits = [node.settings.capacity for node in network.nodes.values()]
    return min((each for each in (*chain.from_iterable(own), *limits) if each and not isinstance(each, str)), default=0)


def _one_demand(network: Network, pair: Pair) -> Capacity | None:
    """None if the pair is asked about several."""
    asked = network.question.demand if pair.demand is None else (pair.demand,)
    return asked[0] if asked and asked != "all" and len(asked) == 1 else None


def answer_source(job: Job, pairs: list[Pair]) -> dict[Pair, Outcome]:
    """The pairs, all from one source, that one sweep answers exactly."""
    from netrel_cli.analysis.methods.service import ServiceAnswers, exactly_served
    from netrel_cli.analysis.problems.service import service_problem_of

    service = service_problem_of(_asking(job.network, pairs[0]), tuple(pair.sink for pair in pairs))
    control = Control(job.memory, job.jobs, WarningCollector())
    budget = budgets.SERVICE._replace(bounds=budgets.A_PAIR.bounds * len(pairs))
    try:
        served = exactly_served(ServiceAnswers(service, Request(), control, False, budget), None)
    except LimitError:
        return {}
    answers = ((pair, served.answers[service.customers[pair.sink]]) for pair in pairs)
    return {
        pair: Outcome([(pair.source, pair.sink, plain(_one_demand(job.network, pair) or ONE), *answer)], [])
        for pair, answer in answers
        if answer.status == "exact"
    }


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


def _side_by_side(control: Control, share: int, tasks: int) -> Control:
    """With no more jobs than there are tasks, or shares of the memory."""
    wanted, fitting = min(control.jobs, tasks), max(control.memory // share, 1)
    if fitting < wanted:
        needed = f"--max-memory {size_text(wanted * share)} would allow all"
        control.observer.tell(f"the memory limit allows only {fitting} of the {control.jobs} jobs at a time; {needed}")
    return replace(control, jobs=min(wanted, fitting))


def _run_here(job: Job, pairs: Sequence[Pair], control: Control) -> Iterator[Outcome]:
    """Pairs run side by side in a share of the memory each. Those that need more run afterwards, alone."""
    alone = job._replace(jobs=control.jobs)
    control = _side_by_side(control, _LEAST_MEMORY_SHARE, len(pairs))
    if control.jobs < 2 or job.request.method in ("bounds", "states"):
        yield from (answer_pair(alone, pair) for pair in pairs)
        return
    shared = Job(job.network, replace(job.request, falls_back=False), job.memory // control.jobs)
    outcomes = []
    for outcome in Processes(control).map(_try_in_share, shared, pairs):
        outcomes.append(outcome)
        control.tick("pairs", len(outcomes), len(pairs))
    yield from (outcome or answer_pair(alone, pair) for outcome, pair in zip(outcomes, pairs, strict=True))
