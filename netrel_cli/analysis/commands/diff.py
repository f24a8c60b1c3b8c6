"""The `diff` command: the cells in which two results differ."""

from __future__ import annotations

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from netrel_cli.model.result import Result, Row
from netrel_cli.model.supplied import StoredResult

COLUMNS = ("row", "column", "a", "b")

_NAME_COLUMNS = {
    "source",
    "sink",
    "component",
    "components",
    "node",
    "nodes",
    "links",
    "changes",
    "name",
    "upgrades",
    "devices",
    "event",
}
_KEY_COLUMNS = ("source", "sink", "demand", "component", "node", "period", "budget", "event", "share")


class Tolerance(NamedTuple):
    relative: Decimal
    absolute: Decimal


def differences(a: StoredResult, b: StoredResult, tolerance: Tolerance) -> Result:
    """Rows are matched by source, sink, demand and component where those tell them apart, else by position."""
    rows: list[Row] = [
        (None, column, *("present" if column in side.columns else "missing" for side in (a, b)))
        for column in dict.fromkeys((*a.columns, *b.columns))
        if (column in a.columns) != (column in b.columns)
    ]
    shared = [column for column in a.columns if column in b.columns]
    tables = [[dict(zip(side.columns, cells, strict=True)) for cells in side.rows] for side in (a, b)]
    keys = [column for column in _KEY_COLUMNS if column in shared]
    labels = [[" ".join(f"{key}={row[key]}" for key in keys if row[key]) for row in table] for table in tables]
    if any("" in own or max(Counter(own).values(), default=1) > 1 for own in labels):
        labels = [[str(number) for number in range(1, len(table) + 1)] for table in tables]
    left, right = (dict(zip(own, table, strict=True)) for own, table in zip(labels, tables, strict=True))
    for label in left | right:
        if label in left and label in right:
            cells = ((column, left[label][column], right[label][column]) for column in shared)
            rows += [(label, column, x, y) for column, x, y in cells if not _same(column, x, y, tolerance)]
        else:
            rows.append((label, None, *("present" if label in side else "missing" for side in (left, right))))
    return Result.of(COLUMNS, rows)


def _same(column: str, a: str, b: str, tolerance: Tolerance) -> bool:
    """Names and whole counts must be equal; other numbers may differ within the tolerance."""
    if a == b or column in _NAME_COLUMNS or (a.isdigit() and b.isdigit()):
        return a == b
    try:
        x, y = Decimal(a), Decimal(b)
        finite = x.is_finite() and y.is_finite()
        return finite and abs(x - y) <= max(tolerance.relative * max(abs(x), abs(y)), tolerance.absolute)
    except ArithmeticError:
        return False
