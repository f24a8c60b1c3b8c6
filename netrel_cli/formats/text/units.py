"""Quantities with units, as in `2 d`, `5000 FIT`, `50 mi` and `3 per 100 km per year`, read exactly.

Each parser takes the text and the name of its field, and gives hours, kilometres, failures a year, or failures a
kilometre and year. A number with no unit is in those already. Faults are raised as BadValue.
"""

from __future__ import annotations

import re
from fractions import Fraction

from netrel_cli.errors import BadValue, shown
from netrel_cli.formats.text import numbers
from netrel_cli.model.life import HOURS_A_YEAR


def _by_word(sizes: dict[str, Fraction | int]) -> dict[str, Fraction]:
    return {word: Fraction(size) for words, size in sizes.items() for word in words.split()}


_HOURS = _by_word(
    {
        "s sec secs second seconds": Fraction(1, 3600),
        "min mins minute minutes": Fraction(1, 60),
        "h hr hrs hour hours": 1,
        "d day days": 24,
        "w wk week weeks": 7 * 24,
        "month months": Fraction(HOURS_A_YEAR, 12),
        "y a yr yrs year years annum": HOURS_A_YEAR,
    }
)
_KILOMETRES = _by_word(
    {
        "km kms kilometre kilometres kilometer kilometers": 1,
        "m metre metres meter meters": Fraction(1, 1000),
        "ft foot feet": Fraction("0.0003048"),
        "mi mile miles": Fraction("1.609344"),
    }
)
_FIT_HOURS = 10**9  # a FIT is one failure in so many
_COUNTED = {"1", "f", "failure", "failures", "fault", "faults", "break", "breaks", "outage", "outages", "occ", "per"}
_QUANTITY = re.compile(r"\s*([-+\u2212]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(.{0,80}?)\s*", re.DOTALL)
_UNIT_WORD = re.compile(r"\d+|[^\W\d_]+|[^\w\s/()*·.\-]")


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit. Text that does not start with a number is left whole, for its parser to refuse."""
    match = _QUANTITY.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def is_unit(text: str) -> bool:
    """Whether these are all words of a time, a length or a rate."""
    words = _UNIT_WORD.findall(text.lower())
    known = (word in _HOURS or word in _KILOMETRES or word in _COUNTED or word in ("fit", "100") for word in words)
    return bool(set(words) - _COUNTED) and all(known)


def is_per_length(unit: str) -> bool:
    return any(word in _KILOMETRES for word in _UNIT_WORD.findall(unit.lower()))


def hours(text: str, what: str) -> Fraction:
    return _scaled(text, what, _HOURS, "min, h, d or y")


def kilometres(text: str, what: str) -> Fraction:
    return _scaled(text, what, _KILOMETRES, "m, km, ft or mi")


def yearly_rate(text: str, what: str) -> Fraction:
    return _rate(text, what, per_length=False)


def yearly_rate_per_km(text: str, what: str) -> Fraction:
    return _rate(text, what, per_length=True)


def _scaled(text: str, what: str, sizes: dict[str, Fraction], choices: str) -> Fraction:
    digits, unit = split_quantity(text)
    value = numbers.number(digits, what)
    if unit and unit.lower().removeprefix("in ").rstrip(".") not in sizes:
        raise _unknown(unit, what, choices)
    return value * sizes[unit.lower().removeprefix("in ").rstrip(".")] if unit else value


def _rate(text: str, what: str, per_length: bool) -> Fraction:
    digits, unit = split_quantity(text)
    value = numbers.number(digits, what)
    words = [word for word in _UNIT_WORD.findall(unit.lower()) if word not in _COUNTED]
    times, lengths, multiple = [], [], 1
    for word in words:
        if word.isascii() and word.isdigit() and int(word):
            multiple *= int(word)  # as in "per 100 km"
        elif word in _HOURS or word == "fit":
            times.append(_HOURS.get(word, Fraction(_FIT_HOURS)))
        else:
            lengths.append(_KILOMETRES.get(word))
    # `2 y` could be a rate or the time between failures, so a rate's unit must say "per".
    is_divided = "/" in unit or "per" in unit.lower() or "fit" in words or not words
    if (
        not is_divided
        or len(times) > 1
        or None in lengths
        or len(lengths) > per_length
        or words[-1:] == [str(multiple)]
    ):
        raise _unknown(unit, what, "/km/y, /mi/y or FIT/km" if per_length else "/y, /h or FIT")
    span, length = (*times, Fraction(HOURS_A_YEAR))[0], (*lengths, 1)[0] or 1
    return value * HOURS_A_YEAR / span / length / multiple


def _unknown(unit: str, what: str, choices: str) -> BadValue:
    return BadValue(f"{what} has the unit {shown(unit)}, which is not known; use {choices}")
