"""A component's settings, from the texts of its fields and back again.

A component is either up or down, and has a `capacity` when it is up; or else it has `states`. So
{"p": "90%", "capacity": "2"} and {"states": "0:0.1 2:0.9"} behave alike. In place of `p` or `q`, it may say how often
it fails and how long its repair takes.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from functools import partial

from netrel_cli.errors import BadValue
from netrel_cli.formats.text import numbers, units
from netrel_cli.formats.text.tree import Items, Table, Text, Tree, as_items
from netrel_cli.model.hazards import damage_states
from netrel_cli.model.life import NO_LIFE, Life, Stated, long_run_odds
from netrel_cli.model.quantities import Availability, Distribution, Settings, plain


def _above_zero(parse: Callable[[str, str], Fraction], text: str, what: str) -> Fraction:
    if not (value := parse(text, what)):
        raise BadValue(f"{what} must be above 0")
    return value


def _first_listed(parse: Callable[[str, str], Fraction], text: str, what: str) -> Fraction:
    """All of them are checked."""
    first, *_ = (parse(item, what) for item in text.split("|"))
    return first


def _signed(text: str, what: str) -> Fraction:
    digits = text.strip().replace("\u2212", "-")
    return -numbers.number(digits[1:], what) if digits.startswith("-") else numbers.number(text, what)


#: The parser of each quantity that is kept as it was written.
_PARSERS: dict[str, Callable[[str, str], Fraction]] = {
    "mttf": units.hours,
    "failure_rate": units.yearly_rate,
    "failure_rate_per_km": units.yearly_rate_per_km,
    "mttr": units.hours,
    "length": units.kilometres,
    "weibull_scale": partial(_above_zero, units.hours),
    "weibull_shape": partial(_above_zero, numbers.number),
    "fragility_median": partial(_first_listed, partial(_above_zero, numbers.number)),
    "fragility_beta": partial(_first_listed, partial(_above_zero, numbers.number)),
    "fragility_capacity": partial(_first_listed, numbers.number),
    "damage_per_km": numbers.number,
    "damage_exponent": partial(_above_zero, numbers.number),
    "weight": numbers.number,
    "switching_time": units.hours,
    "reactance": _signed,
    "controllable": lambda text, what: Fraction(numbers.boolean(text, what)),
}
LIFE_KEYS = Life._fields
QUANTITY_KEYS = (*LIFE_KEYS, "switching_time")  # a heading may end in their unit
FRAGILITY_KEYS = ("fragility_median", "fragility_beta", "fragility_capacity")
KEYS_WITH_UNITS = frozenset(QUANTITY_KEYS) - {"weibull_shape", *FRAGILITY_KEYS, "damage_per_km", "damage_exponent"}
#: Each says how likely a component is to be down, so it takes the place of any other.
FAILURE_KEYS = ("p", "q", "states", "mttf", "mtbf", "failure_rate", "failure_rate_per_km")
ODDS_KEYS = ("p", "q", "mtbf", *LIFE_KEYS, "fragility")
SETTING_KEYS = (*ODDS_KEYS, "capacity", "states", "type")

_KEYS_OF_A_LIFE = frozenset(LIFE_KEYS)
_LIFE_WORDS = frozenset((*LIFE_KEYS, "mtbf"))


class Unreadable(str):
    """A cell that cannot be read. That is a fault only if the question needs it."""

    fault: str

    @staticmethod
    def of(text: str, fault: str) -> Unreadable:
        cell = Unreadable(text)
        cell.fault = fault
        return cell


def _refuse(fault: str, _text: str, _what: str) -> Fraction:
    raise BadValue(fault)


def stated(key: str, text: str) -> Stated:
    return Stated(key, str(text), partial(_refuse, text.fault) if isinstance(text, Unreadable) else _PARSERS[key])


def settings_from(values: Mapping[str, str], unchecked: Collection[str] = (), labels: bool = False) -> Settings:
    """Settings from the keys in SETTING_KEYS; other keys are passed over. Raises BadValue.

    The `unchecked` keys are not parsed until a question needs them, and give way to any rival without complaint.
    """
    life = NO_LIFE if _LIFE_WORDS.isdisjoint(values) else _life_from(values, unchecked)
    if len(values) > 1:
        _refuse_rivals(values, unchecked)
    if "states" in values:
        states = numbers.distribution(numbers.state_pairs(values["states"]), labels)
        return Settings(None, None, states, values.get("type"), life.without_failures())
    capacity = numbers.capacity(values["capacity"]) if "capacity" in values else None
    key = "p" if "p" in values else "q" if "q" in values else None
    if key is None:
        return Settings(None, capacity, None, values.get("type"), life)
    return Settings(_availability(key, values[key]), capacity, None, values.get("type"), life.without_failures())


def _refuse_rivals(values: Mapping[str, str], unchecked: Collection[str]) -> None:
    rivals = [key for key in FAILURE_KEYS if key in values and key not in unchecked]
    if "states" in values and "capacity" in values:
        rivals = ["states", "capacity"]
    if len(rivals) > 1:
        raise BadValue(f"give {rivals[0]} or {rivals[1]}, not both")


def probability_settings(text: str, key: str) -> Settings:
    """What `settings_from` gives for `p` or `q` alone, sooner."""
    return Settings(_availability(key, text))


def _availability(key: str, text: str) -> Availability:
    part, whole = numbers.probability_ratio(text, key)
    down, up = (whole - part, part) if key == "p" else (part, whole - part)
    return Availability(down / whole, up / whole, ((key, text),))


def _life_from(values: Mapping[str, str], unchecked: Collection[str]) -> Life:
    texts = {"mttf": values["mtbf"], **values} if "mtbf" in values else values
    life = Life(**{key: stated(key, text) for key, text in texts.items() if key in _KEYS_OF_A_LIFE})
    checked = [quantity for quantity in life if quantity and quantity.key not in unchecked]
    for quantity in checked:
        quantity.value()
    if life.mttf in checked and life.mttr in checked:
        long_run_odds(life)
    return life


def settings_from_tree(table: Mapping[Text, Tree], labels: bool = False) -> Settings:
    """The same from a YAML or JSON mapping, in which `states` may be a list or a mapping too."""
    texts: dict[str, str] = {}
    for key, value in table.items():
        if key == "fragility" and value != "":
            texts |= _fragility_as_text(value)
        elif key in SETTING_KEYS and not (isinstance(value, Text) and value.is_null):
            if key != "states" and not isinstance(value, Text):
                raise BadValue(
                    f"{key} must be a single value" + "; several go under states" * (key in ("capacity", "p"))
                )
            texts[str(key)] = str(value) if isinstance(value, Text) else "1"
    settings = settings_from(texts, labels=labels)
    if table.get(Text("fragility")):
        damage_states(settings.life)
    return settings._replace(states=states_from(table[Text("states")], labels)) if "states" in texts else settings


def _fragility_as_text(value: Tree) -> dict[str, str]:
    """From one state of damage, or a list of them."""
    rows = []
    for state in as_items(value):
        is_whole = isinstance(state, Table) and {"median", "beta"} <= set(state) <= {"median", "beta", "capacity"}
        if not (is_whole and isinstance(state, Table) and all(isinstance(each, Text) for each in state.values())):
            raise BadValue("fragility takes a median and a beta, and the capacity that is left; or a list of such")
        rows.append([str(state.get(Text(key), "0")) for key in ("median", "beta", "capacity")])
    texts = {key: "|".join(column) for key, column in zip(FRAGILITY_KEYS, zip(*rows, strict=True), strict=False)}
    return {key: text for key, text in texts.items() if key != "fragility_capacity" or text != "0"}


def states_from(value: Tree, labels: bool = False) -> Distribution:
    if isinstance(value, str):
        return numbers.distribution(numbers.state_pairs(value), labels)
    entries = list(enumerate(value) if isinstance(value, Items) else value.items())
    if any(":" in str(state) and share == "" for state, share in entries):
        raise BadValue("put a space after each colon, as in {0: 0.1, 2: 0.9}")
    if not all(isinstance(share, Text) for _, share in entries):
        raise BadValue("each state must have a single probability")
    return numbers.distribution(tuple((str(state), str(share)) for state, share in entries), labels)


def inherited(own: Settings, base: Settings) -> Settings:
    """The component's own settings, completed from its type or the defaults."""
    kind, life = own.type or base.type, own.life_over(base)
    if own.states:
        return own._replace(type=kind, life=life)
    if base.states and not own.has_distribution:
        if own.capacity is not None:
            raise BadValue("it has a capacity but inherits states; give it p, or states of its own")
        return base._replace(type=kind, life=life)
    capacity = base.capacity if own.capacity is None else own.capacity
    return Settings(own.availability if own.has_distribution else base.availability, capacity, None, kind, life)


