"""The nearest of many points to each of some others."""

from __future__ import annotations

import math

import numpy as np

from netrel_cli.jit import Array, kernel

_QUERIES_AT_ONCE = 4096  # Ctrl-C waits for them


def nearest(points: Array, queries: Array, apart: bool = False) -> tuple[Array, Array]:
    """The number of each one's nearest point, and its distance. With `apart`, a point at the same place does not count.

    Of equally near points the first counts. The search goes outward along the axis on which they spread most.
    """
    axes = np.argsort(-np.ptp(points, axis=0), kind="stable")
    order = np.argsort(points[:, axes[0]], kind="stable")
    ordered, asked = np.ascontiguousarray(points[order][:, axes]), np.ascontiguousarray(queries[:, axes])
    found, squares = np.searchsorted(ordered[:, 0], asked[:, 0]), np.empty(len(asked))
    for first in range(0, len(asked), _QUERIES_AT_ONCE):
        some = slice(first, first + _QUERIES_AT_ONCE)
        _search(ordered, order, asked[some], apart, found[some], squares[some])
    return found, np.sqrt(squares)


@kernel
def _search(points: Array, numbers: Array, queries: Array, apart: bool, found: Array, squares: Array) -> None:
    """`found` comes with where each would stand among the points."""
    for query in range(len(queries)):
        best, least = 0, math.inf
        for step in (-1, 1):
            for at in range(found[query] - (step < 0), len(points) if step > 0 else -1, step):
                along = points[at, 0] - queries[query, 0]
                if along * along > least:
                    break
                square = 0.0
                for axis in range(points.shape[1]):
                    square += (points[at, axis] - queries[query, axis]) * (points[at, axis] - queries[query, axis])
                if (square < least or (square == least and numbers[at] < best)) and (square > 0 or not apart):
                    best, least = numbers[at], square
        found[query], squares[query] = best, least
