"""Run netrel as a process whose standard output is a terminal."""

import os
import re
import subprocess
from contextlib import suppress

import pytest

from tests.processes import words


def on_a_terminal(line, columns=80, with_errors=False):
    """What the terminal shows, without its colours."""
    if not hasattr(os, "openpty"):
        pytest.skip("needs a pseudo-terminal")
    terminal, its_end = os.openpty()
    process = subprocess.Popen(
        words(line),
        stdout=its_end,
        stderr=its_end if with_errors else subprocess.DEVNULL,
        env={**os.environ, "COLUMNS": str(columns), "TERM": "xterm", "PYTHONUTF8": "1"},
    )
    os.close(its_end)
    shown = b""
    with suppress(OSError):  # Linux's way to say that the other end has closed
        while more := os.read(terminal, 1 << 16):
            shown += more
    os.close(terminal)
    process.wait()
    return re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", shown.decode()).replace("\r\n", "\n")
