"""MATPOWER cases, in versions 1 and 2 of the case format. Only ratings and loads are read, and no impedances."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, listing, located, shown
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.matlab import parse_script, unquoted
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import NO_ATTRIBUTES, Network, Supply
from netrel_cli.model.overrides import with_demands, with_supplies, without_nodes
from netrel_cli.model.quantities import ZERO, Capacity, Settings, plain

#: The columns that are read, numbered from 1 as the manual does.
_COLUMNS = {
    "bus": {"number": 1, "type": 2, "Pd": 3},
    "gen": {"bus": 1, "status": 8, "Pmax": 9},
    "branch": {"from": 1, "to": 2, "rateA": 6, "status": 11},
    "dcline": {"from": 1, "to": 2, "status": 3, "Pmin": 10, "Pmax": 11},
}
_ISOLATED = 4  # the type of a bus that is out of service
_SMALL_WHOLE_NUMBER = re.compile("[0-9]{1,18}")
_EXPONENT_LETTER = re.compile(r"(?<=[\d.])[dD](?=[-+\d])")
_ELECTRICAL = "the impedances, voltages and costs"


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
    network = graph_from(nodes, case.links(), False, source.place, options, by_label=False)
    network = with_supplies(network, [*case.generators(network), *_negative_loads(buses)])
    network = with_demands(network, {bus.name("number"): bus.values["Pd"] for bus in buses if bus.values["Pd"] > 0})
    if isolated := [bus.name("number") for bus in buses if bus.values["type"] == _ISOLATED]:
        options.observer.warn(f"{source.place}: left out, since their type is 4 (isolated): bus {listing(isolated, 5)}")
    return replace(without_nodes(network, isolated), unread=(_ELECTRICAL,))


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
        structs = {re.escape(name.partition(".")[0]) for name in script.tables if name.endswith(".bus")}
        changed = "|".join((rf"(\w+\.)?({'|'.join(_COLUMNS)})\s*(\(.*\))?", *structs))
        changes = [
            line for text, line in script.others if re.search(rf"(^|,\s*)({changed})\s*[-+*/]?=(?!=)", text[:1000])
        ]
        if changes:
            fact = "code changes the tables, and it is not run, so they are read as they are written"
            self._observer.warn(f"{self._place.at(changes[0])}: {fact}")

    def rows(self, table: str) -> Iterator[_Row]:
        columns = _COLUMNS[table]
        for number, (line, cells) in enumerate(self._tables.get(table, ()), 1):
            place = self._place.at(line)
            if len(cells) < max(columns.values()):
                raise InputError(f"a row of {table} needs {max(columns.values())} columns, not {len(cells)}", place)
            with located(place, table):
                yield _Row(number, {name: _signed(cells[column - 1], name) for name, column in columns.items()}, place)

    def bus_values(self, bus: _Row) -> dict[str, str]:
        names = self._tables.get("bus_name", ())
        return {"label": unquoted(names[bus.number - 1].cells[0]).strip()} if len(names) >= bus.number else {}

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
            rating = row.name("rateA") if row.values["rateA"] else "inf"
            links.append(_link(row, f"e{row.number}", rating))
        for row in self._in_service("dcline"):
            links.append(_link(row, f"dc{row.number}", str(plain(max(row.values["Pmax"], -row.values["Pmin"])))))
            if row.values["Pmax"] != -row.values["Pmin"]:
                self._observer.warn(f"{row.place}: this DC line counts as carrying its larger limit in both directions")
        return links

    def generators(self, network: Network) -> Iterator[Supply]:
        for row in self._in_service("gen"):
            if row.name("bus") not in network.nodes:
                raise InputError(f"a generator is at {shown(row.name('bus'))}, which is not a listed bus", row.place)
            if row.values["Pmax"] < 0:
                self._observer.warn(
                    f"{row.place}: this generator's Pmax is negative, so it supplies nothing and is no demand"
                )
            settings = Settings(capacity=max(row.values["Pmax"], ZERO))
            yield Supply(f"g{row.number}", row.name("bus"), settings, NO_ATTRIBUTES, row.place)


def _link(row: _Row, name: str, capacity: str) -> LinkRecord:
    return LinkRecord(row.name("from"), row.name("to"), {"id": name, "capacity": capacity}, row.place.line)


@lru_cache(maxsize=4096)
def _signed(cell: str, what: str) -> Capacity:
    """MATLAB also writes 1d3 for 1e3. Only a limit can be infinite."""
    if _SMALL_WHOLE_NUMBER.fullmatch(cell):  # as most are
        return Fraction(int(cell))
    digits = _EXPONENT_LETTER.sub("e", cell.removeprefix("-"))
    value: Capacity = (numbers.capacity if what in ("rateA", "Pmax", "Pmin") else numbers.number)(digits, what)
    return -value if cell.startswith("-") else value
