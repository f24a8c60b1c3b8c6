"""Shrink a system before it is swept, without changing the distribution of its value.

All flow passes through a cut node, so the pieces on either side of it are independent *factors*, and the system's
value is the least of theirs. Within a factor, links in series act as one with the least of their capacities, and
parallel links as one with the sum. A factor that shrinks to one link is solved; what is left of any other is a *core*.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from netrel_cli.algorithms.structure import Block, oriented, pruned, relevant_blocks, with_fixed_root
from netrel_cli.algorithms.sweep.trees.gates import (
    MOST_GATES_ON_AN_EDGE,
    as_a_link,
    in_series,
    merged_gates,
    with_gates_spread,
    without_gates,
)
from netrel_cli.algorithms.system import Edge, Modes, System
from netrel_cli.support.disjoint_sets import DisjointSets

_MOST_MODE_PAIRS = 1024  # parallel links with unrelated capacities multiply their modes
_PARTNERS_TRIED = 4  # of the latest parallel links, so that a large bundle that cannot merge stays linear
_MOST_GATES_IN_PASSING = 256  # on links in series, in the hope that most will close. More would take quadratic time


def factors(system: System, top: int) -> list[Modes | System]:
    """Solved factors, and the cores that need a sweep. No capacity may exceed `top`."""
    system = _contracted(with_fixed_root(system, top), top)
    if len(system.terminals) == 1:
        return []
    blocks = relevant_blocks(system)
    if blocks is None:
        return [Modes.fixed(0)]
    # All flow passes through these nodes, so their own capacities are factors.
    essential = {node for block in blocks for node in block.terminals}
    found: list[Modes | System] = [
        system.modes[component] for node, component in system.node_components.items() if node in essential
    ]
    # A gate on a bridge is a factor too, and whatever else it is on need not be asked while it is down.
    if on_bridges := {gate for block in blocks if len(block.edges) == 1 for gate in block.edges[0].gates}:
        found += [as_a_link(system.modes[gate], top) for gate in sorted(on_bridges)]
        blocks = [Block([without_gates(edge, on_bridges) for edge in edges], terminals) for edges, terminals in blocks]
    reducer = _Reducer(system, essential, top)
    cores = [core for block in _joined_by_gates(blocks, system) if (core := reducer.reduce(block))]
    modes = tuple(reducer.modes)
    found += reducer.solved
    one_way = any(edge.directed for edge in system.edges)
    for edges, terminals in cores:
        rest = with_gates_spread(
            System(system.node_count, modes, tuple(edges), terminals, reducer.node_components), top
        )
        found.append((pruned(rest) if one_way else rest) or Modes.fixed(0))
    return found


def with_parallels_merged(system: System, top: int) -> System:
    """The components that merged keep their numbers, and are left with one mode."""
    reducer = _Reducer(system, set(), top)
    edges = reducer.side_by_side(system.edges)
    used = {*system.node_components.values(), *(part for edge in edges for part in (edge.component, *edge.gates))}
    modes = (own if component in used else Modes.fixed(0) for component, own in enumerate(reducer.modes))
    return replace(system, modes=tuple(modes), edges=tuple(edges))


def _contracted(system: System, top: int) -> System:
    """Merge the ends of each edge that always carries all there is to carry."""
    joined = DisjointSets()
    edges = oriented(system.edges, system.terminals)
    for edge in edges:
        plain_ends = edge.tail not in system.node_components and edge.head not in system.node_components
        if system.modes[edge.component].capacities[0] >= top and plain_ends and not (edge.directed or edge.gates):
            joined.join(edge.tail, edge.head)
    moved = (Edge(joined.find(edge.tail), joined.find(edge.head), *edge[2:]) for edge in edges)
    return replace(
        system,
        edges=tuple(edge for edge in moved if edge.tail != edge.head),
        terminals=tuple(dict.fromkeys(map(joined.find, system.terminals))),
    )


def _joined_by_gates(blocks: list[Block], system: System) -> list[Block]:
    """Blocks that share a risk group are not independent, and are swept as one."""
    gates = [{gate for edge in block.edges for gate in edge.gates} for block in blocks]
    if sum(map(len, gates)) == len(set().union(*gates)):
        return blocks
    return [Block([edge for block in blocks for edge in block.edges], system.terminals)]


def _most_gates(block: Block) -> int:
    return max((len(edge.gates) for edge in block.edges), default=0)


class _Reducer:
    """Merges series and parallel edges, one block at a time. Merged edges get new components."""

    def __init__(self, system: System, essential: set[int], top: int) -> None:
        self.modes = list(system.modes)
        self.solved: list[Modes] = []
        self.node_components = {n: c for n, c in system.node_components.items() if n not in essential}
        self._top = top
        self._between: defaultdict[int, dict[int, list[Edge]]] = defaultdict(dict)
        self._gate_uses: Counter[int] = Counter()

    def side_by_side(self, edges: Sequence[Edge]) -> list[Edge]:
        """Start afresh with these edges, and give them with the parallel ones merged."""
        edges = merged_gates(edges, self.modes, self._top)
        self._between.clear()
        self._gate_uses = Counter(gate for edge in edges for gate in edge.gates)
        for edge in sorted(edges, key=lambda edge: (sorted(edge[:2]), self.modes[edge.component])):
            self._insert(edge)
        return self._edges()

    def reduce(self, block: Block) -> Block | None:
        """What is left of the block, or None if it is solved.

        Links in series gather their gates, which mostly then close. Where they do not, all would be open at once, so
        the links are better left apart.
        """
        solved, most_gates = len(self.solved), max(MOST_GATES_ON_AN_EDGE, _most_gates(block))
        reduced = self._shrunk(block, max(most_gates, _MOST_GATES_IN_PASSING))
        if _most_gates(reduced) > most_gates:
            del self.solved[solved:]
            reduced = self._shrunk(block, most_gates)
        edges, terminals = reduced
        if len(edges) == 1 and {*edges[0][:2]} == {*terminals}:
            self.solved.append(self.modes[edges[0].component])
            return None
        return reduced

    def _shrunk(self, block: Block, most_gates: int) -> Block:
        """Gates that have come to be on the same edges merge, which may let more edges merge."""
        while True:
            edges, terminals = self._merged_in_series(block, most_gates)
            block = Block(merged_gates(edges, self.modes, self._top), terminals)
            if block.edges == edges:
                return block

    def _merged_in_series(self, block: Block, most_gates: int) -> Block:
        edges = self.side_by_side(block.edges)
        terminals = dict.fromkeys(block.terminals)
        symmetric = self._top == 1 and not any(edge.directed for edge in edges)
        waiting = sorted(self._between)
        while waiting:
            node = waiting.pop()
            neighbours = list(self._between[node])
            if len(neighbours) != 2 or any(len(self._between[node][other]) > 1 for other in neighbours):
                continue
            first, second = (self._between[node][other][0] for other in neighbours)
            if node not in terminals and len({*first.gates, *second.gates}) <= most_gates:
                self._bypass(node, first, second)
            elif symmetric and terminals.keys() >= {node, *neighbours} and not (first.gates or second.gates):
                self._bypass_terminal(node, first, second)
                del terminals[node]
            else:
                continue
            waiting += neighbours
        return Block(self._edges(), tuple(terminals))

    def _edges(self) -> list[Edge]:
        return [edge for a, around in self._between.items() for b, bundle in around.items() if a < b for edge in bundle]

    def _component(self, modes: Modes) -> int:
        self.modes.append(modes)
        return len(self.modes) - 1

    def _insert(self, edge: Edge) -> None:
        bundle = self._between[edge.tail].setdefault(edge.head, [])
        self._between[edge.head][edge.tail] = bundle
        for index in reversed(range(len(bundle))[-_PARTNERS_TRIED:]):
            merged = self._in_parallel(bundle[index], edge)
            if merged:
                del bundle[index]
                self._gate_uses.subtract(edge.gates)
                self._insert(merged)
                return
        bundle.append(edge)

    def _in_parallel(self, a: Edge, b: Edge) -> Edge | None:
        if a.directed != b.directed or a.gates != b.gates:
            return None
        first, second = self.modes[a.component], self.modes[b.component]
        if a.directed and a.tail != b.tail:
            # At most one of two opposite arcs can help, so identical ones act as one two-way link.
            return a._replace(directed=False) if first == second else None
        if len(first.capacities) * len(second.capacities) > _MOST_MODE_PAIRS:
            return None
        return a._replace(component=self._component(first.combined(second, lambda x, y: min(x + y, self._top))))

    def _detach(self, node: int) -> None:
        for neighbour in self._between.pop(node):
            del self._between[neighbour][node]

    def _bypass(self, node: int, first: Edge, second: Edge) -> None:
        self._detach(node)
        a, b = first.other(node), second.other(node)
        ways = [
            (tail, head)
            for tail, head, inward, outward in ((a, b, first, second), (b, a, second, first))
            if (tail, node) in inward.arcs() and (node, head) in outward.arcs()
        ]
        if ways:
            parts = [self.modes[first.component], self.modes[second.component]]
            if node in self.node_components:
                parts.append(self.modes[self.node_components[node]])
            gates: tuple[int, ...] = ()
            if first.gates or second.gates:
                self._gate_uses.subtract({*first.gates} & {*second.gates})
                both = sorted({*first.gates, *second.gates})
                parts += [as_a_link(self.modes[gate], self._top) for gate in both if self._gate_uses[gate] == 1]
                gates = tuple(gate for gate in both if self._gate_uses[gate] > 1)
            self._insert(Edge(*ways[0], len(ways) == 1, self._component(in_series(parts)), gates))

    def _bypass_terminal(self, node: int, first: Edge, second: Edge) -> None:
        """A terminal between two terminals needs one of its links, and joins them if it has both."""
        self._detach(node)
        (q1, p1), (q2, p2) = (self.modes[edge.component].splits([1])[0] for edge in (first, second))
        one, both = p1 * q2 + q1 * p2, p1 * p2
        self.solved.append(Modes((0, 1), (q1 * q2, one + both)))
        # Where that chance underflows, the factor above is 0 and this one no longer matters.
        given_attached = Modes(
            (0, 1), (one / (one + both), both / (one + both)) if one + both else (1.0, 0.0)
        ).possible()
        self._insert(Edge(first.other(node), second.other(node), False, self._component(given_attached)))
