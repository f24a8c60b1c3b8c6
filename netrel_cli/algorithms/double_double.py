"""Numbers held as the sum of two floats, about 32 digits, for differences that would lose all of 16."""

from __future__ import annotations

from netrel_cli.algorithms.machine import fused_multiply_add
from netrel_cli.jit import Array, inline_kernel

Wide = tuple[float, float]


@inline_kernel
def add(a: Wide, b: Wide) -> Wide:
    total = a[0] + b[0]
    part = total - a[0]
    error = (a[0] - (total - part)) + (b[0] - part) + (a[1] + b[1])
    high = total + error
    return high, error - (high - total)


@inline_kernel
def subtract(a: Wide, b: Wide) -> Wide:
    return add(a, (-b[0], -b[1]))


@inline_kernel
def multiply(a: Wide, b: Wide) -> Wide:
    product = a[0] * b[0]
    error = fused_multiply_add(a[0], b[0], -product) + (a[0] * b[1] + a[1] * b[0])
    high = product + error
    return high, error - (high - product)


@inline_kernel
def wide_at(values: Array, row: int) -> Wide:
    return values[row, 0], values[row, 1]


@inline_kernel
def add_product(values: Array, row: int, a: Wide, b: Wide) -> None:
    values[row, 0], values[row, 1] = add(wide_at(values, row), multiply(a, b))
