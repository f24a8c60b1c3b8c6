"""Figures as people quote them, for tables on a terminal and in reports."""

from __future__ import annotations

import math
from typing import Any

from netrel_cli.formats.results.writer import cell_text

EACH_LINK_ALONE = (
    "Each link is taken to fail alone. A real fault takes out all up to the nearest valves or breakers, so these "
    "figures can be many times too low. Give links a breaker or a switch, or pass --valves or --valve-links."
)
ANY_ROUTE = (
    "Power is taken to flow by any route that has room, so these figures may be too kind. "
    "The file has reactances, which --power-flow dc uses."
)

_YEAR = 365.25 * 86400
_TIME_UNITS = ((86400.0, "d"), (3600.0, "h"), (60.0, "min"), (1.0, "s"), (1e-3, "ms"))


def nines(unreliability: float) -> str:
    """Rounded down, so that 4.999 nines do not pass for five."""
    return f"{math.floor(-100 * math.log10(unreliability) + 1e-9) / 100:.2f}" if unreliability else "inf"


def downtime(unreliability: float) -> str:
    """In a year of 365.25 days."""
    seconds = unreliability * _YEAR
    fitting = (f"{seconds / size:.3g} {unit}" for size, unit in _TIME_UNITS if seconds >= size)
    return next(fitting, "< 1 ms" if seconds else "0")


def brief(value: Any, digits: int = 6) -> str:
    """A cell for people to read. A probability just under 1 is never shown as 1."""
    if isinstance(value, float):
        if 0.9 < value < 1:
            return f"{value:.{min(16, max(digits, 2 - math.floor(math.log10(1 - value))))}g}"
        return f"{value:.{digits}g}"
    if isinstance(value, list):
        return ", ".join(value)
    return value if isinstance(value, str) else cell_text(value)


def percent(share: float) -> str:
    """To two digits."""
    return f"{float(f'{100 * share:.2g}'):g}%"
