"""A priority queue for costs that never fall: a small heap of the cheapest, and an unsorted rest.

Most candidates are never taken, so keeping them out of the heap keeps it in the processor's cache.
An entry is a cost and one word of payload.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.machine import unsigned
from netrel_cli.jit import Array, inline_kernel, kernel

HEAP_SIZE, REST_SIZE, THRESHOLD = range(3)

_REFILL_SHARE = 64  # each refill moves about one in this many of the rest


class Queue(NamedTuple):
    heap: Array  # four children to a node
    rest: Array  # every cost here is above the threshold
    sizes: Array

    @staticmethod
    def empty() -> Queue:
        return Queue(np.empty((0, 2), np.int64), np.empty((0, 2), np.int64), np.zeros(3, np.int64))

    def refilled(self) -> Queue:
        """Raise the threshold, and move what falls under it to the heap, which must be empty."""
        waiting = int(self.sizes[REST_SIZE])
        sample = self.rest[: waiting : max(1, waiting // 2048), 0]
        self.sizes[THRESHOLD] = np.partition(sample, len(sample) // _REFILL_SHARE)[len(sample) // _REFILL_SHARE]
        queue = self._replace(heap=with_room(self.heap, 0, waiting))
        _admit(queue)
        return queue


def with_room(array: Array, used: int, extra: int) -> Array:
    """The array, or a longer copy of its used part. The spare rows take no memory until written."""
    if used + extra <= len(array):
        return array
    longer = np.empty((3 * (used + extra), *array.shape[1:]), array.dtype)
    longer[:used] = array[:used]
    return longer


@inline_kernel
def _sift_up(heap: Array, position: int, cost: int, payload: int) -> None:
    while position > 0 and heap[unsigned((position - 1) >> 2), 0] > cost:
        parent = (position - 1) >> 2
        heap[unsigned(position), 0], heap[unsigned(position), 1] = (
            heap[unsigned(parent), 0],
            heap[unsigned(parent), 1],
        )
        position = parent
    heap[unsigned(position), 0], heap[unsigned(position), 1] = cost, payload


@inline_kernel
def put(queue: Queue, cost: int, payload: int) -> None:
    sizes = queue.sizes
    if cost <= sizes[THRESHOLD]:
        _sift_up(queue.heap, sizes[HEAP_SIZE], cost, payload)
        sizes[HEAP_SIZE] += 1
    else:
        queue.rest[unsigned(sizes[REST_SIZE]), 0], queue.rest[unsigned(sizes[REST_SIZE]), 1] = cost, payload
        sizes[REST_SIZE] += 1


@inline_kernel
def take(queue: Queue) -> tuple[int, int]:
    """The cheapest entry. The hole it leaves sinks to a leaf, with no branch on the costs."""
    heap = queue.heap
    cost, payload = heap[0, 0], heap[0, 1]
    queue.sizes[HEAP_SIZE] -= 1
    last = queue.sizes[HEAP_SIZE]
    hole = 0
    while 4 * hole + 1 <= last:
        child = 4 * hole + 1
        least = heap[unsigned(child), 0]
        for offset in range(2, 5):
            rival = min(4 * hole + offset, last)
            child = rival if heap[unsigned(rival), 0] < least else child
            least = min(least, heap[unsigned(rival), 0])
        heap[unsigned(hole), 0], heap[unsigned(hole), 1] = least, heap[unsigned(child), 1]
        hole = child
    if hole != last:
        _sift_up(heap, hole, heap[unsigned(last), 0], heap[unsigned(last), 1])
    return cost, payload


@kernel
def _admit(queue: Queue) -> None:
    rest, threshold = queue.rest, queue.sizes[THRESHOLD]
    waiting, index = queue.sizes[REST_SIZE], 0
    while index < waiting:
        if rest[unsigned(index), 0] <= threshold:
            put(queue, rest[index, 0], rest[index, 1])
            waiting -= 1
            rest[index, 0], rest[index, 1] = rest[waiting, 0], rest[waiting, 1]
        else:
            index += 1
    queue.sizes[REST_SIZE] = waiting
