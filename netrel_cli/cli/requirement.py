"""--require: fail a run whose reliability may be too low."""

from __future__ import annotations

from typing import Any

import click

from netrel_cli.cli.terminal import complain
from netrel_cli.errors import located
from netrel_cli.formats.text import numbers

_LENIENCE = 1e-12  # an exact 0.81 may be computed as 0.8099999999999999
_PLACE_WORDS = (
    ("event", "in"),
    ("share", "at a share of"),
    ("node", "of"),
    ("source", "from"),
    ("sink", "to"),
    ("demand", "at demand"),
)

require_option = click.option(
    "--require", metavar="R", help="Exit with 1 unless every reliability is surely at least R."
)

Row = dict[str, Any]


class Requirement:
    def __init__(self, text: str | None) -> None:
        """It is read before the work, so that a mistake shows at once."""
        self._text = text
        with located(None):
            required = numbers.probability(text or "0", "--require")
        self._least_reliability = float(required) * (1 - _LENIENCE)
        self._most_risk = float(1 - required) * (1 + _LENIENCE)

    def exit_status(self, rows: list[Row]) -> int:
        """1 if a row falls short, after a message about the worst."""
        short = [row for row in map(_as_unreliability, rows if self._text else ()) if self._falls_short(row)]
        if not short:
            return 0
        worst = max(short, key=_highest_risk)
        where = "".join(f" {word} {worst[key]}" for key, word in _PLACE_WORDS if worst.get(key) is not None)
        risk = _highest_risk(worst)
        least = 1 - risk if worst["status"] == "estimate" else _reliability(worst)
        value = f"1 - {risk:.6g}" if risk < _LENIENCE else f"{least:.15g}"
        verb = "is" if worst["status"] in ("exact", "first-order") else "may be as low as"
        complain(f"the reliability{where} {verb} {value}, below the required {self._text}")
        return 1

    def _falls_short(self, row: Row) -> bool:
        return _highest_risk(row) > self._most_risk or _reliability(row) < self._least_reliability


def _as_unreliability(row: Row) -> Row:
    """A risk, or an exceedance, counts as one."""
    column = next((each for each in ("risk", "exceedance") if each in row), None)
    return row | {"unreliability": row[column], "unreliability_high": row[f"{column}_high"]} if column else row


def _highest_risk(row: Row) -> float:
    """A first-order figure has no ends, and is taken at its value."""
    return float(row["unreliability"] if row["unreliability_high"] is None else row["unreliability_high"])


def _reliability(row: Row) -> float:
    return float(row.get("reliability", 1 - row["unreliability"]))
