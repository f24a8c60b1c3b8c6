"""Workers on a Dask cluster."""

from __future__ import annotations

import logging
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, NamedTuple

from netrel_cli.errors import InputError, LimitError, NetrelError, shown
from netrel_cli.support.version import __version__

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60
_TASKS_AT_ONCE = 1024
_CLOSE_SECONDS = 1
_LOST = "the connection to the scheduler was lost"
_SAME_VERSIONS = "it needs the same versions of Python, Dask and netrel as this machine"


class _Parcel:
    """Keeps Dask from looking inside a value, where it would rebuild tuples and lists."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _keep(parcel: _Parcel, version: str) -> _Parcel:
    """A task that holds the shared input. Unlike scattered data, it is made again if its worker is lost."""
    if version != __version__:
        raise InputError(f"the cluster runs netrel {__version__} and this machine {version}; they must match")
    return parcel


def _call(work: Callable[[Any, Any], Any], shared: _Parcel, item: _Parcel) -> _Parcel:
    return _Parcel(work(shared.content, item.content))


class Cluster(NamedTuple):
    client: Any

    def map(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        try:
            yield from self._submitted(work, shared, items)
        except (NetrelError, MemoryError):
            raise
        except Exception as error:  # Dask has many ways to say that its scheduler has gone
            if self.client.status != "running" or isinstance(error, OSError):
                raise LimitError(_LOST) from None
            raise LimitError(f"the cluster failed with {type(error).__name__}; {_SAME_VERSIONS}") from None

    def _submitted(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        held = self.client.submit(_keep, _Parcel(shared), __version__, pure=False)
        remaining = iter(items)
        while some := list(islice(remaining, _TASKS_AT_ONCE)):
            futures = [self.client.submit(_call, work, held, _Parcel(item), pure=False) for item in some]
            yield from (self._result(future).content for future in futures)

    def _result(self, future: Any) -> Any:
        from distributed import CancelledError, KilledWorker

        last_worker = time.monotonic()
        while True:
            try:
                return future.result(timeout=2)
            except TimeoutError:
                if self.client.status != "running":
                    raise LimitError(_LOST) from None
                if self.client.nthreads():
                    last_worker = time.monotonic()
                elif time.monotonic() - last_worker > _SECONDS_WITHOUT_WORKERS:
                    raise LimitError("the cluster has no workers; start some with `dask worker ADDRESS`") from None
            except (KilledWorker, CancelledError, ImportError, OSError) as error:
                if self.client.status != "running" or "scheduler-connection-lost" in str(error):
                    raise LimitError(_LOST) from None
                advice = "check that it is up, and that each worker has netrel and enough memory"
                raise LimitError(f"the cluster could not finish a task ({type(error).__name__}); {advice}") from None


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install netrel with its `cluster` extra") from None
    with _quiet_dask():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError):
            raise InputError(
                f"cannot reach a Dask scheduler at {shown(address)}; is `dask scheduler` running?"
            ) from None
        except Exception:
            raise InputError(f"{shown(address)} does not answer as this Dask expects; {_SAME_VERSIONS}") from None
        try:
            _check_versions(client)
            yield Cluster(client)
        finally:
            with suppress(Exception):
                client.close(timeout=_CLOSE_SECONDS)


def _check_versions(client: Any) -> None:
    """Dask only warns of another version, and then fails in the middle of a task."""
    try:
        versions = client.get_versions()
        ours, theirs = (versions[side]["packages"]["distributed"] for side in ("client", "scheduler"))
    except Exception:
        raise InputError(f"the scheduler does not tell its version; {_SAME_VERSIONS}") from None
    if ours != theirs:
        raise InputError(f"the scheduler runs Dask {theirs} and this machine {ours}; they must match")


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """It logs a traceback for each fault that is told here in one line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.CRITICAL + 1)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
