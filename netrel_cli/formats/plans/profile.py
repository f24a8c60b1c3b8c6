"""Profiles of load: a row for each period, with a factor for all demands or a column for each node."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from netrel_cli.errors import BadValue, InputError, Place, located, shown, suggestion
from netrel_cli.formats.networks.fields import PERCENT_UNITS, folded, is_footer, unit_of, without_unit
from netrel_cli.formats.networks.sheets import is_unit
from netrel_cli.formats.plans.periods import TIME, are_even_steps, counts_up, doubt_about_steps
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.cell_texts import UNCALCULATED, NumberCell
from netrel_cli.formats.text.delimited import Line, Sheet, check_lengths, read_sheet
from netrel_cli.formats.text.escaping import unescape_formula
from netrel_cli.formats.text.notation import Notation, looks_numeric
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.units import hours, split_quantity
from netrel_cli.model.network import Network
from netrel_cli.model.supplied import Profile

_FACTOR = re.compile(r"(load|demand|scale|scaling)?(factor|multiplier)s?(pu)?")
_PERIOD = re.compile(
    r"(hour|h|hr|time|t|timestamp|timestep|date|datetime|period|step|interval|snapshot|index|no|nr|year|month|week|day"
    r"|weekday|season|name|label|unnamed0)s?(ofyear|ofday|ending|beginning|utc|local)?|"
)
_WEIGHT = re.compile(r"(n|num|number)?(of)?hours((per|a)?(year|yr))?|duration\w*|weight(s|ings?)?")
_REMARKS = re.compile(r"(remark|note|comment|description)s?")
_LEAST_COUNTED = 3  # rows, before a column that counts 1, 2, 3 is taken to name them whatever its heading
_LIKELY_PERCENTAGE = 20  # a larger factor is probably one


def read_profile(source: Source, network: Network, options: ReadOptions) -> Profile:
    if source.workbook and not source.sheet:
        source = source.on_sheet(source.workbook.chosen_sheet(None, "Profile"))
    header, sheet = _sheet(source, network, options)
    where = source.place.at(header.number)
    headings, lines = _with_units(header, sheet.rows, source.place, options)
    if not lines:
        raise InputError("the profile has no periods", where)
    columns = _columns(lines, len(headings), source.place)
    weighing = _weighing_column(headings, columns, network, where)
    weights = (
        None if weighing is None else _weights(headings[weighing], columns[weighing], sheet, lines, where, options)
    )
    filled = [
        index
        for index, heading in enumerate(headings)
        if (heading or any(columns[index]))
        and index != weighing
        and not _is_remarks(heading, columns[index], index, network)
    ]
    headings, columns = [headings[index] for index in filled], [columns[index] for index in filled]
    naming, nodes = _meanings(headings, columns, network, where)
    valued = [index for index in range(len(headings)) if index not in naming]
    names = _period_names([columns[index] for index in naming], lines, source.place)
    if weights is None and (doubt := doubt_about_steps([(headings[index], columns[index]) for index in naming])):
        options.observer.warn(f"{source.place}: {doubt}")
    cells = _Cells([columns[index] for index in valued], sheet.delimiter, options.decimal, is_factor=not nodes)
    by_column = [cells.numbered(headings[index], columns[index], lines, source.place) for index in valued]
    if not nodes and max(cells.values) > _LIKELY_PERCENTAGE:
        most = f"{float(max(cells.values)):g}"
        options.observer.warn(
            f"{where}: demands are multiplied by up to {most}; for percentages, head the column `factor (%)`"
        )
    if len(headings) == 1:
        _warn_of_blank_rows(lines, source.place, options)
    return Profile(
        names, nodes, cells.values, [list(row) for row in zip(*by_column, strict=True)], source.place, weights
    )


def _node_of(heading: str, network: Network, place: Place | None = None) -> str | None:
    name = unescape_formula(heading)
    return network.node_if_any(name, place) or network.node_if_any(without_unit(name), place)


def _sheet(source: Source, network: Network, options: ReadOptions) -> tuple[Line, Sheet]:
    def has_loads(cells: list[str]) -> bool:
        return any(_FACTOR.fullmatch(folded(cell)) or _node_of(cell, network, source.place) for cell in cells)

    def names_periods(cells: list[str]) -> bool:
        return len(cells) > 1 and bool(cells[0] and _PERIOD.fullmatch(folded(cells[0])))

    def is_clear(cells: list[str]) -> bool:
        """Where nodes are numbered, a row of loads can name some by chance."""
        return (
            has_loads(cells)
            and (len(cells) > 1 or bool(_FACTOR.fullmatch(folded(cells[0]))))
            and not all(map(looks_numeric, cells))
        )

    for is_header in (is_clear, names_periods, has_loads):
        sheet = read_sheet(source, options, is_header, of_links=False)
        if sheet.header:
            return sheet.header, sheet
    raise InputError(
        "a profile needs a header, with a column `factor` or a column for each demand node", source.place.at(1)
    )


def _with_units(header: Line, lines: list[Line], place: Place, options: ReadOptions) -> tuple[list[str], list[Line]]:
    """The headings with any row of units joined to them, and the rows below that."""
    first = lines[0].cells if lines else []
    if not first or not (is_unit(first[-1]) or first[-1] == "-") or any(map(looks_numeric, first)):
        return header.cells, lines
    options.observer.warn(f"{place.at(lines[0].number)}: {shown(' '.join(first))} was read as a row of units")
    units = [*first, *[""] * len(header.cells)]
    return [
        f"{name} ({unit.strip('()[] ')})" if unit else name for name, unit in zip(header.cells, units, strict=False)
    ], lines[1:]


def _columns(lines: list[Line], count: int, place: Place) -> list[Sequence[str]]:
    check_lengths(lines, count, place)
    return list(zip(*(cells + [""] * (count - len(cells)) for _, cells in lines), strict=True))


def _weighing_column(headings: list[str], columns: list[Sequence[str]], network: Network, place: Place) -> int | None:
    """`hours` may also number the periods, or give their times of day."""
    found = [
        index
        for index, (heading, cells) in enumerate(zip(headings, columns, strict=True))
        if _WEIGHT.fullmatch(folded(heading))
        and not _node_of(heading, network, place)
        and not (folded(heading) == "hours" and (are_even_steps(cells) or all(map(TIME.fullmatch, cells))))
    ]
    if found[1:]:
        raise InputError(f"{shown(headings[found[0]])} and {shown(headings[found[1]])} both weigh the periods", place)
    return found[0] if found else None


def _weights(
    heading: str, cells: Sequence[str], sheet: Sheet, lines: list[Line], place: Place, options: ReadOptions
) -> list[float]:
    """Hours, unless the heading or the cell has another unit."""
    notation = Notation((cell for line in lines for cell in line.cells), sheet.delimiter, options.decimal)
    usual = _unit_of_weights(heading)
    weights = []
    for cell, line in zip(cells, lines, strict=True):
        with located(place.at(line.number)):
            digits, unit = split_quantity(getattr(cell, "with_unit", "") or Notation.without_spacers(cell))
            digits = digits if isinstance(cell, NumberCell) else notation.plain(digits)
            is_share = (unit or usual) in PERCENT_UNITS
            weight = hours(digits if is_share else f"{digits} {unit or usual}".strip(), shown(heading))
            weights.append(float(weight / 100 if is_share else weight))
    if not any(weights):
        raise InputError(f"{shown(heading)} is 0 in every period", place)
    return weights


def _unit_of_weights(heading: str) -> str:
    """In brackets or as a last word. Days a year are days."""
    unit = unit_of(heading) or (
        heading[len("duration") :].strip(" _-") if folded(heading).startswith("duration") else ""
    )
    return re.split(r"/|[ _]per\b", unit.lower())[0].strip(" -")


def _is_remarks(heading: str, cells: Sequence[str], index: int, network: Network) -> bool:
    """Words that neither name the periods nor can be anyone's load. A first column of words names them."""
    if _PERIOD.fullmatch(folded(heading)) or _FACTOR.fullmatch(folded(heading)) or _node_of(heading, network):
        return False
    if _REMARKS.fullmatch(folded(heading)):
        return index > 0 or not all(cells)
    has_values = any(looks_numeric(cell) or cell == UNCALCULATED for cell in cells)
    return index > 0 and not has_values and 2 * sum(cell[:1].isdigit() for cell in cells) <= len(cells)


