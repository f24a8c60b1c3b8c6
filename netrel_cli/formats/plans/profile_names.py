"""Whose column a heading names in a profile: a node's, a supply's, or that of a region of nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal, NamedTuple

from netrel_cli.errors import InputError, Place, listing, shown, suggestion
from netrel_cli.formats.networks.fields import PROFILE_TABLE, folded, is_percent, unit_of, without_unit
from netrel_cli.formats.text.escaping import unescape_formula
from netrel_cli.formats.text.numbers import is_number
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.network import Network

_REGION_WORDS = ("area", "region", "zone", "subarea", "country")  # attributes that need no --column


class Owner(NamedTuple):
    kind: Literal["node", "supply", "region", "factor"]
    name: str


class Owners:
    def __init__(self, network: Network, options: ReadOptions, place: Place) -> None:
        self._network, self._observer, self._place = network, options.observer, place
        self._supplies = network.supply_ids()
        self._chosen = options.columns.get("profile", {}).get("region")
        attributes = dict.fromkeys(key for node in network.nodes.values() for key in node.attributes)
        wanted = [folded(self._chosen)] if self._chosen else _REGION_WORDS
        self._regions = {key: self._nodes_by(key) for key in attributes if folded(key) in wanted}
        if self._chosen and not self._regions:
            raise InputError(
                f"no node has the attribute {shown(self._chosen)}{suggestion(self._chosen, attributes)}", place
            )

    def _nodes_by(self, attribute: str) -> dict[str, list[str]]:
        found = defaultdict(list)
        for node in (node for node in self._network.nodes.values() if node.attributes.get(attribute)):
            found[_as_a_name(node.attributes[attribute])].append(node.name)
        return dict(found)

    def of(self, heading: str) -> Owner | None:
        """A node comes first, unless --column has said what the regions are, or the unit is a supply's."""
        whole = unescape_formula(heading)
        if is_of_shares(whole) and without_unit(whole) in self._supplies:
            return Owner("supply", self._supplies[without_unit(whole)])
        for name in (whole, without_unit(whole)):
            is_region = any(_as_a_name(name) in own for own in self._regions.values())
            if not (is_region and self._chosen) and (node := self._network.node_if_any(name, self._place)):
                return Owner("node", node)
            if name in self._supplies and not (is_region and self._chosen):
                return Owner("supply", self._supplies[name])
            if is_region:
                return Owner("region", _as_a_name(name))
        return None

    def unknown(self, heading: str, place: Place) -> InputError:
        hint = suggestion(heading, ["factor", *(self._network.demands or self._network.nodes), *self._supplies])
        has_it = (
            key for node in self._network.nodes.values() for key, text in node.attributes.items() if text == heading
        )
        if attribute := next(has_it, None):
            hint = f"; if it is a region, pass {PROFILE_TABLE.option('region', attribute)}"
        return InputError(f"the column {shown(heading)} names no node or supply{hint}", place)

    def shares(self, regions: list[str], place: Place) -> dict[str, dict[str, Fraction]]:
        """For each of these regions, each node's share of its load."""
        fitting = [key for key, own in self._regions.items() if own.keys() >= set(regions)]
        ways = [[self._regions[key][name] for name in regions] for key in fitting]
        if not ways or any(way != ways[0] for way in ways):
            advice = f"choose with {PROFILE_TABLE.option('region', 'ATTRIBUTE')}"
            raise InputError(f"the regions could be those of {listing(fitting or self._regions)}; {advice}", place)
        if not self._chosen:
            self._observer.tell(
                f"{place}: {listing(regions, 5)} are taken for values of the nodes' {shown(fitting[0])}"
            )
        return {name: self._shares_among(name, nodes, place) for name, nodes in zip(regions, ways[0], strict=True)}

    def _shares_among(self, region: str, nodes: Iterable[str], place: Place) -> dict[str, Fraction]:
        demands = {
            name: Fraction(amount)
            for name in nodes
            if 0 < (amount := self._network.demands.get(name, 0)) < float("inf")
        }
        if not demands:
            raise InputError(f"no node of the region {shown(region)} has a demand, to share its load by", place)
        total = sum(demands.values())
        return {name: amount / total for name, amount in demands.items()}

    def warn_if_ambiguous(self, headings: Iterable[str], place: Place) -> None:
        """MATPOWER numbers both its buses and its areas from 1."""
        names = {_as_a_name(heading) for heading in headings}
        if both := sorted(names & self._supplies.keys()):
            advice = f"for a supply's share of its capacity, head the column as in `{both[0]} (%)`"
            self._observer.warn(
                f"{place}: {listing(both, 5)} are taken for nodes, though supplies have these names; {advice}"
            )
        for attribute, own in self._regions.items():
            if not self._chosen and len(own) > 1 and own.keys() == names and len(self._network.demands) > len(names):
                advice = f"if they are regions, pass {PROFILE_TABLE.option('region', attribute)}"
                self._observer.warn(f"{place}: {listing(sorted(names), 5)} are taken for nodes; {advice}")
                return


def is_of_shares(heading: str) -> bool:
    return is_percent(heading) or unit_of(heading) in ("pu", "p.u.")


def _as_a_name(text: str) -> str:
    """pandas makes 2.0 of 2."""
    return text.removesuffix(".0") if is_number(text) else text
