"""What a running job may use (memory, threads, time) and whom it reports to."""

from __future__ import annotations

import gc
import math
import os
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain
from typing import TypeVar

from netrel_cli.errors import LimitError, NetrelWarning
from netrel_cli.support.host import machine_memory
from netrel_cli.support.runtime import kernels_are_compiled, work_clock

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

DEFAULT_MEMORY = 4 << 30
_INTERPRETER_BYTES = 250 << 20  # Python, NumPy and Numba, before any work


class Observer:
    """Receives news of a job. This one passes warnings to Python and ignores the rest."""

    def progress(self, task: str, done: float, total: float | None) -> None:
        """Called often; `total` is None when it is unknown."""

    def note(self, text: str) -> None:
        """An explanation for `-v`."""

    def tell(self, text: str) -> None:
        """Something that a person at the command line should know."""

    def warn(self, text: str) -> None:
        warnings.warn(text, NetrelWarning, stacklevel=2)


class WarningCollector(Observer):
    """Keeps warnings for later, for work done in another thread or process."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, text: str) -> None:
        self.warnings.append(text)


class OutOfTime(LimitError):
    """The deadline passed."""

    remedy = "raise --time-limit"

    def __init__(self) -> None:
        super().__init__("the time limit ran out")


@dataclass
class Tally:
    """The effort of all a job's sweeps so far, for a search that asks many questions."""

    effort: int = 0


@dataclass(frozen=True)
class Control:
    memory: int = DEFAULT_MEMORY
    jobs: int = 1
    observer: Observer = field(default_factory=Observer)
    deadline: float | None = None
    tally: Tally = field(default_factory=Tally)

    @property
    def spare_memory(self) -> int:
        """Bytes left for the job's own arrays."""
        return max(self.memory - _INTERPRETER_BYTES, self.memory // 4)

    def reserve(self, size: float, what: str) -> None:
        """Raise LimitError unless `size` bytes fit. Infinity stands for an unknown size that does not."""
        if size > self.spare_memory:
            error = LimitError(f"{what} would outgrow the memory limit of {size_text(self.memory)}")
            least_that_would_do = self.memory + 1 if size == math.inf else size + _INTERPRETER_BYTES
            error.remedy = "raise --max-memory" if least_that_would_do <= machine_memory() else ""
            raise error

    def within(self, seconds: float | None) -> Control:
        return self if seconds is None else replace(self, deadline=work_clock.now() + seconds)

    def with_time_share(self, share: float) -> Control:
        """A control that ends after this share of the time left."""
        return self if self.deadline is None else self.within((self.deadline - work_clock.now()) * share)

    @property
    def expired(self) -> bool:
        return self.deadline is not None and work_clock.now() > self.deadline

    def tick(self, task: str, done: float, total: float | None = None) -> None:
        """Report progress, and stop the work if its time is up."""
        self.observer.progress(task, done, total)
        if self.expired:
            raise OutOfTime

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.observer.note(f"{name}: {time.perf_counter() - start:.3f} s")

    def map(self, work: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
        """`work` over `items`, in order, on threads that run a little ahead of the consumer."""
        items = iter(items)
        for item in items:
            if self.jobs > 1 and kernels_are_compiled.is_set():
                yield from self._on_threads(work, chain([item], items))
            else:
                yield work(item)

    def _on_threads(self, work: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
        pool = _thread_pool(self.jobs, os.getpid())
        running: deque[Future[Outcome]] = deque()
        try:
            for item in items:
                running.append(pool.submit(work, item))
                if len(running) > 2 * self.jobs:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            for future in running:
                future.cancel()


@cache
def _thread_pool(size: int, process: int) -> ThreadPoolExecutor:
    """Keyed on the process too, because a forked child inherits no threads."""
    return ThreadPoolExecutor(size, thread_name_prefix=f"netrel-{process}")


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """For work that makes many objects and no cycles, whose time collections would make more than linear."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def size_text(size: float) -> str:
    for unit in "KMG":
        size /= 1024
        if size < 1024 or unit == "G":
            break
    return f"{size:.4g}{unit}"
