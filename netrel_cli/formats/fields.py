"""A component's fields (p, q, capacity, ...), and the names that columns and attributes give them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from netrel_cli.errors import InputError, Place, shown, suggestion
from netrel_cli.formats import numbers
from netrel_cli.formats.numbers import BadValue
from netrel_cli.formats.tree import Items, Table, Text, Tree
from netrel_cli.model.quantities import Availability, Distribution, Settings, plain

ODDS_KEYS = ("p", "q", "mttf", "mtbf", "mttr")
SETTING_KEYS = (*ODDS_KEYS, "capacity", "states", "type")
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
_UNIT = re.compile(r"\s*(?:[(\[](.*)[)\]]|(%))\s*$")


def unit_of(column: str) -> str:
    """What a heading such as `MTTR (h)` has in brackets."""
    match = _UNIT.search(column[:200])
    return (match[1] or match[2] or "").strip().lower() if match else ""


def folded(column: str) -> str:
    """A heading without its case, spacing and unit."""
    return re.sub(r"[\W_]+", "", _UNIT.sub("", column[:200]).casefold())


def field_named(column: str) -> str | None:
    return _FIELD_OF.get(folded(column))


def misspelt_field(column: str) -> str | None:
    """The field that an unknown heading is a slip of the pen away from."""
    near = [] if field_named(column) else difflib.get_close_matches(folded(column), _LONG_HEADINGS, 1, 0.88)
    return _FIELD_OF[near[0]] if near else None


def map_columns(
    columns: Iterable[str], chosen: Mapping[str, str], place: Place, fields: Iterable[str] = LINK_FIELDS
) -> dict[str, str]:
    """Which column gives each field: the one that --column names, or else one with a known heading."""
    present = list(columns)
    mapping = {}
    for field, wanted in chosen.items():
        matches = [c for c in present if c == wanted] or [c for c in present if folded(c) == folded(wanted)]
        if len(matches) != 1:
            raise InputError(f"there is no column or attribute {shown(wanted)}{suggestion(wanted, present)}", place)
        mapping[field] = matches[0]
    taken = set(mapping.values())
    replaced = {*chosen, *((*ODDS_KEYS, "states") if {"p", "q", "states"} & {*chosen} else ())}
    for column in present:
        known = field_named(column)
        if known is None or known not in fields or column in taken or known in replaced:
            continue
        if known in mapping:
            choice = f"choose with --column {known}=NAME"
            raise InputError(f"{shown(mapping[known])} and {shown(column)} both mean {known}; {choice}", place)
        mapping[known] = column
    mapping.pop(IGNORED, None)
    for column in (mapping[field] for field in ("p", "q") if field in mapping):
        if unit_of(column) not in (*PERCENT_UNITS, *_PLAIN_UNITS):
            raise InputError(f"the unit of {shown(column)} is not known; give a fraction or a percentage", place)
    units = [unit_of(mapping.get(field, "")) for field in ("mttf", "mttr")]
    if all(units) and units[0].rstrip("s") != units[1].rstrip("s"):
        raise InputError(f"mttf is in {shown(units[0])} but mttr in {shown(units[1])}; use one unit", place)
    return mapping


def settings_from(values: Mapping[str, str | Tree], labels: bool = False) -> Settings:
    """Settings from the keys in SETTING_KEYS; other keys are passed over. Raises BadValue."""
    texts = {}
    for key in (*ODDS_KEYS, "capacity", "type"):
        if key in values:
            if not isinstance(values[key], str):
                raise BadValue(f"{key} must be a single value")
            texts[key] = str(values[key])
    odds = tuple((key, texts[key]) for key in ODDS_KEYS if key in texts)
    if "states" in values:
        if odds or "capacity" in texts:
            raise BadValue(f"give states or {odds[0][0] if odds else 'capacity'}, not both")
        return Settings(states=states_from(values["states"], labels), type=texts.get("type"))
    capacity = numbers.capacity(texts["capacity"]) if "capacity" in texts else None
    return Settings(availability_from(odds) if odds else None, capacity, None, texts.get("type"))


def states_from(value: str | Tree, labels: bool = False) -> Distribution:
    if isinstance(value, str):
        return numbers.distribution(numbers.state_pairs(value), labels)
    entries = list(enumerate(value) if isinstance(value, Items) else value.items())
    if not all(isinstance(share, Text) for _, share in entries):
        raise BadValue("each state must have a single probability")
    return numbers.distribution(tuple((str(state), str(share)) for state, share in entries), labels)


@lru_cache(maxsize=4096)
def availability_from(written: tuple[tuple[str, str], ...]) -> Availability:
    given = dict(written)
    keys = set(given)
    if keys in ({"mttf", "mttr"}, {"mtbf", "mttr"}):
        working, repairing = (numbers.number(text, key) for key, text in written)
        if not working + repairing:
            raise BadValue("mttf and mttr cannot both be 0")
        up, whole = (working / (working + repairing)).as_integer_ratio()
    elif keys == {"p"}:
        up, whole = numbers.probability_ratio(given["p"], "p")
    elif keys == {"q"}:
        down, whole = numbers.probability_ratio(given["q"], "q")
        up = whole - down
    elif keys == {"p", "q"}:
        raise BadValue("give p or q, not both")
    elif len(keys) == 1:
        raise BadValue(f"{written[0][0]} needs {'mttf' if 'mttr' in keys else 'mttr'} beside it")
    else:
        raise BadValue(f"give one of p, q, or mttf with mttr, not {' and '.join(given)}")
    return Availability((whole - up) / whole, up / whole, written)


def inherited(own: Settings, base: Settings) -> Settings:
    """The component's own settings, completed from its type or the defaults."""
    kind = own.type or base.type
    if own.states:
        return own._replace(type=kind)
    if base.states and not own.availability:
        if own.capacity is not None:
            raise BadValue("it has a capacity but inherits states; give it p, or states of its own")
        return base._replace(type=kind)
    capacity = base.capacity if own.capacity is None else own.capacity
    return Settings(own.availability or base.availability, capacity, None, kind)


def settings_as_text(settings: Settings) -> dict[str, str]:
    """The fields that `settings_from` reads back as the same settings."""
    texts = {"type": settings.type} if settings.type else {}
    if settings.availability:
        texts |= {key.replace("mtbf", "mttf"): text.strip() for key, text in settings.availability.written}
    if settings.capacity is not None:
        texts["capacity"] = str(plain(settings.capacity))
    if settings.states:
        texts["states"] = " ".join(f"{plain(state)}:{p!r}" for state, p in zip(*settings.states, strict=True))
    return texts


def is_keyed_settings(value: Tree) -> bool:
    """Whether a mapping holds keys such as p and q, rather than states."""
    return isinstance(value, Table) and any(key in SETTING_KEYS for key in value)
