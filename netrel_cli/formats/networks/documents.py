"""YAML, JSON and XML each carry more than one network format. Parse the document, then see which it holds."""

from __future__ import annotations

from netrel_cli.errors import InputError, Place, listing, shown, suggestion
from netrel_cli.formats.networks.edge_list import network_from_rows
from netrel_cli.formats.networks.fields import field_named
from netrel_cli.formats.networks.geojson import is_geojson, read_geojson
from netrel_cli.formats.networks.native import NETWORK_KEYS, read_native
from netrel_cli.formats.networks.node_link import is_node_link, read_node_link
from netrel_cli.formats.networks.rows import NamedRows
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.tree import Items, Table, Tree, as_table, flattened, parse_json, parse_yaml
from netrel_cli.model.network import Network


def read_yaml(source: Source, options: ReadOptions) -> Network:
    return read_tree(parse_yaml(source), source.place, options)


def read_json(source: Source, options: ReadOptions) -> Network:
    return read_tree(parse_json(source), source.place, options)


def read_tree(tree: Tree, place: Place, options: ReadOptions) -> Network:
    """netrel's own structure, GeoJSON, the node-link structure of NetworkX and others, or a list of records."""
    if isinstance(tree, Items) and tree and all(isinstance(entry, Table) for entry in tree):
        return _read_records(tree, place, options)
    if is_geojson(tree):
        return read_geojson(tree, place, options)
    _refuse_other_documents(tree, place)
    if is_node_link(tree):
        return read_node_link(tree, place, options)
    return read_native(tree, place, options)


def _read_records(records: Items, place: Place, options: ReadOptions) -> Network:
    """An edge list as pandas and web services write it, with a mapping for each row."""
    values = [{str(key): flattened(item) for key, item in as_table(each, "a row", place).items()} for each in records]
    rows = NamedRows(values, [each.line for each in records], place)
    if not {"from", "to"} <= {*map(field_named, rows.headings), *options.columns.get("links", ())}:
        advice = "if two of them are the ends of links, pass --column from=NAME --column to=NAME"
        raise InputError(
            f"this seems to be a list of records with the keys {listing(rows.headings, 6)}; {advice}", place
        )
    return network_from_rows(rows, True, options)


def _refuse_other_documents(tree: Tree, place: Place) -> None:
    keys = set(tree) if isinstance(tree, Table) else set()
    if {"meta", "rows"} <= keys:
        raise InputError("this is a result of netrel, not a network", place)
    by_columns = (
        {"from", "to"} <= set(map(field_named, keys))
        and isinstance(tree, Table)
        and all(isinstance(each, Table) for each in tree.values())
    )
    if (
        by_columns
        or {"columns", "data"} <= keys
        or {"schema", "data"} <= keys
        or (keys and all(map(str.isdigit, keys)))
    ):
        raise InputError("this seems to be a table from pandas; write it with orient='records', or as CSV", place)
    if "children" in keys:
        raise InputError("this seems to be a nested tree; write it with NetworkX's node_link_data", place)
    if (
        len(keys) > 1
        and keys.isdisjoint((*NETWORK_KEYS, "components", "elements"))
        and not suggestion(min(keys), NETWORK_KEYS).startswith("; did")
    ):
        raise InputError(
            f"this seems to be other data, with the keys {listing(sorted(keys), 5)}; a network has links", place
        )


def read_xml(source: Source, options: ReadOptions) -> Network:
    from netrel_cli.formats.networks.graphml import read_graphml
    from netrel_cli.formats.networks.sndlib import read_sndlib
    from netrel_cli.formats.text.xml_tree import root_tag

    tag = root_tag(source)
    by_root_tag = {"graphml": read_graphml, "network": read_sndlib}
    if tag not in by_root_tag:
        advice = "export the network as GraphML, or as a CSV file with columns from and to"
        raise InputError(f"XML that starts with {shown(tag)} is neither GraphML nor SNDlib; {advice}", source.place)
    return by_root_tag[tag](source, options)
