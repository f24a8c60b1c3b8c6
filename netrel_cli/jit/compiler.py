"""Compile kernels with Numba. This module and `cache` use its private hooks; `fallback` does without them."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import cache
from typing import Any

import numba
from numba.core import types
from numba.core.registry import cpu_target
from numba.core.types.misc import unliteral

from netrel_cli.jit.cache import KernelCache
from netrel_cli.jit.fallback import relying_on_hooks
from netrel_cli.jit.instructions import INTRINSICS
from netrel_cli.support.runtime import work_clock


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def entry_point(function: Callable[..., Any], options: Mapping[str, bool]) -> Any:
    """A kernel for Python to call. It is cached, with all that it calls."""
    dispatcher = _dispatcher(function, **options)
    dispatcher._cache = KernelCache(function, on_miss=_explain_the_pause)
    compile_for = dispatcher._compile_for_args
    dispatcher._compile_for_args = lambda *arguments: _on_another_thread(lambda: compile_for(*arguments))
    return dispatcher


def callee_type(function: Callable[..., Any], options: Mapping[str, bool]) -> Any:
    """A kernel for others to call. It needs no wrapper for Python, which takes longer to compile than most kernels."""
    return _CalleeType(_dispatcher(function, no_cpython_wrapper=True, **options))


def instruction_type(name: str) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(INTRINSICS[name])


class _CalleeType(types.Dispatcher):
    """Numba would compile a callee again for each constant that it is passed."""

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher)
        self._kept = dispatcher  # the base holds it only weakly

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return super().get_call_type(context, tuple(map(unliteral, arguments)), keywords)


numba.extending.register_model(_CalleeType)(numba.extending.models.OpaqueModel)


def _on_another_thread(work: Callable[[], Any]) -> Any:
    """The compiler cannot be interrupted, and may even swallow Ctrl-C. A thread that waits for it can."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            with relying_on_hooks():
                outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    with work_clock.paused():
        thread = threading.Thread(target=run, name="netrel-compiler", daemon=True)
        thread.start()
        while thread.is_alive():
            thread.join(0.1)  # Windows delivers Ctrl-C only between waits
        return outcome.result()


@cache
def _explain_the_pause() -> None:
    if sys.stderr and sys.stderr.isatty():
        print("netrel: compiling for this machine; later runs need not", file=sys.stderr)
