"""EPANET input files, as the EPANET 2.2 manual defines them. Only the structure is read, and none of the hydraulics."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from netrel_cli.errors import InputError, Place, listing, shown
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.delimited import Line
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.geography import GEOMETRY, line_text
from netrel_cli.model.network import Network, Question

_TOKEN = re.compile(r'"([^"]*)"?|([^\s"]+)')
_SIGNIFICANT_LETTERS = 4  # of a section's name, which is all that EPANET compares
_IN_FEET = ("CFS", "GPM", "MGD", "IMGD", "AFD")
_IN_METRES = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")
_VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
_ONE_WAY_VALVES = ("PRV", "PSV")
_PIPE_STATES = ("OPEN", "CLOSED", "CV")
_HYDRAULICS = "the hydraulics, patterns and controls"


def read_epanet(source: Source, options: ReadOptions) -> Network:
    model = _Model(source)
    nodes, links = model.nodes(), model.links()
    network = graph_from(
        nodes, links, False, source.place, replace(options, directed=None), {"description": model.title}, by_label=False
    )
    if options.directed is not None:
        options.observer.warn(
            f"{source.place}: EPANET says which links are one-way; only --ignore-direction changes that"
        )
    if closed := model.closed_links():
        fact = f"these start closed, and count as links all the same: {listing(closed, 5)}"
        options.observer.warn(f"{source.place}: {fact}")
    sources = tuple(line.cells[0] for section in ("RESERVOIRS", "TANKS") for line in model.lines(section, 1))
    return replace(network, question=Question(sources), unread=(_HYDRAULICS,))


class _Model:
    def __init__(self, source: Source) -> None:
        self._place = source.place
        self._sections: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
        section = ""
        for number, line in enumerate(source.text.split("\n"), 1):
            text = line.partition(";")[0].strip()
            if text.startswith("["):
                section = text[1 : 1 + _SIGNIFICANT_LETTERS].upper()
                if section == "END]":
                    break
            elif text:
                self._sections[section].append((number, text))
        self.title = " ".join(text for _, text in self._sections["TITL"])
        self._points = {cells[0]: self._point(cells, number) for number, cells in self.lines("COORDINATES", 3)}

    def lines(self, section: str, least: int) -> Iterator[Line]:
        """Each must have at least so many values."""
        for number, text in self._sections[section[:_SIGNIFICANT_LETTERS]]:
            cells = [quoted or bare for quoted, bare in _TOKEN.findall(text)] if '"' in text else text.split()
            if len(cells) < least:
                raise InputError(f"a line of [{section}] needs {least} values, not {shown(text)}", self._at(number))
            yield Line(number, cells)

    def _at(self, number: int) -> Place:
        return self._place.at(number)

    def _number(self, text: str, what: str, number: int) -> str:
        if not numbers.is_number(text):
            raise InputError(f"{what} must be a number, not {shown(text)}", self._at(number))
        return text

    def _point(self, cells: list[str], number: int) -> tuple[str, str]:
        return self._number(cells[1], "x", number), self._number(cells[2], "y", number)

    def nodes(self) -> list[NodeRecord]:
        demands = self._demands()
        nodes = []
        for section, kind in (("JUNCTIONS", "junction"), ("RESERVOIRS", "reservoir"), ("TANKS", "tank")):
            for number, (name, *_) in self.lines(section, 1):
                values = {"type": kind, "weight": f"{max(demands.get(name, Decimal(0)), Decimal(0)).normalize():f}"}
                if name in self._points:
                    values["x"], values["y"] = self._points[name]
                nodes.append(NodeRecord(name, values, number))
        return nodes

    def _demands(self) -> dict[str, Decimal]:
        """Each junction's base demand. Those in [DEMANDS] add up, and replace the one in [JUNCTIONS]."""
        demands = {
            cells[0]: Decimal(self._number(cells[2], "a demand", number) if len(cells) > 2 else 0)
            for number, cells in self.lines("JUNCTIONS", 1)
        }
        listed: defaultdict[str, Decimal] = defaultdict(Decimal)
        for number, (name, amount, *_) in self.lines("DEMANDS", 2):
            if name in demands:
                listed[name] += Decimal(self._number(amount, "a demand", number))
            elif not name.upper().startswith("MULT"):  # an old way to scale them all
                raise InputError(f"there is no junction {shown(name)}", self._at(number))
        return demands | listed

    def _length_unit(self) -> str:
        unit = "ft"
        for number, (keyword, *values) in self.lines("OPTIONS", 1):
            if keyword.upper().startswith("UNIT") and values:
                if values[0].upper() not in (*_IN_FEET, *_IN_METRES):
                    choices = ", ".join((*_IN_FEET, *_IN_METRES))
                    raise InputError(f"the flow unit {shown(values[0])} is not known; use {choices}", self._at(number))
                unit = "ft" if values[0].upper() in _IN_FEET else "m"
        return unit

    def links(self) -> list[LinkRecord]:
        unit = self._length_unit()
        links = []
        for number, cells in self.lines("PIPES", 4):
            length = self._number(cells[3], "a pipe's length", number)
            values = {"type": "pipe", "length": f"{length} {unit}", "diameter": "".join(cells[4:5])}
            links.append(self._link(cells, values, number, self._pipe_state(cells, number) == "CV"))
        for number, cells in self.lines("PUMPS", 3):
            links.append(self._link(cells, {"type": "pump", "length": "0 m"}, number, True))
        for number, cells in self.lines("VALVES", 5):
            if (kind := cells[4].upper()) not in _VALVES:
                raise InputError(f"a valve's type is one of {', '.join(_VALVES)}, not {shown(kind)}", self._at(number))
            values = {"type": "valve", "length": "0 m", "diameter": cells[3], "valve": kind}
            links.append(self._link(cells, values, number, kind in _ONE_WAY_VALVES))
        self._check_ids(links)
        self._add_courses(links)
        return links

    def _pipe_state(self, cells: list[str], number: int) -> str:
        """It may stand in the place of the minor loss."""
        last = cells[6:8][-1].upper() if len(cells) > 6 else "OPEN"
        if last not in _PIPE_STATES and not (len(cells) == 7 and numbers.is_number(last)):
            raise InputError(f"a pipe's status is Open, Closed or CV, not {shown(last)}", self._at(number))
        return last

    def _link(self, cells: list[str], values: dict[str, str], number: int, one_way: bool) -> LinkRecord:
        return LinkRecord(cells[1], cells[2], {"id": cells[0], **values}, number, one_way)

    def _check_ids(self, links: list[LinkRecord]) -> None:
        first: dict[str, LinkRecord] = {}
        for link in links:
            if (earlier := first.setdefault(link.values["id"], link)) is not link:
                fault = f"the id {shown(link.values['id'])} already names the link on line {earlier.line}"
                raise InputError(fault, self._place.at(link.line))

    def _add_courses(self, links: list[LinkRecord]) -> None:
        vertices = defaultdict(list)
        for number, cells in self.lines("VERTICES", 3):
            vertices[cells[0]].append(self._point(cells, number))
        for tail, head, values, *_ in links:
            if values["id"] in vertices and tail in self._points and head in self._points:
                values[GEOMETRY] = line_text([self._points[tail], *vertices[values["id"]], self._points[head]])

    def closed_links(self) -> list[str]:
        states = {cells[0]: self._pipe_state(cells, number) for number, cells in self.lines("PIPES", 4)}
        states |= {cells[0]: cells[-1].upper() for _, cells in self.lines("STATUS", 2)}
        return [name for name, state in states.items() if state == "CLOSED"]
