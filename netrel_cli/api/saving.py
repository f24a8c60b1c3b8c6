"""Save results and documents, in the format that a file's name asks for."""

from __future__ import annotations

from pathlib import PurePath
from typing import BinaryIO

from netrel_cli.api.options import FilePath, choice
from netrel_cli.control import Observer
from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks.catalogue import FORMATS, OUTPUT_FORMATS, format_by_extension
from netrel_cli.formats.results.writer import write_csv, write_json
from netrel_cli.formats.text.atomic import atomic_file
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result


def _write_geojson(result: Result, file: BinaryIO) -> None:
    from netrel_cli.formats.results.geojson import write_geojson

    write_geojson(result, file)


RESULT_WRITERS = {"csv": write_csv, "json": write_json, "geojson": _write_geojson}


def result_format(path: FilePath) -> str:
    if PurePath(path).suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise InputError("netrel writes no workbooks; spreadsheets open a .csv file")
    return {".json": "json", ".geojson": "geojson"}.get(PurePath(path).suffix.lower(), "csv")


def network_format(path: FilePath | None, advice: str = "; pass --format") -> str:
    chosen = "yaml" if path is None else format_by_extension(PurePath(path))
    if chosen is None or chosen not in OUTPUT_FORMATS:
        extensions = ", ".join(extension for name in OUTPUT_FORMATS for extension in FORMATS[name].extensions)
        raise InputError(f"{shown(path)} does not end in one of {extensions}{advice}")
    return chosen


def write(result: Result, path: FilePath, format: str | None = None) -> None:
    """Save a result.

    Args:
        result: What a command's function returned.
        path: The file to write. It appears whole or not at all.
        format: "csv", "json" or "geojson"; by default as the path ends, and otherwise CSV.

    Returns:
        Nothing.

    Example:
        >>> import netrel_cli as netrel
        >>> from pathlib import Path
        >>> netrel.write(netrel.mps("sample_networks/bai-bridge.yaml", count=True), "paths.csv")
        >>> Path("paths.csv").read_text().split()
        ['count', '4']
    """
    choice(format, "format", tuple(RESULT_WRITERS))
    with atomic_file(path) as file:
        RESULT_WRITERS[format or result_format(path)](result, file)


def network_as_text(network: Network, file_format: str, observer: Observer) -> str:
    from netrel_cli.formats.networks.writer import left_out, network_text

    if lost := left_out(network, file_format):
        observer.warn(f"the {file_format} file leaves out {'; '.join(lost)}")
    return network_text(network, file_format, observer)


def saved(text: str, path: FilePath | None) -> str:
    """The text, which is also written to the path if there is one."""
    if path is not None:
        with atomic_file(path) as file:
            file.write(text.encode(errors="replace"))
    return text
