"""EPANET input files, as the EPANET 2.2 manual defines them. Only the structure is read, and none of the hydraulics."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Context, Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, listing, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.fields import EPANET_VALVES, folded
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.geography import GEOMETRY, line_text
from netrel_cli.model.network import Network, Question, Unused

_TOKEN = re.compile(r'"([^"]*)"?|([^\s"]+)')
_SIGNIFICANT_LETTERS = 4  # of a section's name, which is all that EPANET compares
_IN_FEET = ("CFS", "GPM", "MGD", "IMGD", "AFD")
_IN_METRES = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")
_ONE_WAY_VALVES = ("PRV", "PSV")
_PIPE_STATES = ("OPEN", "CLOSED", "CV")
_SECTIONS = [
    "TITL",
    "JUNC",
    "RESE",
    "TANK",
    "PIPE",
    "PUMP",
    "VALV",
    "CONT",
    "RULE",
    "DEMA",
    "SOUR",
    "EMIT",
    "LEAK",
    "PATT",
    "CURV",
    "QUAL",
    "STAT",
    "ROUG",
    "ENER",
    "REAC",
    "MIXI",
    "REPO",
    "TIME",
    "OPTI",
    "COOR",
    "VERT",
    "LABE",
    "BACK",
    "TAGS",
]
_HYDRAULICS = "the hydraulics, patterns and controls"
_MEAN_DIGITS = Context(prec=12)
_MOST_MOVED_BY_PATTERNS = 0.1  # of the demand, before base demands make poor weights


class _Demand(NamedTuple):
    base: Decimal = Decimal(0)  # a negative one flows in
    mean: Decimal = Decimal(0)  # with patterns applied


def read_epanet(source: Source, options: ReadOptions) -> Network:
    model = _Model(source)
    demands = model.demands()
    nodes, links = model.nodes(demands), model.links()
    if options.directed is not None:
        options.observer.warn(
            f"{source.place}: EPANET says which links are one-way; only --ignore-direction changes that"
        )
    _warn_of_closed_links(links, source.place, options)
    _warn_of_patterns(demands, source.place, options)
    understood = [name for name in ("status", "valve") if any(name in link.values for link in links)]
    ignored = {**options.ignored, "links": (*options.ignored.get("links", ()), *understood)}
    reading = replace(options, directed=None, ignored=ignored)
    network = graph_from(nodes, links, False, source.place, reading, {"description": model.title}, by_label=False)
    wells = (name for name, demand in demands.items() if demand.base < 0)
    sources = tuple(name for name in (*model.stores(), *wells) if name in network.nodes)
    return replace(network, question=Question(sources), weights_are_demands=True).with_unused(*model.unused())


def without_foreign_comments(data: bytes) -> bytes:
    """EPANET never decodes a comment, a title or a label, so they may be in any encoding."""
    lines, section = [], b""
    for line in data.splitlines():
        text = line.partition(b";")[0].strip()
        if text.startswith(b"["):
            section = text[1 : 1 + _SIGNIFICANT_LETTERS].upper()
        is_remark = section in (b"", b"TITL", b"LABE", b"BACK", b"TAGS")
        lines.append(text.decode("cp1252", errors="replace").encode() if is_remark else text)
    return b"\n".join(lines)


def _warn_of_closed_links(links: list[LinkRecord], place: Place, options: ReadOptions) -> None:
    if "in_service" in options.columns.get("links", {}) or "status" in map(folded, options.ignored.get("links", ())):
        return
    if closed := [link.values["id"] for link in links if link.values["status"] == "closed"]:
        fact = f"these start closed, and count as links all the same: {listing(closed, 5)}"
        options.observer.warn(f"{place}: {fact}; --column in_service=status=open leaves them out")


def _warn_of_patterns(demands: dict[str, _Demand], place: Place, options: ReadOptions) -> None:
    if turned := [name for name, demand in demands.items() if demand.base * demand.mean < 0]:
        fact = f"patterns turn the flow at {listing(turned, 5)} round, but base demands say which are sources"
        options.observer.warn(f"{place}: {fact}; --source names others")
    drawn = [demand for demand in demands.values() if demand.base > 0 and demand.mean >= 0]
    bases, means = [float(demand.base) for demand in drawn], [float(demand.mean) for demand in drawn]
    of_bases, of_means = sum(bases), sum(means)
    if "weight" in options.columns.get("nodes", {}) or not (of_bases and of_means):
        return
    moved = sum(abs(base / of_bases - mean / of_means) for base, mean in zip(bases, means, strict=True)) / 2
    if moved > _MOST_MOVED_BY_PATTERNS:
        fact = f"the weights are base demands, but patterns move {moved:.0%} of the demand to other junctions"
        options.observer.warn(f"{place}: {fact}; --column nodes.weight=mean_demand follows them")


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _TOKEN.findall(text)] or [""]


def _is_between(name: str, first: str, last: str) -> bool:
    """A status can be given to a range of ids."""
    if first.isdecimal() and last.isdecimal():
        return name.isdecimal() and int(first) <= int(name) <= int(last)
    return first <= name <= last


def _links_in(words: list[str]) -> list[str]:
    """Those that a control or a rule names."""
    return [name for kind, name in pairwise(words) if kind.upper() in ("LINK", "VALVE")]


@lru_cache(maxsize=4096)
def _amount(value: Decimal) -> str:
    return f"{max(value, Decimal(0)).normalize():f}"


class _Model:
    def __init__(self, source: Source) -> None:
        self._place = source.place
        self._sections: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
        self._split: dict[str, list[tuple[int, list[str]]]] = {}
        self._headings: dict[str, tuple[int, str]] = {}  # of each section, as it is first written
        section = ""
        for number, line in enumerate(source.text.split("\n"), 1):
            text = line.partition(";")[0].strip()
            if text.startswith("["):
                section = text[1 : 1 + _SIGNIFICANT_LETTERS].upper()
                if section == "END]":
                    break
                self._headings.setdefault(section, (number, text))
            elif text:
                self._sections[section].append((number, text))
        self.title = " ".join(text for _, text in self._sections["TITL"])
        self._bad_points: list[int] = []
        self._points = dict(self._named_points("COORDINATES"))

    def unused(self) -> Iterator[Unused]:
        yield unused.data(_HYDRAULICS, self._place)
        for section, (number, heading) in self._headings.items():
            if section not in _SECTIONS and self._sections[section]:
                yield unused.section(heading, self._at(number), is_of_the_format=False)
        if self._bad_points:
            yield unused.data(f"{len(self._bad_points)} coordinates that are no numbers", self._at(self._bad_points[0]))

    def lines(self, section: str, least: int) -> list[tuple[int, list[str]]]:
        """With their numbers. Each must have at least so many values."""
        lines = self._sections[section[:_SIGNIFICANT_LETTERS]]
        if section not in self._split:
            self._split[section] = [(number, _words(text) if '"' in text else text.split()) for number, text in lines]
        for (number, cells), (_, text) in zip(self._split[section], lines, strict=True) if least > 1 else ():
            if len(cells) < least:
                raise InputError(f"a line of [{section}] needs {least} values, not {shown(text)}", self._at(number))
        return self._split[section]

    def _at(self, number: int) -> Place:
        return self._place.at(number)

    def _number(self, text: str, what: str, number: int) -> str:
        if not numbers.is_number(text):
            raise InputError(f"{what} must be a number, not {shown(text)}", self._at(number))
        return text

    def _named_points(self, section: str) -> Iterator[tuple[str, tuple[str, str]]]:
        """They only draw the map, so EPANET runs without the ones that it cannot read."""
        for number, cells in self.lines(section, 1):
            if len(cells) > 2 and numbers.is_number(cells[1]) and numbers.is_number(cells[2]):
                yield cells[0], (cells[1], cells[2])
            else:
                self._bad_points.append(number)

    def nodes(self, demands: dict[str, _Demand]) -> list[NodeRecord]:
        nodes = []
        for section, kind in (("JUNCTIONS", "junction"), ("RESERVOIRS", "reservoir"), ("TANKS", "tank")):
            for number, cells in self.lines(section, 1):
                name, values = cells[0], {"type": kind, "weight": "0"}
                if kind == "junction":
                    base, mean = demands[name]
                    values["weight"], values["mean_demand"] = _amount(base), _amount(mean)
                if name in self._points:
                    values["x"], values["y"] = self._points[name]
                nodes.append(NodeRecord(name, values, number))
        return nodes

    def stores(self) -> list[str]:
        return [cells[0] for section in ("RESERVOIRS", "TANKS") for _, cells in self.lines(section, 1)]

    def demands(self) -> dict[str, _Demand]:
        """Of each junction. Those in [DEMANDS] add up, and replace the one in [JUNCTIONS]."""
        factors, usual, multiplier = self._pattern_means(), self._option("PATT", "1"), self._multiplier()

        def demand(cells: list[str], number: int) -> _Demand:
            """From an amount and a pattern, either of which may be missing."""
            base = Decimal(self._number(cells[0], "a demand", number) if cells else 0)
            return _Demand(base, base * multiplier * factors.get(cells[1] if cells[1:] else usual, 1))

        demands = {cells[0]: demand(cells[2:], number) for number, cells in self.lines("JUNCTIONS", 1)}
        stores = set(self.stores())
        listed: dict[str, _Demand] = {}
        for number, (name, *rest) in self.lines("DEMANDS", 2):
            if name in demands:
                more, earlier = demand(rest, number), listed.get(name, _Demand())
                listed[name] = _Demand(earlier.base + more.base, earlier.mean + more.mean)
            elif name not in stores and not name.upper().startswith("MULT"):  # an old way to scale them all
                raise InputError(f"there is no junction {shown(name)}", self._at(number))
        return demands | listed

    def _pattern_means(self) -> dict[str, Decimal]:
        factors: defaultdict[str, list[Decimal]] = defaultdict(list)
        for _, (name, *texts) in self.lines("PATTERNS", 1):
            factors[name] += [Decimal(text) for text in texts if numbers.is_number(text)]
        return {name: _MEAN_DIGITS.divide(sum(own), len(own)) for name, own in factors.items() if own}

    def _option(self, start: str, default: str) -> str:
        """The last word of the last option that starts so."""
        found = [cells[-1] for _, cells in self.lines("OPTIONS", 1) if " ".join(cells[:-1]).upper().startswith(start)]
        return found[-1] if found else default

    def _multiplier(self) -> Decimal:
        text = self._option("DEMAND MULT", "1")
        return Decimal(text if numbers.is_number(text) else 1)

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
            state = self._pipe_state(cells, number)
            values["status"] = "closed" if state == "CLOSED" else "open"
            links.append(self._link(cells, values, number, state == "CV"))
        for number, cells in self.lines("PUMPS", 3):
            links.append(self._link(cells, {"type": "pump", "length": "0 m"}, number, True))
        for number, cells in self.lines("VALVES", 5):
            if (kind := cells[4].upper()) not in EPANET_VALVES:
                raise InputError(
                    f"a valve's type is one of {', '.join(EPANET_VALVES)}, not {shown(kind)}", self._at(number)
                )
            values = {"type": "valve", "length": "0 m", "diameter": cells[3], "valve": kind}
            links.append(self._link(cells, values, number, kind in _ONE_WAY_VALVES))
        self._check_ids(links)
        self._add_courses(links)
        return self._with_statuses(links)

    def _with_statuses(self, links: list[LinkRecord]) -> list[LinkRecord]:
        """A PRV or PSV that is held open passes water either way. A control may put it to work again."""
        stated: dict[str, str] = {}
        for _, (*names, status) in self.lines("STATUS", 2):
            within = (
                [each.values["id"] for each in links if _is_between(each.values["id"], *names[:2])]
                if names[1:]
                else names
            )
            stated |= dict.fromkeys(within, status.upper())
        controlled = {
            word for name in ("CONTROLS", "RULES") for _, cells in self.lines(name, 1) for word in _links_in(cells)
        }
        for index, link in enumerate(links):
            if state := stated.get(link.values["id"]):
                is_stopped = link.values["type"] == "pump" and numbers.is_number(state) and not float(state)
                link.values["status"] = "closed" if state == "CLOSED" or is_stopped else "open"
                if state == "OPEN" and "valve" in link.values and link.values["id"] not in controlled:
                    links[index] = link._replace(directed=False)
        return links

    def _pipe_state(self, cells: list[str], number: int) -> str:
        """It may stand in the place of the minor loss."""
        last = cells[6:8][-1].upper() if len(cells) > 6 else "OPEN"
        if last not in _PIPE_STATES and not (len(cells) == 7 and numbers.is_number(last)):
            raise InputError(f"a pipe's status is Open, Closed or CV, not {shown(last)}", self._at(number))
        return last

    def _link(self, cells: list[str], values: dict[str, str], number: int, one_way: bool) -> LinkRecord:
        return LinkRecord(cells[1], cells[2], {"id": cells[0], "status": "open", **values}, number, one_way)

    def _check_ids(self, links: list[LinkRecord]) -> None:
        first: dict[str, LinkRecord] = {}
        for link in links:
            if (earlier := first.setdefault(link.values["id"], link)) is not link:
                fault = f"the id {shown(link.values['id'])} already names the link on line {earlier.line}"
                raise InputError(fault, self._place.at(link.line))

    def _add_courses(self, links: list[LinkRecord]) -> None:
        vertices = defaultdict(list)
        for name, point in self._named_points("VERTICES"):
            vertices[name].append(point)
        for tail, head, values, *_ in links:
            if values["id"] in vertices and tail in self._points and head in self._points:
                values[GEOMETRY] = line_text([self._points[tail], *vertices[values["id"]], self._points[head]])
