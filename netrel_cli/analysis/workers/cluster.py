"""Workers on a Dask cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from netrel_cli.errors import InputError, LimitError, shown
from netrel_cli.version import __version__

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60
_TASKS_AT_ONCE = 1024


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
                    raise LimitError("the connection to the scheduler was lost") from None
                if self.client.nthreads():
                    last_worker = time.monotonic()
                elif time.monotonic() - last_worker > _SECONDS_WITHOUT_WORKERS:
                    raise LimitError("the cluster has no workers; start some with `dask worker ADDRESS`") from None
            except (KilledWorker, CancelledError, ImportError, OSError) as error:
                advice = "check that it is up, and that each worker has netrel and enough memory"
                raise LimitError(f"the cluster could not finish a task ({type(error).__name__}); {advice}") from None


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install netrel with its `cluster` extra") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(f"cannot reach a Dask scheduler at {shown(address)}; is `dask scheduler` running?") from None
    try:
        yield Cluster(client)
    finally:
        client.close()
