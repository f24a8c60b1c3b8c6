"""pandapower's JSON. It is read as data: nothing that it names is imported or run."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from statistics import median

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.pandapower_reactances import (
    WINDINGS,
    reactance_of,
    reactance_of_winding,
    shifts_the_phase,
)
from netrel_cli.formats.networks.pandapower_tables import Element, Tables
from netrel_cli.formats.networks.records import LinkRecord, NodeRecord, graph_from
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.geography import GEOMETRY, Point, is_on_globe, kilometres_along, line_text
from netrel_cli.model.network import NO_ATTRIBUTES, Network, Supply, Unused
from netrel_cli.model.overrides import with_demands, with_supplies
from netrel_cli.model.quantities import Settings

#: The columns of each table's ends.
_BRANCHES = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "tcsc": ("from_bus", "to_bus"),
    "dcline": ("from_bus", "to_bus"),
}
_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
#: The columns that add up to each table's power.
_LOADS = {
    "load": ("p_mw",),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"),
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
}
_SUPPLIES = ("ext_grid", "gen")
_NO_ISLANDS = ("sgen", "asymmetric_sgen", "storage")
_ON_DIRECT_CURRENT = ("bus_dc", "line_dc", "load_dc", "source_dc", "vsc", "b2b_vsc", "vsc_stacked", "vsc_bipolar")
_READ = ("bus", "switch", "trafo3w", "motor", "bus_geodata", "line_geodata", *_BRANCHES, *_LOADS, *_SUPPLIES)
_DETOURS = (0.5, 2.0)  # the lines' lengths over those on the globe, where the coordinates are degrees


def read_pandapower(source: Source, options: ReadOptions) -> Network:
    grid = _Grid(Tables(source))
    network = graph_from(
        grid.nodes(), grid.links(), False, source.place, replace(options, directed=None), by_label=False
    )
    demands, feeding = grid.demands()
    network = with_demands(with_supplies(network, grid.supplies()), demands)
    return replace(network, name=grid.tables.name).with_unused(*feeding, *grid.unused())


def _text(value: float | None) -> str:
    """Without the noise of a product of floats."""
    return "inf" if value is None else f"{value:.12g}"


def _with_reactance(reactance: float | None) -> dict[str, str]:
    return {} if reactance is None else {"reactance": _text(reactance)}


class _Grid:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self._known = {bus.key for bus in tables.rows("bus")}
        self._buses = {bus.key: bus for bus in tables.rows("bus") if bus.is_in_service}
        self._points = tables.points()

    def _at_buses(self, table: str, *columns: str, spare: int = 0) -> Iterator[tuple[Element, list[str]]]:
        """The elements that are in service, with their buses. All of those must be too, but for so many."""
        for element in self.tables.rows(table):
            buses = [element.name_in(column) for column in columns]
            if unknown := [bus for bus in buses if bus not in self._known]:
                raise InputError(f"{element.id} is at the bus {shown(unknown[0])}, which is not listed", element.place)
            if element.is_in_service and sum(bus not in self._buses for bus in buses) <= spare:
                yield element, buses

    def nodes(self) -> list[NodeRecord]:
        axes, nodes = ("longitude", "latitude") if self._is_on_globe() else ("x", "y"), []
        for index, bus in self._buses.items():
            values = {"label": bus.name_in("name")} if bus.name_in("name") else {}
            values |= {"zone": bus.name_in("zone")} if bus.name_in("zone") else {}
            values |= dict(zip(axes, map(repr, self._points.get(index, ())), strict=False))
            nodes.append(NodeRecord(index, values, bus.place.line))
        for element, buses in self._three_windings():
            values = dict(zip(axes, map(repr, self._points.get(buses[0], ())), strict=False))
            nodes.append(NodeRecord(f"{element.id}/star", values, element.place.line))
        return nodes

    def _is_on_globe(self) -> bool:
        """Many networks have only a diagram's coordinates, which could pass for degrees."""
        if not all(map(is_on_globe, self._points.values())):
            return False
        ratios = []
        for line, buses in self._at_buses("line", *_BRANCHES["line"]):
            if apart := kilometres_along([self._points[bus] for bus in buses if bus in self._points]):
                ratios.append((line.number("length_km") or 0.0) / apart)
        return bool(ratios) and _DETOURS[0] < median(ratios) < _DETOURS[1]

    def _three_windings(self) -> Iterator[tuple[Element, list[str]]]:
        return self._at_buses("trafo3w", *(f"{side}_bus" for side in WINDINGS), spare=1)

    def links(self) -> list[LinkRecord]:
        courses, switches = self.tables.courses(), self._switches()
        links = []

        def add(element: Element, name: str, ends: list[str], values: dict[str, str]) -> None:
            own = [switches.get((element.id, bus), set()) for bus in ends]
            for kind in ("breaker", "switch", "normally_open"):
                if kind in own[0] | own[1]:
                    values[kind] = "both" if kind in own[0] & own[1] else "from" if kind in own[0] else "to"
            values = {"id": name, "type": element.table, "length": "0 km", **values}
            links.append(LinkRecord(ends[0], ends[1], values, element.place.line))

        for table, columns in _BRANCHES.items():
            for element, buses in self._at_buses(table, *columns):
                values = self._of_a_branch(element, buses[0]) | self._electrical(element, buses)
                if table == "line" and len(course := courses.get(element.key, [])) > 2:
                    values[GEOMETRY] = self._from_its_tail(course, buses[0])
                add(element, element.id, buses, values)
        for element, buses in self._three_windings():
            for side, bus in zip(WINDINGS, buses, strict=True):
                if bus in self._buses:
                    values = {"capacity": _text(element.number(f"sn_{side}_mva"))}
                    values |= _with_reactance(reactance_of_winding(element, side, self._buses[bus]))
                    add(element, f"{element.id}/{side}", [bus, f"{element.id}/star"], values)
        for element in self.tables.rows("switch"):
            buses = [element.name_in("bus"), element.name_in("element")]
            if element.name_in("et") == "b" and all(bus in self._buses for bus in buses):
                values = {"capacity": _text(self._power(element.number("in_ka"), buses[0])), _kind(element): "from"}
                add(element, element.id, buses, values | self._electrical(element, buses))
        return links

    def _electrical(self, element: Element, buses: list[str]) -> dict[str, str]:
        if element.table == "dcline":
            return {"controllable": "true"}
        return _with_reactance(reactance_of(element, [self._buses[bus] for bus in buses]))

    def _switches(self) -> dict[tuple[str, str], set[str]]:
        """The kinds of device on each branch, at each of its buses."""
        found = defaultdict(set)
        for switch, (bus,) in self._at_buses("switch", "bus"):
            if table := _SWITCHED_TABLES.get(switch.name_in("et")):
                found[f"{table}{switch.name_in('element')}", bus].add(_kind(switch))
        return found

    def _of_a_branch(self, element: Element, bus: str) -> dict[str, str]:
        values = {}
        if element.table == "line":
            values["length"] = f"{_text(element.required('length_km'))} km"
            capacity = self._power(element.number("max_i_ka"), bus)
        else:
            # An impedance's sn_mva is only the base of its per-unit values.
            capacity = element.number({"trafo": "sn_mva", "dcline": "max_p_mw"}.get(element.table, ""))
        values["capacity"] = _text(capacity and capacity * element.number_or("df", 1.0))
        if (count := element.number_or("parallel", 1.0)) > 1:
            values["parallel"] = _text(count)
        return values

    def _power(self, kiloamperes: float | None, bus: str) -> float | None:
        """In MVA."""
        return kiloamperes and math.sqrt(3) * kiloamperes * self._buses[bus].required("vn_kv")

    def _from_its_tail(self, course: list[Point], tail: str) -> str:
        start = self._points.get(tail, course[0])
        if math.dist(start, course[-1]) < math.dist(start, course[0]):
            course = course[::-1]
        return line_text((repr(x), repr(y)) for x, y in course)

    def supplies(self) -> list[Supply]:
        found = []
        for table in _SUPPLIES:
            for element, (bus,) in self._at_buses(table, "bus"):
                most = element.number("max_p_mw")
                if most is None and table == "gen" and not element.values.get("slack"):
                    most = element.required("p_mw") * element.number_or("scaling", 1.0)
                settings = Settings(capacity=None if most is None else Fraction(_text(max(most, 0.0))), type=table)
                found.append(Supply(element.id, bus, settings, NO_ATTRIBUTES, element.place))
        return found

    def demands(self) -> tuple[dict[str, Fraction], list[Unused]]:
        """Also what is set aside, since it feeds in."""
        demands: defaultdict[str, Fraction] = defaultdict(Fraction)
        feeding: list[Place] = []
        for table in (*_LOADS, "motor"):
            for element, (bus,) in self._at_buses(table, "bus"):
                if (power := _load(element) * element.number_or("scaling", 1.0)) < 0:
                    feeding.append(element.place)
                else:
                    demands[bus] += Fraction(_text(power))
        what = f"{len(feeding)} negative loads"
        return demands, [
            Unused(what, place, f"{what} cannot hold up an island, and are set aside") for place in feeding[:1]
        ]

    def unused(self) -> Iterator[Unused]:
        shifting = [
            each for table in ("trafo", "trafo3w") for each in self.tables.rows(table) if shifts_the_phase(each)
        ]
        yield from (unused.for_power_flow("the phase shifts", each.place) for each in shifting[:1])
        for table in self.tables.filled():
            if table not in _READ:
                used = [element for element in self.tables.rows(table) if element.is_in_service]
                fact = f"the table {shown(table)} is set aside, with {len(used)} in service"
                why = (
                    "they cannot hold up an island" if table in _NO_ISLANDS else "grids on direct current are not read"
                )
                matters = used and table in (*_NO_ISLANDS, *_ON_DIRECT_CURRENT)
                yield Unused(
                    f"the table {shown(table)}", self.tables.place_of(table), f"{fact}: {why}" if matters else ""
                )


def _kind(switch: Element) -> str:
    if not switch.values.get("closed", True):
        return "normally_open"
    return "breaker" if switch.name_in("type") == "CB" else "switch"


def _load(element: Element) -> float:
    if element.table == "motor":
        share = element.number_or("loading_percent", 100.0) / (element.number("efficiency_percent") or 100.0)
        return element.required("pn_mech_mw") * share
    return sum(map(element.required, _LOADS[element.table]))
