"""Bai's orderings of vectors for RSDP (thesis, chapter 5): those likely to absorb others go last."""

from __future__ import annotations

import numpy as np

from netrel_cli.algorithms.words import SMALL
from netrel_cli.control import Control
from netrel_cli.jit import Array


def ordering(vectors: Array, name: str, control: Control) -> Array:
    """A permutation of the rows. O5 is O1 for cut vectors, whose modes arrive reversed."""
    if name == "none" or not vectors.any():
        return np.arange(len(vectors))
    ranks = _ranks(vectors)
    if name == "o2":
        return np.argsort(ranks.sum(axis=1), kind="stable")
    if name == "o4":
        return _by_relative_difference(ranks, control)
    # Column k: how many entries are their component's (k + 1)-th highest state in use.
    lengths = np.array([((ranks == ranks.max(axis=0) - k) & (ranks > 0)).sum(axis=1) for k in range(ranks.max())])
    if name == "o3":
        return np.argsort((lengths * 0.5 ** np.arange(len(lengths))[:, None]).sum(axis=0), kind="stable")
    return np.lexsort(lengths[::-1])


def _ranks(vectors: Array) -> Array:
    """The logically equivalent vectors: each entry's rank among its component's positive states in use."""
    ranks = [np.searchsorted(np.unique(np.append(column, 0)), column) for column in vectors.T]
    return np.column_stack(ranks).astype(SMALL)


def _by_relative_difference(ranks: Array, control: Control) -> Array:
    """O4 fills the order from its end, each time with the vector that differs most from those placed."""
    lengths = ranks.sum(axis=1)
    longest_first = np.argsort(lengths, kind="stable")[::-1]
    ranks, lengths = ranks[longest_first], lengths[longest_first]
    scores = np.zeros(len(ranks))
    placed = []
    for done in range(len(ranks)):
        chosen = int(np.argmax(scores))
        placed.append(chosen)
        scores += np.maximum(ranks - ranks[chosen], 0).sum(axis=1) / max(lengths[chosen], 1)
        scores[chosen] = -np.inf
        control.tick("ordering vectors", done, len(ranks))
    return longest_first[placed[::-1]]
