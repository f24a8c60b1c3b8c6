"""The JIT policy: how kernels are compiled and where they are cached.

Kernels release the GIL, so a thread pool runs them side by side. They return often, because
Ctrl-C and progress bars wait for them.
"""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

#: Under NUMBA_DISABLE_JIT=1, kernels run as the Python that they are.
UNCOMPILED = bool(numba.config.DISABLE_JIT)


def _sources_digest() -> str:
    """Numba misses edits to a callee in another file, so the cache is keyed on all kernel sources."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    package = Path(__file__).parent
    for path in sorted([*package.glob("algorithms/**/*.py"), *package.glob("formats/**/*_kernel.py")]):
        source = path.read_bytes()
        if b"netrel_cli.jit" in source:
            digest.update(source)
    digest.update(Path(__file__).read_bytes())
    return digest.hexdigest()[:16]


def _cache_folder() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else None
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    preferred = Path(os.environ.get("NETREL_CACHE_DIR") or Path(home_cache, "netrel"))
    temporary = Path(tempfile.gettempdir(), f"netrel-{user}")
    name = _sources_digest()
    for root in (preferred, temporary):
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root is temporary and user is not None and root.lstat().st_uid != user:
                continue  # the cache holds code, so a stranger's folder is never trusted
            (root / name).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
            return root / name
    return Path(tempfile.mkdtemp(prefix="netrel-"))


CACHE_FOLDER = _cache_folder()


def _compile(function: Function, **options: Any) -> Function:
    if UNCOMPILED:
        return np.errstate(over="ignore")(function)  # words wrap around on purpose
    # Numba reads the folder when it decorates; restoring it leaves a host program's cache alone.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(CACHE_FOLDER)
    try:
        decorate = numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = previous


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing. It runs without reference counting, which is faster."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A small `kernel` that is always merged into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that makes arrays of its own."""
    return _compile(function)


class _CacheLock(event.Listener):  # type: ignore[misc]
    """Lets one process at a time use the cache: Numba's index is unsafe under `make -j`."""

    def __init__(self) -> None:
        self._thread = threading.local()

    def on_start(self, _: object) -> None:
        self._thread.depth = getattr(self._thread, "depth", 0) + 1
        if self._thread.depth == 1:
            self._thread.file = self._acquire()

    def on_end(self, _: object) -> None:
        self._thread.depth -= 1
        if self._thread.depth == 0 and self._thread.file:
            self._thread.file.close()

    @staticmethod
    def _acquire() -> IO[bytes] | None:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                file = (CACHE_FOLDER / "lock").open("wb")
                fcntl.flock(file, fcntl.LOCK_EX)
                return file
        return None


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the first run's pause, once, on a terminal."""

    def __init__(self) -> None:
        self._said = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("netrel_cli")
        if ours and not self._said and sys.stderr and sys.stderr.isatty():
            self._said = True
            print("netrel: compiling for this machine; later runs start at once", file=sys.stderr)

    def on_end(self, _: object) -> None:
        """Nothing to add."""


event.register("numba:compiler_lock", _CacheLock())
event.register("numba:compile", _CompileNotice())
