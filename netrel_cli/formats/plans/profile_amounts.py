"""The numbers in a profile's columns. Each distinct text is read once."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from netrel_cli.errors import BadValue, InputError, Place, listing, shown
from netrel_cli.formats.networks.fields import is_percent, unit_of
from netrel_cli.formats.plans.profile_names import Owner, Owners, is_of_shares
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.delimited import Line
from netrel_cli.formats.text.notation import Notation
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import ONE
from netrel_cli.model.supplied import Series

FACTOR = Owner("factor", "")

_LIKELY_PERCENTAGE = 20  # a larger factor is probably one
_SURELY_NO_SHARE = 5  # a capacity above it whose column stays within 1 is probably given per unit


class Amounts:
    def __init__(
        self,
        columns: Mapping[Owner, tuple[str, Sequence[str]]],
        lines: list[Line],
        delimiter: str,
        options: ReadOptions,
        place: Place,
    ) -> None:
        """`columns` has each one's heading and cells, and `place` is that of the header."""
        self.values: list[Fraction] = []
        self._columns, self._lines, self._observer, self._place = columns, lines, options.observer, place
        self._notation = Notation((cell for _, cells in columns.values() for cell in cells), delimiter, options.decimal)
        self._known: dict[tuple[bool, bool], dict[str, int]] = {}
        amounts = (
            heading for owner, (heading, _) in columns.items() if heading != owner.name and not self._is_share(owner)
        )
        if len(units := set(map(unit_of, amounts)) - {""}) > 1:
            raise InputError(f"the loads are in different units: {', '.join(sorted(units))}", place)

    def factors(self) -> list[int]:
        cells = self._cells(FACTOR, "the factor") if FACTOR in self._columns else []
        if (most := self._highest(cells)) > _LIKELY_PERCENTAGE:
            advice = "for percentages, head the column `factor (%)`"
            self._observer.warn(f"{self._place}: demands are multiplied by up to {float(most):g}; {advice}")
        return cells

    def loads(self, owners: Owners) -> dict[str, Series]:
        nodes, regions = ([owner for owner in self._columns if owner.kind == kind] for kind in ("node", "region"))
        cells = {
            owner: self._cells(owner, f"the load of {shown(self._columns[owner][0])}") for owner in nodes + regions
        }
        found = {owner.name: Series(ONE, cells[owner]) for owner in nodes}
        owners.warn_if_ambiguous(found, self._place)
        shares = owners.shares([owner.name for owner in regions], self._place) if regions else {}
        for region in regions:
            if both := found.keys() & shares[region.name].keys():
                fault = f"the node {shown(min(both))} has a column, and so has its region {shown(region.name)}"
                raise InputError(fault, self._place)
            found |= {name: Series(share, cells[region]) for name, share in shares[region.name].items()}
        return found

    def outputs(self, network: Network) -> dict[str, Series]:
        supplies = {each.id: each for each in network.supplies}
        found, doubtful = {}, []
        for owner in (owner for owner in self._columns if owner.kind == "supply"):
            cells, best = self._cells(owner, f"the capacity of {shown(owner.name)}"), supplies[owner.name].settings.best
            best = math.inf if best is None else best
            if self._is_share(owner) and best == math.inf:
                raise InputError(f"{shown(owner.name)} has no capacity to take a percentage of", self._place)
            found[owner.name] = Series(Fraction(best) if self._is_share(owner) else ONE, cells)
            if self._is_share(owner) and self._highest(cells) > _LIKELY_PERCENTAGE:
                fact = f"{shown(owner.name)} gives up to {float(self._highest(cells)):g} times its capacity"
                self._observer.warn(f"{self._place}: {fact}; for percentages, head the column `{owner.name} (%)`")
            if not self._is_share(owner) and _SURELY_NO_SHARE < best < math.inf and 0 < self._highest(cells) <= 1:
                doubtful.append(owner.name)
        if doubtful:
            advice = f"for shares of its capacity, head the column as in `{doubtful[0]} (pu)`"
            self._observer.warn(f"{self._place}: {listing(doubtful, 5)} never give more than 1; {advice}")
        return found

    def _highest(self, cells: list[int]) -> Fraction | int:
        return max((self.values[cell] for cell in set(cells)), default=0)

    def _is_share(self, owner: Owner) -> bool:
        heading, cells = self._columns[owner]
        is_marked = is_of_shares(heading) or any(cell[-1:] == "%" for cell in cells)
        return owner is FACTOR or (owner.kind == "supply" and is_marked)

    def _cells(self, owner: Owner, what: str) -> list[int]:
        """The index in `values` of each."""
        (heading, cells), is_share = self._columns[owner], self._is_share(owner)
        in_percent, is_stated = is_percent(heading), owner is FACTOR or is_of_shares(heading)
        known = self._known.setdefault((is_share, in_percent), {})
        for cell in dict.fromkeys(cells):
            try:
                if cell not in known:
                    self.values.append(self._value(cell, what, is_share, in_percent))
                    known[cell] = len(self.values) - 1
                if is_share and not is_stated and cell[-1:] != "%" and self.values[known[cell]]:
                    raise BadValue(f"{what} is a percentage in other periods, but not here")
            except BadValue as error:
                raise InputError(str(error), self._place.at(self._lines[cells.index(cell)].number)) from None
        return [known[cell] for cell in cells]

    def _value(self, cell: str, what: str, is_share: bool, in_percent: bool) -> Fraction:
        if not cell:
            raise BadValue(f"{what} is missing")
        # No share is a thousand.
        text = self._notation.plain(cell, is_share)
        if not (in_percent or text.endswith("%")):
            return numbers.number(text, what)
        if not is_share:
            raise BadValue(f"{what} is a percentage, which only a column `factor` or a supply's can hold")
        return numbers.number(text.removesuffix("%"), what) / 100
