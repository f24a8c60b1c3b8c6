"""The rim of each table of a tree: the *variables*, nodes or gates, that have leaves both inside it and outside."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.words import INDEX
from netrel_cli.jit import Array, inline_kernel, kernel

_SHORT_RIM, _SLACK = 12, 4  # a large tree is mostly narrow, and rows as long as the longest rim would fill the memory


class Rims(NamedTuple):
    """Table t has variables[t, : widths[t]]. There is a row for each leaf, then each merge, and then a spare one."""

    variables: Array
    widths: Array


def rims_of(variables: Ragged, uses: Array, children: Array, longest: int) -> Rims | None:
    """None if a rim is longer than `longest`. Rows have room for a few more variables, up to that.

    `variables` lists those of each leaf, which has them all on its rim. A merge forgets one that has all its `uses`.
    """
    for most in dict.fromkeys((min(_SHORT_RIM, longest), longest)):
        rows, counts = np.empty((2, 2 * len(children) + 2, min(most + _SLACK, longest)), INDEX)
        rims = Rims(rows, np.zeros(len(rows), np.int64))
        if _fill_rims(variables, uses, children, most, rims, counts, np.zeros(len(uses), np.int64)):
            return rims
    return None


@kernel
def _fill_rims(
    variables: Ragged, uses: Array, children: Array, most: int, rims: Rims, counts: Array, marks: Array
) -> bool:
    """`counts` is like the rims' variables, and gets the number of leaves inside that have each."""
    leaves = len(children) + 1
    for leaf in range(leaves):
        own = variables.items[variables.starts[leaf] : variables.starts[leaf + 1]]
        if len(own) > most:
            return False
        for position in range(len(own)):
            rims.variables[leaf, position], counts[leaf, position] = own[position], 1
        rims.widths[leaf] = len(own)
    for merge in range(len(children)):
        if not _fill_rim(uses, children[merge], leaves + merge, most, rims, counts, marks):
            return False
    return True


@inline_kernel
def _fill_rim(uses: Array, children: Array, table: int, most: int, rims: Rims, counts: Array, marks: Array) -> bool:
    for child in children:
        for position in range(rims.widths[child]):
            marks[rims.variables[child, position]] += counts[child, position]
    width = 0
    for child in children:
        for position in range(rims.widths[child]):
            variable = rims.variables[child, position]
            if 0 < marks[variable] < uses[variable]:
                if width == most:
                    return False
                rims.variables[table, width], counts[table, width] = variable, marks[variable]
                width += 1
            marks[variable] = 0
    rims.widths[table] = width
    return True
