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
from netrel_cli.errors import LimitError
from netrel_cli.support.runtime import kernels_are_compiled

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
        done = 0
        while done < len(items):
            was_compiled = kernels_are_compiled.is_set()
            yield work(shared, items[done])
            done += 1
            if was_compiled:  # so this one has loaded the kernels, for all the children
                break
        if items[done:]:
            yield from _forked(partial(work, shared), items[done:], self.control.jobs)


def _forked(work: Callable[[Any], Any], items: Sequence[Any], jobs: int) -> Iterator[Any]:
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    bundle = min(len(items) // (_BUNDLES_A_PROCESS * jobs) + 1, _LARGEST_BUNDLE)
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _leave_signals_to_the_parent)
    try:
        yield from pool.map(work, items, chunksize=bundle)
    except BrokenProcessPool:
        raise LimitError("a worker process died, perhaps for lack of memory; lower --jobs or --max-memory") from None
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()  # or the pool would wait for the work in hand
        pool.shutdown(cancel_futures=True)


def _leave_signals_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
