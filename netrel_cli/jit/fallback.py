"""Compile with Numba's public `njit` alone, where a release of Numba has changed a hook that `compiler` relies on.

The results are the same. But nothing is cached, and Ctrl-C waits for the compiler.
"""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from netrel_cli.errors import NetrelWarning
from netrel_cli.jit.interpreter import Interpretable

is_in_use = threading.Event()
_announcing = threading.Lock()


class BrokenHook(Exception):
    """A kernel could not be loaded or compiled. It has not run."""


@contextmanager
def relying_on_hooks() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise BrokenHook(type(error).__name__) from error


def announce(fault: BrokenHook) -> None:
    """Switch all later kernels over, with one warning."""
    import numba

    with _announcing:
        if not is_in_use.is_set():
            is_in_use.set()
            warnings.warn(
                f"Numba {numba.__version__} does not work with netrel's kernel cache ({fault}), so every run compiles "
                "again; a newer netrel or an older Numba mends that",
                NetrelWarning,
                stacklevel=1,
            )


@cache
def publicly_compiled(kernel: Interpretable) -> Any:
    import numba

    from netrel_cli.jit.instructions import INTRINSICS, OPTIONAL

    name = kernel.function.__name__
    if kernel.is_instruction and name not in OPTIONAL:
        return INTRINSICS[name]
    return numba.njit(nogil=True, error_model="numpy")(kernel.with_callees(publicly_compiled))
