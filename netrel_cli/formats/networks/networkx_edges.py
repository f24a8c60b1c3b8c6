"""Edge lists as NetworkX writes them by default: two names, and then a Python dict, as in `a b {'p': 0.9}`."""

from __future__ import annotations

import ast
import re
import warnings
from functools import lru_cache

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network

_LONGEST_DICT = 100_000  # characters
_TUPLES = re.compile(r"(\([^()]*\)).(\([^()]*\))")  # the nodes of a grid


def read_networkx_edges(source: Source, options: ReadOptions) -> Network:
    links = []
    nodes: dict[str, NodeRecord] = {}
    for number, line in enumerate(source.text.split("\n"), 1):
        names, brace, rest = line.strip().partition("{")
        if not names or names.startswith("#"):
            continue
        tuples = _TUPLES.fullmatch(names[:-1])
        ends = list(tuples.groups()) if tuples else names[:-1].split(names[-1]) if brace else names.split()
        values = _values(brace + rest) if brace else ()
        if len(ends) != 2 or values is None:
            advice = "if names have spaces, write the file with another delimiter"
            raise InputError(f"{shown(line)} is not two names and a dict; {advice}", source.place.at(number))
        links.append(LinkRecord(ends[0], ends[1], dict(values), number))
        nodes |= {end: NodeRecord(end, {}, number) for end in ends if end not in nodes}
    return graph_from(list(nodes.values()), links, None, source.place, options)


@lru_cache(maxsize=4096)
def _values(text: str) -> tuple[tuple[str, str], ...] | None:
    """The dict is parsed, and never evaluated."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body if len(text) <= _LONGEST_DICT else None
        if not isinstance(tree, ast.Dict):
            return None
        return tuple((_text(key), _text(value)) for key, value in zip(tree.keys, tree.values, strict=True) if key)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _text(value: ast.expr) -> str:
    if isinstance(value, ast.Call) and len(value.args) == 1:  # np.float64(0.9)
        return _text(value.args[0])
    if isinstance(value, ast.Attribute):  # np.True_
        return value.attr.rstrip("_")
    if isinstance(value, ast.Constant):
        return "" if value.value is None else str(value.value)
    return ast.unparse(value)
