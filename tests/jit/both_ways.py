"""Run calls of kernels both as Python and compiled, and compare all that they write and return."""

import threading
from collections import Counter

import numpy as np

from netrel_cli.jit import Kernel, interpreter

STEPS_A_CALL = 30_000
LARGEST_ARGUMENTS = 8 << 20


def compare_kernels(patch, calls_each):
    """Gives the number of calls that were compared, by kernel."""
    compared, tried = Counter(), Counter()

    def call(kernel, *arguments):
        key = (kernel, *(array.dtype for array in _arrays(arguments)))
        is_alone = threading.current_thread() is threading.main_thread()
        tried[key] += 1
        if (
            not is_alone
            or tried[key] > calls_each
            or sum(each.nbytes for each in _arrays(arguments)) > LARGEST_ARGUMENTS
        ):
            return kernel.compiled(*arguments)
        arrays = _arrays(arguments)
        before = [array.copy() for array in arrays]
        patch.setattr(interpreter._Allowance, "steps", STEPS_A_CALL)
        try:
            interpreted = interpreter.attempt(kernel, arguments)
        except interpreter.Unfit as unfit:
            assert isinstance(unfit.__context__, interpreter.Unfit | None), f"{kernel.__name__}: {unfit.__context__!r}"
            assert _bytes(arrays) == _bytes(before), f"{kernel.__name__} was not undone"
            return kernel.compiled(*arguments)
        written = _bytes(arrays)
        for array, copy in zip(arrays, before, strict=True):
            array[...] = copy
        result = kernel.compiled(*arguments)
        assert _bytes(arrays) == written, kernel.__name__
        assert _plain(result) == _plain(interpreted), kernel.__name__
        compared[kernel] += 1
        return result

    patch.setattr(Kernel, "__call__", call)
    return compared


def _arrays(values):
    nested = (_arrays(each) if isinstance(each, tuple) else [each] for each in values)
    return [each for some in nested for each in some if isinstance(each, np.ndarray) and each.flags.writeable]


def _bytes(arrays):
    return [array.tobytes() for array in arrays]


def _plain(value):
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value)
