"""`netrel reliability`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.analysis.methods.request import METHODS, ORDERINGS, VECTOR_KINDS
from netrel_cli.api.commands import reliability as api
from netrel_cli.cli.options import (
    FILE,
    exact_option,
    network_command,
    rel_error_option,
    samples_option,
    scheduler_option,
    time_limit_option,
)
from netrel_cli.cli.output import show
from netrel_cli.cli.requirement import Requirement, require_option


@network_command("netrel reliability sample_networks/cost239.yaml --demand 2,4 --require 0.99")
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="auto is exact where that fits, and says so where it does not.",
)
@exact_option
@require_option
@click.option("--frequency", is_flag=True, help="Add failures a year, and the mean hours up and down.")
@click.option("--pairs", type=FILE, metavar="all|FILE", help="A row for each pair of nodes: source sink [demand].")
@time_limit_option
@rel_error_option
@samples_option
@scheduler_option
@click.option("--coverage", metavar="C", help="states: the probability to cover. [default: 0.999999]")
@click.option(
    "--ordering",
    type=click.Choice(ORDERINGS, case_sensitive=False),
    help="rsdp: the order of the vectors. [default: o1, or o5 on cuts]",
)
@click.option("--use", type=click.Choice(VECTOR_KINDS), help="rsdp, ssd: which vectors. [default: paths]")
@click.option("--paths", type=FILE, metavar="FILE", help="A lower bound from some of the paths that mps wrote.")
@click.option("--path-vectors", type=FILE, metavar="FILE", help="Use these d-MPs, as dmps writes them.")
@click.option("--cut-vectors", type=FILE, metavar="FILE", help="Use these d-MCs, as dmcs writes them.")
def reliability(require: str | None, **arguments: Any) -> int:
    """The probability of carrying a demand, or of staying connected."""
    requirement = Requirement(require)
    return requirement.exit_status(show(api.reliability, arguments).rows)
