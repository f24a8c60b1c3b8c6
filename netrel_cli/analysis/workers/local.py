"""Workers on this machine."""

from __future__ import annotations

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from netrel_cli.control import Control

# Items are handed out in bundles. Larger ones cost less to send; smaller ones keep all processes busy to the end.
_BUNDLES_A_PROCESS = 8
_LARGEST_BUNDLE = 16


class Threads(NamedTuple):
    """For work that spends its time in kernels, which release the GIL."""

    control: Control

    def map(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        return self.control.map(partial(work, shared), items)


class Processes(NamedTuple):
    """For work that spends its time in Python. Where forking is not safe, threads do it after all."""

    control: Control

    def map(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        if self.control.jobs < 2 or sys.platform != "linux" or threading.active_count() > 1:
            yield from Threads(self.control).map(work, shared, items)
            return
        yield work(shared, items[0])  # loads the kernels once, for all the children
        jobs = self.control.jobs
        bundle = min(len(items) // (_BUNDLES_A_PROCESS * jobs) + 1, _LARGEST_BUNDLE)
        ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)
        with multiprocessing.get_context("fork").Pool(jobs, signal.signal, ignore_interrupts) as pool:
            yield from pool.imap(partial(work, shared), items[1:], bundle)
