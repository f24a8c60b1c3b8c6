"""Standard error: progress bars, notes, warnings and errors."""

from __future__ import annotations

import os
import sys
import textwrap
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TextIO

from netrel_cli.control import Observer
from netrel_cli.errors import NetrelWarning

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.8
_REFRESH_SECONDS = 0.1
_USUAL_WIDTH, _LEAST_WIDTH = 80, 20


def printable(text: str) -> str:
    """Users' text with the characters that a terminal would act on spelt out."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def screen_width(stream: TextIO) -> int:
    """COLUMNS if it is set, or else that of the stream's own terminal."""
    with suppress(KeyError, ValueError):
        return max(int(os.environ["COLUMNS"]), _LEAST_WIDTH)
    with suppress(OSError, ValueError):
        return max(os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH, _LEAST_WIDTH)
    return _USUAL_WIDTH


def complain(text: str) -> None:
    """With standard error closed, `print` would fall back on standard output, and spoil the result."""
    if sys.stderr:
        line = f"netrel: {printable(text)}"
        if sys.stderr.isatty():
            line = textwrap.fill(
                line, screen_width(sys.stderr), subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
            )
        with suppress(OSError):
            print(line, file=sys.stderr)


class Terminal(Observer):
    """Shows a bar once work has gone on for a while. It has no thread of its own, so forking stays safe."""

    def __init__(self, quiet: bool, verbose: bool) -> None:
        self._quiet, self._verbose = quiet, verbose
        self._shows_progress = not quiet and bool(sys.stderr) and sys.stderr.isatty()
        self._next_refresh = time.monotonic() + _QUIET_SECONDS
        self._bar: Progress | None = None

    def progress(self, task: str, done: float, total: float | None) -> None:
        due = self._shows_progress and time.monotonic() >= self._next_refresh
        if not due or threading.current_thread() is not threading.main_thread():
            return
        self._next_refresh = time.monotonic() + _REFRESH_SECONDS
        self._bar = self._bar or _started_bar(task)
        shown = self._bar.tasks[0]
        shown.description, shown.completed, shown.total = (
            task if total or not done else f"{task}: {done:,}",
            done,
            total,
        )
        self._bar.refresh()

    def clear(self) -> None:
        """Take the bar away, before anything else is written to the terminal."""
        if self._bar:
            self._bar.stop()
            self._bar = None
            self._next_refresh = time.monotonic() + _QUIET_SECONDS

    def stop_progress(self) -> None:
        self.clear()
        self._shows_progress = False

    def _say(self, text: str) -> None:
        self.clear()
        complain(text)

    def note(self, text: str) -> None:
        if self._verbose:
            self._say(text)

    def tell(self, text: str) -> None:
        if not self._quiet:
            self._say(text)

    def warn(self, text: str) -> None:
        self.tell(f"warning: {text}")

    @contextmanager
    def showing_python_warnings(self) -> Iterator[None]:
        """For those of netrel's that belong to the process, and so have no observer to go to."""
        as_python_does = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
            if category is NetrelWarning:
                self.warn(str(message))
            else:
                as_python_does(message, category, *where)

        with warnings.catch_warnings():
            warnings.showwarning = show  # type: ignore[assignment]
            yield


def _started_bar(task: str) -> Progress:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task(task, total=None)
    bar.start()
    return bar
