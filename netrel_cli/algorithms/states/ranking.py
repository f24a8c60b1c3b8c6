"""The states of independent components, most probable first (Rauzy; Gomes, Craveirinha and Martins).

A *change* puts one component in a mode other than its likeliest. A state is an earlier state plus one
change. Costs are minus the logarithms of probability ratios, held as integers: sums are then exact,
so ties are real ties, and nothing underflows.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.states.candidate_queue import HEAP_SIZE, REST_SIZE, Queue, put, take, with_room
from netrel_cli.algorithms.words import INDEX, largest, require_room
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel

_CHUNK = 1 << 16
_MOST_CHANGES = 66  # a state with more comes after all 2^66 subsets of its changes
_COVERAGE_SLACK = 4e-16
_COVERAGE_ERROR = 1e-14


class Changes(NamedTuple):
    cost: Array
    component: Array
    mode: Array
    # Rauzy: changes are grouped by component, and `jump` leads to the next component's first.
    # Gomes: changes are sorted by cost, and `jump` leads to the next one of an earlier component.
    jump: Array


class Chunk(NamedTuple):
    first: int  # the number of states before it
    probability: Array
    log_probability: Array
    coverage: Array


class Ranking:
    def __init__(self, probabilities: Sequence[Sequence[float]], gomes: bool, control: Control) -> None:
        self._gomes, self._control = gomes, control
        starts = np.cumsum([0, *map(len, probabilities)])
        shares = np.array([share for modes in probabilities for share in modes])
        owner = np.repeat(np.arange(len(probabilities)), np.diff(starts))
        by_share = np.lexsort((-np.arange(len(shares)), -shares, owner))  # among equals, the better mode
        likeliest = by_share[starts[:-1]]
        self.usual_modes = likeliest - starts[:-1]
        others = np.delete(by_share, starts[:-1])
        others = others[shares[others] > 0]
        # log1p keeps the digits that 1 - q has lost.
        self._log_first = math.fsum(np.log1p(-np.bincount(owner[others], shares[others])).tolist())
        self._first = math.prod(shares[likeliest].tolist()) if len(likeliest) < 100 else math.exp(self._log_first)
        costs = np.log(shares[likeliest][owner[others]] / shares[others])
        self._scale = 2.0 ** (62 - math.frexp(max(np.sort(costs)[-_MOST_CHANGES:].sum(), 1.0))[1])
        cost = np.rint(costs * self._scale).astype(np.int64)
        arrange = _for_gomes if gomes else _for_rauzy
        self.changes = arrange(cost, owner[others], others - starts[owner[others]])
        self._states = np.full((1, 2), -1, INDEX)  # each one's earlier state and change
        self._state_count = math.prod(float(np.count_nonzero(modes)) for modes in probabilities)
        self.count = 0
        self.exhausted = False

    def chunks(self, top: int | None, coverage: float | None) -> Iterator[Chunk]:
        """States until either target is met. A coverage of 1 means all of them."""
        target = math.inf if coverage is None or coverage >= 1 else coverage - _COVERAGE_SLACK
        queue = Queue.empty()._replace(heap=np.zeros((1, 2), np.int64))
        queue.heap[0, 1], queue.sizes[HEAP_SIZE] = -1, 1  # the likeliest state: no cost, no change
        total = np.zeros(2)
        while not self.exhausted and self.count != top and total.sum() < target:
            wanted = min(_CHUNK, max(self.count, 64), _CHUNK if top is None else top - self.count)
            require_room(self.count + wanted, largest(INDEX), "states in a list")
            costs, queue = self._next_costs(queue, wanted)
            relative = costs / -self._scale
            probability = self._first * np.exp(relative)
            covered = np.empty(len(costs))
            _accumulate(probability, total, covered)
            length = min(int(np.searchsorted(covered, target)) + 1, len(costs))
            self.exhausted = length == len(costs) and not queue.sizes[:2].any()
            if self.exhausted:
                covered[-1] = 1.0
            first, self.count = self.count, self.count + length
            yield Chunk(first, probability[:length], relative[:length] + self._log_first, covered[:length])
            done = max(self.count / (top or math.inf), covered[length - 1] / (coverage or math.inf))
            self._control.tick("listing states", done, 1.0)

    def _next_costs(self, queue: Queue, wanted: int) -> tuple[Array, Queue]:
        waiting = int(queue.sizes[:2].sum()) + 2 * wanted
        # Twice the candidates' bytes, for the moment when their array is copied to a longer one.
        self._control.reserve(32 * waiting + 8 * self.count, f"listing more than {self.count:,} states")
        self._states = with_room(self._states, self.count, wanted)
        costs = np.empty(wanted, np.int64)
        found = 0
        while found < wanted and queue.sizes[:2].any():
            if not queue.sizes[HEAP_SIZE]:
                queue = queue.refilled()
            heap = with_room(queue.heap, queue.sizes[HEAP_SIZE], 3 * wanted)
            queue = Queue(heap, with_room(queue.rest, queue.sizes[REST_SIZE], 3 * wanted), queue.sizes)
            found += _take_states(queue, self.changes, self._gomes, self._states, self.count + found, costs[found:])
        return costs[:found], queue

    def unseen_after(self, chunk: Chunk) -> float:
        """At least the probability of the states after the latest chunk. 1 - coverage is good to a few roundings."""
        if self.exhausted:
            return 0.0
        last = float(chunk.probability[-1])
        return min(1.0 - float(chunk.coverage[-1]) + _COVERAGE_ERROR, self._state_count * last if last else 1.0)

    def changes_of(self, chunk: Chunk) -> Ragged:
        """Each state's changes, by component."""
        lists = Ragged(np.zeros(len(chunk.coverage) + 1, np.int64), np.empty(0, np.int64))
        _count_changes(self._states, chunk.first, lists.starts)
        lists = lists._replace(items=np.empty(lists.starts[-1], np.int64))
        _list_changes(self._states, chunk.first, self.changes.component, lists)
        return lists


