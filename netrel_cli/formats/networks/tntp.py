"""TNTP road networks: one-way arcs, and zones that no traffic passes through."""

from __future__ import annotations

import re

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network

_METADATA = re.compile(r"<([^>]*)>(.*)")
_WHOLE = re.compile(r"[0-9]{1,12}")
_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")


def read_tntp(source: Source, options: ReadOptions) -> Network:
    metadata, links = {}, []
    for number, line in enumerate(source.text.split("\n"), 1):
        text = line.strip()
        if entry := _METADATA.match(text):
            metadata[entry[1].strip().upper()] = entry[2].strip()
        elif cells := text.partition("~")[0].replace(";", " ").split():
            if len(cells) < 3 or not all(map(_WHOLE.fullmatch, cells[:2])):
                message = f"an arc needs two node numbers and a capacity, not {shown(text)}"
                raise InputError(message, source.place.at(number))
            names = [*_COLUMNS, *(f"column{index}" for index in range(len(_COLUMNS) + 3, len(cells) + 1))]
            values = dict(zip(names, cells[2:], strict=False))
            links.append(LinkRecord(str(int(cells[0])), str(int(cells[1])), values, number))

    def stated(key: str, otherwise: int) -> int:
        if key in metadata and not _WHOLE.fullmatch(metadata[key]):
            raise InputError(f"<{key}> must be a whole number, not {shown(metadata[key])}", source.place)
        return int(metadata.get(key, otherwise))

    if (count := stated("NUMBER OF LINKS", len(links))) != len(links):
        raise InputError(f"<NUMBER OF LINKS> is {count}, but the file lists {len(links)}", source.place)
    first_through = stated("FIRST THRU NODE", 1)
    ends = sorted({int(end) for link in links for end in link[:2]})
    nodes = [NodeRecord(str(end), {"through": "false"} if end < first_through else {}) for end in ends]
    attributes = {key.lower().replace(" ", "_"): value for key, value in metadata.items() if value}
    unlinked = stated("NUMBER OF NODES", 0) - len(nodes)
    network = graph_from(nodes, links, True, source.place, options, attributes)
    return (
        network.with_unused(unused.data(f"{unlinked} nodes that no arc touches", source.place))
        if unlinked > 0
        else network
    )
