"""Reliability as the probability of a union of path or cut vectors, by RSDP or SSD."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netrel_cli.algorithms.paths.cut_vectors import cut_vectors
from netrel_cli.algorithms.paths.path_vectors import path_vectors
from netrel_cli.algorithms.union.events import events_of
from netrel_cli.algorithms.union.orderings import ordering
from netrel_cli.algorithms.union.rsdp import rsdp
from netrel_cli.algorithms.union.ssd import ssd
from netrel_cli.algorithms.words import SMALL
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.methods.answers import Answer
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.vector_inputs import edge_paths, refuse_shared_faults, require_two_ends
from netrel_cli.control import Control
from netrel_cli.jit import Array

_RSDP_FLOOR = 1e-22  # its 32 digits leave fewer than nine of a smaller complement


def by_union(problem: Problem, levels: list[int], request: Request, control: Control) -> dict[int, Answer]:
    """From the network's own vectors."""
    refuse_shared_faults(problem.network, f"--method {request.method}", "use --method sweep")
    system = problem.system.possible()
    cuts = request.use == "cuts" or (request.use is None and request.paths is None and len(system.terminals) > 2)
    if cuts:
        batches = cut_vectors(system, levels, control)
    else:
        require_two_ends(problem, "path vectors", "use --use cuts")
        batches = path_vectors(system, levels, "auto", edge_paths(problem, request.paths), control)
    by_level: dict[int, list[Array]] = {level: [np.empty((0, len(system.modes)), SMALL)] for level in levels}
    held = 0
    with control.stage("listing the vectors"):
        for level, vectors in batches:
            by_level[level].append(vectors)
            held += vectors.nbytes
            control.reserve(4 * held, "the vectors")
    probabilities = [modes.probabilities for modes in system.modes]
    found = {
        level: union_answer(np.concatenate(parts), probabilities, cuts, request, control)
        for level, parts in by_level.items()
    }
    return found if request.paths is None else {level: one_sided(answer, False) for level, answer in found.items()}


def union_answer(
    vectors: Array, probabilities: Sequence[Sequence[float]], cuts: bool, request: Request, control: Control
) -> Answer:
    if cuts:
        vectors = np.array([len(modes) - 1 for modes in probabilities], SMALL) - vectors
        probabilities = [modes[::-1] for modes in probabilities]
    with control.stage(request.method):
        if request.method == "ssd":
            union = ssd(events_of(vectors, probabilities), control)
        else:
            union = rsdp(
                events_of(vectors[ordering(vectors, request.ordering or "o1", control)], probabilities),
                control,
            )
    pieces = "sets" if request.method == "ssd" else "terms"
    control.observer.note(f"{len(vectors):,} {'cut' if cuts else 'path'} vectors, {union.work:,} {pieces}")
    failing, working = (union.inside, union.outside) if cuts else (union.outside, union.inside)
    if request.method == "rsdp" and union.outside < _RSDP_FLOOR and vectors.any(axis=1).all():
        control.observer.warn(f"RSDP cannot resolve a probability below {_RSDP_FLOOR:g}; --method ssd can")
        ends = (1.0 - 1e-16, 1.0, 0.0) if cuts else (0.0, 2 * _RSDP_FLOOR, 1.0)
        return answers.bounds(*ends, request.method)
    return answers.exact(failing, working, request.method)


def one_sided(answer: Answer, cuts: bool) -> Answer:
    """What some of the vectors guarantee."""
    if cuts:
        return answers.bounds(answer.unreliability_low, 1.0, 0.0, answer.method)
    return answers.bounds(0.0, answer.unreliability_high, answer.reliability, answer.method)
