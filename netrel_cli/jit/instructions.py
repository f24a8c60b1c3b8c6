"""How the instructions of `algorithms/machine.py` are compiled."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

#: These need Numba's private helpers, and only gain speed: their Python compiles too.
OPTIONAL = ("prefetch", "copy_sixteen")


def _prefetch(_context: Any, array: Any, _index: Any) -> Any:
    from numba.core import cgutils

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
    from numba.core import cgutils

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        to = builder.gep(context.make_array(target)(context, builder, arguments[0]).data, [arguments[1]])
        origin = builder.gep(context.make_array(source)(context, builder, arguments[2]).data, [arguments[3]])
        cgutils.raw_memcpy(builder, to, origin, cgutils.intp_t(16), 1)

    return types.void(target, types.int64, source, types.int64), generate


def _wrapping_multiply(_context: Any, _a: Any, _b: Any) -> Any:
    return types.int64(types.int64, types.int64), lambda _c, builder, _s, arguments: builder.mul(*arguments)


def _unsigned(_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], word, types.uint64)

    return types.uint64(word), generate


INTRINSICS = {
    definition.__name__.lstrip("_"): intrinsic(definition)
    for definition in (
        _prefetch,
        _count_ones,
        _lowest_one,
        _fused_multiply_add,
        _copy_sixteen,
        _wrapping_multiply,
        _unsigned,
    )
}
