"""Tables of events and of sites, as arrays with an entry for each row."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from netrel_cli.errors import InputError, Place, listing, located, shown
from netrel_cli.formats.networks.fields import Vocabulary, field_named, folded, is_percent, unit_of
from netrel_cli.formats.text import units
from netrel_cli.formats.text.columns import LongTable, Names, Part, read_long_table
from netrel_cli.formats.text.escaping import split_items
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.jit import Array

_FIELDS = Vocabulary.of(
    "events",
    {
        "event": "eventid eid scenario",
        "rate": "annualrate occurrencerate",
        "failed": "",
        "component": "componentid link",
        "q": "failureprobability",
        "intensity": "",
        "site": "siteid sid",
        "custom_site": "customsiteid",
        "longitude": "lon lng long",
        "latitude": "lat",
        "x": "",
        "y": "",
    },
)
_OF_OPENQUAKE = ("rlz", "rlzi", "rlzid", "rupid", "sesid", "year", "mag", "magnitude", "depth")
_HARMLESS_HEADINGS = (*_OF_OPENQUAKE, "name", "description", "date", "note", "notes", "remarks", "comment")
_MEASURE_PREFIX = re.compile(r"gmv_", re.IGNORECASE)
_AXES = (("longitude", "latitude"), ("x", "y"))


class Table(NamedTuple):
    """Names are given by their numbers, and a missing number is NaN."""

    place: Place
    lines: Array
    columns: dict[str, Array]  # by field; `point` has a row of two coordinates for each
    on_globe: bool = False
    unit: str = ""  # of the intensity, where the file states one

    def at(self, row: int | np.integer) -> Place:
        return self.place.at(int(self.lines[row]))

    def where(self, is_kept: Array) -> Table:
        if is_kept.all():
            return self
        return self._replace(
            lines=self.lines[is_kept], columns={key: own[is_kept] for key, own in self.columns.items()}
        )

    def refuse(self, is_wrong: Array, fault: str) -> None:
        if is_wrong.any():
            raise InputError(fault, self.at(is_wrong.argmax()))


class TableReader:
    """All its tables share the numbers of their events, components and sites."""

    def __init__(self, options: ReadOptions, measure: str | None) -> None:
        self.events, self.components, self.sites = Names(), Names(), Names()
        self._options, self._measure, self._first_measure = options, measure, ""

    def of_events(self, source: Source) -> list[Table]:
        """A list of what fails is a table of its own, with a row for each component that has `failed`."""
        table, positions = self._opened(source, "events", ("event",))
        if (measure := self._measure_in(table, positions)) is not None:
            positions["intensity"] = measure
        found, failed = self._read(table, positions)
        has = found.columns.keys()
        if "q" in has and "component" not in has:
            raise InputError("a column q needs a column component beside it", found.place.at(table.header.number))
        if "component" in has and has.isdisjoint(("q", "intensity")):
            raise InputError("a column component needs a column q or intensity", found.place.at(table.header.number))
        if "intensity" in has and has.isdisjoint(("component", "site", "custom_site", "point")):
            fault = "an intensity needs a column component, or site, or longitude and latitude"
            raise InputError(fault, found.place.at(table.header.number))
        _refuse_missing_values(found, table, positions)
        return [found, *failed]

    def of_sites(self, source: Source) -> Table:
        table, positions = self._opened(source, "sites", ("site", "custom_site"))
        kept = ("site", "custom_site", *_AXES[0], *_AXES[1])
        found, _ = self._read(table, {field: at for field, at in positions.items() if field in kept}, is_strict=False)
        if "point" not in found.columns:
            raise InputError(
                "a table of sites needs longitude and latitude, or x and y", found.place.at(table.header.number)
            )
        return found

    def _opened(self, source: Source, what: str, keys: tuple[str, ...]) -> tuple[LongTable, dict[str, int]]:
        if source.workbook and not source.sheet:
            source = source.on_sheet(source.workbook.chosen_sheet(None, what.title()))
        table = read_long_table(
            source, self._options, lambda cells: any(field_named(each, _FIELDS) in keys for each in cells)
        )
        if table is None:
            raise InputError(f"a table of {what} needs a header with a column {keys[0]}", source.place.at(1))
        positions: dict[str, int] = {}
        for position, heading in enumerate(table.header.cells):
            if (field := field_named(heading, _FIELDS)) and positions.setdefault(field, position) != position:
                first = table.header.cells[positions[field]]
                raise InputError(
                    f"{shown(first)} and {shown(heading)} both mean {field}", source.place.at(table.header.number)
                )
        return table, positions

    def _measure_in(self, table: LongTable, positions: dict[str, int]) -> int | None:
        """The column of intensities. OpenQuake heads each measure as in gmv_PGA."""
        headings, place = table.header.cells, table.place.at(table.header.number)
        others = [at for at in range(len(headings)) if at not in positions.values()]
        measures = [at for at in others if _MEASURE_PREFIX.match(headings[at])]
        measures += [positions["intensity"]] if "intensity" in positions else []
        named = {_MEASURE_PREFIX.sub("", headings[at]): at for at in (*measures, *others)}
        is_named = (self._measure or "").casefold() in map(str.casefold, named)
        if self._measure and (measures or is_named or _is_of_intensities(positions)):
            return picked_measure(named, self._measure, place)
        found = picked_measure({name: at for name, at in named.items() if at in measures}, None, place)
        if found is not None and _MEASURE_PREFIX.match(headings[found]):
            self._first_measure = self._first_measure or headings[found]
            if self._first_measure != headings[found]:
                raise InputError(f"this table has {headings[found]}, and an earlier one {self._first_measure}", place)
        return found

    def _read(self, table: LongTable, positions: dict[str, int], is_strict: bool = True) -> tuple[Table, list[Table]]:
        names = {"event": self.events, "component": self.components, "site": self.sites, "custom_site": self.sites}
        lines, failed, unused = [], [], set()
        columns: dict[str, list[Array]] = {field: [] for field in positions if field != "failed"}
        for part in table.parts:
            lines.append(part.lines)
            for field, own in columns.items():
                at = positions[field]
                own.append(
                    names[field].numbers(table, part, at)
                    if field in names
                    else table.numbers(part, at, field == "q" and is_percent(table.header.cells[at]))
                )
            if "failed" in positions:
                failed.append(self._failed(table, part, positions["failed"], columns["event"][-1]))
            unused |= _unused_headings(table, part, positions) if is_strict else set()
        if unused:
            advice = "; --intensity picks one as the measure" * _is_of_intensities(positions)
            self._options.observer.warn(f"{table.place}: these columns are not used: {listing(sorted(unused))}{advice}")
        found = Table(
            table.place, np.concatenate(lines), {field: np.concatenate(own) for field, own in columns.items()}
        )
        if not len(found.lines):
            raise InputError("the table has no rows", table.place)
        return _with_points(_in_our_units(found, table, positions)), failed

    def _failed(self, table: LongTable, part: Part, column: int, events: Array) -> Table:
        listed = [
            (row, self.components.number(name.strip(), table.place.at(int(part.lines[row]))))
            for row, cell in enumerate(part.columns[column])
            for name in split_items(cell.strip())
        ]
        rows, components = np.array(listed, np.int32).reshape(-1, 2).T
        columns = {"event": events[rows], "failed": components}
        return Table(table.place, part.lines[rows], columns)


def _refuse_missing_values(found: Table, table: LongTable, positions: dict[str, int]) -> None:
    """They would pass for no damage."""
    if _is_of_intensities(positions) and "component" not in positions:
        advice = "head it intensity, or name it with --intensity"
        raise InputError(f"these sites have no column of intensities; {advice}", found.place.at(table.header.number))
    if "intensity" in positions and positions.keys().isdisjoint(("component", "q", "failed")):
        found.refuse(np.isnan(found.columns["intensity"]), "this row has no intensity; write 0 if nothing is felt")


def picked_measure(measures: dict[str, int], wanted: str | None, place: Place) -> int | None:
    """By --intensity, or else the only one."""
    if wanted is None and len(measures) < 2:
        return next(iter(measures.values()), None)
    for name, position in measures.items():
        if wanted and _MEASURE_PREFIX.sub("", wanted).casefold() == name.casefold():
            return position
    fault = f"there is no measure {shown(wanted)}" if wanted else "there are several measures"
    raise InputError(f"{fault}; pass --intensity with one of {listing(measures)}", place)


def _is_of_intensities(positions: dict[str, int]) -> bool:
    """Whether it says where something is felt, and not yet how much."""
    says_where = not positions.keys().isdisjoint(("component", "site", "custom_site"))
    return positions.keys().isdisjoint(("q", "intensity", "rate", "failed")) and (
        says_where or _axes_in(positions) is not None
    )


def _axes_in(fields: dict[str, int] | dict[str, Array]) -> tuple[str, str] | None:
    return next((axes for axes in _AXES if fields.keys() >= set(axes)), None)


def _unused_headings(table: LongTable, part: Part, positions: dict[str, int]) -> set[str]:
    return {
        heading
        for at, heading in enumerate(table.header.cells)
        if at not in positions.values()
        and heading
        and folded(heading) not in _HARMLESS_HEADINGS
        and not _MEASURE_PREFIX.match(heading)
        and any(part.columns[at])
    }


def _in_our_units(found: Table, table: LongTable, positions: dict[str, int]) -> Table:
    """An intensity is left in whatever unit it has."""
    columns, heading_of = dict(found.columns), {field: table.header.cells[at] for field, at in positions.items()}
    if "rate" in columns and (unit := unit_of(heading_of["rate"])):
        with located(table.place.at(table.header.number)):
            columns["rate"] = columns["rate"] * float(
                units.yearly_rate(f"1 /{unit}" if unit[0].isdigit() else f"1 {unit}", "rate")
            )
    return found._replace(columns=columns)


def _with_points(table: Table) -> Table:
    if (axes := _axes_in(table.columns)) is None:
        return table
    points = np.column_stack([table.columns[axis] for axis in axes])
    return table._replace(columns=table.columns | {"point": points}, on_globe=axes == _AXES[0])
