"""Processor instructions that Numba has no name for.

Each is a plain Python function that says what it does, and is replaced by the instruction when a kernel is
compiled. So kernels also run as they are, under NUMBA_DISABLE_JIT=1, for a debugger or a coverage tool.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from netrel_cli.jit import UNCOMPILED, Array

Function = TypeVar("Function", bound=Callable[..., Any])

_SIGN_BIT = 1 << 63
_WORD_MASK = (1 << 64) - 1


def _prefetch(_context: Any, array: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])

    return types.void(array, types.int64), generate


def _count_ones(_context: Any, _word: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, arguments: builder.ctpop(arguments[0])


def _lowest_one(_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


def _fused_multiply_add(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda _c, builder, _s, arguments: builder.fma(*arguments)


def _copy_sixteen(_context: Any, target: Any, _at: Any, source: Any, _start: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        to = builder.gep(context.make_array(target)(context, builder, arguments[0]).data, [arguments[1]])
        origin = builder.gep(context.make_array(source)(context, builder, arguments[2]).data, [arguments[3]])
        cgutils.raw_memcpy(builder, to, origin, cgutils.intp_t(16), 1)

    return types.void(target, types.int64, source, types.int64), generate


def _wrapping_multiply(_context: Any, _a: Any, _b: Any) -> Any:
    return types.int64(types.int64, types.int64), lambda _c, builder, _s, arguments: builder.mul(*arguments)


def _compiled_as(definition: Callable[..., Any]) -> Callable[[Function], Function]:
    """Kernels that are compiled call the instruction that `definition` gives, in place of the decorated function."""

    def replace(function: Function) -> Function:
        return function if UNCOMPILED else cast(Function, intrinsic(definition))

    return replace


@_compiled_as(_prefetch)
def prefetch(array: Array, index: int) -> None:
    """Start loading the element at this flat index of a contiguous array. It is only a hint."""


@_compiled_as(_count_ones)
def count_ones(word: int) -> int:
    return (int(word) & _WORD_MASK).bit_count()


@_compiled_as(_lowest_one)
def lowest_one(word: int) -> int:
    """The position of the lowest set bit, or 64 if there is none."""
    return (int(word) & -int(word)).bit_length() - 1 if word else 64


@_compiled_as(_fused_multiply_add)
def fused_multiply_add(a: float, b: float, c: float) -> float:
    """a * b + c, rounded once."""
    return float(Fraction(a) * Fraction(b) + Fraction(c))


@_compiled_as(_copy_sixteen)
def copy_sixteen(target: Array, at: int, source: Array, start: int) -> None:
    """Copy 16 bytes. Compiled, it does not check that they exist."""
    target[at : at + 16] = source[start : start + 16]


@_compiled_as(_wrapping_multiply)
def wrapping_multiply(a: int, b: int) -> int:
    """The low 64 bits of the product, as a signed word."""
    return ((int(a) * int(b) + _SIGN_BIT) & _WORD_MASK) - _SIGN_BIT


#: Marks an index as not negative, which spares Numba's test for counting from the end.
unsigned: Callable[[int], Any] = (lambda word: np.uint64(int(word) & _WORD_MASK)) if UNCOMPILED else np.uint64
