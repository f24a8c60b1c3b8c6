"""Read a network from wherever it is. A file's format is recognised by its content first, and its extension second."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from netrel_cli.errors import InputError, Place
from netrel_cli.formats.networks.catalogue import FORMATS, format_by_extension
from netrel_cli.formats.networks.documents import read_tree
from netrel_cli.formats.networks.lookalikes import refuse_other_formats
from netrel_cli.formats.networks.node_link import read_node_link, tree_of_graph
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source, read_source
from netrel_cli.formats.text.tree import flattened, from_python
from netrel_cli.model.network import Network


def read_network(origin: Any, options: ReadOptions) -> Network:
    """From a path, a dict in the structure of a network file, or a NetworkX graph."""
    if isinstance(origin, str | os.PathLike):
        return _read_file(origin, options)
    if isinstance(origin, Mapping):
        place = Place("the dict")
        tree = from_python(origin, place)
        network = read_tree(tree, place, options)
    elif hasattr(origin, "is_directed") and hasattr(origin, "edges"):
        place = Place("the graph")
        tree = tree_of_graph(origin, place)
        network = read_node_link(tree, place, options, from_graph=True)
    else:
        raise InputError(f"a network is a path, a dict or a NetworkX graph, not a {type(origin).__name__}")
    return replace(network, sha256=hashlib.sha256(flattened(tree).encode(errors="replace")).hexdigest())


def _read_file(path: str | os.PathLike[str], options: ReadOptions) -> Network:
    source = read_source(path, options)
    file_format = options.input_format or _format_of(source)
    read = FORMATS[file_format].reader()
    if read is None:
        advice = "use the file that it was made from"
        raise InputError(f"netrel writes {file_format.upper()} but does not read it; {advice}", source.place)
    network = read(source, options)
    name = network.name or ("" if path == "-" else PurePath(path).stem)
    return replace(network, name=name, sha256=source.sha256)


def _format_of(source: Source) -> str:
    refuse_other_formats(source)
    by_extension = format_by_extension(source.place.file)
    for name, entry in FORMATS.items():
        if entry.content and re.search(entry.content, source.text, re.MULTILINE):
            # YAML reads JSON too, and allows comments in it.
            return "yaml" if (name, by_extension) == ("json", "yaml") else name
    return by_extension if by_extension and FORMATS[by_extension].read else "edges"
