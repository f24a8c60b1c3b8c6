"""The `dmcs` command: minimal cut vectors."""

from __future__ import annotations

from netrel_cli.algorithms.paths.cut_vectors import cut_vectors
from netrel_cli.analysis.problems.problem import problem_of
from netrel_cli.analysis.vector_inputs import refuse_shared_faults
from netrel_cli.analysis.vector_rows import vector_rows
from netrel_cli.control import Control
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result


def minimal_cut_vectors(network: Network, count: bool, limit: int | None, control: Control) -> Result:
    refuse_shared_faults(network, "dmcs", "use mcs or reliability")
    problem = problem_of(network, need_probabilities=False)
    return vector_rows(problem, lambda values: cut_vectors(problem.system, values, control), count, limit, control)
