"""The `zones` command: for each zone, what to close and who loses service."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from netrel_cli.algorithms.flow_graph import Ragged
from netrel_cli.algorithms.zones.outages import Outages
from netrel_cli.algorithms.zones.plant import AT_LAST
from netrel_cli.analysis.frequency import faults_a_year
from netrel_cli.analysis.problems.problem import require_links
from netrel_cli.analysis.problems.service import node_weights
from netrel_cli.analysis.problems.zones import Equipment
from netrel_cli.control import Control, without_garbage_collection
from netrel_cli.errors import BadValue
from netrel_cli.jit import Array
from netrel_cli.model.devices import SIDES
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Settings
from netrel_cli.model.result import Result, Row

COLUMNS = ("zone", "links", "nodes", "devices", "failure_rate", "weight", "weight_cut_off")

_DIGITS = 12  # of a sum of weights or rates. More would show the order in which it was taken


class ZoneFindings(NamedTuple):
    """For a map. Each link and node has a place, or -1, and a zone puts out those in its ranges of places."""

    rows: list[dict[str, Any]]
    ranges: list[list[tuple[int, int]]]  # for each row
    places: list[int]  # of the links, and then the nodes


def zones(network: Network, control: Control) -> Result:
    require_links(network)
    if not network.has_devices:
        advice = "give links a breaker or a switch, or pass --valves or --valve-links"
        control.observer.warn(f"{network.place}: there are no devices, so each link and node is a zone alone; {advice}")
    return Result.of(COLUMNS, _Zones(network, control).rows)


def zone_findings(network: Network, control: Control) -> ZoneFindings:
    found = _Zones(network, control)
    places, ranges = found.outages.as_ranges()
    rows, count = Result.of(COLUMNS, found.rows).rows, len(network.links) + len(network.nodes)
    return ZoneFindings(rows, [ranges[zone] for zone in found.order], places[:count].tolist())


class _Zones:
    """They are numbered by their first links or nodes, and `order` has the worst first."""

    @without_garbage_collection()
    def __init__(self, network: Network, control: Control) -> None:
        self._network, equipment = network, Equipment(network)
        count = len(network.links) + len(network.nodes)
        firsts, self._zone_of = np.unique(equipment.zones[:count], return_inverse=True)
        faults = Ragged(np.arange(len(firsts) + 1), firsts)
        self.outages = Outages(equipment.carrying_plant, equipment.any_timing, AT_LAST, faults, control)
        weights = equipment.by_element(network.nodes, map(float, node_weights(network, list(network.nodes))))
        inside, rates = np.bincount(self._zone_of, weights[:count]), self._rates(equipment)
        cut_off = self._cut_off(weights * self.outages.is_reached)
        harm = (inside + cut_off) * (1.0 if np.isnan(rates).any() else np.minimum(rates, np.finfo(float).max / 2))
        self.order: list[int] = np.lexsort((-(inside + cut_off), -np.array(_rounded(harm)))).tolist()
        beyond = _rounded(cut_off) if network.origins else [None] * len(firsts)
        columns = *self._members(), self._devices(equipment), _rounded(rates), _rounded(inside), beyond
        self.rows: list[Row] = [(rank, *(own[zone] for own in columns)) for rank, zone in enumerate(self.order, 1)]

    def _rates(self, equipment: Equipment) -> Array:
        """NaN where a member does not say."""
        settings, links = equipment.settings()[: len(self._zone_of)], len(self._network.links)
        known = {key: _rate_if_known(own) for key, own in {id(own): own for own in settings}.items()}
        rates = [known[id(own)] if element < links or own.can_fail else 0.0 for element, own in enumerate(settings)]
        return np.bincount(self._zone_of, rates)

    def _cut_off(self, weights: Array) -> Array:
        counted = np.column_stack([weights > 0, weights])
        inside = np.column_stack([np.bincount(self._zone_of, own[: len(self._zone_of)]) for own in counted.T])
        count, weight = (self.outages.by_fault(counted) - inside).T
        return np.where(count > 0, np.maximum(weight, 0.0), 0.0)

    def _members(self) -> tuple[defaultdict[int, list[str]], defaultdict[int, list[str]]]:
        links, nodes, zone_of = defaultdict(list), defaultdict(list), iter(self._zone_of.tolist())
        for link, zone in zip(self._network.links, zone_of, strict=False):
            links[zone].append(link.id)
        for name, zone in zip(self._network.nodes, zone_of, strict=True):
            nodes[zone].append(name)
        return links, nodes

    def _devices(self, equipment: Equipment) -> defaultdict[int, list[str]]:
        """Those between each zone and another, apart from ties, which are open already."""
        found: defaultdict[int, list[str]] = defaultdict(list)
        links = self._network.links
        at_seats = self._zone_of[equipment.plant.joints[: 2 * len(links)]]
        for seat in np.flatnonzero(at_seats[:, 0] != at_seats[:, 1]).tolist():
            link, side = links[seat // 2], seat % 2
            if link.devices.kind_at(SIDES[side]) in ("breaker", "switch"):
                for zone in at_seats[seat].tolist():
                    found[zone].append(link.name_of(SIDES[side]))
        return found


def _rate_if_known(settings: Settings) -> float:
    with suppress(BadValue):
        return faults_a_year(settings)
    return np.nan


def _rounded(values: Array) -> list[Any]:
    rounded = (None if np.isnan(value) else float(f"{value:.{_DIGITS}g}") for value in values.tolist())
    return [int(value) if value is not None and value.is_integer() and value < 1e15 else value for value in rounded]
