"""Candidate upgrades, from a table or from a list in YAML or JSON."""

from __future__ import annotations

import re
from collections.abc import Mapping

from netrel_cli.errors import BadValue, InputError, Place, located, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.devices import DEVICE_KEYS, devices_from, stated_devices_in
from netrel_cli.formats.networks.fields import CANDIDATE_TABLE, field_named, folded
from netrel_cli.formats.networks.settings import SETTING_KEYS, settings_from_tree
from netrel_cli.formats.networks.sheets import rows_of, with_column_numbers
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.delimited import read_sheet
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.tree import Items, Table, Tree, as_table, as_text, parse_json, parse_yaml
from netrel_cli.model.devices import Devices
from netrel_cli.model.quantities import Settings
from netrel_cli.model.supplied import Candidate

_OWN_KEYS = ("id", "cost", "component", "from", "to", "directed")
_YAML_START = re.compile(r"(\s*(#.*|---)?\n)*\s*(-\s|\[|\{|candidates\s*:)")


def read_candidates(source: Source, options: ReadOptions) -> list[Candidate]:
    name = source.place.file.lower().removesuffix(".gz")
    if name.endswith(".json"):
        return candidates_in(parse_json(source), source.place)
    if name.endswith((".yaml", ".yml")) or _YAML_START.match(source.text[:1000]):
        return candidates_in(parse_yaml(source), source.place)
    return _at_least_one(_from_table(source, options), source.place)


def candidates_in(tree: Tree, place: Place) -> list[Candidate]:
    entries = as_table(tree, "the file", place, ("candidates",)).find("candidates") if isinstance(tree, Table) else tree
    if not isinstance(entries, Items):
        raise InputError("the candidates must be a list", place.at(tree.line))
    found = []
    for entry in entries:
        table, where = (
            as_table(entry, "a candidate", place, (*_OWN_KEYS, *DEVICE_KEYS, *SETTING_KEYS)),
            place.at(entry.line),
        )
        values = ((key, table.find(key)) for key in (*_OWN_KEYS, *DEVICE_KEYS))
        texts = {key: as_text(value, key, place) for key, value in values if value is not None}
        with located(where, f"candidate {shown(texts.get('id', ''))}"):
            settings, devices = settings_from_tree(table), devices_from(texts)
        found.append(_candidate(texts, settings, devices, where))
    return _at_least_one(found, place)


def _from_table(source: Source, options: ReadOptions) -> list[Candidate]:
    wanted = options.columns.get("candidates", {}).get("cost", "")

    def is_header(cells: list[str]) -> bool:
        return len(cells) > 1 and any(
            field_named(cell, CANDIDATE_TABLE) == "cost" or (wanted and folded(cell) == folded(wanted))
            for cell in cells
        )

    if source.workbook and not source.sheet:
        source = source.on_sheet(source.workbook.chosen_sheet(None, "Candidates"))
    sheet = read_sheet(source, options, is_header, of_links=False)
    if sheet.header is None:
        advice = f"if cost has another name, pass {CANDIDATE_TABLE.option('cost')}"
        raise InputError(f"a table of candidates needs a header with id and cost; {advice}", source.place.at(1))
    if not sheet.rows:
        return []
    options = with_column_numbers(options, sheet, CANDIDATE_TABLE)
    cells = Cells(rows_of(sheet, CANDIDATE_TABLE, source.place, options), CANDIDATE_TABLE, options, "candidate")
    cells.names = cells.texts("id")
    kept, settings, devices = cells.in_service(), cells.settings(), stated_devices_in(cells)
    unused.warn_of_doubts(unused.columns(cells), options.observer)
    cells.warn_of_unused_numbers()
    rows = zip(*map(cells.texts, _OWN_KEYS), strict=True)
    return [
        _candidate({key: text for key, text in zip(_OWN_KEYS, texts, strict=True) if text}, own, more, place)
        for texts, is_kept, own, more, place in zip(rows, kept, settings, devices, cells.rows.places, strict=True)
        if is_kept
    ]


def _candidate(texts: Mapping[str, str], settings: Settings, devices: Devices, place: Place) -> Candidate:
    if "id" not in texts:
        raise InputError("this candidate has no id", place)
    ends = texts.get("from", ""), texts.get("to", "")
    with located(place, f"candidate {shown(texts['id'])}"):
        if "cost" not in texts:
            raise BadValue("it has no cost")
        if any(ends) if "component" in texts else not all(ends):
            raise BadValue("give it either a component to improve, or from and to for a new link")
        directed = numbers.boolean(texts["directed"], "directed") if "directed" in texts else None
        return Candidate(
            texts["id"],
            numbers.number(texts["cost"], "cost"),
            settings,
            place,
            texts.get("component", ""),
            ends,
            directed,
            devices,
        )


def check_ids(candidates: list[Candidate]) -> None:
    first: dict[str, Candidate] = {}
    for candidate in candidates:
        if (earlier := first.setdefault(candidate.id, candidate)) is not candidate:
            where = f", first on line {earlier.place.line}" if earlier.place.line else ""
            raise InputError(f"the id {shown(candidate.id)} is given twice{where}", candidate.place)


def _at_least_one(candidates: list[Candidate], place: Place) -> list[Candidate]:
    if not candidates:
        raise InputError("no candidates are listed", place)
    return candidates
