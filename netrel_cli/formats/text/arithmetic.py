"""The value of plain arithmetic, such as `50/3` or `135/sqrt(3)`. It is parsed, and never run."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction

from netrel_cli.errors import BadValue, shown

_LONGEST = 200  # characters
_LARGEST_POWER = 20
_MOST_BITS = 1000  # of a numerator or a denominator: about the range of a double
_OPERATIONS: dict[type, Callable[[Fraction, Fraction], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_PLAIN = re.compile(r"[\w\s.+\-*/^()]+", re.ASCII)
_ELEMENTWISE = re.compile(r"\.(?=[*/^])")
_CHAINED_POWERS = re.compile(r"\^[^*/]*\^")  # MATLAB takes them from the left, and Python from the right


def value_of(text: str, known: Mapping[str, Fraction]) -> Fraction:
    """Exactly, apart from roots. Raises BadValue."""
    try:
        if len(text) > _LONGEST or not _PLAIN.fullmatch(text) or _CHAINED_POWERS.search(text):
            raise ValueError
        return _value(ast.parse(_ELEMENTWISE.sub("", text.strip()).replace("^", "**"), mode="eval").body, known)
    except (SyntaxError, ValueError, KeyError, ArithmeticError):
        raise BadValue(f"{shown(text)} is no plain arithmetic") from None


def _value(node: ast.expr, known: Mapping[str, Fraction]) -> Fraction:
    value = _unchecked(node, known)
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > _MOST_BITS:
        raise OverflowError
    return value


def _unchecked(node: ast.expr, known: Mapping[str, Fraction]) -> Fraction:
    match node:
        case ast.Constant(value=int() | float() as number):
            return Fraction(repr(number))
        case ast.Name() | ast.Attribute():
            return known[ast.unparse(node)]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _value(operand, known) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            power = _value(right, known)
            if power.denominator == 1 and abs(power) <= _LARGEST_POWER:
                return _value(left, known) ** power.numerator
        case ast.BinOp(left=left, op=op, right=right):
            return _OPERATIONS[type(op)](_value(left, known), _value(right, known))
        case ast.Call(func=ast.Name(id="sqrt"), args=[argument]):
            return Fraction(repr(math.sqrt(_value(argument, known))))
    raise ValueError
