"""Join tables on their events, and find what each component of a network suffers in each."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.control import Control
from netrel_cli.errors import InputError, listing, located, shown
from netrel_cli.formats.events.shakemap import read_shakemap
from netrel_cli.formats.events.sites import NO_SITE, Whereabouts
from netrel_cli.formats.events.tables import Table, TableReader
from netrel_cli.formats.networks.fields import is_footer
from netrel_cli.formats.networks.settings import is_readable
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.jit import Array
from netrel_cli.model.hazards import Events
from netrel_cli.model.network import Network
from netrel_cli.model.upgrades import Target, parts_of, target_named

_BYTES_A_CELL = 16  # of components by events: as they are read, and as damage
_LARGEST = 1e100  # so that no sum of them overflows
_PERCENT_OF_G = ("pctg", "%g")
_MOST_IN_G = 5.0  # a median below it is hardly in percent of g


class EventFiles(NamedTuple):
    tables: Sequence[Source]
    sites: Source | None
    rate: float | None  # of every event
    measure: str | None
    reach: float | None


def read_events(
    files: EventFiles, network: Network, more_curves: Collection[Target], options: ReadOptions, control: Control
) -> Events:
    """`more_curves` are the components that some candidate would give one."""
    reader, tables = TableReader(options, files.measure), []
    for source in files.tables:
        is_xml = source.text.lstrip()[:1] == "<"
        tables += [read_shakemap(source, reader.events, files.measure)] if is_xml else reader.of_events(source)
    if "" in reader.events.listed:
        raise InputError("this row names no event", reader.events.places[reader.events.listed.index("")])
    if len(reader.events.listed) > 1 and is_footer(reader.events.listed[-1]):
        raise InputError(f"the row {shown(reader.events.listed[-1])} is no event; remove it", reader.events.places[-1])
    joiner = _Joiner(network, more_curves, reader, files, control)
    joiner.refuse_bare_components(tables)
    chances, intensities = joiner.chances(tables), joiner.intensities(tables)
    if not any(table.columns.keys() & {"failed", "q", "intensity"} for table in tables):
        if files.measure:
            raise InputError(f"no table of events has the measure {shown(files.measure)}", tables[0].place)
        control.observer.warn(f"{tables[0].place}: no table has a column failed, q or intensity, so nothing is damaged")
    return Events(reader.events.listed, *joiner.weights(tables), chances, intensities)


def _with_values(tables: list[Table], field: str) -> list[Table]:
    """The rows that have one. None may be negative."""
    found = [table.where(~np.isnan(table.columns[field])) for table in tables if field in table.columns]
    for table in found:
        table.refuse(table.columns[field] < 0, f"{field} must not be negative")
        table.refuse(table.columns[field] > _LARGEST, f"{field} must be at most {_LARGEST:g}")
    return found


class _Joiner:
    def __init__(
        self,
        network: Network,
        more_curves: Collection[Target],
        reader: TableReader,
        files: EventFiles,
        control: Control,
    ) -> None:
        self._network, self._reader, self._files, self._control = network, reader, files, control
        self._parts, self._names = parts_of(network), reader.events.listed
        self._curved = [
            each for each, part in self._parts.items() if part.settings.life.has_curve or each in more_curves
        ]
        self._targets: list[Target | None] = []  # of each name in the tables
        for name, place in zip(reader.components.listed, reader.components.places, strict=True):
            with located(place):
                self._targets.append(target_named(name, self._parts) if name else None)

    def refuse_bare_components(self, tables: list[Table]) -> None:
        is_named = np.array([each is not None for each in self._targets])
        for table in (table for table in tables if "component" in table.columns):
            missing = [np.isnan(table.columns[field]) for field in ("q", "intensity") if field in table.columns]
            is_bare = is_named[table.columns["component"]] & np.logical_and.reduce(missing)
            table.refuse(is_bare, "this row names a component, but has no q or intensity")

    def weights(self, tables: list[Table]) -> tuple[Array, bool]:
        """And whether they are rates."""
        stated, count = _with_values(tables, "rate"), len(self._names)
        if self._files.rate is not None:
            for table in stated[:1]:
                self._control.observer.warn(f"{table.place}: --event-rate takes the place of these rates")
            return np.full(count, self._files.rate), True
        if not stated:
            return np.full(count, 1 / count), False
        rates = np.full(count, np.nan)
        for table in stated:
            events, values = table.columns["event"], table.columns["rate"]
            new, firsts = np.unique(events, return_index=True)
            rates[new] = np.where(np.isnan(rates[new]), values[firsts], rates[new])
            if len(wrong := np.flatnonzero(rates[events] != values)):
                event, other = events[wrong[0]], values[wrong[0]]
                fault = f"the event {shown(self._names[event])} has two rates, {rates[event]:.12g} and {other:.12g}"
                raise InputError(fault, table.at(wrong[0]))
        if len(bare := np.flatnonzero(np.isnan(rates))):
            fault = f"the event {shown(self._names[bare[0]])} has no rate, and others do"
            raise InputError(fault, self._reader.events.places[bare[0]])
        return rates, True

    def chances(self, tables: list[Table]) -> dict[Target, Array]:
        stated, failed = _with_values(tables, "q"), [table for table in tables if "failed" in table.columns]
        named = [table.columns["component"] for table in stated] + [table.columns["failed"] for table in failed]
        in_use = (self._targets[name] for names in named for name in np.flatnonzero(np.bincount(names)).tolist())
        targets = list(dict.fromkeys(filter(None, in_use)))
        matrix, row_of_name = self._blank(targets), self._rows_among(targets)
        for table in stated:
            table.refuse(table.columns["q"] > 1, "q must be between 0 and 1")
            rows = row_of_name[table.columns["component"]]
            table.refuse(rows < 0, "this row has a q, but no component")
            self._fill(matrix, targets, rows, table, "q")
        for table in (table.where(row_of_name[table.columns["failed"]] >= 0) for table in failed):
            matrix[row_of_name[table.columns["failed"]], table.columns["event"]] = 1.0
        return dict(zip(targets, np.nan_to_num(matrix, copy=False), strict=True))

    def intensities(self, tables: list[Table]) -> dict[Target, Array]:
        stated, matrix = _with_values(tables, "intensity"), self._blank(self._curved)
        for table in stated:
            if "component" in table.columns:
                self._by_component(table, matrix)
            elif self._curved:
                (self._by_point if table.columns.keys().isdisjoint(("site", "custom_site")) else self._by_site)(
                    table, matrix
                )
                self._warn_of_percent_of_g(table)
            else:
                advice = "give components a fragility, or pass --link-fragility or --link-damage-per-km"
                self._control.observer.warn(
                    f"{table.place}: no component has a curve, so these intensities do nothing; {advice}"
                )
        if "_whereabouts" in vars(self):
            self._whereabouts.refuse_the_far()
        felt = dict(zip(self._curved, np.nan_to_num(matrix, copy=False), strict=True))
        if idle := [self._parts[target] for target, own in felt.items() if not own.any()]:
            names = listing((part.id for part in idle), 5)
            self._control.observer.warn(
                f"{idle[0].place}: these have a curve, but no event gives them an intensity: {names}"
            )
        return felt

    def _by_component(self, table: Table, matrix: Array) -> None:
        names = table.columns["component"]
        table.refuse(
            np.array([each is None for each in self._targets])[names], "this row has an intensity, but no component"
        )
        rows = self._rows_among(self._curved)[names]
        if len(bare := np.flatnonzero(rows < 0)):
            listed = listing((self._reader.components.listed[name] for name in np.unique(names[bare]).tolist()), 5)
            self._control.observer.warn(
                f"{table.at(bare[0])}: these have an intensity but no curve, so it does them no damage: {listed}"
            )
        self._fill(matrix, self._curved, rows[rows >= 0], table.where(rows >= 0), "intensity")

    def _by_site(self, table: Table, matrix: Array) -> None:
        """A site that an event leaves out feels nothing in it."""
        if self._files.sites is None:
            if "point" not in table.columns:
                raise InputError("these intensities are at sites, so pass --sites with their coordinates", table.place)
            return self._by_point(table, matrix)
        mesh = self._mesh
        key = next((key for key in ("site", "custom_site") if key in table.columns and key in mesh.columns), None)
        own, listed = (
            each.columns[key or ("site" if "site" in each.columns else "custom_site")] for each in (table, mesh)
        )
        mesh.refuse(_are_repeats(listed), "this site is listed twice")
        row_of_site = np.full(len(self._reader.sites.listed), NO_SITE)
        row_of_site[listed] = np.arange(len(listed))
        if len(unknown := np.flatnonzero(row_of_site[own] == NO_SITE)):
            name = self._reader.sites.listed[own[unknown[0]]]
            raise InputError(f"the site {shown(name)} is not in {mesh.place.file}", table.at(unknown[0]))
        nearest = self._whereabouts.nearest_sites(mesh.columns["point"], mesh.on_globe, mesh.place)
        at_site = Ragged.grouped(np.arange(len(own)), row_of_site[own], len(listed))
        feeling = Ragged.grouped(np.arange(len(nearest)), nearest, len(listed))
        for site in np.unique(nearest[nearest != NO_SITE]).tolist():
            rows, components = (each.items[each.starts[site] : each.starts[site + 1]] for each in (at_site, feeling))
            self._fill_block(matrix, np.repeat(components, len(rows)), table, np.tile(rows, len(components)))
        return None

    def _by_point(self, table: Table, matrix: Array) -> None:
        """Each event has places of its own. A component that is far from all of them feels nothing in it."""
        _check_points(table)
        _refuse_two_intensities(table)
        of_events = Ragged.grouped(np.arange(len(table.lines)), table.columns["event"], len(self._names))
        for event, rows in enumerate(np.split(of_events.items, of_events.starts[1:-1])):
            self._control.observer.progress("finding the nearest places", event, len(self._names))
            if len(rows):
                nearest = self._whereabouts.nearest_sites(table.columns["point"][rows], table.on_globe, table.place)
                components = np.flatnonzero(nearest != NO_SITE)
                self._fill_block(matrix, components, table, rows[nearest[components]])

    def _fill_block(self, matrix: Array, components: Array, table: Table, rows: Array) -> None:
        columns = {field: table.columns[field][rows] for field in ("event", "intensity")}
        self._fill(matrix, self._curved, components, Table(table.place, table.lines[rows], columns), "intensity")

    @cached_property
    def _mesh(self) -> Table:
        assert self._files.sites
        _check_points(mesh := self._reader.of_sites(self._files.sites))
        return mesh

    @cached_property
    def _whereabouts(self) -> Whereabouts:
        return Whereabouts(self._network, [self._parts[target] for target in self._curved], self._files.reach)

    def _blank(self, targets: list[Target]) -> Array:
        size = f"{len(targets):,} components in each of {len(self._names):,} events"
        self._control.reserve(_BYTES_A_CELL * len(targets) * len(self._names), size)
        return np.full((len(targets), len(self._names)), np.nan)

    def _rows_among(self, targets: list[Target]) -> Array:
        """Of each name in the tables, or -1."""
        row_of: dict[Target | None, int] = {target: row for row, target in enumerate(targets)}
        return np.array([row_of.get(target, -1) for target in self._targets], np.int64)

    def _fill(self, matrix: Array, targets: list[Target], rows: Array, table: Table, field: str) -> None:
        """Each cell may be given again, but only the same."""
        events, values = table.columns["event"], table.columns[field]
        earlier = matrix[rows, events]
        matrix[rows, events] = values
        if ((matrix[rows, events] != values) | (~np.isnan(earlier) & (earlier != values))).any():
            _, firsts, cells = np.unique(rows * len(self._names) + events, return_index=True, return_inverse=True)
            wrong = np.flatnonzero(np.where(np.isnan(earlier), values[firsts][cells], earlier) != values)
            (kind, name), event = targets[rows[wrong[0]]], self._names[events[wrong[0]]]
            raise InputError(
                f"{kind} {shown(name)} has another {field} in the event {shown(event)} already", table.at(wrong[0])
            )

    def _warn_of_percent_of_g(self, table: Table) -> None:
        medians = {self._parts[target].settings.life.fragility_median for target in self._curved}
        values = [median.value() for median in medians if median and is_readable(median)]
        if table.unit in _PERCENT_OF_G and max(values, default=0) < _MOST_IN_G:
            fact = "these intensities are in percent of g, and are not converted; the curves must be in that unit too"
            self._control.observer.warn(f"{table.place}: {fact}")


def _refuse_two_intensities(table: Table) -> None:
    keys = *table.columns["point"].T, table.columns["event"]
    order = np.lexsort(keys)
    is_same = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
    differs = np.zeros(len(order), bool)
    differs[order[1:]] = is_same & (np.diff(table.columns["intensity"][order]) != 0)
    table.refuse(differs, "this place has another intensity in this event already")


def _are_repeats(values: Array) -> Array:
    return np.isin(np.arange(len(values)), np.unique(values, return_index=True)[1], invert=True)


def _check_points(table: Table) -> None:
    across, up = np.abs(table.columns["point"]).T
    table.refuse(~np.isfinite(across + up), "this row lacks a coordinate")
    if table.on_globe:
        table.refuse((across > 360) | (up > 90), "these are no longitude and latitude; are they exchanged?")