def _meanings(
    headings: list[str], columns: list[Sequence[str]], network: Network, place: Place
) -> tuple[list[int], tuple[str, ...]]:
    """The columns that name the periods, and the nodes of the others. A profile of factors has none."""
    nodes = [_node_of(heading, network, place) for heading in headings]
    factors = [
        index for index, heading in enumerate(headings) if _FACTOR.fullmatch(folded(heading)) and not nodes[index]
    ]
    naming = [
        index
        for index, (heading, node) in enumerate(zip(headings, nodes, strict=True))
        if index not in factors
        and (factors or not node)
        and _names_periods(heading, columns[index], index == 0 and not node, bool(factors))
    ]
    others = [index for index in range(len(headings)) if index not in naming and index not in factors[:1]]
    seen: dict[str, int] = {}
    for index in others:
        node, heading = nodes[index], shown(headings[index])
        if factors and (node or index in factors):
            raise InputError(
                f"{heading} cannot stand beside a column of factors",
                place,
            )
        if not node:
            hint = suggestion(headings[index], ["factor", *(network.demands or network.nodes)])
            raise InputError(f"the column {heading} names no node{hint}", place)
        if seen.setdefault(node, index) != index:
            raise InputError(f"the node {shown(node)} has two columns", place)
    if not seen and not factors:
        raise InputError("a profile needs a column `factor`, or a column for each demand node", place)
    units = {unit_of(headings[index]) for node, index in seen.items() if headings[index] not in network.nodes} - {""}
    if len(units) > 1:
        raise InputError(f"the loads are in different units: {', '.join(sorted(units))}", place)
    return naming, tuple(seen)


