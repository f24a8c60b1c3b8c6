"""Numbers as users type them, read exactly. Faults are raised as BadValue, for the caller to place."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from netrel_cli.errors import BadValue, shown
from netrel_cli.model.network import Demand
from netrel_cli.model.quantities import Capacity, Distribution, State

SUM_TOLERANCE = Fraction(1, 10**6)
MOST_MODES = 10_000

_DECIMAL = re.compile(r"[+-]?(\d{1,60}(\.\d{0,340})?|\.\d{1,340})([eE][+-]?0*\d{1,3})?", re.ASCII)
_UNLIMITED = {"inf", ".inf", "+inf", "infinity", "unlimited"}
_SMALLEST, _LARGEST = Decimal("1e-300"), Decimal("1e300")
_YES, _NO = {"true", "yes", "y", "1", "1.0", "on"}, {"false", "no", "n", "0", "0.0", "off"}
BOOLEAN_WORDS = _YES | _NO
_USUAL_PROBABILITY = re.compile(r"0\.\d{1,30}", re.ASCII)


def is_number(text: str) -> bool:
    return bool(_DECIMAL.fullmatch(text))


def _decimal(text: str, what: str) -> Decimal:
    """Checks are made on a Decimal, which is exact too and many times faster than a Fraction."""
    digits = text.strip().replace("\u2212", "-")
    if not is_number(digits):
        raise BadValue(f"{what} must be a number, not {shown(text)}")
    value = Decimal(digits)
    if value < 0:
        raise BadValue(f"{what} must not be negative, but is {digits}")
    if value and not _SMALLEST <= value <= _LARGEST:
        raise BadValue(f"{what} is {digits}, outside the range from 1e-300 to 1e300")
    return value


@lru_cache(maxsize=4096)
def number(text: str, what: str) -> Fraction:
    return Fraction(*_decimal(text, what).as_integer_ratio())


def probability_ratio(text: str, what: str) -> tuple[int, int]:
    """The numerator and the denominator."""
    if _USUAL_PROBABILITY.fullmatch(text):  # a large file has many, and this is three times as quick
        return int(text[2:]), 10 ** (len(text) - 2)
    text = text.strip()
    part, whole = _decimal(text.removesuffix("%"), what).as_integer_ratio()
    whole *= 100 if text.endswith("%") else 1
    if part > whole:
        hint = f"; write {text}% for a percentage" if 2 * whole <= part <= 100 * whole and text[-1] != "%" else ""
        raise BadValue(f"{what} must be between 0 and 1, but is {text}{hint}")
    return part, whole


def probability(text: str, what: str = "a probability") -> Fraction:
    return Fraction(*probability_ratio(text, what))


def capacity(text: str, what: str = "capacity") -> Capacity:
    return math.inf if text.strip().lower() in _UNLIMITED else number(text, what)


def positive(text: str, what: str) -> Capacity:
    value = capacity(text, what)
    if not value:
        raise BadValue(f"{what} must be above 0, not {text.strip()}")
    return value


def boolean(text: str, what: str) -> bool:
    word = text.strip().lower()
    if word not in BOOLEAN_WORDS:
        raise BadValue(f"{what} must be true or false, not {shown(text)}")
    return word in _YES


def demand(texts: Iterable[str]) -> Demand:
    """`all`, or levels, each given alone or in a comma-separated list."""
    words = [word.strip() for text in texts for word in text.split(",")]
    if [word.lower() for word in words] == ["all"]:
        return "all"
    if not words:
        raise BadValue("demand lists no level")
    return tuple(dict.fromkeys(positive(word, "demand") for word in words))


def byte_size(text: str) -> int:
    match = re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?([KMGT]?)I?B?", text.strip().upper(), re.ASCII)
    size = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if size < 1024:
        raise BadValue(f"{shown(text)} is not a size such as 500M or 4G")
    return size


@lru_cache(maxsize=4096)
def distribution(pairs: tuple[tuple[str, str], ...], labels: bool = False) -> Distribution:
    """From (state, probability) texts. With `labels`, states that are not all numbers stay text."""
    if not 0 < len(pairs) <= MOST_MODES:
        raise BadValue(f"states must list between 1 and {MOST_MODES:,} probabilities")
    numeric = not labels or all(is_number(name) or name.lower() in _UNLIMITED for name, _ in pairs)
    shares: dict[State, Fraction] = {}
    for name, share in pairs:
        state = capacity(name, "a state's capacity") if numeric else name
        if state in shares:
            raise BadValue(f"the state {shown(name)} is given twice")
        shares[state] = probability(share)
    total = sum(shares.values(), Fraction(0))
    if abs(total - 1) > SUM_TOLERANCE:
        raise BadValue(f"the probabilities of the states sum to {float(total):.10g}, not 1")
    states = tuple(sorted(shares, key=lambda state: 0 if isinstance(state, str) else state))
    return Distribution(states, tuple(float(shares[state] / total) for state in states))


def state_pairs(text: str) -> tuple[tuple[str, str], ...]:
    """Split `0:0.1 2:0.9` or `0:0.1,2:0.9`; a plain list stands for capacities 0, 1, 2, ..."""
    items = re.split(r"[\s,;|]+", re.sub(r"\s*:\s*", ":", text.strip(" []{}").replace('"', "")))
    if not any(":" in item for item in items):
        return tuple((str(level), item) for level, item in enumerate(items))
    if not all(item.count(":") == 1 for item in items):
        raise BadValue(f"states must look like 0:0.1 2:0.9, not {shown(text)}")
    return tuple((item.split(":")[0], item.split(":")[1]) for item in items)
