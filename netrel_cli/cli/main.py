"""The `netrel` command: the entry point, and how errors become exit statuses."""

from __future__ import annotations

import gc
import os
import signal
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress

import click

from netrel_cli.cli.commands import BY_PURPOSE, every_command
from netrel_cli.cli.terminal import complain
from netrel_cli.errors import LimitError, NetrelError
from netrel_cli.support.version import __version__

INTERNAL_ERROR = 4
INTERRUPTED = 130


class _Stopped(BaseException):
    """By a signal. Like Ctrl-C, it unwinds the work, which removes any unfinished file."""

    def __init__(self, number: int) -> None:
        self.exit_status = 128 + number


class _Group(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """By purpose, and with each description whole."""
        width = max(map(len, self.commands))
        for purpose, names in BY_PURPOSE.items():
            with formatter.section(purpose):
                formatter.write_dl([(name.ljust(width), self.commands[name].help or "") for name in names])


@click.group(
    cls=_Group,
    commands=every_command(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nExample:\n  netrel reliability links.csv --source Paris --sink Berlin --link-p 0.999",
)
@click.version_option(__version__, prog_name="netrel")
def netrel() -> None:
    """How likely is a network to stay connected, or to carry a demand?"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    try:
        return int(netrel.main(arguments, "netrel", standalone_mode=False) or 0)
    except NetrelError as error:
        complain(f"error: {error}")
        return error.exit_status
    except MemoryError:
        complain("error: the machine ran out of memory; set a lower --max-memory, so that netrel plans for it")
        return LimitError.exit_status
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "netrel"
        complain(f"error: {error.format_message()} See `{command} --help`.")
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except _Stopped as stop:
        return stop.exit_status
    except SystemExit as leaving:  # click's own, after shell completion or help into a closed pipe
        return 0 if isinstance(leaving.__context__, OSError) else int(leaving.code or 0)
    except Exception as error:
        return _unexpected(error)


def _unexpected(error: Exception) -> int:
    """Python would exit with 1, which means that a requirement was not met."""
    if os.environ.get("NETREL_TRACEBACK"):
        traceback.print_exception(error)
    summary = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
    complain(f"internal error: {summary}; NETREL_TRACEBACK=1 shows where")
    return INTERNAL_ERROR


def _stop(number: int, _frame: object) -> None:
    raise _Stopped(number)


def run() -> None:
    """The entry point. Collecting garbage while Numba loads, and tearing it down, would slow small runs by half."""
    gc.set_threshold(200_000, 50, 100)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix algebra here, and its threads are slow to start
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:  # nohup ignores one
            signal.signal(getattr(signal, name), _stop)
    status = main()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
