"""Which column or attribute gives which field of a link, a node or a supply.

Files say the same thing in many words: `From Bus`, `src` and `Node 1` all give the field `from`. Headings are compared
*folded*, which is without case, spacing or a unit in brackets, so `MTTR (h)` is `mttr`. --column overrides them all.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, shown, suggestion
from netrel_cli.formats.networks.settings import FAILURE_KEYS, FRAGILITY_KEYS, QUANTITY_KEYS
from netrel_cli.formats.text import units
from netrel_cli.formats.text.options import ReadOptions

PERCENT_UNITS = ("%", "in %", "percent", "pct")
_PLAIN_UNITS = ("", "-", "1", "0-1", "0..1", "p", "q", "pu", "fraction", "probability")

#: The types of control valve. Under a heading `valve` they say what a link is, and not what isolates it.
EPANET_VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")

_SETTINGS = {
    "p": "reliability availability avail pup",
    "q": "unreliability unavailability failureprobability pfail pdown",
    "capacity": "cap",
    "states": "",
    "type": "",
    "mttf": "mtbf",
    "mttr": "",
    "failure_rate": "outagerate",
    "weibull_scale": "",
    "weibull_shape": "",
    **dict.fromkeys(FRAGILITY_KEYS, ""),
    "in_service": "",
}
#: A table may have several columns for one kind of device, so each heading is a field of its own.
KIND_OF_DEVICE = {
    "breaker": "breaker",
    "fuse": "breaker",
    "protection": "breaker",
    "switch": "switch",
    "valve": "switch",
    "disconnect": "switch",
    "normally_open": "normally_open",
}
# A shapefile cuts its headings to ten letters.
_DEVICES = dict.fromkeys(KIND_OF_DEVICE, "") | {"normally_open": "normallyo", "switching_time": ""}
_LINKS = (
    _SETTINGS
    | _DEVICES
    | {
        "from": "source src origin start tail frombus fbus busfrom fromnode nodefrom fromnodeid fromid sourcenode "
        "sourceid startnode initnode node1 nodea bus1 site1 sitea fromsite aend",
        "to": "target destination dest dst sink end head tobus tbus busto tonode nodeto tonodeid toid targetnode "
        "targetid destinationnode endnode termnode node2 nodeb bus2 site2 siteb tosite bend zend",
        "id": "uid linkid edgeid",
        "directed": "oneway",
        "failure_rate_per_km": "",
        "damage_per_km": "",
        "damage_exponent": "",
        "length": "",
        "parallel": "",
        "reactance": "reactancepu xpu brx",
        "controllable": "",
    }
)
#: These name the ends only together. Alone, `v` may be a voltage, and `bus1` is where a link starts.
_PAIRED_ENDS = (("startnodename", "endnodename"), ("bus0", "bus1"), ("u", "v"))
_NODES = _SETTINGS | {"weight": "customers", "through": ""}
_NODE_TABLE = _NODES | {"id": "node nodeid bus busid busi junction", "demand": "load", "isolated": ""}
_SUPPLIES = _SETTINGS | {"id": "uid genuid supply supplyid", "node": "nodeid bus busid", "capacity": "cap pmax"}

#: These are often headings of something else, so they are parsed only when a question needs them.
LENIENT_FIELDS = (
    "failure_rate",
    "failure_rate_per_km",
    "length",
    "weibull_scale",
    "weibull_shape",
    *FRAGILITY_KEYS,
    "damage_per_km",
    "damage_exponent",
    "weight",
    "reactance",
    "controllable",
    *_DEVICES,
)
NUMERIC_FIELDS = ("p", "q", "capacity", "demand", "weight", "cost", "reactance", *QUANTITY_KEYS)

_LONG_HEADINGS = ("capacity", "availability", "unavailability", "reliability", "unreliability", "directed")
_LONGEST_HEADING = 200  # what follows is ignored, which keeps the search for a unit quick
_SLIP_SIMILARITY = 0.88  # about one wrong letter in eight
_UNIT = re.compile(r"\s*(?:[(\[\uff08](.*)[)\]\uff09]|(%))\s*$")


class Vocabulary(NamedTuple):
    """The fields of one kind of table."""

    table: str  # as --column names it
    field_of: Mapping[str, str]  # by folded heading

    @staticmethod
    def of(table: str, synonyms: Mapping[str, str], without: Iterable[str] = ()) -> Vocabulary:
        kept = {field: words for field, words in synonyms.items() if field not in without}
        return Vocabulary(
            table, {word: f for f, words in kept.items() for word in (f.replace("_", ""), *words.split())}
        )

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(self.field_of.values()))

    def option(self, field: str, heading: str = "NAME") -> str:
        """The option that takes this field from that column."""
        value = f"{'' if self.table == 'links' else self.table + '.'}{field}={heading}"
        return f"--column {value}" if re.fullmatch(r"[\w.=]+", value) else f"--column '{value}'"


LINK_TABLE = Vocabulary.of("links", _LINKS)
LINK_ATTRIBUTES = Vocabulary.of("links", _LINKS, without=("from", "to", "id"))
NODE_TABLE = Vocabulary.of("nodes", _NODE_TABLE)
NODE_ATTRIBUTES = Vocabulary.of("nodes", _NODES)
SUPPLY_TABLE = Vocabulary.of("supplies", _SUPPLIES)
CANDIDATE_TABLE = Vocabulary.of(
    "candidates", _LINKS | {"cost": "price", "component": "link"}, without=("parallel", "reactance", "controllable")
)
_NO_SETTINGS = ("from", "to", "directed", "parallel", "in_service", "reactance", "controllable", *_DEVICES)
SETTINGS_TABLE = Vocabulary.of("distributions", _LINKS | {"id": "uid component link linkid"}, without=_NO_SETTINGS)
VALVE_TABLE = Vocabulary.of("valves", {"link": "linkid pipe pipeid", "node": "nodeid junction", "switching_time": ""})
PROFILE_TABLE = Vocabulary.of("profile", {"region": ""})
TABLES = {
    each.table: each for each in (LINK_TABLE, NODE_TABLE, SUPPLY_TABLE, VALVE_TABLE, CANDIDATE_TABLE, PROFILE_TABLE)
}
KEY_FIELD = {"nodes": "id", "supplies": "node", "valves": "link"}  # the one that no row of such a table can do without


class Column(NamedTuple):
    heading: str
    unit: str = ""
    lenient: bool = False  # it is parsed only when a question needs it
    true_when: str | None = None  # for a yes-or-no field that --column takes from one value of a column
    rival: str | None = None  # another lenient heading with the same meaning


Columns = dict[str, Column]  # by field


def unit_of(heading: str) -> str:
    """What a heading such as `MTTR (h)` has in brackets."""
    match = _UNIT.search(heading[:_LONGEST_HEADING])
    return (match[1] or match[2] or "").strip().lower() if match else ""


def is_percent(heading: str) -> bool:
    return unit_of(heading) in PERCENT_UNITS


def without_unit(heading: str) -> str:
    return _UNIT.sub("", heading[:_LONGEST_HEADING])


def folded(heading: str) -> str:
    """A heading without its case, spacing and unit."""
    return re.sub(r"[\W_]+", "", without_unit(heading).casefold())


def field_named(heading: str, vocabulary: Vocabulary = LINK_TABLE) -> str | None:
    return vocabulary.field_of.get(folded(heading))


def with_paired_ends(options: ReadOptions, headings: Iterable[str]) -> ReadOptions:
    """With the columns of the ends chosen, if no usual headings name both, and a pair of others does."""
    by_folded, chosen = {folded(heading): heading for heading in headings}, options.columns.get("links", {})
    if {"from", "to"} <= set(map(LINK_TABLE.field_of.get, by_folded)) or not chosen.keys().isdisjoint(("from", "to")):
        return options
    for tail, head in _PAIRED_ENDS:
        if tail in by_folded and head in by_folded:
            links = {**chosen, "from": by_folded[tail], "to": by_folded[head]}
            return replace(options, columns={**options.columns, "links": links})
    return options


def meaning_of(heading: str, vocabulary: Vocabulary) -> tuple[str, Column] | None:
    """The field that a heading names, with its unit: in brackets, or as last words, as in `length_km`."""
    field, column = field_named(heading, vocabulary), Column(heading, unit_of(heading))
    if field is None:
        stem, unit = _without_unit_words(heading)
        field, column = field_named(stem, vocabulary), Column(heading, unit, lenient=True)
        if field not in QUANTITY_KEYS:
            return None
    assert field
    field = _by_unit(field, column.unit, vocabulary)
    return field, column._replace(lenient=column.lenient or field in LENIENT_FIELDS)


def _without_unit_words(heading: str) -> tuple[str, str]:
    words = re.split(r"[\s_]+", heading[:_LONGEST_HEADING].strip())
    for count in range(1, len(words)):
        if units.is_unit(" ".join(words[count:])):
            return " ".join(words[:count]), " ".join(words[count:]).lower()
    return "", ""


def _by_unit(field: str, unit: str, vocabulary: Vocabulary) -> str:
    """`Failure rate (1/km/y)` is a rate per km."""
    per_km = field == "failure_rate" and units.is_per_length(unit) and "length" in vocabulary.field_of
    return "failure_rate_per_km" if per_km else field


def misspelt_field(heading: str) -> str | None:
    """The field that an unknown heading is a slip of the pen away from."""
    if field_named(heading):
        return None
    near = difflib.get_close_matches(folded(heading), _LONG_HEADINGS, n=1, cutoff=_SLIP_SIMILARITY)
    return LINK_TABLE.field_of[near[0]] if near else None


def ignored_headings(headings: list[str], vocabulary: Vocabulary, options: ReadOptions, place: Place) -> set[str]:
    return {_heading_called(wanted, headings, place) for wanted in options.ignored.get(vocabulary.table, ())}


def map_columns(headings: list[str], vocabulary: Vocabulary, options: ReadOptions, place: Place) -> Columns:
    """Which column gives each field: the one that --column names, or else one with a known heading."""
    chosen: Columns = {}
    for field, wanted in options.columns.get(vocabulary.table, {}).items():
        column = _chosen_column(field, wanted, headings, place)
        chosen[_by_unit(field, column.unit, vocabulary)] = column
    taken = {column.heading for column in chosen.values()} | ignored_headings(headings, vocabulary, options, place)
    known = _known_columns([each for each in headings if each not in taken], chosen, vocabulary, place)
    return _with_checked_units(chosen | known, place, options)


def _chosen_column(field: str, wanted: str, headings: list[str], place: Place) -> Column:
    """The option can add a unit that the heading lacks, as in `length=Length (mi)`."""
    if field in ("in_service", "directed", *KIND_OF_DEVICE) and wanted not in headings and "=" in wanted:
        name, _, value = wanted.rpartition("=")
        return Column(_heading_called(name, headings, place), true_when=value)
    heading = _heading_called(wanted, headings, place)
    unit_words = _without_unit_words(heading)[1] if field in QUANTITY_KEYS else ""
    return Column(heading, unit_of(wanted) or unit_of(heading) or unit_words)


def _heading_called(wanted: str, headings: list[str], place: Place) -> str:
    matches = [wanted] if wanted in headings else [each for each in headings if folded(each) == folded(wanted)]
    if len(matches) != 1:
        raise InputError(f"there is no column or attribute {shown(wanted)}{suggestion(wanted, headings)}", place)
    return matches[0]


def _known_columns(headings: list[str], chosen: Columns, vocabulary: Vocabulary, place: Place) -> Columns:
    """The fields that headings name, apart from those that --column has settled."""
    settled = set(chosen)
    if settled.intersection(FAILURE_KEYS):  # one chosen distribution replaces any other that the file has
        settled.update(FAILURE_KEYS)
    meanings = [meaning for heading in headings if (meaning := meaning_of(heading, vocabulary))]
    if "reactance" in vocabulary.field_of and all(field != "reactance" for field, _ in meanings):
        meanings += [("reactance", Column(heading, lenient=True)) for heading in _x_beside_r(headings)]
    columns: Columns = {}
    for field, column in sorted(meanings, key=lambda meaning: meaning[1].lenient):
        first = column if field in settled else columns.setdefault(field, column)
        if first is not column and not column.lenient:
            raise InputError(two_meanings(field, first.heading, column.heading, vocabulary), place)
        if first is not column and first.lenient:
            columns[field] = first._replace(rival=column.heading)
    return columns


def _x_beside_r(headings: list[str]) -> list[str]:
    """Elsewhere, x may be a coordinate."""
    words = list(map(folded, headings))
    return [headings[words.index("x")]] if "x" in words and "r" in words and "y" not in words else []


def two_meanings(field: str, first: str, second: str, vocabulary: Vocabulary) -> str:
    return f"{shown(first)} and {shown(second)} both mean {field}; choose with {vocabulary.option(field)}"


def _with_checked_units(columns: Columns, place: Place, options: ReadOptions) -> Columns:
    for column in (columns[field] for field in ("p", "q") if field in columns):
        if column.unit not in (*PERCENT_UNITS, *_PLAIN_UNITS):
            raise InputError(
                f"the unit of {shown(column.heading)} is not known; give a fraction or a percentage", place
            )
    if "mttf" not in columns or "mttr" not in columns:
        return columns
    # Availability needs only the ratio of the two, so one unit serves for both, whatever it is.
    working, repairing = columns["mttf"], columns["mttr"]
    named = {unit.rstrip("s"): unit for unit in (working.unit, repairing.unit) if unit}
    if len(named) != 1 or (working.unit and repairing.unit and units.is_unit(working.unit)):
        return columns
    (unit,) = named.values()
    both = f"{shown(working.heading)} and {shown(repairing.heading)} are both taken to be in {shown(unit)}"
    if not units.is_unit(unit):
        options.observer.warn(f"{place}: {both}, which is not a known unit; where time matters, it counts as hours")
        unit = ""
    elif unit not in ("h", "hr", "hrs", "hour", "hours"):
        options.observer.warn(f"{place}: {both}; if they differ, give each its unit in brackets")
    return columns | {"mttf": working._replace(unit=unit), "mttr": repairing._replace(unit=unit)}


def is_footer(name: str) -> bool:
    """Of a last row that sums the others."""
    return bool(re.fullmatch(r"(grand)?totals?|sum|average|mean", folded(name)))
