"""`netrel_cli.diff`."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from netrel_cli.api.call import provenance
from netrel_cli.api.options import (
    FilePath,
    Number,
    amount,
)
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import read_source
from netrel_cli.model.result import Result


def diff(a: FilePath, b: FilePath, *, rtol: Number = 1e-9, atol: Number = 0) -> Result:
    """The cells in which two result files differ.

    Args:
        a: The path of a result, as CSV or JSON.
        b: The path of the result to compare it with.
        rtol: The share by which two numbers may differ. Names and whole numbers must be equal.
        atol: The amount by which two numbers may differ.

    Returns:
        A row for each difference, with `row`, `column`, `a` and `b`. It has no rows if the files agree.

    Example:
        >>> import netrel_cli as netrel
        >>> netrel.write(netrel.reliability("sample_networks/bai-bridge.yaml"), "now.csv")
        >>> netrel.diff("sample_networks/expected/bai-bridge.reliability.csv", "now.csv").rows
        []
    """
    from netrel_cli.analysis.commands.diff import Tolerance, differences
    from netrel_cli.formats.results.reader import read_result

    tolerances = {"rtol": float(amount(rtol, "rtol")), "atol": float(amount(atol, "atol"))}
    sources = [read_source(path, ReadOptions()) for path in (a, b)]
    first, second = (read_result(source, ReadOptions()) for source in sources)
    result = differences(first, second, Tolerance(*(Decimal(repr(value)) for value in tolerances.values())))
    return replace(
        result,
        meta=provenance("diff", {**tolerances, "b": {"sha256": sources[1].sha256}}, 0, sources[0].sha256),
    )
