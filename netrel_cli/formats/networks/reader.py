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
from netrel_cli.formats.networks.catalogue import FORMATS, GEOJSON_SEQUENCE, format_by_extension
from netrel_cli.formats.networks.documents import read_tree
from netrel_cli.formats.networks.lookalikes import refuse_other_formats
from netrel_cli.formats.networks.node_link import read_node_link, tree_of_graph
from netrel_cli.formats.text.delimited import read_sheet
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source, read_source
from netrel_cli.formats.text.tree import flattened, from_python
from netrel_cli.model.network import Network

_HEAD = 1 << 16  # characters


def read_network(origin: Any, options: ReadOptions) -> Network:
    """From a path, a dict in the structure of a network file, or a NetworkX graph."""
    if isinstance(origin, str | os.PathLike):
        return _from_source(read_source(origin, options, takes_layers=True, mend=_mended), origin, options)
    if isinstance(origin, Mapping):
        place = Place("the dict")
        tree = from_python(origin, place)
        network = read_tree(tree, place, options)
    elif hasattr(origin, "is_directed") and hasattr(origin, "edges"):
        place = Place("the graph")
        tree = tree_of_graph(origin, place)
        network = read_node_link(tree, place, options, from_graph=True)
        if not origin.is_directed() and any(link.devices != link.devices.turned() for link in network.links):
            fact = "NetworkX orders the ends of an undirected link as it likes, so from and to may be exchanged"
            options.observer.warn(f"{place}: {fact}; put devices at both ends, or give them as valves")
    else:
        raise InputError(f"a network is a path, a dict or a NetworkX graph, not a {type(origin).__name__}")
    return replace(network, sha256=hashlib.sha256(flattened(tree).encode(errors="replace")).hexdigest())


def read_components(path: str | os.PathLike[str], options: ReadOptions) -> Network:
    """For --distributions, which also takes a table of ids and settings."""
    from netrel_cli.formats.networks.components_table import is_header_of_settings, settings_table

    source = read_source(path, options)
    if source.workbook or _format_of(source) in ("csv", "edges"):
        sheet = read_sheet(source, options, is_header_of_settings, of_links=False)
        if sheet.header:
            return replace(settings_table(sheet, source.place, options), sha256=source.sha256)
    return _from_source(source, path, options)


def _mended(data: bytes) -> bytes:
    """Of a file that is not UTF-8."""
    if _by_content(data.decode("latin-1")) != "epanet":
        return data
    from netrel_cli.formats.networks.epanet import without_foreign_comments

    return without_foreign_comments(data)


def _from_source(source: Source, path: str | os.PathLike[str], options: ReadOptions) -> Network:
    if options.layer and not source.layers:
        raise InputError(
            "--layer names a layer of a GeoPackage or of zipped shapefiles, and this is neither", source.place
        )
    if options.sheet and not source.workbook:
        raise InputError("--sheet names a sheet of a workbook, and this is text", source.place)
    if source.workbook and options.input_format == "matrix":
        source = source.on_sheet(source.workbook.chosen_sheet(options.sheet, "Links"))
    is_workbook = source.workbook and not source.sheet
    file_format = "gis" if source.layers else "workbook" if is_workbook else options.input_format or _format_of(source)
    network = FORMATS[file_format].reader()(source, options)
    name = network.name or ("" if path == "-" else _unpacked_name(os.fspath(path)).stem)
    return replace(network, name=name, sha256=network.sha256 or source.sha256)


def _unpacked_name(path: str) -> PurePath:
    return PurePath(path[:-3] if path.lower().endswith(".gz") else path)


def _format_of(source: Source) -> str:
    if re.match(GEOJSON_SEQUENCE, source.text):
        return "geojson"
    refuse_other_formats(source)
    by_extension = format_by_extension(_unpacked_name(source.place.file))
    # A format's mark can stand late in a file, but has brackets or a colon. A large edge list is spared the search.
    has_marks = any(source.text.find(mark, _HEAD) >= 0 for mark in ":[(<")
    by_head = _by_content(source.text[: source.text.find("\n", _HEAD) + 1 or None])
    name = by_head or (_by_content(source.text) if has_marks and by_extension != "csv" else None)
    if (name, by_extension) == ("json", "yaml"):
        return "yaml"  # which reads JSON too, and allows comments in it
    return name or by_extension or "edges"


def _by_content(text: str) -> str | None:
    marked = (name for name, entry in FORMATS.items() if entry.content and re.search(entry.content, text, re.MULTILINE))
    return next(marked, None)
