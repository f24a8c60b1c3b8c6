"""Union-find for kernels: an array in which each item names one above it, and the top of each set names itself."""

from __future__ import annotations

from netrel_cli.jit import Array, inline_kernel


@inline_kernel
def top_of(above: Array, item: int) -> int:
    while above[item] != item:
        above[item] = above[above[item]]
        item = above[item]
    return item
