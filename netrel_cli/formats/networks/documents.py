"""YAML, JSON and XML each carry more than one network format. Parse the document, then see which it holds."""

from __future__ import annotations

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.native import read_native
from netrel_cli.formats.networks.node_link import is_node_link, read_node_link
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.tree import Tree, parse_json, parse_yaml
from netrel_cli.model.network import Network


def read_yaml(source: Source, options: ReadOptions) -> Network:
    return read_tree(parse_yaml(source), source.place, options)


def read_json(source: Source, options: ReadOptions) -> Network:
    return read_tree(parse_json(source), source.place, options)


def read_tree(tree: Tree, place: Place, options: ReadOptions) -> Network:
    """netrel's own structure, or the node-link structure of NetworkX and D3."""
    if is_node_link(tree):
        return read_node_link(tree, place, options)
    return read_native(tree, place, options)


def read_xml(source: Source, options: ReadOptions) -> Network:
    from netrel_cli.formats.networks.graphml import read_graphml
    from netrel_cli.formats.networks.sndlib import read_sndlib_xml
    from netrel_cli.formats.text.xml_tree import parse_xml

    root = parse_xml(source)
    by_root_tag = {"graphml": read_graphml, "network": read_sndlib_xml}
    if root.tag not in by_root_tag:
        raise InputError(f"XML that starts with {shown(root.tag)} is neither GraphML nor SNDlib", source.place)
    return by_root_tag[root.tag](root, source.place, options)
