"""A component's settings, from the texts of its fields and back again.

A component is either up or down, with `p`, `q`, or `mttf` and `mttr`, and has a `capacity` when it is up; or else it
has `states`. So {"p": "90%", "capacity": "2"} and {"states": "0:0.1 2:0.9"} behave alike.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.numbers import BadValue
from netrel_cli.formats.text.tree import Items, Table, Text, Tree
from netrel_cli.model.quantities import Availability, Distribution, Settings, plain

ODDS_KEYS = ("p", "q", "mttf", "mtbf", "mttr")
SETTING_KEYS = (*ODDS_KEYS, "capacity", "states", "type")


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
