"""What the commands that stream long lists share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.jit import Array
from netrel_cli.model.result import Result


def numbered(batches: Iterable[Ragged], limit: int | None) -> Iterator[tuple[Array, Ragged]]:
    """Each batch with its rows' numbers, counted from 1, until the limit."""
    done = 0
    for starts, items in batches:
        count = len(starts) - 1 if limit is None else min(len(starts) - 1, limit - done)
        yield np.arange(done + 1, done + count + 1), Ragged(starts[: count + 1], items[: starts[count]])
        done += count
        if done == limit:
            return


def counted(batches: Iterable[Ragged], limit: int | None) -> Result:
    return Result.of(["count"], [(sum(len(numbers) for numbers, _ in numbered(batches, limit)),)])
