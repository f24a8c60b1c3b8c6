"""The JIT policy: a kernel runs as the Python that it is while a job is small, and is compiled once it is not.

Importing Numba takes longer than all the work of a small job. So kernels start in the `interpreter`, which counts
their steps, and go to the `compiler` for good when those pass a limit. Both give the same bytes.

Compiled kernels release the GIL, so a thread pool runs them side by side. They return often, because Ctrl-C and
progress bars wait for them.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

from numpy.typing import NDArray

from netrel_cli.jit import fallback, interpreter
from netrel_cli.support.runtime import UNCOMPILED, kernels_are_compiled, work_clock

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel(interpreter.Interpretable):
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function)
        self._options = options
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        if not kernels_are_compiled.is_set():
            if UNCOMPILED:
                return interpreter.run(self, arguments)
            try:
                return interpreter.attempt(self, arguments)
            except interpreter.Unfit:
                kernels_are_compiled.set()
        try:
            return self.compiled(*arguments)
        except fallback.BrokenHook as fault:
            fallback.announce(fault)
            self.compiled = fallback.publicly_compiled(self)
            return self.compiled(*arguments)

    @cached_property
    def compiled(self) -> Any:
        """For calls from Python."""
        if fallback.is_in_use.is_set():
            return fallback.publicly_compiled(self)
        with work_clock.paused(), fallback.relying_on_hooks():
            from netrel_cli.jit.compiler import entry_point

            return entry_point(self.function, self._options)

    @cached_property
    def _numba_type_(self) -> Any:
        """How Numba sees it, where another kernel calls it."""
        from netrel_cli.jit.compiler import callee_type

        return callee_type(self.function, self._options)


class Instruction(interpreter.Interpretable):
    """A Python function that says what an instruction does. Compiled kernels use that of `instructions.py`."""

    is_instruction = True

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @cached_property
    def _numba_type_(self) -> Any:
        from netrel_cli.jit.compiler import instruction_type

        return instruction_type(self.function.__name__)


def kernel(function: Function) -> Function:
    """A function that allocates nothing. It is compiled without reference counting, which is faster."""
    return cast(Function, Kernel(function, _nrt=False))


def inline_kernel(function: Function) -> Function:
    """A small `kernel` that is always merged into its callers."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def allocating_kernel(function: Function) -> Function:
    """A function that makes arrays of its own."""
    return cast(Function, Kernel(function))


def instruction(function: Function) -> Function:
    return cast(Function, Instruction(function))
