"""Positions for a network that has no coordinates, so that distance on the page follows distance in links.

This is sparse stress majorization (Ortmann, Klimenta and Brandes, 2016): a node is held at the right distance from
the nodes near it and from a fixed number of pivots, which stand in for all the rest.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from netrel_cli.jit import Array

_PIVOTS = 80
_ROUNDS = 120
_MOST_NODES_WITH_FULL_CARE = 10_000  # past it there are fewer pivots and rounds, so that the work stays the same
_SIBLINGS = 6  # of the other neighbours of each neighbour, which keep leaves apart
_JITTER = 0.1  # in lengths of a link; nodes that start at one point would never part
_X_AND_Y = np.array([1, 1j])  # points are complex numbers


def stress_layout(neighbours: list[list[int]]) -> Array:
    """A row of x and y for each node."""
    care = min(math.sqrt(_MOST_NODES_WITH_FULL_CARE / len(neighbours)), 1.0)
    pivots, hops = _pivots(neighbours, math.ceil(care * _PIVOTS))
    points = _projected(hops) + np.random.default_rng(0).normal(0, _JITTER, (len(hops), 2)) @ _X_AND_Y
    region_sizes = np.bincount(hops.argmin(axis=1), minlength=len(pivots))
    # A pivot speaks for its whole region only to nodes that are far from it.
    far_weights = np.minimum(region_sizes, np.maximum(hops, 1) ** 2 / 4 + 1) / np.maximum(hops, 1) ** 2 * (hops > 0)
    own, other, lengths = _near_pairs(neighbours)
    near_weights = 1 / lengths**2
    totals = far_weights.sum(axis=1) + np.bincount(own, near_weights, len(points)) + 1e-12
    for _ in range(math.ceil(care * _ROUNDS)):
        wanted = (far_weights * _at_distance(points[:, None], points[pivots], hops)).sum(axis=1)
        np.add.at(wanted, own, near_weights * _at_distance(points[own], points[other], lengths))
        points = wanted / totals
    return np.column_stack([points.real, points.imag])


def _at_distance(points: Array, anchors: Array, distances: Array) -> Array:
    """Each point moves on the line from its anchor."""
    apart = points - anchors
    moved: Array = anchors + apart * (distances / (np.abs(apart) + 1e-9))
    return moved


def _pivots(neighbours: list[list[int]], count: int) -> tuple[list[int], Array]:
    """Each is the node farthest from those before it. Separate parts count as a little farther than any path."""
    pivots, columns = [0], [_hops_from(0, neighbours)]
    nearest = columns[0]
    while len(pivots) < min(count, len(neighbours)):
        pivots.append(int(nearest.argmax()))
        columns.append(_hops_from(pivots[-1], neighbours))
        nearest = np.minimum(nearest, columns[-1])
    hops = np.column_stack(columns)
    return pivots, np.minimum(hops, hops[np.isfinite(hops)].max() + 1)


def _hops_from(start: int, neighbours: list[list[int]]) -> Array:
    hops = [np.inf] * len(neighbours)
    hops[start] = 0
    waiting = deque([start])
    while waiting:
        node = waiting.popleft()
        for other in neighbours[node]:
            if hops[other] == np.inf:
                hops[other] = hops[node] + 1
                waiting.append(other)
    return np.array(hops)


def _projected(hops: Array) -> Array:
    """A start with few folds: the two main axes of the squared distances to the pivots."""
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points: Array = axes[:, :2] * np.sqrt(sizes[:2]) @ _X_AND_Y[: len(sizes)]
    return points * float(hops.max() / 2 / (np.abs(points).max() or 1.0))


def _near_pairs(neighbours: list[list[int]]) -> tuple[Array, Array, Array]:
    lengths: dict[tuple[int, int], int] = {}
    for around in neighbours:
        for index, node in enumerate(around):
            for other in around[index + 1 : index + 1 + _SIBLINGS]:
                lengths[node, other] = lengths[other, node] = 2
    lengths |= {(node, other): 1 for node, around in enumerate(neighbours) for other in around}
    pairs = np.array(list(lengths), int).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1], np.array(list(lengths.values()), float)
