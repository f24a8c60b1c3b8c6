"""GraphML. NetworkX's reader is not used: it reorders links, rounds decimals and refuses mixed graphs.

The file is read as a stream of tags, since building a tree of them first would take most of the time.
"""

from __future__ import annotations

from dataclasses import replace

from netrel_cli.errors import InputError, Place, located
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import DEEPEST_NESTING, Source, too_deep
from netrel_cli.formats.text.xml_tree import XmlStream
from netrel_cli.model.network import Network

# How many tags are open around a key or the graph; around a node or an edge; and around one of their values.
_TOP, _ITEM, _VALUE = 1, 2, 3


def read_graphml(source: Source, options: ReadOptions) -> Network:
    reader = _Reader(source)
    if reader.graphs != 1:
        raise InputError(f"a GraphML file must hold one graph, not {reader.graphs}", source.place)
    network = graph_from(reader.nodes, reader.links, reader.directed, source.place, options, reader.graph_values)
    return replace(network, unread=("drawing styles",) if reader.has_styles else ())


class _Reader:
    def __init__(self, source: Source) -> None:
        self.nodes: list[NodeRecord] = []
        self.links: list[LinkRecord] = []
        self.graph_values: dict[str, str] = {}
        self.graphs = 0
        self.directed: bool | None = None
        self.has_styles = False
        # The keys' names by their ids, for each scope: rustworkx gives a node's key and an edge's the same id.
        self._names: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        self._item_names = self._names["graph"]
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        self._key: dict[str, str] = {}  # the attributes of the last key
        self._depth = 0
        self._values: dict[str, str] = {}  # of the node or edge that is open
        self._text: list[str] = []
        self._waiting: list[
            tuple[int, dict[str, str], str]
        ] = []  # for the text of an open tag: its depth, and where to put it
        self._stream = XmlStream(source, self._start, self._end, self._text.append)
        self._stream.run()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        depth = self._depth
        self._depth += 1
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "data" and depth in (_ITEM, _VALUE):
            code = attributes.get("key", "")
            self._text.clear()
            self._waiting.append(
                (depth, self._values if depth == _VALUE else self.graph_values, self._names.get(code, code))
            )
        elif tag == "edge" and depth == _ITEM:
            self._add_edge(attributes)
        elif tag == "node" and depth == _ITEM:
            self._values = self._defaults["node"].copy()
            self.nodes.append(NodeRecord(attributes.get("id", ""), self._values, self._stream.line()))
        else:
            self._start_other(tag, attributes, depth)

    def _add_edge(self, attributes: dict[str, str]) -> None:
        values = self._values = self._defaults["edge"].copy()
        line, directed = self._stream.line(), None
        if "id" in attributes:
            values["id"] = attributes["id"]
        if "directed" in attributes:
            with located(self._place()):
                directed = numbers.boolean(attributes["directed"], "directed")
        self.links.append(
            LinkRecord(attributes.get("source", ""), attributes.get("target", ""), values, line, directed)
        )

    def _start_other(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        if depth >= DEEPEST_NESTING:
            raise too_deep(self._place())
        if self._waiting:
            self.has_styles = True
            if tag == "NodeLabel" and not self._values.get("label"):  # where yEd keeps a node's label
                self._text.clear()
                self._waiting.append((depth, self._values, "label"))
        elif tag == "key" and depth == _TOP:
            self._key = attributes
            self._names[attributes.get("id", "")] = attributes.get("attr.name", attributes.get("id", ""))
        elif tag == "default" and self._key:
            self._text.clear()
            for scope, defaults in self._defaults.items():
                if self._key.get("for", "all") in (scope, "all"):
                    self._waiting.append((depth, defaults, self._names[self._key.get("id", "")]))
        elif tag == "graph" and depth == _TOP:
            self.graphs += 1
            self.graph_values |= self._defaults["graph"]
            self.directed = {"directed": True, "undirected": False}.get(attributes.get("edgedefault", ""))
        elif tag in ("graph", "hyperedge"):
            raise InputError("hyperedges and nested graphs are not read", self._place())
        elif depth == _TOP:
            self._values = {}

    def _end(self, _tag: str) -> None:
        self._depth -= 1
        waiting = self._waiting
        if waiting and waiting[-1][0] == self._depth:
            text = "".join(self._text).strip()
            while waiting and waiting[-1][0] == self._depth:
                _, values, name = waiting.pop()
                values[name] = text
            self._text.clear()
        elif waiting:
            self._text.clear()  # of a tag within a value, such as a drawing style

    def _place(self) -> Place:
        return self._stream.place.at(self._stream.line())
