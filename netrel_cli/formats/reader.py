"""Recognise a network's format, by content first and extension second, and read it."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.dimacs import read_dimacs
from netrel_cli.formats.edge_list import read_table
from netrel_cli.formats.gml import read_gml
from netrel_cli.formats.graphml import read_graphml
from netrel_cli.formats.native import read_native
from netrel_cli.formats.node_link import is_node_link, read_node_link, tree_of_graph
from netrel_cli.formats.options import ReadOptions
from netrel_cli.formats.sndlib import read_sndlib, read_sndlib_xml
from netrel_cli.formats.text import Source, read_source
from netrel_cli.formats.tntp import read_tntp
from netrel_cli.formats.tree import Tree, flattened, from_python, parse_json, parse_yaml
from netrel_cli.formats.xml_tree import parse_xml
from netrel_cli.model.network import Network

_BY_CONTENT = {
    "tntp": r"^[ \t]*<(NUMBER OF (ZONES|NODES|LINKS)|FIRST THRU NODE|END OF METADATA)>",
    "xml": r"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|network)\b)",
    "sndlib": r"\A\s*\?SNDlib|^NODES[ \t]*\(",
    "dimacs": r"^p[ \t]+max[ \t]+\d+[ \t]+\d+[ \t]*$",
    "dot": r'\A\s*(strict\s+)?(di)?graph(\s+("[^"\n]*"|\w+))?\s*\{',
    "gml": r"^[ \t]*graph\s*\[",
    "json": r'\A\s*\{\s*"',
    "yaml": r"^(links|components)[ \t]*:(\s|$)|\A\s*\{",
}
_BY_EXTENSION = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".json": "json",
    ".graphml": "xml",
    ".xml": "xml",
    ".gml": "gml",
    ".tntp": "tntp",
    ".max": "dimacs",
    ".dimacs": "dimacs",
}
_TEXT_READERS = {"gml": read_gml, "sndlib": read_sndlib, "tntp": read_tntp, "dimacs": read_dimacs}


def read_network(origin: Any, options: ReadOptions) -> Network:
    """From a path, a dict in the structure of a network file, or a NetworkX graph."""
    if isinstance(origin, str | os.PathLike):
        source = read_source(origin, options)
        network = _read_text(source, options)
        name = network.name or ("" if origin == "-" else PurePath(origin).stem)
        return replace(network, name=name, sha256=source.sha256)
    if isinstance(origin, Mapping):
        place = Place("the dict")
        tree = from_python(origin, place)
        network = _read_tree(tree, place, options)
    elif hasattr(origin, "is_directed") and hasattr(origin, "edges"):
        place = Place("the graph")
        tree = tree_of_graph(origin, place)
        network = read_node_link(tree, place, options, by_label=False)
    else:
        raise InputError(f"a network is a path, a dict or a NetworkX graph, not a {type(origin).__name__}")
    return replace(network, sha256=hashlib.sha256(flattened(tree).encode(errors="replace")).hexdigest())


def _format_of(source: Source) -> str:
    by_extension = _BY_EXTENSION.get(PurePath(source.place.file).suffix.lower())
    patterns = _BY_CONTENT.items()
    by_content = next((name for name, pattern in patterns if re.search(pattern, source.text, re.MULTILINE)), None)
    if by_extension == "yaml" and by_content == "json":
        return "yaml"  # which reads JSON too, and allows comments
    return by_content or by_extension or "edges"


def _read_text(source: Source, options: ReadOptions) -> Network:
    name = options.input_format or _format_of(source)
    if name == "dot":
        raise InputError("netrel writes DOT but does not read it; use the file that it was made from", source.place)
    if name in ("xml", "graphml") or (name == "sndlib" and source.text.lstrip().startswith("<")):
        root = parse_xml(source)
        if root.tag not in ("graphml", "network"):
            raise InputError(f"XML that starts with {shown(root.tag)} is neither GraphML nor SNDlib", source.place)
        return (read_graphml if root.tag == "graphml" else read_sndlib_xml)(root, source.place, options)
    if name == "node-link":
        return read_node_link(parse_json(source), source.place, options)
    if name in ("yaml", "json"):
        return _read_tree((parse_yaml if name == "yaml" else parse_json)(source), source.place, options)
    return _TEXT_READERS.get(name, read_table)(source, options)


def _read_tree(tree: Tree, place: Place, options: ReadOptions) -> Network:
    return (read_node_link if is_node_link(tree) else read_native)(tree, place, options)
