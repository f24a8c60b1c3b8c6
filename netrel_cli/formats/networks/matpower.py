"""MATPOWER cases, in versions 1 and 2 of the case format."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from netrel_cli.errors import BadValue, InputError, Place, listing, located, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.matpower_code import Code
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.arithmetic import value_of
from netrel_cli.formats.text.matlab import parse_script, unquoted
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import NO_ATTRIBUTES, Link, Network, Supply, Unused
from netrel_cli.model.overrides import with_demands, with_supplies, without_nodes
from netrel_cli.model.quantities import ZERO, Capacity, Settings, plain

#: The columns that are read, numbered from 1 as the manual does.
_COLUMNS = {
    "bus": {"number": 1, "type": 2, "Pd": 3},
    "gen": {"bus": 1, "status": 8, "Pmax": 9},
    "branch": {"from": 1, "to": 2, "rateA": 6, "status": 11},
    "dcline": {"from": 1, "to": 2, "status": 3, "Pmin": 10, "Pmax": 11},
}
_GENERATOR_PMIN = 10
#: These are kept as text, since most questions have no use for them.
_REACTANCE, _TAP, _REGIONS = 4, 9, {"area": 7, "zone": 11}
#: What a DC power flow sets aside: the table, the column, and the values that make no difference.
_NOT_IN_THE_FLOW = {
    "the phase shifts": ("branch", 10, (0,)),
    "the limits on angles": ("branch", 13, (0, 360)),
    "the shunts' conductances": ("bus", 5, (0,)),
    "the generators' least outputs": ("gen", _GENERATOR_PMIN, (0,)),
}
_AMOUNTS = ("Pd", "Pmax", "Pmin", "rateA")
_ISOLATED = 4  # the type of a bus that is out of service
_SMALL_WHOLE_NUMBER = re.compile("[0-9]{1,18}")
_EXPONENT_LETTER = re.compile(r"(?<=[\d.])[dD](?=[-+\d])")
_ELECTRICAL = "the resistances, voltages and costs"


class _Row(NamedTuple):
    number: int  # within its table, from 1
    values: Mapping[str, Capacity]
    place: Place

    def name(self, column: str) -> str:
        return str(plain(self.values[column]))


def read_matpower(source: Source, options: ReadOptions) -> Network:
    case = _Case(source, options)
    buses = list(case.rows("bus"))
    nodes = [NodeRecord(bus.name("number"), case.bus_values(bus), bus.place.line) for bus in buses]
    network = case.with_exact_limits(graph_from(nodes, case.links(), False, source.place, options, by_label=False))
    network = with_supplies(network, [*case.generators(network), *_negative_loads(buses)])
    network = with_demands(network, {bus.name("number"): bus.values["Pd"] for bus in buses if bus.values["Pd"] > 0})
    if isolated := [bus.name("number") for bus in buses if bus.values["type"] == _ISOLATED]:
        options.observer.warn(f"{source.place}: left out, since their type is 4 (isolated): bus {listing(isolated, 5)}")
    set_aside = unused.data(_ELECTRICAL, source.place), *case.not_in_the_flow(), *case.code.unused
    return without_nodes(network, isolated).with_unused(*set_aside)


def _negative_loads(buses: list[_Row]) -> Iterator[Supply]:
    for bus in (bus for bus in buses if bus.values["Pd"] < 0):
        name = bus.name("number")
        yield Supply(f"load{name}", name, Settings(capacity=-bus.values["Pd"]), NO_ATTRIBUTES, bus.place)


class _Case:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._place, self._observer = source.place, options.observer
        script = parse_script(source)
        self._tables = {name.rpartition(".")[2]: rows for name, rows in script.tables.items() if name.count(".") <= 1}
        for table in ("bus", "branch"):
            if table not in self._tables:
                raise InputError(f"a MATPOWER case needs the table mpc.{table}, written out in brackets", self._place)
        read = {table: list(columns.values()) for table, columns in _COLUMNS.items()}
        amounts = {table: [own[name] for name in own if name in _AMOUNTS] for table, own in _COLUMNS.items()}
        self.code = Code(script, read, amounts, self._place)
        self._exact: dict[str, tuple[Capacity, Capacity | None]] = {}  # of links whose limits no text can give

    def rows(self, table: str) -> Iterator[_Row]:
        columns = _COLUMNS[table]
        factors = {
            name: self.code.factors[table, at] for name, at in columns.items() if (table, at) in self.code.factors
        }
        for number, (line, cells) in enumerate(self._tables.get(table, ()), 1):
            place = self._place.at(line)
            if len(cells) < max(columns.values()):
                raise InputError(f"a row of {table} needs {max(columns.values())} columns, not {len(cells)}", place)
            try:
                values = {name: self._value(cells[column - 1], name) for name, column in columns.items()}
            except BadValue as error:
                raise InputError(f"{table}: {error}", place) from None
            for name, factor in factors.items():
                values[name] *= factor
            yield _Row(number, values, place)

    def _value(self, cell: str, what: str) -> Capacity:
        try:
            return _signed(cell, what)
        except BadValue:
            with suppress(BadValue):
                return value_of(cell, {})
            raise

    def bus_values(self, bus: _Row) -> dict[str, str]:
        cells = self._tables["bus"][bus.number - 1].cells
        regions = {name: cells[column - 1] for name, column in _REGIONS.items() if column <= len(cells)}
        return self._label("bus_name", bus) | regions

    def _label(self, table: str, row: _Row) -> dict[str, str]:
        names = self._tables.get(table, ())
        return {"label": unquoted(names[row.number - 1].cells[0]).strip()} if len(names) >= row.number else {}

    def not_in_the_flow(self) -> Iterator[Unused]:
        for what, (table, column, harmless) in _NOT_IN_THE_FLOW.items():
            line_of = {
                cells[column - 1]: line for line, cells in self._tables.get(table, [])[::-1] if cells[column - 1 :]
            }
            if lines := [line for cell, line in line_of.items() if self._rough(cell) not in harmless]:
                yield unused.for_power_flow(what, self._place.at(min(lines)))

    def _rough(self, cell: str) -> float:
        """NaN if it is no number."""
        with suppress(ValueError):
            return float(cell)
        with suppress(BadValue):
            return float(self._value(cell, "it"))
        return math.nan

    def _reactance(self, branch: _Row) -> str:
        """A tap ratio of 0 stands for 1."""
        cells = self._tables["branch"][branch.number - 1].cells
        reactance = self._rough(cells[_REACTANCE - 1]) * (self._rough(cells[_TAP - 1]) or 1.0)
        return f"{reactance:.15g}" if math.isfinite(reactance) else f"{cells[_REACTANCE - 1]} * {cells[_TAP - 1]}"

    def _in_service(self, table: str) -> list[_Row]:
        rows = list(self.rows(table))
        if out := [row for row in rows if row.values["status"] <= 0]:
            self._observer.tell(
                f"{out[0].place}: {len(out)} of the {len(rows)} rows of {table} are out of service, and left out"
            )
        return [row for row in rows if row.values["status"] > 0]

    def links(self) -> list[LinkRecord]:
        """Ids count all the rows, so that they match the case's own numbering."""
        links = []
        for row in self._in_service("branch"):
            links.append(self._link(row, f"e{row.number}", row.values["rateA"] or math.inf))
            links[-1].values["reactance"] = self._reactance(row)
        return links + [self._dc_line(row) for row in self._in_service("dcline")]

    def _link(self, row: _Row, name: str, capacity: Capacity, reverse: Capacity | None = None) -> LinkRecord:
        written = plain(capacity)
        if reverse is not None or (
            isinstance(written, float) and written < math.inf and Fraction(repr(written)) != capacity
        ):
            self._exact[name] = capacity, reverse
        return LinkRecord(row.name("from"), row.name("to"), {"id": name, "capacity": str(written)}, row.place.line)

    def _dc_line(self, row: _Row) -> LinkRecord:
        """It runs the way of its larger limit."""
        forward, backward = max(row.values["Pmax"], ZERO), max(-row.values["Pmin"], ZERO)
        less, more = sorted((forward, backward))
        link = self._link(row, f"dc{row.number}", more, less if 0 < less < more else None)
        link.values["controllable"] = "true"
        if backward > forward:
            link = link._replace(tail=link.head, head=link.tail)
        return link._replace(directed=True) if less == 0 < more else link

    def with_exact_limits(self, network: Network) -> Network:
        def exact(link: Link) -> Link:
            capacity, reverse = self._exact[link.id]
            return link._replace(settings=link.settings._replace(capacity=capacity), reverse_capacity=reverse)

        return replace(network, links=tuple(exact(link) if link.id in self._exact else link for link in network.links))

    def _least_output(self, generator: _Row) -> Capacity:
        """A short row may lack it."""
        cell = self._tables["gen"][generator.number - 1].cells[_GENERATOR_PMIN - 1 :][:1]
        with located(generator.place, "gen"):
            return self._value(cell[0], "Pmin") if cell else ZERO

    def generators(self, network: Network) -> Iterator[Supply]:
        rows = self._in_service("gen")
        if loads := [row for row in rows if row.values["Pmax"] == 0 and self._least_output(row) < 0]:
            fact = f"{len(loads)} of the generators are dispatchable loads, which count as no demand"
            self._observer.warn(f"{loads[0].place}: {fact}; a table of --nodes can give their buses one")
        for row in rows:
            if row.name("bus") not in network.nodes:
                raise InputError(f"a generator is at {shown(row.name('bus'))}, which is not a listed bus", row.place)
            if row.values["Pmax"] < 0:
                self._observer.warn(
                    f"{row.place}: this generator's Pmax is negative, so it supplies nothing and is no demand"
                )
            settings = Settings(capacity=max(row.values["Pmax"], ZERO))
            yield Supply(f"g{row.number}", row.name("bus"), settings, self._label("gen_name", row), row.place)


@lru_cache(maxsize=4096)
def _signed(cell: str, what: str) -> Capacity:
    """MATLAB also writes 1d3 for 1e3. Only a limit can be infinite."""
    if _SMALL_WHOLE_NUMBER.fullmatch(cell):  # as most are
        return Fraction(int(cell))
    digits = _EXPONENT_LETTER.sub("e", cell.removeprefix("-"))
    value: Capacity = (numbers.capacity if what in ("rateA", "Pmax", "Pmin") else numbers.number)(digits, what)
    return -value if cell.startswith("-") else value
