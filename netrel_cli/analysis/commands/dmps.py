"""The `dmps` command: minimal path vectors."""

from __future__ import annotations

from netrel_cli.algorithms.paths.path_vectors import path_vectors
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.analysis.vector_inputs import edge_paths, refuse_shared_faults, require_two_ends
from netrel_cli.analysis.vector_rows import vector_rows
from netrel_cli.control import Control
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result
from netrel_cli.model.supplied import GivenPath


def minimal_path_vectors(
    network: Network,
    count: bool,
    limit: int | None,
    method: str,
    paths: list[GivenPath] | None,
    control: Control,
) -> Result:
    refuse_shared_faults(network, "dmps", "use mcs or reliability")
    problem = problem_of(network, need_probabilities=False)
    require_two_ends(problem, "path vectors", "dmcs takes more")
    given = edge_paths(problem, paths)
    return vector_rows(
        problem,
        lambda values: path_vectors(problem.system, values, method, given, control),
        count,
        limit,
        control,
    )