def _for_rauzy(cost: Array, component: Array, mode: Array) -> Changes:
    """Components in the order of their cheapest change. The changes arrive cheapest first within each."""
    cheapest = cost[np.searchsorted(component, component)]
    order = np.argsort(cheapest, kind="stable")
    firsts = np.append(np.flatnonzero(np.diff(component[order], prepend=-1)), len(order))
    jump = firsts[np.searchsorted(firsts, np.arange(len(order)), side="right")]
    return Changes(cost[order], component[order], mode[order], jump)


def _for_gomes(cost: Array, component: Array, mode: Array) -> Changes:
    """One sorted list serves as the forward star of every node of the paper's graph."""
    order = np.argsort(cost, kind="stable")
    owners = component[order].tolist()
    jump = np.full(len(order), len(order))
    waiting: list[int] = []
    for position, owner in enumerate(owners):
        while waiting and owners[waiting[-1]] > owner:
            jump[waiting.pop()] = position
        waiting.append(position)
    return Changes(cost[order], component[order], mode[order], jump)


@inline_kernel
def _offer(queue: Queue, changes: Changes, base_cost: int, base: int, change: int) -> None:
    if change < len(changes.cost):
        put(queue, base_cost + changes.cost[unsigned(change)], (base << 32) | change)


@inline_kernel
def _next_arc(changes: Changes, position: int, component: int) -> int:
    """The first change from `position` on that belongs to a component before this one."""
    while position < len(changes.cost) and changes.component[unsigned(position)] >= component:
        position = changes.jump[unsigned(position)]
    return position


@kernel
def _take_states(queue: Queue, changes: Changes, gomes: bool, states: Array, first: int, costs: Array) -> int:
    """Take states while the heap has any, offering each one's successors. Returns how many."""
    for index in range(len(costs)):
        if queue.sizes[HEAP_SIZE] == 0:
            return index
        cost, payload = take(queue)
        costs[index], state = cost, first + index
        if payload < 0:
            _offer(queue, changes, 0, 0, 0)
            continue
        base, change = payload >> 32, payload & 0xFFFFFFFF
        states[unsigned(state), 0], states[unsigned(state), 1] = base, change
        base_cost = cost - changes.cost[unsigned(change)]
        if gomes:  # a path deviates by its last node's next arc, or goes on by its own cheapest
            bound = changes.component[states[base, 1]] if base else 1 << 62
            _offer(queue, changes, base_cost, base, _next_arc(changes, change + 1, bound))
            _offer(queue, changes, cost, state, _next_arc(changes, 0, changes.component[change]))
        else:  # the next component instead, this one a mode further, or the next one as well
            following = changes.jump[unsigned(change)]
            if change == 0 or changes.jump[unsigned(change - 1)] == change:
                _offer(queue, changes, base_cost, base, following)
            if change + 1 < following:
                _offer(queue, changes, base_cost, base, change + 1)
            _offer(queue, changes, cost, state, following)
    return len(costs)


@kernel
def _accumulate(terms: Array, total: Array, sums: Array) -> None:
    """Running sums of falling terms, with Kahan's correction carried in `total[1]`."""
    high, low = total[0], total[1]
    for index, term in enumerate(terms):
        rounded = high + term
        low += (high - rounded) + term
        high = rounded
        sums[index] = min(high + low, 1.0)
    total[0], total[1] = high, low


@kernel
def _count_changes(states: Array, first: int, starts: Array) -> None:
    for row in range(len(starts) - 1):
        starts[row + 1] = starts[row]
        state = first + row
        while state:
            starts[row + 1] += 1
            state = states[state, 0]


@kernel
def _list_changes(states: Array, first: int, components: Array, lists: Ragged) -> None:
    for row in range(len(lists.starts) - 1):
        state = first + row
        for end in range(lists.starts[row], lists.starts[row + 1]):
            state, change = states[state, 0], states[state, 1]
            position = end
            while position > lists.starts[row] and components[lists.items[position - 1]] > components[change]:
                lists.items[position] = lists.items[position - 1]
                position -= 1
            lists.items[position] = change
