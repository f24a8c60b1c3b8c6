"""GraphML. NetworkX's reader is not used: it reorders links, rounds decimals and refuses mixed graphs.

The file is read as a stream of tags, since building a tree of them first would take most of the time.
"""

from __future__ import annotations

from netrel_cli.errors import InputError, Place, located
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.limits import DEEPEST_NESTING, too_deep
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.xml_stream import XmlStream
from netrel_cli.model.network import Network
from netrel_cli.support.tuples import rows_as

# How many tags are open around a key or the graph; around a node or an edge; and around one of their values.
_TOP, _ITEM, _VALUE = 1, 2, 3


def read_graphml(source: Source, options: ReadOptions) -> Network:
    reader = _Reader(source)
    if reader.graphs != 1:
        raise InputError(f"a GraphML file must hold one graph, not {reader.graphs}", source.place)
    nodes, links = rows_as(NodeRecord, reader.nodes), rows_as(LinkRecord, reader.links)
    network = graph_from(nodes, links, reader.directed, source.place, options, reader.graph_values)
    return network.with_unused(unused.data("drawing styles", source.place)) if reader.has_styles else network


class _Reader:
    def __init__(self, source: Source) -> None:
        self.nodes: list[tuple[str, dict[str, str], int]] = []  # as the fields of records
        self.links: list[tuple[str, str, dict[str, str], int, bool | None]] = []
        self.graph_values: dict[str, str] = {}
        self.graphs = 0
        self.directed: bool | None = None
        self.has_styles = False
        # The keys' names by their ids, for each scope: rustworkx gives a node's key and an edge's the same id.
        self._names: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        self._item_names = self._names["graph"]
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        self._last_key: list[tuple[str, str]] = []  # each scope that it is for, and its name
        self._depth = 0
        self._values: dict[str, str] = {}  # of the node or edge that is open
        self._text: list[str] = []
        # For each open tag whose text is wanted: its depth, and where to put the text.
        self._waiting: list[tuple[int, dict[str, str], str]] = []
        self._stream = XmlStream(source.text, source.place, self._start, self._end, self._text.append)
        self._line = self._stream.line
        self._stream.run()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        """The commonest tags come first, and are handled in place: a large file has hundreds of thousands."""
        depth = self._depth
        self._depth = depth + 1
        if tag == "data" and depth == _VALUE:
            code = attributes.get("key", "")
            self._text.clear()
            self._waiting.append((depth, self._values, self._item_names.get(code, code)))
        elif tag == "edge" and depth == _ITEM:
            values = self._values = self._defaults["edge"].copy()
            self._item_names = self._names["edge"]
            if "id" in attributes:
                values["id"] = attributes["id"]
            directed = self._is_true(attributes["directed"]) if "directed" in attributes else None
            self.links.append(
                (attributes.get("source", ""), attributes.get("target", ""), values, self._line(), directed)
            )
        elif tag == "node" and depth == _ITEM:
            self._values, self._item_names = self._defaults["node"].copy(), self._names["node"]
            self.nodes.append((attributes.get("id", ""), self._values, self._line()))
        elif ":" in tag:
            self._depth = depth
            self._start(tag.rpartition(":")[2], attributes)
        else:
            self._start_other(tag, attributes, depth)

    def _is_true(self, text: str) -> bool:
        with located(self._place()):
            return numbers.boolean(text, "directed")

    def _add_key(self, attributes: dict[str, str]) -> None:
        code = attributes.get("id", "")
        name = attributes.get("attr.name", code)
        self._last_key = [(scope, name) for scope in self._names if attributes.get("for", "all") in (scope, "all")]
        for names in self._names.values():
            names.setdefault(code, name)  # some files use a key outside the scope that it is for
        for scope, _ in self._last_key:
            self._names[scope][code] = name

    def _start_other(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        if depth >= DEEPEST_NESTING:
            raise too_deep(self._place())
        if self._waiting:
            self.has_styles = True
            if tag == "NodeLabel" and not self._values.get("label"):  # where yEd keeps a node's label
                self._text.clear()
                self._waiting.append((depth, self._values, "label"))
        elif tag == "data" and depth == _ITEM:
            code = attributes.get("key", "")
            self._text.clear()
            self._waiting.append((depth, self.graph_values, self._names["graph"].get(code, code)))
        elif tag == "key" and depth == _TOP:
            self._add_key(attributes)
        elif tag == "default":
            self._text.clear()
            self._waiting += [(depth, self._defaults[scope], name) for scope, name in self._last_key]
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
        if waiting:
            while waiting and waiting[-1][0] == self._depth:
                _, values, name = waiting.pop()
                values[name] = "".join(self._text).strip()
            self._text.clear()  # the text of a tag within a value, such as a drawing style, is no part of it

    def _place(self) -> Place:
        return self._stream.place.at(self._stream.line())
