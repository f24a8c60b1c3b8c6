"""Profiles: a row for each period, with a factor for all demands, or columns for nodes, regions and supplies."""

from __future__ import annotations

import re
from collections.abc import Sequence

from netrel_cli.errors import InputError, Place, located, shown
from netrel_cli.formats.networks.fields import PERCENT_UNITS, folded, is_footer, unit_of
from netrel_cli.formats.networks.sheets import is_unit
from netrel_cli.formats.plans.periods import TIME, are_even_steps, counts_up, doubt_about_steps
from netrel_cli.formats.plans.profile_amounts import FACTOR, Amounts
from netrel_cli.formats.plans.profile_names import Owner, Owners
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


def read_profile(source: Source, network: Network, options: ReadOptions) -> Profile:
    if source.workbook and not source.sheet:
        source = source.on_sheet(source.workbook.chosen_sheet(None, "Profile"))
    owners = Owners(network, options, source.place)
    header, sheet = _sheet(source, owners, options)
    where = source.place.at(header.number)
    headings, lines = _with_units(header, sheet.rows, source.place, options)
    if not lines:
        raise InputError("the profile has no periods", where)
    columns = _columns(lines, len(headings), source.place)
    weighing = _weighing_column(headings, columns, owners, where)
    weights = (
        None if weighing is None else _weights(headings[weighing], columns[weighing], sheet, lines, where, options)
    )
    filled = [
        index
        for index, heading in enumerate(headings)
        if (heading or any(columns[index]))
        and index != weighing
        and not _is_remarks(heading, columns[index], index, owners)
    ]
    headings, columns = [headings[index] for index in filled], [columns[index] for index in filled]
    naming, owned = _meanings(headings, columns, owners, where)
    names = _period_names([columns[index] for index in naming], lines, source.place)
    if weights is None and (doubt := doubt_about_steps([(headings[index], columns[index]) for index in naming])):
        options.observer.warn(f"{source.place}: {doubt}")
    if len(headings) == 1:
        _warn_of_blank_rows(lines, source.place, options)
    valued = {owner: (headings[index], columns[index]) for owner, index in owned.items()}
    amounts = Amounts(valued, lines, sheet.delimiter, options, where)
    factors, loads, outputs = amounts.factors(), amounts.loads(owners), amounts.outputs(network)
    return Profile(names, amounts.values, source.place, factors, loads, outputs, weights)


def _sheet(source: Source, owners: Owners, options: ReadOptions) -> tuple[Line, Sheet]:
    def has_loads(cells: list[str]) -> bool:
        return any(_FACTOR.fullmatch(folded(cell)) or owners.of(cell) for cell in cells)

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
        f"{name} ({unit.strip('()[] ')})" if unit not in ("", "-") and not unit_of(name) else name
        for name, unit in zip(header.cells, units, strict=False)
    ], lines[1:]


def _columns(lines: list[Line], count: int, place: Place) -> list[Sequence[str]]:
    check_lengths(lines, count, place)
    return list(zip(*(cells + [""] * (count - len(cells)) for _, cells in lines), strict=True))


def _weighing_column(headings: list[str], columns: list[Sequence[str]], owners: Owners, place: Place) -> int | None:
    """`hours` may also number the periods, or give their times of day."""
    found = [
        index
        for index, (heading, cells) in enumerate(zip(headings, columns, strict=True))
        if _WEIGHT.fullmatch(folded(heading))
        and not owners.of(heading)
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


def _is_remarks(heading: str, cells: Sequence[str], index: int, owners: Owners) -> bool:
    """Words that neither name the periods nor can be anyone's load. A first column of words names them."""
    if _PERIOD.fullmatch(folded(heading)) or _FACTOR.fullmatch(folded(heading)) or owners.of(heading):
        return False
    if _REMARKS.fullmatch(folded(heading)):
        return index > 0 or not all(cells)
    has_values = any(looks_numeric(cell) or cell == UNCALCULATED for cell in cells)
    return index > 0 and not has_values and 2 * sum(cell[:1].isdigit() for cell in cells) <= len(cells)


def _meanings(
    headings: list[str], columns: list[Sequence[str]], owners: Owners, place: Place
) -> tuple[list[int], dict[Owner, int]]:
    """The columns that name the periods, and whose each of the others is."""
    named = [owners.of(heading) or (FACTOR if _FACTOR.fullmatch(folded(heading)) else None) for heading in headings]
    has_factors, naming, owned = FACTOR in named, [], dict[Owner, int]()
    for index, (heading, owner) in enumerate(zip(headings, named, strict=True)):
        is_load = owner is not None and owner.kind in ("node", "region")
        may_name = (
            not owner or (has_factors and is_load) or (owner.kind == "supply" and _counts_periods(columns[index]))
        )
        if may_name and _names_periods(heading, columns[index], index == 0 and not owner, has_factors):
            naming.append(index)
        elif not owner:
            raise owners.unknown(heading, place)
        elif (has_factors and is_load) or (owner is FACTOR and owner in owned):
            raise InputError(f"{shown(heading)} cannot stand beside a column of factors", place)
        elif owned.setdefault(owner, index) != index:
            raise InputError(f"the {owner.kind} {shown(owner.name)} has two columns", place)
    if not owned:
        raise InputError("a profile needs a column `factor`, or a column for each demand node", place)
    return naming, owned


def _names_periods(heading: str, cells: Sequence[str], is_first: bool, has_factors: bool) -> bool:
    if _PERIOD.fullmatch(folded(heading)) or all(map(TIME.fullmatch, cells)):
        return True
    return is_first and (has_factors or (len(cells) >= _LEAST_COUNTED and counts_up(cells)))


def _counts_periods(cells: Sequence[str]) -> bool:
    return all(map(TIME.fullmatch, cells)) or (len(cells) >= _LEAST_COUNTED and counts_up(cells))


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
