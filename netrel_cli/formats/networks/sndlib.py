"""SNDlib networks, in the native and the XML format."""

from __future__ import annotations

import re

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.xml_tree import Element, parse_xml
from netrel_cli.model.network import Network

_NAME = r"([^\s()]+)"
_SECTION = re.compile(r"([A-Z_]+)\s*\(")
_NODE = re.compile(rf"{_NAME}(?:\s*\(\s*{_NAME}\s+{_NAME}\s*\))?")
_LINK = re.compile(rf"{_NAME}\s*\(\s*{_NAME}\s+{_NAME}\s*\)([^()]*)(?:\(([^()]*)\))?")
_LINK_NUMBERS = ("capacity", "capacity_cost", "routing_cost", "setup_cost")


def read_sndlib(source: Source, options: ReadOptions) -> Network:
    if source.text.lstrip().startswith("<"):
        return _read_xml(parse_xml(source), source.place, options)
    nodes, links = [], []
    unread: dict[str, None] = {}
    section, depth = "", 0
    for number, line in enumerate(source.text.split("\n"), 1):
        text = line.partition("#")[0].strip()
        if not text or text.startswith("?"):
            continue
        opening = _SECTION.match(text) if depth == 0 else None
        depth += text.count("(") - text.count(")")
        if opening:
            section = opening[1]
        elif text == ")" and depth == 0:
            section = ""
        elif section == "NODES" and (node := _NODE.fullmatch(text)):
            nodes.append(NodeRecord(node[1], {"x": node[2] or "", "y": node[3] or ""}, number))
        elif section == "LINKS" and (link := _LINK.fullmatch(text)):
            values = {"id": link[1], **dict(zip(_LINK_NUMBERS, link[4].split(), strict=False))}
            links.append(LinkRecord(link[2], link[3], values | _modules((link[5] or "").split()), number))
        elif section in ("", "NODES", "LINKS"):
            raise InputError(f"not a valid SNDlib line: {shown(text)}", source.place.at(number))
        else:
            unread[section] = None
    if depth:
        raise InputError(f"the {section} section is never closed", source.place.at(number))
    return _network(nodes, links, tuple(unread), source.place, options)


def _read_xml(root: Element, place: Place, options: ReadOptions) -> Network:
    nodes = [
        NodeRecord(node.attributes.get("id", ""), {a: node.text_at("coordinates", a) for a in "xy"}, node.line)
        for node in root.all("networkStructure", "nodes", "node")
    ]
    links = []
    for link in root.all("networkStructure", "links", "link"):
        installed = [link.text_at("preInstalledModule", tag) or "0" for tag in ("capacity", "cost")]
        figures = (*installed, link.text_at("routingCost"), link.text_at("setupCost"))
        modules = [m.text_at(tag) for m in link.all("additionalModules", "addModule") for tag in ("capacity", "cost")]
        values = {"id": link.attributes.get("id", ""), **dict(zip(_LINK_NUMBERS, figures, strict=True))}
        links.append(LinkRecord(link.text_at("source"), link.text_at("target"), values | _modules(modules), link.line))
    unread = tuple(child.tag for child in root.children if child.tag != "networkStructure")
    return _network(nodes, links, unread, place, options)


def _modules(figures: list[str]) -> dict[str, str]:
    return {"module_capacity": figures[0], "modules": " ".join(figures)} if figures else {}


def _network(
    nodes: list[NodeRecord],
    links: list[LinkRecord],
    unread: tuple[str, ...],
    place: Place,
    options: ReadOptions,
) -> Network:
    """Most instances are design problems with nothing installed yet, where 0 does not mean a dead link."""
    installed = (link.values.get("capacity", "0") for link in links)
    empty = [link for link, text in zip(links, installed, strict=True) if numbers.is_number(text) and not float(text)]
    if options.link_capacity is not None or len(empty) == len(links):
        for link in empty:
            link.values["installed_capacity"] = link.values.pop("capacity", "0")
    if empty and options.link_capacity is None and "capacity" not in options.columns.get("links", {}):
        advice = "--column capacity=module_capacity or --link-capacity gives them capacities"
        fact = f"the installed capacity is 0 on {len(empty)} of the links, so they carry nothing"
        if len(empty) == len(links):
            fact = "no link has capacity installed, so none counts as stating one"
        options.observer.warn(f"{place}: {fact}; {advice}")
    return graph_from(nodes, links, None, place, options).with_unused(*(unused.section(name, place) for name in unread))
