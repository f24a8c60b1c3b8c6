"""`netrel reliability`."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.analysis.methods.request import METHODS, ORDERINGS, VECTOR_KINDS
from netrel_cli.api.commands import reliability as api
from netrel_cli.cli.options import FILE, network_command
from netrel_cli.cli.output import show
from netrel_cli.cli.terminal import complain
from netrel_cli.errors import located
from netrel_cli.formats.text import numbers

_ROUNDING = 1e-12  # an exact 0.81 may be computed as 0.8099999999999999
_PLACE_WORDS = (("source", "from"), ("sink", "to"), ("demand", "at demand"))


@network_command("netrel reliability sample_networks/cost239.yaml --demand 2,4 --require 0.99")
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="auto is exact where that fits, and says so where it does not.",
)
@click.option("--exact", is_flag=True, help="Exit with 3 rather than give bounds or an estimate.")
@click.option("--require", metavar="R", help="Exit with 1 unless every reliability is surely at least R.")
@click.option("--pairs", type=FILE, metavar="all|FILE", help="A row for each pair of nodes: source sink [demand].")
@click.option("--time-limit", metavar="S", help="Stop after about S seconds, with the best answer so far.")
@click.option(
    "--rel-error", metavar="E", help="mc: the standard error over the unreliability. bounds: the gap over it."
)
@click.option("--samples", metavar="N", help="mc: the most samples to draw.")
@click.option("--scheduler", metavar="ADDRESS", help="Run pairs and sampling on this Dask cluster.")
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
    with located(None):
        required = numbers.probability(require or "0", "--require")
    rows = show(api.reliability, arguments).rows
    short = [
        row
        for row in rows
        if row["unreliability_high"] > (1 - required) * (1 + _ROUNDING)
        or row["reliability"] < required * (1 - _ROUNDING)
    ]
    if short:
        worst = max(short, key=lambda row: row["unreliability_high"])
        where = "".join(f" {word} {worst[key]}" for key, word in _PLACE_WORDS if worst.get(key) is not None)
        exact, risk = worst["status"] == "exact", worst["unreliability_high"]
        least = 1 - risk if worst["status"] == "estimate" else worst["reliability"]
        value = f"1 - {risk:.6g}" if risk < 1e-12 else f"{least:.15g}"
        complain(
            f"the reliability{where} {'is' if exact else 'may be as low as'} {value}, below the required {require}"
        )
    return int(bool(short))
