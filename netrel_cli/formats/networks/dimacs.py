"""DIMACS maximum-flow problems."""

from __future__ import annotations

import re
from dataclasses import replace

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network, Question

MOST_DECLARED_NODES = 1_000_000

_PROBLEM = re.compile(r"p\s+max\s+([0-9]{1,12})\s+([0-9]{1,12})")
_TERMINAL = re.compile(r"n\s+0*([0-9]+)\s+([st])")
_ARC = re.compile(r"a\s+0*([0-9]+)\s+0*([0-9]+)\s+(\S+)")


def read_dimacs(source: Source, options: ReadOptions) -> Network:
    problem, links, terminals, comments = None, [], [], []
    for number, line in enumerate(source.text.split("\n"), 1):
        text = line.strip()
        if not text or text[0] == "c":
            comments.append(text[1:].strip())
        elif problem and (arc := _ARC.fullmatch(text)):
            links.append(LinkRecord(arc[1], arc[2], {"capacity": arc[3]}, number))
        elif problem and (terminal := _TERMINAL.fullmatch(text)):
            terminals.append((terminal[2], terminal[1], source.place.at(number)))
        elif problem or not (problem := _PROBLEM.fullmatch(text)):
            raise InputError(f"not a valid DIMACS max-flow line: {shown(text)}", source.place.at(number))
    if not problem:
        raise InputError("the line `p max NODES ARCS` is missing", source.place)
    if int(problem[1]) > MOST_DECLARED_NODES:
        raise InputError(f"more nodes are declared than the limit of {MOST_DECLARED_NODES:,}", source.place)
    if int(problem[2]) != len(links):
        raise InputError(f"{problem[2]} arcs are declared, but the file lists {len(links)}", source.place)
    nodes = [NodeRecord(str(node), {}) for node in range(1, int(problem[1]) + 1)]
    network = graph_from(nodes, links, True, source.place, options, {"description": "\n".join(filter(None, comments))})
    ends = [tuple(network.node_named(name, at) for role, name, at in terminals if role == end) for end in "st"]
    return replace(network, question=Question(ends[0], ends[1]))