def settings_as_text(settings: Settings) -> dict[str, str]:
    """The fields that `settings_from` reads back as the same settings, without any that cannot be parsed."""
    texts = {"type": settings.type} if settings.type else {}
    if settings.availability:
        texts |= {key: text.strip() for key, text in settings.availability.written}
    for quantity in filter(None, settings.life):
        if is_readable(quantity) and (quantity.key not in FAILURE_KEYS or quantity is settings.life.failures):
            texts[quantity.key] = quantity.text.strip()
    if settings.capacity is not None:
        texts["capacity"] = str(plain(settings.capacity))
    if settings.states:
        texts["states"] = " ".join(f"{plain(state)}:{p!r}" for state, p in zip(*settings.states, strict=True))
    return texts


def unreadable_as_text(*quantities: Stated | None) -> dict[str, str]:
    """Those that cannot be parsed, to be written as plain attributes."""
    return {quantity.key: quantity.text for quantity in quantities if quantity and not is_readable(quantity)}


def is_readable(quantity: Stated) -> bool:
    try:
        quantity.value()
    except BadValue:
        return False
    return True


def is_keyed_settings(value: Tree) -> bool:
    """Whether a mapping holds keys such as p and q, rather than states."""
    return isinstance(value, Table) and any(key in SETTING_KEYS for key in value)
