"""Run a command's function and send what it returns to the right place, in the right format."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any, BinaryIO

from netrel_cli.api.saving import RESULT_WRITERS, result_format
from netrel_cli.cli.terminal import Terminal
from netrel_cli.errors import InputError
from netrel_cli.formats.text.atomic import atomic_file, is_closed_pipe
from netrel_cli.model.result import Result

_INPUTS = ("network", "nodes", "supplies", "valves", "distributions", "profile", "candidates", "sites", "a", "b")


@contextmanager
def _destination(path: str | None) -> Iterator[BinaryIO]:
    """A file is opened before the work, so that a wrong path fails at once. A closed pipe ends quietly."""
    try:
        if path:
            with atomic_file(path) as file:
                yield file
        elif sys.stdout is None:
            raise InputError("standard output is closed; name a file with -o")
        else:
            yield sys.stdout.buffer
            sys.stdout.flush()
    except OSError as error:
        if not is_closed_pipe(error):
            raise InputError(f"cannot write the output: {error.strerror}") from None


def writes_to_a_screen(path: str | None) -> bool:
    return not path and sys.stdout is not None and sys.stdout.isatty()


@contextmanager
def _session(arguments: dict[str, Any]) -> Iterator[tuple[str | None, Terminal]]:
    """Take the options that concern the terminal out of the arguments."""
    terminal = Terminal(arguments.pop("quiet"), arguments.pop("verbose"))
    path = arguments.pop("output")
    path = None if path == "-" else path
    inputs = [arguments[name] for name in _INPUTS if arguments.get(name)]
    inputs += arguments.get("events", ())
    for output in filter(None, (path, arguments.get("save"))):
        if os.path.isfile(output) and any(os.path.exists(each) and os.path.samefile(each, output) for each in inputs):
            raise InputError(f"{output} is an input; give the output another name")
    if path and os.path.realpath(path) == os.path.realpath(arguments.get("save") or os.devnull) != os.devnull:
        raise InputError("-o and --save name the same file")
    if "network" in arguments:
        arguments["observer"] = terminal
    try:
        with terminal.showing_python_warnings():
            yield path, terminal
    finally:
        terminal.clear()


def show(command: Callable[..., Result], arguments: dict[str, Any]) -> Result:
    chosen = arguments.pop("format")
    with _session(arguments) as (path, terminal), _destination(path) as file:
        to_screen = writes_to_a_screen(path)
        if not chosen:
            by_name = path and ("table" if PurePath(path).suffix.lower() == ".txt" else result_format(path))
            chosen = by_name or ("table" if to_screen else "csv")
        result = command(**arguments)
        terminal.clear()
        if chosen == "table":
            from netrel_cli.cli.tables import print_table

            text = io.TextIOWrapper(file, sys.stdout.encoding if to_screen else "utf-8", "backslashreplace")
            try:
                print_table(result, text, terminal.clear if to_screen else lambda: None)
            finally:
                text.detach()
        else:
            if to_screen:
                terminal.stop_progress()
            RESULT_WRITERS[chosen](result, file)
            if chosen == "geojson" and result.network:
                from netrel_cli.formats.networks.geojson_writer import Map

                Map(result.network).warn_of_doubts(terminal)
    return result


def save(command: Callable[..., str], arguments: dict[str, Any]) -> None:
    """For commands that make a document."""
    with _session(arguments) as (path, terminal), _destination(path) as file:
        text = command(**arguments)
        terminal.clear()
        file.write(text.encode(errors="replace"))
