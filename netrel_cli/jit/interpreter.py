"""Run kernels as plain Python, for a limited number of steps in all.

A call may turn out to hold a large piece of work. It is then stopped, and its arrays are put back as they were, so
that the compiled kernel can start afresh. A step is a call of a kernel, or a turn of a loop over a `range`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from types import FunctionType
from typing import Any

import numpy as np

_STEPS = 160_000  # about a sixth of a second. More helps small jobs, and is lost by every large one
_BYTES_A_STEP = 2048  # of the arrays that are copied, in case the call is stopped


class Unfit(Exception):
    """The call must be compiled. It has changed nothing."""


class _Allowance:
    steps: float = _STEPS


def _spend(steps: int) -> None:
    _Allowance.steps -= steps
    if _Allowance.steps < 0:
        raise Unfit


def _counted_range(*bounds: int) -> Iterator[int]:
    for each in range(*bounds):
        _Allowance.steps -= 1
        if _Allowance.steps < 0:
            raise Unfit
        yield each


class Interpretable:
    is_instruction = False

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def with_callees(self, convert: Callable[[Interpretable], Any], **more_names: Any) -> FunctionType:
        """A copy of the function, which calls something else in place of each other kernel."""
        code, known = self.function.__code__, self.function.__globals__
        callees = {name: convert(known[name]) for name in code.co_names if isinstance(known.get(name), Interpretable)}
        return FunctionType(code, known | callees | more_names)

    @cached_property
    def counted(self) -> Callable[..., Any]:
        """A copy of the function, whose loops and calls of other kernels count."""
        copy = self.with_callees(lambda callee: callee.counted, range=_counted_range)

        def call(*arguments: Any) -> Any:
            _spend(1)
            return copy(*arguments)

        return call


def run(kernel: Interpretable, arguments: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):  # words wrap around on purpose
        return _as_compiled(kernel.function(*arguments))


def attempt(kernel: Interpretable, arguments: tuple[Any, ...]) -> Any:
    """Raises Unfit if the steps run out, or if Python refuses what compiled code does, such as to divide by 0."""
    arrays = list(_arrays_in(arguments))
    _spend(sum(array.nbytes for array in arrays) // _BYTES_A_STEP + len(arrays))
    copies = [array.copy() for array in arrays]
    try:
        with np.errstate(all="ignore"):
            return _as_compiled(kernel.counted(*arguments))
    except Exception:
        for array, copy in zip(arrays, copies, strict=True):
            array[...] = copy
        raise Unfit from None


def _arrays_in(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        if isinstance(value, tuple):
            yield from _arrays_in(value)
        elif isinstance(value, np.ndarray):
            if value.flags.writeable:
                yield value
        elif not isinstance(value, int | float | np.generic):
            raise Unfit  # such as a random generator, which cannot be put back


def _as_compiled(value: Any) -> Any:
    """Compiled kernels give Python's own numbers."""
    if type(value) is tuple:
        return tuple(map(_as_compiled, value))
    return value.item() if isinstance(value, np.generic) else value
