"""Which column or attribute gives which field of a component.

Files say the same thing in many words: `From Bus`, `src` and `Node 1` all give the field `from`. Headings are compared
*folded*, which is without case, spacing or a unit in brackets, so `MTTR (h)` is `mttr`. --column overrides them all.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping

from netrel_cli.errors import InputError, Place, shown, suggestion
from netrel_cli.formats.networks.settings import ODDS_KEYS

NUMERIC_FIELDS = ("p", "q", "mttf", "mttr", "capacity")
IGNORED = "ignore"
PERCENT_UNITS = ("%", "in %", "percent", "pct")
_PLAIN_UNITS = ("", "-", "1", "0-1", "0..1", "p", "q", "pu", "fraction", "probability")

_SYNONYMS = {
    "from": "source src origin start tail frombus fbus busfrom fromnode nodefrom fromnodeid fromid sourcenode "
    "sourceid startnode initnode node1 nodea bus1 site1 sitea fromsite aend",
    "to": "target destination dest dst sink end head tobus tbus busto tonode nodeto tonodeid toid targetnode "
    "targetid destinationnode endnode termnode node2 nodeb bus2 site2 siteb tosite bend zend",
    "id": "uid linkid edgeid",
    "p": "reliability availability avail pup",
    "q": "unreliability unavailability failureprobability pfail pdown",
    "capacity": "cap",
    "mttf": "mtbf",
    "mttr": "",
    "states": "",
    "type": "",
    "directed": "oneway",
}
LINK_FIELDS = tuple(_SYNONYMS)
_FIELD_OF = {word: field for field, words in _SYNONYMS.items() for word in (field, *words.split())}
_LONG_HEADINGS = ("capacity", "availability", "unavailability", "reliability", "unreliability", "directed")
_LONGEST_HEADING = 200  # what follows is ignored, which keeps the search for a unit quick
_SLIP_SIMILARITY = 0.88  # about one wrong letter in eight
_UNIT = re.compile(r"\s*(?:[(\[](.*)[)\]]|(%))\s*$")


def unit_of(column: str) -> str:
    """What a heading such as `MTTR (h)` has in brackets."""
    match = _UNIT.search(column[:_LONGEST_HEADING])
    return (match[1] or match[2] or "").strip().lower() if match else ""


def folded(column: str) -> str:
    """A heading without its case, spacing and unit."""
    return re.sub(r"[\W_]+", "", _UNIT.sub("", column[:_LONGEST_HEADING]).casefold())


def field_named(column: str) -> str | None:
    return _FIELD_OF.get(folded(column))


def misspelt_field(column: str) -> str | None:
    """The field that an unknown heading is a slip of the pen away from."""
    if field_named(column):
        return None
    near = difflib.get_close_matches(folded(column), _LONG_HEADINGS, n=1, cutoff=_SLIP_SIMILARITY)
    return _FIELD_OF[near[0]] if near else None


def map_columns(
    columns: Iterable[str], chosen: Mapping[str, str], place: Place, fields: Iterable[str] = LINK_FIELDS
) -> dict[str, str]:
    """Which column gives each field: the one that --column names, or else one with a known heading."""
    present = list(columns)
    mapping = {field: _column_called(wanted, present, place) for field, wanted in chosen.items()}
    mapping |= _known_columns(present, mapping, fields, place)
    mapping.pop(IGNORED, None)
    _check_units(mapping, place)
    return mapping


def _column_called(wanted: str, present: list[str], place: Place) -> str:
    matches = [wanted] if wanted in present else [column for column in present if folded(column) == folded(wanted)]
    if len(matches) != 1:
        raise InputError(f"there is no column or attribute {shown(wanted)}{suggestion(wanted, present)}", place)
    return matches[0]


def _known_columns(
    present: list[str], chosen: Mapping[str, str], fields: Iterable[str], place: Place
) -> dict[str, str]:
    """The fields that headings name, apart from those that --column has settled."""
    settled = set(chosen)
    if settled & {"p", "q", "states"}:  # one chosen distribution replaces any other that the file has
        settled |= {*ODDS_KEYS, "states"}
    mapping: dict[str, str] = {}
    for column in present:
        field = field_named(column)
        if field is None or field not in fields or field in settled or column in chosen.values():
            continue
        if field in mapping:
            choice = f"choose with --column {field}=NAME"
            raise InputError(f"{shown(mapping[field])} and {shown(column)} both mean {field}; {choice}", place)
        mapping[field] = column
    return mapping


def _check_units(mapping: Mapping[str, str], place: Place) -> None:
    for column in (mapping[field] for field in ("p", "q") if field in mapping):
        if unit_of(column) not in (*PERCENT_UNITS, *_PLAIN_UNITS):
            raise InputError(f"the unit of {shown(column)} is not known; give a fraction or a percentage", place)
    working, repairing = (unit_of(mapping.get(field, "")) for field in ("mttf", "mttr"))
    if working and repairing and working.rstrip("s") != repairing.rstrip("s"):
        raise InputError(f"mttf is in {shown(working)} but mttr in {shown(repairing)}; use one unit", place)
