"""GML. NetworkX's reader refuses repeated labels and undeclared parallel links, which real files have."""

from __future__ import annotations

import html
import re
from typing import NamedTuple

from netrel_cli.errors import InputError, located, shown
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.limits import DEEPEST_NESTING, too_deep
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network

_TOKEN = re.compile(r'"[^"]*"|#.*|[][\n"]|[^][\s"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


class _Entry(NamedTuple):
    key: str
    value: str | list[_Entry]
    line: int


def read_gml(source: Source, options: ReadOptions) -> Network:
    graphs = [entry.value for entry in _parse(source) if entry.key == "graph" and isinstance(entry.value, list)]
    if len(graphs) != 1:
        raise InputError(f"a GML file must hold one graph, not {len(graphs)}", source.place)
    nodes, links, others = [], [], []
    for entry in graphs[0]:
        if entry.key == "node" and isinstance(entry.value, list):
            values = _flattened(entry.value)
            nodes.append(NodeRecord(values.pop("id", ""), values, entry.line))
        elif entry.key == "edge" and isinstance(entry.value, list):
            values = _flattened(entry.value)
            ends = values.pop("source", ""), values.pop("target", "")
            links.append(LinkRecord(*ends, values, entry.line))
        elif entry.key != "multigraph":
            others.append(entry)
    attributes = _flattened(others)
    with located(source.place):
        directed = numbers.boolean(attributes.pop("directed"), "directed") if "directed" in attributes else None
    if directed is None and any("oneway" in link.values for link in links):
        directed = bool(options.directed)  # NetworkX leaves the key out of an undirected graph, as GML allows
    return graph_from(nodes, links, directed, source.place, options, attributes)


def _parse(source: Source) -> list[_Entry]:
    open_lists: list[list[_Entry]] = [[]]
    key, line = None, 1
    for token in _TOKEN.findall(source.text):
        if token == "\n" or token[0] == "#":
            pass
        elif token == "]" and key is None and len(open_lists) > 1:
            open_lists.pop()
        elif token in ("]", '"') or (key is None and not (token[0].isalpha() or token[0] == "_")):
            raise InputError(f"not valid GML: unexpected {shown(token)}", source.place.at(line))
        elif key is None:
            key = token
        elif token == "[":
            if len(open_lists) > DEEPEST_NESTING:
                raise too_deep(source.place.at(line))
            entries: list[_Entry] = []
            open_lists[-1].append(_Entry(key, entries, line))
            open_lists.append(entries)
            key = None
        else:
            text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            open_lists[-1].append(_Entry(key, text, line))
            key = None
        line += token.count("\n")
    if key is not None or len(open_lists) > 1:
        raise InputError("not valid GML: the file ends too early", source.place.at(line))
    return open_lists[0]


def _flattened(entries: list[_Entry]) -> dict[str, str]:
    """Nested keys are joined by dots, and the values of a repeated key by spaces."""
    values: dict[str, list[str]] = {}
    for key, value, _ in entries:
        inner = {key: value} if isinstance(value, str) else {f"{key}.{k}": v for k, v in _flattened(value).items()}
        for name, text in inner.items():
            values.setdefault(name, []).append(text)
    return {name: " ".join(texts) for name, texts in values.items()}
