"""What the whole process shares: whether its kernels are compiled yet, and a clock that stands still while they are."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

#: Set once the work has outgrown the interpreter. Until then, threads and processes would gain nothing.
kernels_are_compiled = threading.Event()

#: Under NUMBA_DISABLE_JIT=1, kernels are never compiled, for a debugger or a coverage tool.
UNCOMPILED = os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0")


class _WorkClock:
    """For --time-limit, which should buy the same work on a first run as on any other."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses, self._paused_at, self._lost = 0, 0.0, 0.0

    def now(self) -> float:
        return (self._paused_at if self._pauses else time.monotonic()) - self._lost

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                if self._pauses == 1:
                    self._lost += time.monotonic() - self._paused_at
                self._pauses -= 1


work_clock = _WorkClock()
