"""DOT, the language of Graphviz. pydot is not used: it takes about 2 ms a link, and tells no lines."""

from __future__ import annotations

import html
import re
from collections import ChainMap
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text.limits import DEEPEST_NESTING, too_deep
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network

MOST_LINKS = 5_000_000  # `{a b c} -- {d e f}` stands for nine, so a small file can ask for very many

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//.*|/\*(?s:.*?)\*/|\#.*)
    |(?P<quoted>"(?:[^"\\]|\\(?s:.))*+")
    |(?P<mark>--|->|[][{};,=:+<])
    |(?P<word>-?[\d.]+(?:[eE][-+]?\d+)?(?![\w])|(?:[\w.]|[^\s\x00-\x7f])+)""",
    re.VERBOSE,
)
_ANGLE = re.compile("[<>]")
_ESCAPE = re.compile(r'\\(["\\\n])')
_ESCAPED = {'"': '"', "\n": "", "\\": "\\\\"}  # to Graphviz, a doubled backslash stays doubled
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_NAME = "a name"  # the kind of a token that is an id
_END = "the end of the file"


class _Token(NamedTuple):
    kind: str  # _NAME, _END, or the keyword or mark itself
    text: str
    line: int


class _Defaults(NamedTuple):
    node: ChainMap[str, str]
    edge: ChainMap[str, str]


class _Graph(NamedTuple):
    """Or a subgraph. One that has a name can be opened again, and then goes on from where it was."""

    defaults: _Defaults
    own: dict[str, dict[str, str]]  # the defaults that it sets itself, for `node` and `edge`
    nodes: dict[str, None]
    subgraphs: dict[str, _Graph]

    @staticmethod
    def inside(outer: _Defaults) -> _Graph:
        own: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        return _Graph(_Defaults(outer.node.new_child(own["node"]), outer.edge.new_child(own["edge"])), own, {}, {})


def read_dot(source: Source, options: ReadOptions) -> Network:
    """Nodes go by their ids, since labels are for drawing. Options take either."""
    graph = _Parser(source)
    names = _plain_names(list(graph.nodes))
    nodes = [NodeRecord(names[name], _unescaped(values), line) for name, values, line in graph.nodes.values()]
    links = [link._replace(tail=names[link.tail], head=names[link.head]) for link in graph.links()]
    network = graph_from(nodes, links, graph.directed, source.place, options, _unescaped(graph.values), by_label=False)
    return replace(network, other_names={written: name for written, name in names.items() if written != name})


def _plain_names(written: list[str]) -> dict[str, str]:
    """With single backslashes, as they are drawn, unless that would make two nodes one."""
    plain = {name: name.replace("\\\\", "\\") for name in written}
    return plain if len(set(plain.values())) == len(plain) else {name: name for name in written}


def _unescaped(values: dict[str, str]) -> dict[str, str]:
    return {key.replace("\\\\", "\\"): text.replace("\\\\", "\\") for key, text in values.items()}


def _tokens(source: Source) -> Iterator[_Token]:
    text, at, line = source.text, 0, 1
    while at < len(text):
        found = _TOKEN.match(text, at)
        if found is None:
            raise InputError(f"not valid DOT: unexpected {shown(text[at : at + 20])}", source.place.at(line))
        end, word = found.end(), found[0]
        if word == "<":
            end = _end_of_html(text, at, source.place.at(line))
            yield _Token(_NAME, text[at + 1 : end - 1], line)
        elif found.lastgroup == "quoted":
            yield _Token(_NAME, _ESCAPE.sub(lambda escape: _ESCAPED[escape[1]], word[1:-1]), line)
        elif found.lastgroup == "word":
            yield _Token(word.lower() if word.lower() in _KEYWORDS else _NAME, word, line)
        elif found.lastgroup == "mark":
            yield _Token(word, word, line)
        line, at = line + text.count("\n", at, end), end
    while True:
        yield _Token(_END, _END, line)


def _end_of_html(text: str, start: int, place: Place) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise InputError("not valid DOT: a < is never closed", place)


class _Parser:
    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, NodeRecord] = {}
        self.values: dict[str, str] = {}
        self._links: dict[object, LinkRecord] = {}
        self._place, self._tokens = source.place, _tokens(source)
        self._next = next(self._tokens)
        self._strict = bool(self._take("strict"))
        self.directed = self._expect("graph", "digraph").kind == "digraph"
        name = self._name() if self._next.kind == _NAME else ""
        self._block(_Graph.inside(_Defaults(ChainMap(), ChainMap())), 0)
        self._expect(_END)
        self.values = _with_plain_label({"name": name} | self.values)

    def links(self) -> list[LinkRecord]:
        """In a digraph, `dir` can turn a link round or make it two-way. In a graph it only draws arrows."""
        links = []
        for tail, head, values, line, _ in self._links.values():
            way = values.pop("dir", "forward") if self.directed else "none"
            ends = (head, tail) if way == "back" else (tail, head)
            links.append(LinkRecord(*ends, _with_plain_label(_unescaped(values)), line, way not in ("none", "both")))
        return links

    def _take(self, *kinds: str) -> _Token | None:
        if self._next.kind not in kinds:
            return None
        token, self._next = self._next, next(self._tokens)
        return token

    def _expect(self, *kinds: str) -> _Token:
        token = self._take(*kinds)
        if token is None:
            found = self._next.text if self._next.kind == _END else shown(self._next.text)
            raise InputError(
                f"not valid DOT: expected {' or '.join(kinds)}, not {found}", self._place.at(self._next.line)
            )
        return token

    def _name(self) -> str:
        parts = [self._expect(_NAME).text]
        while self._take("+"):
            parts.append(self._expect(_NAME).text)
        return "".join(parts)

    def _attributes(self) -> dict[str, str]:
        values = {}
        while self._take("["):
            while not self._take("]"):
                key = self._name()
                values[key] = self._name() if self._take("=") else "true"
                self._take(",", ";")
        return values

    def _block(self, graph: _Graph, depth: int) -> Collection[str]:
        """The statements in braces. Gives the graph's nodes, with any that it gains when it is opened again."""
        if depth > DEEPEST_NESTING:
            raise too_deep(self._place.at(self._next.line))
        self._expect("{")
        while not self._take("}"):
            if keyword := self._take("node", "edge", "graph"):
                graph.own.get(keyword.kind, {} if depth else self.values).update(self._attributes())
            else:
                graph.nodes.update(dict.fromkeys(self._statement(graph, depth)))
            self._take(";", ",")
        return graph.nodes

    def _statement(self, graph: _Graph, depth: int) -> list[str]:
        line = self._next.line
        first = self._name() if self._next.kind == _NAME else None
        if first is not None and self._take("="):
            value = self._name()
            self.values |= {} if depth else {first: value}
            return []
        chain = [self._end(first, graph, depth)]
        while self._take("->" if self.directed else "--"):
            chain.append(self._end(self._name() if self._next.kind == _NAME else None, graph, depth))
        values = self._attributes()
        for name in chain[0] if len(chain) == 1 and first is not None else ():
            self.nodes[name].values.update(values)
        for tails, heads in pairwise(chain):
            self._add_links(tails, heads, values, graph.defaults, line)
        return [name for names in chain for name in names]

    def _end(self, first: str | None, graph: _Graph, depth: int) -> Collection[str]:
        """A list of nodes, or a subgraph."""
        if first is None:
            inner = _Graph.inside(graph.defaults)
            if self._take("subgraph") and self._next.kind == _NAME:
                inner = graph.subgraphs.setdefault(self._name(), inner)
            return self._block(inner, depth + 1)
        names = [self._node(first, graph)]
        while self._take(",") and self._next.kind == _NAME:
            names.append(self._node(self._name(), graph))
        return names

    def _node(self, name: str, graph: _Graph) -> str:
        """Passes over any port."""
        if name not in self.nodes:
            self.nodes[name] = NodeRecord(name, _merged(graph.defaults.node), self._next.line)
        while self._take(":"):
            self._name()
        return name

    def _add_links(
        self, tails: Collection[str], heads: Collection[str], values: dict[str, str], defaults: _Defaults, line: int
    ) -> None:
        if len(self._links) + len(tails) * len(heads) > MOST_LINKS:
            raise InputError(
                f"the subgraphs stand for more than the limit of {MOST_LINKS:,} links", self._place.at(line)
            )
        inherited = _merged(defaults.edge)
        for ends in product(tails, heads):
            # A link that is given again is the same link in a strict graph, and in any other if it has the same key.
            pair = ends if self.directed else frozenset(ends)
            key = pair if self._strict else (pair, values["key"]) if "key" in values else len(self._links)
            self._links.setdefault(key, LinkRecord(*ends, dict(inherited), line)).values.update(values)


def _merged(defaults: ChainMap[str, str]) -> dict[str, str]:
    """As `dict` gives it, only several times sooner."""
    merged: dict[str, str] = {}
    for own in reversed(defaults.maps):
        merged.update(own)
    return merged


def _with_plain_label(values: dict[str, str]) -> dict[str, str]:
    """Graphviz expands entities in labels."""
    return {key: html.unescape(text) if key == "label" else text for key, text in values.items()}