def _names_periods(heading: str, cells: Sequence[str], is_first: bool, has_factors: bool) -> bool:
    if _PERIOD.fullmatch(folded(heading)) or all(map(TIME.fullmatch, cells)):
        return True
    return is_first and (has_factors or (len(cells) >= _LEAST_COUNTED and counts_up(cells)))


def _period_names(columns: list[Sequence[str]], lines: list[Line], place: Place) -> list[int] | list[str]:
    if not columns:
        return list(range(1, len(lines) + 1))
    names = [unescape_formula(" ".join(filter(None, cells))) for cells in zip(*columns, strict=True)]
    if is_footer(names[-1]):
        raise InputError(f"the row {shown(names[-1])} is no period; remove it", place.at(lines[-1].number))
    return list(map(int, names)) if all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in names) else names


def _warn_of_blank_rows(lines: list[Line], place: Place, options: ReadOptions) -> None:
    """With one column, a missing value looks like an empty line."""
    for expected, line in enumerate(lines, lines[0].number):
        if line.number != expected:
            options.observer.warn(f"{place.at(expected)}: this line has no value, and was not counted as a period")
            return


class _Cells:
    """Reads each distinct text once."""

    def __init__(self, columns: list[Sequence[str]], delimiter: str, decimal: str | None, is_factor: bool) -> None:
        self._notation = Notation((cell for column in columns for cell in column), delimiter, decimal)
        self._is_factor = is_factor
        self._index: dict[str, int] = {}
        self.values: list[Fraction] = []

    def numbered(self, heading: str, cells: Sequence[str], lines: list[Line], place: Place) -> list[int]:
        """The index in `values` of each cell."""
        what = "the factor" if self._is_factor else f"the load of {shown(heading)}"
        in_percent = unit_of(heading) in PERCENT_UNITS
        for cell, line in zip(cells, lines, strict=True):
            if cell not in self._index:
                try:
                    self.values.append(self._value(cell, what, in_percent))
                except BadValue as error:
                    raise InputError(str(error), place.at(line.number)) from None
                self._index[cell] = len(self._index)
        return [self._index[cell] for cell in cells]

    def _value(self, cell: str, what: str, in_percent: bool) -> Fraction:
        if not cell:
            raise BadValue(f"{what} is missing")
        # No factor is a thousand.
        text = self._notation.plain(cell, self._is_factor)
        if not (in_percent or text.endswith("%")):
            return numbers.number(text, what)
        if not self._is_factor:
            raise BadValue(f"{what} is a percentage, which only a column `factor` can hold")
        return numbers.number(text.removesuffix("%"), what) / 100
