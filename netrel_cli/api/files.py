"""The functions whose business is files: write, convert, report and diff."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from importlib.util import find_spec
from pathlib import PurePath
from typing import Unpack

from netrel_cli.api.call import Call, provenance
from netrel_cli.api.options import FilePath, NetworkLike, Number, Options, amount, choice
from netrel_cli.errors import InputError, shown
from netrel_cli.formats.atomic import atomic_file
from netrel_cli.formats.options import ReadOptions
from netrel_cli.formats.result_writer import write_csv, write_json
from netrel_cli.formats.text import read_source
from netrel_cli.model.result import Result

RESULT_WRITERS = {"csv": write_csv, "json": write_json}
NETWORK_FORMATS = ("yaml", "json", "csv", "graphml", "dot")

_NETWORK_EXTENSIONS: Mapping[str, str] = {f".{name}": name for name in NETWORK_FORMATS} | {
    ".yml": "yaml",
    ".gv": "dot",
}


def result_format(path: FilePath) -> str:
    if PurePath(path).suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise InputError("netrel writes no workbooks; spreadsheets open a .csv file")
    return "json" if PurePath(path).suffix.lower() == ".json" else "csv"


def network_format(path: FilePath | None) -> str:
    chosen = "yaml" if path is None else _NETWORK_EXTENSIONS.get(PurePath(path).suffix.lower())
    if chosen is None:
        raise InputError(f"{shown(path)} does not end in one of {', '.join(_NETWORK_EXTENSIONS)}; pass --format")
    return chosen


def write(result: Result, path: FilePath, format: str | None = None) -> None:
    """Save a result as CSV or JSON, by the path's extension. The file appears whole or not at all."""
    choice(format, "format", tuple(RESULT_WRITERS))
    with atomic_file(path) as file:
        RESULT_WRITERS[format or result_format(path)](result, file)


def _saved(text: str, path: FilePath | None) -> str:
    if path is not None:
        with atomic_file(path) as file:
            file.write(text.encode(errors="replace"))
    return text


def convert(
    network: NetworkLike,
    output: FilePath | None = None,
    *,
    format: str | None = None,
    **options: Unpack[Options],
) -> str:
    """The network as the text of another format, also saved to `output` if given. Warns of what is left out."""
    from netrel_cli.analysis.problem import require_links
    from netrel_cli.formats.network_writer import WRITERS, left_out

    choice(format, "format", NETWORK_FORMATS)
    chosen = format or network_format(output)
    call = Call("convert", network, options)
    require_links(call.network)
    if lost := left_out(call.network, chosen):
        call.control.observer.warn(f"the {chosen} file leaves out {'; '.join(lost)}")
    return _saved(WRITERS[chosen](call.network), output)


def report(network: NetworkLike, output: FilePath | None = None, **options: Unpack[Options]) -> str:
    """One self-contained HTML page about the network, also saved to `output` if given."""
    if find_spec("matplotlib") is None:
        raise InputError("a report needs Matplotlib: install netrel with its `report` extra")
    from netrel_cli.analysis.report import findings
    from netrel_cli.formats.report_page import report_page

    call = Call("report", network, options)
    return _saved(report_page(findings(call.network, call.seed, call.control), call.meta), output)


def diff(a: FilePath, b: FilePath, *, rtol: Number = 1e-9, atol: Number = 0) -> Result:
    """The cells in which two result files differ. It has no rows if they agree."""
    from netrel_cli.analysis.diff import Tolerance, differences
    from netrel_cli.formats.result_reader import read_result

    tolerances = {"rtol": float(amount(rtol, "rtol")), "atol": float(amount(atol, "atol"))}
    sources = [read_source(path, ReadOptions()) for path in (a, b)]
    first, second = (read_result(source, ReadOptions()) for source in sources)
    result = differences(first, second, Tolerance(*(Decimal(repr(value)) for value in tolerances.values())))
    return replace(
        result,
        meta=provenance("diff", {**tolerances, "b": {"sha256": sources[1].sha256}}, 0, sources[0].sha256),
    )
