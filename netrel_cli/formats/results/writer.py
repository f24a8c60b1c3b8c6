"""Results as CSV and JSON, written batch by batch."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain
from typing import Any, BinaryIO

from netrel_cli.formats.text.escaping import escape_formula, escape_item, quoted
from netrel_cli.model.result import Batch, Block, Result


def cell_text(value: Any) -> str:
    """A cell as CSV holds it, before quoting."""
    if value is None:
        return ""
    if isinstance(value, str):
        return escape_formula(value)
    if isinstance(value, list):
        return "|".join(map(escape_item, value))
    if isinstance(value, bool):
        return str(value).lower()
    # Python refuses to print integers of thousands of digits, which t-signature counts can be.
    return f"{Decimal(value):f}" if isinstance(value, int) else str(value)


def started(result: Result) -> Iterator[Batch]:
    """The batches, with the first already computed: an early error must come before any output."""
    batches = iter(result.batches())
    return chain([next(batches, [])], batches)


def write_csv(result: Result, file: BinaryIO) -> None:
    batches = started(result)
    file.write(_csv_lines([result.columns]))
    encoder = None
    for batch in batches:
        if isinstance(batch, Block):
            from netrel_cli.formats.results.csv_kernel import BlockEncoder

            encoder = encoder or BlockEncoder(cell_text)
            file.write(encoder.encode(batch).data)
        else:
            file.write(_csv_lines(batch))
        file.flush()


def _csv_lines(rows: Iterable[Iterable[Any]]) -> bytes:
    return "".join(",".join(map(_csv_cell, row)) + "\n" for row in rows).encode()


def _csv_cell(value: Any) -> str:
    """Most cells are floats, which need neither escapes nor quotes."""
    return str(value) if type(value) is float else quoted(cell_text(value))


def write_json(result: Result, file: BinaryIO) -> None:
    batches = started(result)
    keys = [json.dumps(column, ensure_ascii=False) + ": " for column in result.columns]
    meta = json.dumps({**result.meta, "columns": result.columns}, ensure_ascii=False, allow_nan=False)
    file.write(f'{{\n"meta": {meta},\n"rows": ['.encode(errors="replace"))
    separator = "\n"
    for batch in batches:
        if len(batch):
            rows = (", ".join(key + json_cell(cell) for key, cell in zip(keys, row, strict=True)) for row in batch)
            file.write((separator + ",\n".join(f"{{{row}}}" for row in rows)).encode())
            file.flush()
            separator = ",\n"
    file.write(b"\n]\n}\n")


_encode = json.JSONEncoder(ensure_ascii=False).encode


def json_cell(value: Any) -> str:
    if value is None or isinstance(value, str | list):
        return _encode(value)
    return f'"{value}"' if isinstance(value, float) and not math.isfinite(value) else cell_text(value)
